//! Anneals one job order, from which dispatching makes the rest of the schedule.
//!
//! An order controls the start of a schedule far better than its end. For the makespan, the same
//! annealing can run on the mirrored line, where time runs backwards and the end is the start.

mod judge;
mod mirror;
mod twins;

use super::Problem;
use super::construct::{THRIFTS, dispatch_nanos};
use super::cooling::Cooling;
use super::picks::shift;
use crate::budget::{Span, Worker};
use crate::{Cost, Plan, Shop, sort};
use judge::Judge;
pub(super) use mirror::Mirror;
use mirror::mirrored;

/// In typical operations.
const HEAT: Cooling = Cooling::new(0.09, 0.01);

/// The jobs in the order in which the plan's first stage starts them.
fn first_stage_order(shop: &Shop, plan: &Plan) -> Vec<usize> {
    let mut starts = shop.release.clone();
    plan.walk(shop, |stage, job, _, slot| {
        if stage == 0 {
            starts[job] = slot.start;
        }
    });
    let mut order: Vec<usize> = (0..shop.jobs).collect();
    sort::by_time(&mut order, &starts);
    order
}

/// Anneals forwards and on the mirror by turns, each leg from the plan that the last one left.
pub fn anneal(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    mut plan: Plan,
    (turn, boldness): (usize, f64),
) -> Plan {
    let legs = if problem.mirror.is_some() { 8 } else { 1 };
    let heat = HEAT.bolder(boldness).scaled(problem.pricing.unit);
    let mut best = (Cost::MAX, plan.clone());
    for leg in 0..legs {
        let at = |leg: usize| heat.at(leg as f64 / legs as f64);
        let mirror = problem.mirror.as_ref().filter(|_| (leg + turn) % 2 == 1);
        let part = worker.part(span, 1.0 / (legs - leg) as f64);
        plan = anneal_leg(problem, worker, part, plan, mirror, Cooling::new(at(leg), at(leg + 1)));
        let cost = plan.cost(problem.shop, problem.objective);
        if cost <= best.0 {
            best = (cost, plan.clone());
        }
        if !worker.spend(2 * dispatch_nanos(problem.shop), span) {
            break;
        }
    }
    best.1
}

/// Returns the plan of the best order found.
fn anneal_leg(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    plan: Plan,
    mirror: Option<&Mirror>,
    heat: Cooling,
) -> Plan {
    let (shop, pricing) =
        mirror.map_or((problem.shop, &problem.pricing), |m| (&m.shop, &m.pricing));
    let mut order = first_stage_order(shop, &if mirror.is_some() { mirrored(plan) } else { plan });
    let mut judge = Judge::new(problem, shop, pricing, mirror.is_some());
    let (mut thrift, mut current, nanos) = (0.0, f64::INFINITY, judge.nanos());
    for candidate in THRIFTS {
        judge.thrift = candidate;
        let (guide, _) = judge.value(&order);
        if guide <= current {
            (thrift, current) = (candidate, guide);
        }
        if !worker.spend(nanos, span) {
            break;
        }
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
        if cost < least_cost {
            least_cost = cost;
            let plan = judge.plan(&order);
            worker.offer(plan.cost(problem.shop, problem.objective), || plan);
            worker.spend(dispatch_nanos(shop), span);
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
