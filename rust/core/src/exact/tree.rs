//! Branch and bound over whole schedules, under any objective and any rules but ties.
//!
//! Stages are filled in turn. Within one, operations are placed in the order in which they claim
//! their machine or crew; some optimal plan lists them that way. In a tied section these
//! times are only the least that they can be, and each node is timed again as a whole.

use super::Problem;
use super::room::has_room;
use super::shortlist::Shortlist;
use crate::budget::{Span, Worker};
use crate::model::{BARRED, NONE, Time};
use crate::plan::{Plan, Recorder};
use crate::timing::{Breaches, Floor, Network, Patience, Turn};
use crate::{Cost, Stage};

struct Tree<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    span: Span,
    plan: Plan,
    /// By stage and job.
    is_placed: Vec<Vec<bool>>,
    /// Each job's end in the stages placed so far.
    ends: Vec<Time>,
    /// The floor at each depth.
    floors: Vec<Floor>,
    /// By stage.
    empty_floors: Vec<Floor>,
    shortlist: Option<Shortlist<'a>>,
    hopes: Vec<Time>,
    /// Jobs, and the ends to give back to them.
    undo: Vec<(usize, Time)>,
    is_first_come: Vec<bool>,
    network: Network,
    /// Whether a node was dropped without proof that it has no valid times.
    has_doubts: bool,
}

/// Where the search stands in a stage.
#[derive(Clone, Copy, Default)]
struct Node {
    depth: usize,
    stage: usize,
    section: usize,
    /// The last claim, and its machine.
    claim: (Time, usize),
    earlier_setups: Time,
    /// How many operations the earlier stages have.
    earlier_operations: usize,
    /// In earlier sections.
    earlier_breaches: Breaches,
}

/// The last `jobs` in the list.
#[derive(Clone, Copy)]
struct Load {
    machine: usize,
    jobs: usize,
    room: i64,
    work: Time,
    arrival: Time,
}

/// Looks for a plan that beats the best. If the search runs out, the best is optimal.
pub(super) fn search(problem: &Problem, worker: &mut Worker, span: Span) {
    let shop = problem.shop;
    let last = shop.stages.len() - 1;
    // Without changeovers, a last-stage machine ends soonest by taking jobs as they come.
    let is_first_come = |(index, stage): (usize, &Stage)| {
        index == last && problem.objective.is_makespan() && !stage.has_rules() && !shop.is_tied()
    };
    let shortlist = Shortlist::new(problem, worker, worker.part(span, 0.5));
    let mut tree = Tree {
        problem,
        worker,
        span,
        plan: Plan::default(),
        is_placed: vec![vec![false; shop.jobs]; shop.stages.len()],
        ends: shop.release.clone(),
        floors: vec![Floor::new(&shop.stages[0]); shop.operations() + shop.stages.len() + 1],
        empty_floors: shop.stages.iter().map(Floor::new).collect(),
        shortlist,
        hopes: Vec::new(),
        undo: Vec::new(),
        is_first_come: shop.stages.iter().enumerate().map(is_first_come).collect(),
        network: Network::default(),
        has_doubts: false,
    };
    if tree.branch(Node::default()).is_some() && !tree.has_doubts {
        let optimum = tree.worker.cost;
        tree.worker.raise_bound(optimum);
    }
}

impl Tree<'_, '_> {
    fn is_waiting(&self, stage: usize, job: usize) -> bool {
        !self.is_placed[stage][job]
    }

