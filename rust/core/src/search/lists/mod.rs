//! Anneals every stage's list and machines, under any rules and objective.
//!
//! A move is timed again from the first stage that it changes.

mod moves;
pub(super) mod steady;

use super::cooling::Cooling;
use super::{Neighbourhood, Problem, Stint};
use crate::budget::{Span, Worker};
use crate::dispatch::best_machine;
use crate::model::{NONE, Time};
use crate::timing::{Floor, Network, Patience};
use crate::{Cost, INFEASIBLE, Part, Plan, Shop, StagePlan, as_float, sort};
use moves::Change;
use std::ops::Range;

const HEAT: Cooling = Cooling::new(0.12, 0.025);
const POLISHING_HEAT: Cooling = Cooling::new(0.03, 0.005);

// The cost alone is full of plateaus. These pull towards schedules with room to spare.
const LOAD_WEIGHT: f64 = 0.35;
const FINISH_WEIGHT: f64 = 0.1;
const END_WEIGHT: f64 = 0.25;

/// A plan with its times.
#[derive(Clone)]
struct State {
    plan: Plan,
    stages: Vec<StageTimes>,
}

#[derive(Clone, Default)]
struct StageTimes {
    /// Each job's start here.
    starts: Vec<Time>,
    /// Each job's end, here or in the last stage that it visited.
    ends: Vec<Time>,
    setup: Time,
    /// Of a replan's deadlines.
    missed: usize,
    /// The mean machine's priced work, and its last end.
    load: f64,
    finish: f64,
}

impl State {
    fn new(plan: Plan, jobs: usize) -> Self {
        let times = StageTimes { starts: vec![0; jobs], ..StageTimes::default() };
        Self { stages: vec![times; plan.stages.len()], plan }
    }

    /// Takes over the stages that have changed.
    #[inline]
    fn take(&mut self, trial: &mut Self, change: Change, shop: &Shop) {
        for index in change.stage..shop.stages.len() {
            std::mem::swap(&mut self.stages[index], &mut trial.stages[index]);
            std::mem::swap(&mut self.plan.stages[index], &mut trial.plan.stages[index]);
            // In order of start, neighbours in a list are neighbours in time. With crews the
            // order decides who waits, and must stay.
            if shop.stages[index].crews.is_empty() {
                sort::nearly_sorted(&mut self.plan.stages[index].order, &self.stages[index].starts);
            }
        }
    }
}

struct Timer<'a> {
    problem: &'a Problem<'a>,
    floor: Floor,
    network: Network,
    open_loads: Vec<(usize, i64)>,
    last_ends: Vec<Time>,
}

