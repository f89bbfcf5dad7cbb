//! Anneals one job order, from which dispatching makes the rest of the schedule.

use super::construct::{THRIFTS, dispatch_nanos};
use super::cooling::Cooling;
use super::halves::Halves;
use super::line::Line;
use super::picks::{order_of_starts, shift};
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::dispatch::Dispatcher;
use crate::{Cost, INFEASIBLE, Part, Plan, as_float};

/// In typical operations.
const HEAT: Cooling = Cooling::new(0.09, 0.01);
/// The last machines' mean end varies far less with luck than their latest does.
const FINISH_WEIGHT: f64 = 6.0;

pub(super) struct Orders;

impl Neighbourhood for Orders {
    fn part(&self) -> Part {
        Part::Orders
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        let has_a_faster_twin = Line::suits(problem) || Halves::suits(problem);
        match problem.is_exactly_additive() {
            _ if problem.shop.has_ties => 0.0,
            true => {
                1.2 * f64::from(
                    problem.is_identical() && problem.shop.stages.len() > 1 && !has_a_faster_twin,
                )
            }
            // On a long schedule, only changes of the whole order get anywhere in time.
            false => (problem.shop.jobs as f64 / 600.0).powi(2).clamp(0.01, 1.0),
        }
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (shop, span) = (problem.shop, run.span);
        let heat = HEAT.reheated(run.reheat).scaled(problem.pricing.unit);
        let (mut order, nanos) = (order_of_starts(shop, plan, 0), dispatch_nanos(shop));
        let mut judge = Judge { problem, thrift: 0.0, dispatcher: Dispatcher::default() };
        let (mut thrift, mut current) = (0.0, f64::INFINITY);
        for candidate in THRIFTS {
            judge.thrift = candidate;
            let (guide, _) = judge.value(&order);
            if guide <= current {
                (thrift, current) = (candidate, guide);
            }
            worker.spend(nanos, span).then_some(())?;
        }
        judge.thrift = thrift;
        let (mut best, mut best_order, mut least_cost) = (current, order.clone(), worker.cost);
        while worker.spend(nanos, span) {
            let (from, to) = worker.random.pair(shop.jobs);
            let swaps = worker.random.below(10) < 3;
            if swaps {
                order.swap(from, to)
            } else {
                shift(&mut order, from, to)
            }
            let limit = current + heat.at(worker.progress(span)) * worker.random.exponential();
            let (guide, cost) = judge.value(&order);
            if cost < least_cost
                && let Some(plan) = judge.plan(&order)
            {
                least_cost = cost;
                worker.charge(2 * nanos);
                worker.offer(plan.cost(shop, problem.objective), || plan);
            }
            if guide <= limit {
                current = guide;
                if guide < best {
                    best = guide;
                    best_order.clone_from(&order);
                }
            } else if swaps {
                order.swap(from, to);
            } else {
                shift(&mut order, to, from);
            }
        }
        judge.plan(&best_order)
    }
}

struct Judge<'a> {
    problem: &'a Problem<'a>,
    thrift: f64,
    dispatcher: Dispatcher,
}

impl Judge<'_> {
    /// A guiding value, and the cost.
    fn value(&mut self, order: &[usize]) -> (f64, Cost) {
        let Problem { shop, objective, pricing, .. } = self.problem;
        self.dispatcher.run(shop, order, &pricing.taste(self.thrift), &mut ());
        let (cost, free) = (self.dispatcher.cost(shop, objective), &self.dispatcher.floor.free);
        let is_smoothed = objective.weights.makespan > 0 && cost < INFEASIBLE;
        let finish = || free.iter().map(|&end| end as f64).sum::<f64>() / free.len() as f64;
        (
            as_float(cost) / pricing.tick
                + if is_smoothed { FINISH_WEIGHT * finish() } else { 0.0 },
            cost,
        )
    }

    /// `None` if some job finds no place.
    fn plan(&mut self, order: &[usize]) -> Option<Plan> {
        let (shop, mut plan) = (self.problem.shop, Plan::default());
        self.dispatcher.run(shop, order, &self.problem.pricing.taste(self.thrift), &mut plan);
        self.dispatcher.stuck.is_none().then_some(plan)
    }
}