    /// `None` if time ran out.
    fn branch(&mut self, node: Node) -> Option<()> {
        let Problem { shop, objective, analysis, .. } = self.problem;
        let (view, stage) = (&analysis.makespan.stages[node.stage], &shop.stages[node.stage]);
        let nanos = 60 + 3 * shop.jobs * shop.machines();
        self.worker.spend(nanos as u64, self.span).then_some(())?;
        let setups = node.earlier_setups + self.floors[node.depth].total_setup;
        let Some(breaches) = self.retime(node) else { return Some(()) };
        let penalty = objective.penalty(shop, breaches);
        if self.plan.operations.len() == node.earlier_operations + view.jobs.len() {
            return self.finish_stage(node, setups, breaches);
        }
        if self.is_hopeless(node, setups, self.worker.cost - penalty) {
            return Some(());
        }
        let is_first_come = self.is_first_come[node.stage];
        let waiting = view.jobs.iter().copied().filter(|&job| self.is_waiting(node.stage, job));
        let first_come = waiting.min_by_key(|&job| self.ends[job]);
        for &job in &view.jobs {
            if !self.is_waiting(node.stage, job) || (is_first_come && Some(job) != first_come) {
                continue;
            }
            for (machine, work) in stage.options(job) {
                let is_first = self.floors[node.depth].last[machine] == NONE;
                if !(is_first && stage.underway.is_held_against(machine, job)) {
                    let room =
                        stage.ovens.as_ref().map_or(-1, |ovens| ovens.room_beside(job, machine));
                    self.place(node.stage, job, machine);
                    self.fill(
                        node,
                        Load { machine, jobs: 1, room, work, arrival: self.ends[job] },
                    )?;
                    self.withdraw();
                }
            }
        }
        Some(())
    }

    fn place(&mut self, stage: usize, job: usize, machine: usize) {
        self.plan.record(stage, job, machine);
        self.is_placed[stage][job] = true;
    }

    fn withdraw(&mut self) {
        if let Some(last) = self.plan.operations.pop() {
            self.is_placed[last.stage()][last.job()] = false;
        }
    }

    /// Tries the load as it is, and with each later job that it has room for.
    fn fill(&mut self, node: Node, load: Load) -> Option<()> {
        let stage = &self.problem.shop.stages[node.stage];
        self.close(node, load)?;
        let Some(ovens) = &stage.ovens else { return Some(()) };
        let last = self.plan.operations.last()?.job();
        for job in last + 1..self.ends.len() {
            let time = stage.time(job, load.machine);
            if time != BARRED
                && self.is_waiting(node.stage, job)
                && ovens.admits(job, last, load.room)
            {
                self.place(node.stage, job, load.machine);
                self.plan.join();
                let (room, work) = (load.room - ovens.size[job], load.work.max(time));
                let arrival = load.arrival.max(self.ends[job]);
                self.fill(node, Load { jobs: load.jobs + 1, room, work, arrival, ..load })?;
                self.withdraw();
            }
        }
        Some(())
    }

    fn close(&mut self, node: Node, Load { machine, jobs, work, arrival, .. }: Load) -> Option<()> {
        let shop = self.problem.shop;
        let (stage, order) = (&shop.stages[node.stage], &self.plan.operations);
        let (floor, members) = (&self.floors[node.depth], order.len() - jobs..order.len());
        let last = order[members.end - 1].job();
        let turn = Turn { work, ..floor.turn::<true>(stage, last, machine, arrival) };
        let slot = turn.slot(stage.calendars.get(machine));
        // With crews, equal claims may come in any order, since it decides who waits.
        let claim = match stage.crews.is_none() {
            _ if self.is_first_come[node.stage] => (0, 0),
            true => (slot.start, machine),
            false if shop.sections[node.section].is_tied => (0, 0),
            false => (slot.setup_start, 0),
        };
        if claim < node.claim || slot.end > shop.horizon {
            return Some(());
        }
        let (done, ahead) = self.floors.split_at_mut(node.depth + 1);
        ahead[0].copy_from::<true>(&done[node.depth]);
        ahead[0].book::<true>(last, machine, slot);
        for job in order[members].iter().map(|own| own.job()) {
            self.undo.push((job, self.ends[job]));
            self.ends[job] = stage.onward::<true>(job, slot.end);
        }
        self.branch(Node { depth: node.depth + 1, claim, ..node })?;
        for (job, end) in self.undo.drain(self.undo.len() - jobs..) {
            self.ends[job] = end;
        }
        Some(())
    }

