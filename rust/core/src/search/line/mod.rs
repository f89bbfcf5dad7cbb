//! Anneals one job order for a line with one machine in each stage.
//!
//! Each step prices sixteen places for one job, and draws among them by their costs. Other rules
//! than setups and transfers are left to the neighbourhoods that follow.

mod lanes;
mod sequence;
mod tables;

use super::cooling::Cooling;
use super::picks::{Noise, common_order, plan_in_order};
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::vector::{self, Lanes, MAX_LANES, Routine};
use crate::{Part, Plan};
use lanes::{Moves, Pricer};
use sequence::Sequence;
use tables::Tables;

/// How often in a run the temperature falls and the best order is handed over.
const LEVELS: f64 = 24.0;
/// So many moves in ten go anywhere in the order. The rest stay near.
const FAR_IN_TEN: usize = 4;

/// The relaxed one minimises the makespan, and the other the sums over jobs.
pub(super) struct Line {
    pub is_relaxed: bool,
}

impl Line {
    pub fn suits(problem: &Problem) -> bool {
        let is_free = problem.shop.stages.iter().all(|stage| stage.underway.reserved.is_empty());
        problem.is_line()
            && is_free
            && problem.shop.lots.is_empty()
            && problem.shop.jobs > 2
            && Tables::are_small(problem)
            && problem.uses(Part::Line)
    }
}

impl Neighbourhood for Line {
    fn part(&self) -> Part {
        Part::Line
    }

    fn is_relaxed(&self) -> bool {
        self.is_relaxed
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        let w = &problem.objective.weights;
        match Self::suits(problem) {
            true if self.is_relaxed => {
                problem.likeness() * if problem.has_setups { 0.7 } else { 2.0 }
            }
            true if w.total_tardiness + w.tardy_jobs + w.total_flow_time > 0 => 4.0,
            _ => 0.0,
        }
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (tables, order) = (&Tables::new(problem), common_order(problem.shop, plan));
        let context = Context { problem, worker, run, tables, order };
        let order = match (self.is_relaxed, tables.has_setups()) {
            (true, true) => vector::run(problem.level, Anneal::<true, true>(context)),
            (true, false) => vector::run(problem.level, Anneal::<true, false>(context)),
            (false, true) => vector::run(problem.level, Anneal::<false, true>(context)),
            (false, false) => vector::run(problem.level, Anneal::<false, false>(context)),
        };
        Some(plan_in_order(problem.shop, &order))
    }
}

struct Context<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    run: Run,
    tables: &'a Tables,
    order: Vec<usize>,
}

struct Anneal<'a, 'w, const PEAK: bool, const SETUPS: bool>(Context<'a, 'w>);

#[inline(never)]
fn hand_over(problem: &Problem, worker: &mut Worker, order: &[usize]) {
    let plan = plan_in_order(problem.shop, order);
    worker.charge(20 * problem.shop.operations() as u64);
    problem.offer(worker, problem.cost_of(&plan), || plan);
}

impl<const PEAK: bool, const SETUPS: bool> Routine for Anneal<'_, '_, PEAK, SETUPS> {
    /// The best order.
    type Output = Vec<usize>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Vec<usize> {
        let Context { problem, worker, run: Run { span, reheat, .. }, tables, order } = self.0;
        // The temperature is in typical operations, and the swaps are out of ten moves.
        let (heat, swaps) = match (PEAK, SETUPS) {
            (true, true) => (Cooling::new(0.15, 0.02), 2),
            (true, false) => (Cooling::new(0.035, 0.01), 0),
            // A move delays all the jobs that follow it.
            (false, _) => (Cooling::new(2.6, 0.15).scaled((tables.jobs as f64 / 50.0).max(1.0)), 4),
        };
        let (heat, jobs) = (heat.reheated(reheat).scaled(tables.unit), tables.jobs);
        let noise = Noise::new(&mut worker.random);
        let (mut sequence, mut pricer) =
            (Sequence::<PEAK, SETUPS>::new(tables, order), Pricer::<V>::new(tables.stages));
        let mut cost = sequence.cost();
        let (mut least, mut best, mut is_new) = (cost, sequence.order.clone(), false);
        let (mut level, mut temperature, mut from) = (-1.0, 0.0, 0);
        while worker.spend(100 + std::mem::take(&mut sequence.work) as u64, span) {
            let reached = (worker.progress(span) * LEVELS) as u64 as f64 / LEVELS;
            if reached != level {
                (level, temperature) = (reached, heat.at(reached));
                if std::mem::take(&mut is_new) {
                    hand_over(problem, worker, &best);
                }
            }
            let random = &mut worker.random;
            let length = match random.below(10) {
                kind if kind < swaps => 0,
                9 => 2,
                kind if SETUPS && kind > 5 => 1 + random.reach((jobs - 1).min(8)),
                _ => 1,
            };
            // Going along the order, few heads and tails need working out again.
            let end = jobs - length.max(1);
            from = if from < end { from + 1 } else { 0 };
            let middle = match random.below(10) < FAR_IN_TEN {
                true => random.below(end + 1),
                false => (from + random.below(MAX_LANES)).saturating_sub(MAX_LANES / 2),
            };
            let first = middle.saturating_sub(MAX_LANES / 2).min(end.saturating_sub(MAX_LANES - 1));
            let moves = Moves { from, length, first, last: end.min(first + MAX_LANES - 1) };
            let costs = pricer.price(&mut sequence, moves);
            let lanes = costs.into_iter().enumerate().take(moves.last + 1 - first);
            if let Some(lane) =
                noise.draw(cost, lanes.filter(|lane| first + lane.0 != from), temperature, random)
            {
                let (low, high) = moves.make(&mut sequence.order, first + lane);
                sequence.outdate(low, high);
                cost = costs[lane];
                if cost < least {
                    (least, is_new) = (cost, true);
                    best.clone_from(&sequence.order);
                }
            }
        }
        hand_over(problem, worker, &best);
        best
    }
}

#[cfg(test)]
mod tests;