impl<'a> Timer<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let (floor, network, open_loads, last_ends) = Default::default();
        Self { problem, floor, network, open_loads, last_ends }
    }

    /// The nominal cost of the change that has just been timed.
    fn take_work(&mut self, change: Change) -> u64 {
        let shop = self.problem.shop;
        let operations = (shop.stages.len() - change.stage) * shop.jobs;
        150 + operations as u64 * if shop.has_rules() { 14 } else { 7 } + self.network.take_work()
    }

    /// Times one stage, and chooses a machine for each operation that has none.
    #[inline]
    fn time_stage<const RULES: bool>(&mut self, state: &mut State, index: usize, thrift: f64) {
        let (stage, pricing) = (&self.problem.shop.stages[index], &self.problem.pricing);
        let (planned, times) = (&mut state.plan.stages[index], &mut state.stages[index]);
        let (floor, prices, taste) =
            (&mut self.floor, &pricing.prices[index], pricing.taste(thrift));
        floor.reset::<RULES>(stage);
        let mut load = 0.0;
        for &job in &planned.order {
            let (machine, arrival) = (&mut planned.machine[job], times.ends[job]);
            if *machine == NONE {
                *machine = best_machine::<RULES>(floor, (index, stage), job, arrival, &taste);
            }
            let slot = floor.place::<RULES>(stage, job, *machine, arrival);
            (times.starts[job], times.ends[job]) =
                (slot.start, stage.onward::<RULES>(job, slot.end));
            load += prices[*machine] * (stage.time(job, *machine) + slot.setup) as f64;
        }
        let machines = stage.machines as f64;
        times.finish = floor.free.iter().map(|&free| free as f64).sum::<f64>() / machines;
        (times.setup, times.load) = (floor.total_setup, load / machines);
    }

    /// The section's first stage must hold the arrivals as its `ends`.
    fn time_section(
        &mut self,
        state: &mut State,
        section: Range<usize>,
        thrift: f64,
    ) -> Option<()> {
        let Problem { shop, pricing, .. } = self.problem;
        self.last_ends.clone_from(&state.stages[section.start].ends);
        let lacks_machine =
            |planned: &StagePlan| planned.order.iter().any(|&job| planned.machine[job] == NONE);
        if state.plan.stages[section.clone()].iter().any(lacks_machine) {
            for index in section.clone() {
                self.time_stage::<true>(state, index, thrift);
                if let [times, next, ..] = &mut state.stages[index..] {
                    next.ends.clone_from(&times.ends);
                }
            }
        }
        for index in section.clone() {
            let (stage, planned) = (&shop.stages[index], &mut state.plan.stages[index]);
            planned.mend_loads(stage, &mut self.open_loads);
            planned.broken_reservation(stage).is_none().then_some(())?;
        }
        let (part, ends) = ((*shop, section.clone()), &mut self.last_ends);
        self.network.settle(part, &state.plan.stages, ends, &(), Patience::short(shop)).ok()?;
        let mut slots = self.network.slots();
        for index in section {
            let (stage, planned, times) =
                (&shop.stages[index], &state.plan.stages[index], &mut state.stages[index]);
            self.floor.reset::<false>(stage);
            (times.setup, times.missed, times.load) = (0, 0, 0.0);
            for (_, job, machine, slot) in slots.by_ref().take(planned.order.len()) {
                (times.starts[job], ends[job]) = (slot.start, stage.onward::<true>(job, slot.end));
                times.setup += slot.setup;
                times.missed += usize::from(slot.start > stage.underway.deadline(job));
                let work =
                    if planned.joins(job) { 0 } else { stage.time(job, machine) + slot.setup };
                times.load += pricing.prices[index][machine] * work as f64 / stage.machines as f64;
                self.floor.free[machine] = slot.end;
            }
            times.ends.clone_from(ends);
            times.finish = self.floor.free.iter().map(|&free| free as f64).sum::<f64>()
                / stage.machines as f64;
        }
        Some(())
    }

    /// Times `state` from the change on; earlier stages are read from `base`.
    /// Returns the guiding value and the true cost, or `None` if there are no valid times.
    fn time(&mut self, state: &mut State, base: &State, change: Change) -> Option<(f64, Cost)> {
        let Problem { shop, objective, pricing, .. } = self.problem;
        for section in shop.sections.iter().filter(|section| section.stages.start >= change.stage) {
            let index = section.stages.start;
            let (earlier, rest) = state.stages.split_at_mut(index);
            let arrivals = match index.checked_sub(1) {
                None => &shop.release,
                Some(before) if index == change.stage => &base.stages[before].ends,
                Some(before) => &earlier[before].ends,
            };
            rest[0].ends.clone_from(arrivals);
            if change.reorders_later && index > change.stage {
                sort::nearly_sorted(&mut state.plan.stages[index].order, &rest[0].ends);
            }
            let stage = &shop.stages[index];
            if section.is_tied {
                self.time_section(state, section.stages.clone(), change.thrift)?;
                continue;
            }
            if !stage.has_rules() {
                self.time_stage::<false>(state, index, change.thrift);
                continue;
            }
            self.time_stage::<true>(state, index, change.thrift);
            state.plan.stages[index].broken_reservation(stage).is_none().then_some(())?;
        }
        let all = || base.stages[..change.stage].iter().chain(&state.stages[change.stage..]);
        let ends = &state.stages[shop.stages.len() - 1].ends;
        let cost = objective.cost(shop, ends, all().map(|times| times.setup).sum())
            + objective.penalty(shop, all().map(|times| times.missed).sum());
        (cost < INFEASIBLE).then_some(())?;
        let mean_end = ends.iter().map(|&end| end as f64).sum::<f64>() / shop.jobs as f64;
        let slack: f64 =
            all().map(|times| LOAD_WEIGHT * times.load + FINISH_WEIGHT * times.finish).sum();
        Some((
            as_float(cost) / pricing.tick
                + slack / shop.stages.len() as f64
                + END_WEIGHT * mean_end,
            cost,
        ))
    }
}

pub(super) struct Lists;

impl Neighbourhood for Lists {
    fn part(&self) -> Part {
        Part::Lists
    }

    fn promise(&self, problem: &Problem) -> f64 {
        // On a small shop a move is cheap, and no other neighbourhood reaches every plan.
        let most = if problem.shop.is_tied() { 0.3 } else { 2.0 };
        let by_size = (30.0 / problem.shop.operations() as f64).clamp(0.2, most);
        if problem.is_exactly_additive() { 0.0 } else { by_size }
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        stint: Stint,
        plan: &Plan,
    ) -> Option<Plan> {
        let is_small = problem.shop.operations() <= 30;
        let heat = if is_small || stint.number % 2 == 1 {
            HEAT.bolder(stint.boldness)
        } else {
            POLISHING_HEAT
        };
        anneal(problem, worker, stint.span, plan.clone(), heat);
        None
    }
}

/// `heat` is in typical operations.
fn anneal(problem: &Problem, worker: &mut Worker, span: Span, plan: Plan, heat: Cooling) {
    let shop = problem.shop;
    let (mut current, mut timer) = (State::new(plan, shop.jobs), Timer::new(problem));
    let mut trial = current.clone();
    let (mut guide, mut change) = (f64::INFINITY, Change::default());
    loop {
        let temperature = problem.pricing.unit * heat.at(worker.progress(span));
        let limit = guide + temperature * worker.random.exponential();
        if let Some((value, cost)) = timer.time(&mut trial, &current, change)
            && value <= limit
        {
            guide = value;
            current.take(&mut trial, change, shop);
            worker.offer(cost, || current.plan.clone());
        }
        if !worker.spend(timer.take_work(change), span) {
            return;
        }
        change = moves::propose(shop, (&current.plan, &mut trial.plan), None, &mut worker.random);
    }
}