    /// Sets `hopes` to the jobs' ends so far, and returns the breaches.
    /// `None` if the operations placed have no valid times that are of use.
    fn retime(&mut self, node: Node) -> Option<Breaches> {
        let shop = self.problem.shop;
        if !shop.sections[node.section].is_tied {
            self.hopes.clone_from(&self.ends);
            return Some(node.earlier_breaches);
        }
        let patience = Patience { steps: 20_000, until: self.deadline(self.worker.cost) };
        let outcome = self.network.settle(shop, &self.plan, &(), patience);
        self.worker.spend(self.network.take_work(), self.span);
        outcome.map_err(|stuck| self.has_doubts |= !stuck.is_certain).ok()?;
        self.hopes.clone_from(&shop.release);
        for (own, slot) in self.plan.operations.iter().zip(self.network.slots()) {
            self.hopes[own.job()] = shop.stages[own.stage()].onward::<true>(own.job(), slot.end);
        }
        Some(self.network.breaches(shop))
    }

    fn finish_stage(&mut self, node: Node, setups: Time, breaches: Breaches) -> Option<()> {
        let Problem { shop, objective, .. } = self.problem;
        let Some(next) = shop.stages.get(node.stage + 1) else {
            let cost =
                objective.cost(shop, &self.hopes, setups) + objective.penalty(shop, breaches);
            if self.plan.broken_reservation(shop).is_none() {
                self.worker.offer(cost, || self.plan.clone());
            }
            return Some(());
        };
        self.floors[node.depth + 1].reset::<true>(next);
        if let Some(list) = self.shortlist.as_mut().filter(|list| node.stage + 1 < list.stage) {
            list.keep(node.depth);
        }
        let (depth, stage) = (node.depth + 1, node.stage + 1);
        let mut next = Node { depth, stage, claim: (0, 0), earlier_setups: setups, ..node };
        next.earlier_operations = self.plan.operations.len();
        if stage == shop.sections[node.section].stages.end {
            (next.section, next.earlier_breaches) = (node.section + 1, breaches);
        }
        let undone = self.undo.len();
        self.undo.extend(self.ends.iter().copied().enumerate());
        self.ends.clone_from(&self.hopes);
        self.branch(next)?;
        self.undo.drain(undone..).for_each(|(job, end)| self.ends[job] = end);
        Some(())
    }

    /// The latest end that a plan below `best` can have, as far as the peaks tell.
    fn deadline(&self, best: Cost) -> Time {
        let latest =
            self.problem.analysis.peaks().map(|peak| peak.latest_below(best, &self.worker.terms));
        latest.fold(self.problem.shop.horizon, Time::min)
    }

    /// Whether no completion of the node can cost less than `best`.
    fn is_hopeless(&mut self, node: Node, setups: Time, best: Cost) -> bool {
        let Problem { shop, objective, analysis, .. } = self.problem;
        for (index, stage) in shop.stages.iter().enumerate().skip(node.stage) {
            let is_current = index == node.stage;
            let floor =
                if is_current { &self.floors[node.depth] } else { &self.empty_floors[index] };
            let claimed = if is_current { node.claim.0 } else { 0 };
            let is_placed = &self.is_placed[index];
            let waiting =
                analysis.makespan.stages[index].jobs.iter().filter(|&&job| !is_placed[job]);
            for peak in analysis.peaks() {
                let arrivals = waiting.clone().map(|&job| (job, self.hopes[job].max(claimed)));
                let latest = peak.latest_below(best, &self.worker.terms);
                if !has_room(&peak.stages[index], floor, arrivals, latest) {
                    return true;
                }
            }
            if let Some(list) =
                self.shortlist.as_mut().filter(|list| list.stage == index && !is_current)
            {
                let latest = list.peak.latest_below(best, &self.worker.terms);
                let (tried, is_any_left) = list.sift(node.depth, &self.hopes, latest);
                self.worker.charge((10 * tried * shop.jobs) as u64);
                if !is_any_left {
                    return true;
                }
            }
            for &job in waiting {
                let arrival = self.hopes[job].max(claimed);
                let end = |(machine, time): (usize, Time)| {
                    let (start, calendar) =
                        (floor.free[machine].max(arrival), stage.calendars.get(machine));
                    calendar.map_or(start + time, |days| days.process(start, time).1)
                };
                self.hopes[job] = stage
                    .onward::<true>(job, stage.options(job).map(end).fold(Time::MAX, Time::min));
            }
        }
        objective.cost(shop, &self.hopes, setups) >= best
    }
}
