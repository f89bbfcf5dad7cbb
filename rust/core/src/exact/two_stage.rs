//! Exact makespan for small lines of one or two plain stages.
//!
//! Some optimal schedule takes the jobs in one order in both stages, that of leaving the first.
//! So jobs are placed whole, one at a time, and of two ways to place the same set of jobs, one
//! that leaves no machine free later makes the other needless.

use super::Problem;
use crate::Cost;
use crate::bounds::{Peak, Rents};
use crate::budget::{Span, Worker};
use crate::model::{Stage, Time};
use crate::plan::{Plan, Recorder};
use crate::timing::Floor;
use rustc_hash::FxHashMap;

const MOST_JOBS: usize = 13;
/// Caps the memory of explored states at 32 MB.
const MOST_REMEMBERED_WORDS: usize = 4_000_000;

/// The peak that this search can bound. Calendars, waits and blocking only delay, and are left out.
pub(super) fn peak<'a>(problem: &Problem<'a>) -> Option<&'a Peak<'a>> {
    let shop = problem.shop;
    let is_plain = |stage: &Stage| {
        let has_rules =
            stage.setups.is_some() || stage.ovens.is_some() || stage.steps.has_transfers();
        !has_rules && stage.underway.reserved.is_empty()
    };
    let suits =
        shop.stages.len() <= 2 && shop.jobs <= MOST_JOBS && shop.stages.iter().all(is_plain);
    problem.analysis.peaks().find(|peak| suits && peak.is_level())
}

struct Explorer<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    span: Span,
    /// The lowest makespan so far.
    best: Time,
    rents: Option<&'a Rents>,
    floors: Vec<Floor>,
    /// The `(stage, job, machine)` placements so far.
    path: Vec<(usize, usize, usize)>,
    /// By set of waiting jobs, the explored states: the latest end, then every free time.
    explored: FxHashMap<u32, Vec<Time>>,
    state: Vec<Time>,
    words: usize,
}

/// Looks for a plan with a lower peak than the best. If the search runs out, the last is the lowest.
pub(super) fn search(problem: &Problem, peak: &Peak, worker: &mut Worker, span: Span) {
    let best = peak.reached(problem.shop, worker);
    if best <= peak.known(worker) {
        return;
    }
    let floors = problem.shop.stages.iter().map(Floor::new).collect();
    let (path, explored, state) = (Vec::new(), FxHashMap::default(), Vec::new());
    let rents = problem.rents.filter(|rents| rents.peak + 1 >= best);
    let mut explorer =
        Explorer { problem, worker, span, best, rents, floors, path, explored, state, words: 0 };
    if explorer.choose_job((1 << problem.shop.jobs) - 1, 0).is_some() {
        explorer.worker.raise_term(peak.term, peak.cost(explorer.best));
    }
}

fn members(set: u32) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Explorer<'_, '_> {
    /// `None` if time ran out.
    fn choose_job(&mut self, waiting: u32, latest: Time) -> Option<()> {
        let shop = self.problem.shop;
        if waiting == 0 {
            let mut plan = Plan::default();
            self.path.iter().for_each(|&(stage, job, machine)| plan.record(stage, job, machine));
            self.best = self.best.min(latest);
            self.worker.offer(plan.timed_briefly(shop).cost(shop, self.problem.objective), || plan);
        }
        if !self.can_pay(waiting) {
            self.worker.charge(10 * shop.machines() as u64);
            return Some(());
        }
        let nanos = 50 + 4 * waiting.count_ones() as usize * shop.machines();
        self.worker.spend(nanos as u64, self.span).then_some(())?;
        if waiting == 0 || !self.has_room(waiting) || self.is_needless(waiting, latest) {
            return Some(());
        }
        members(waiting).try_for_each(|job| {
            self.choose_machine((0, job), shop.release[job], waiting & !(1 << job), latest)
        })
    }

    fn choose_machine(
        &mut self,
        (index, job): (usize, usize),
        arrival: Time,
        waiting: u32,
        latest: Time,
    ) -> Option<()> {
        let Some(view) = self.problem.analysis.makespan.stages.get(index) else {
            return self.choose_job(waiting, latest.max(arrival));
        };
        if !view.stage.visits(job) {
            return self.choose_machine((index + 1, job), arrival, waiting, latest);
        }
        for (machine, _) in view.stage.options(job) {
            let free = self.floors[index].free[machine];
            let end = self.floors[index].place::<false>(view.stage, job, machine, arrival).end;
            if latest.max(end + view.tails[job]) < self.best {
                self.path.push((index, job, machine));
                self.choose_machine((index + 1, job), end, waiting, latest)?;
                self.path.pop();
            }
            self.floors[index].free[machine] = free;
        }
        Some(())
    }

    /// Whether the machines' time that is left is worth the dues of the waiting jobs.
    fn can_pay(&self, waiting: u32) -> bool {
        let Some(rents) = self.rents else { return true };
        let free = self.floors.iter().flat_map(|floor| &floor.free).enumerate();
        let left: Cost = free.map(|(machine, &free)| rents.worth_from(machine, free)).sum();
        members(waiting).map(|job| rents.dues[job]).sum::<Cost>() <= left
    }

    /// Whether each stage's priced room before the best makespan can hold the waiting jobs.
    fn has_room(&self, waiting: u32) -> bool {
        let (deadline, mut arrivals) = (self.best - 1, [0; MOST_JOBS]);
        members(waiting).for_each(|job| arrivals[job] = self.problem.shop.release[job]);
        self.problem.analysis.makespan.stages.iter().zip(&self.floors).all(|(view, floor)| {
            let (mut room, mut ends) = (0, [Time::MAX; MOST_JOBS]);
            for (machine, &free) in floor.free.iter().enumerate() {
                let (mut start, mut tail) = (deadline, deadline);
                for job in members(waiting).filter(|&job| view.stage.time(job, machine) >= 0) {
                    let begins = free.max(arrivals[job]);
                    let end = begins + view.stage.time(job, machine);
                    if end + view.tails[job] <= deadline {
                        (start, tail) = (start.min(begins), tail.min(view.tails[job]));
                        ends[job] = ends[job].min(end);
                    }
                }
                room += view.priced(machine, (deadline - tail - start).max(0));
            }
            members(waiting).filter(|&job| view.stage.visits(job)).all(|job| {
                (arrivals[job], room) = (ends[job], room - view.worth[job]);
                ends[job] != Time::MAX && room >= 0
            })
        })
    }

    /// Whether a state at least as good has been explored. If not, this one is noted.
    fn is_needless(&mut self, waiting: u32, latest: Time) -> bool {
        self.state.clear();
        self.state.push(latest);
        self.floors.iter().for_each(|floor| self.state.extend_from_slice(&floor.free));
        let explored = self.explored.entry(waiting).or_default();
        self.worker.spend(explored.len() as u64 / 2, self.span);
        let is_no_later =
            |known: &[Time]| known.iter().zip(&self.state).all(|(known, new)| known <= new);
        if explored.chunks_exact(self.state.len()).rev().any(is_no_later) {
            return true;
        }
        if self.words < MOST_REMEMBERED_WORDS {
            self.words += self.state.len();
            explored.extend_from_slice(&self.state);
        }
        false
    }
}
