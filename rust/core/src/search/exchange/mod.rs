//! Simulated annealing by string exchange on one list of operations, under any rules and objective.
//!
//! The list runs with time, and the search sweeps through it. At each task it makes fifteen random
//! moves that begin there, times all of them to the end of the list in one pass of vector lanes, and
//! draws one of them, or none, by Boltzmann's weights. What lies before the task is timed only once.

mod editor;
mod floor;
mod gaps;
mod guide;
mod layout;
mod list;
mod moves;
mod outlook;
mod recipe;
mod roulette;
mod tasks;
mod timing;
mod units;
mod walk;

use super::cooling::Cooling;
use super::line::Line;
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::exact::is_tiny;
use crate::{Part, Plan, Shop};
pub(super) use layout::Layout;
use walk::Walk;

/// In typical operations: the temperature under a makespan or a greatest tardiness, and under a sum.
const HEAT_FOR_PEAKS: Cooling = Cooling::new(0.06, 0.01);
const HEAT_FOR_SUMS: Cooling = Cooling::new(0.17, 0.012);
/// Under a sum, where machines never stop for the night and take one job at a time.
const HEAT_FOR_SMOOTH_SUMS: Cooling = Cooling::new(0.08, 0.008);
/// A polish begins so many times hotter than it ends.
const POLISHING_RANGE: f64 = 3.0;
/// A run with time for more sweeps than this starts that much hotter, up to a limit.
const SWEEPS_TO_COOL: f64 = 25.0;
const MOST_EXTRA_HEAT: f64 = 2.0;
const MOST_EXTRA_HEAT_IN_WELLS: f64 = 10.0;
/// In typical operations, the depth of the guide's zones.
const DEPTH: Cooling = Cooling::new(6.0, 1.0);
const POLISHING_DEPTH: Cooling = Cooling::new(2.0, 1.0);
/// The share of the batches that move single operations.
const FOR_OPERATIONS: Cooling = Cooling::new(0.1, 0.4);
/// The share of a run in which jobs keep one order, where they can.
const IN_ONE_ORDER: f64 = 0.8;
/// A run has at least so many sweeps, even if each must then skip most tasks.
const FEWEST_SWEEPS: f64 = 30.0;
/// The range of the price of a breach, and its factors after a sweep that ends with one and without.
const BREACH_PRICES: (f32, f32) = (0.05, 1e4);
const BREACH_FACTORS: (f32, f32) = (1.15, 0.95);

pub(super) struct Exchange;

impl Neighbourhood for Exchange {
    fn part(&self) -> Part {
        Part::Exchange
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        // Path sums do far better on a plain makespan, unless jobs must keep one order.
        let share = if problem.is_exactly_additive() && problem.has_setups { 0.03 } else { 1.0 };
        let applies =
            Layout::fits(problem.shop) && (problem.is_line() || !problem.is_exactly_additive());
        // In a tiny shop few lanes find a move, and timing each trial in full costs little more.
        share * f64::from(applies) * if is_tiny(problem.shop) { 0.5 } else { 1.0 }
    }

    /// Where all stages can take the jobs in one order, most of a run keeps to that. It loses some
    /// plans, but moves are cheaper, and more of them are of use. Overtaking is then a polish.
    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let shop = problem.shop;
        // On a plain line the one order has been annealed already.
        let is_polish = Line::suits(problem)
            && !shop.can_fail
            && shop.stages.iter().all(|stage| stage.calendars.is_empty());
        if is_polish || shop.sections.len() == 1 || !can_keep_one_order(shop) {
            return Some(anneal(problem, problem.layout(false)?, worker, run, plan, is_polish));
        }
        let first = Run { span: worker.part(run.span, IN_ONE_ORDER), ..run };
        let ordered = anneal(problem, problem.layout(true)?, worker, first, plan, false);
        let rest = Run { span: worker.part(run.span, 1.0), ..run };
        Some(anneal(problem, problem.layout(false)?, worker, rest, &ordered, true))
    }
}

/// In typical operations, for a run that has time for so many sweeps.
fn temperatures(problem: &Problem, sweeps: f64, is_polish: bool) -> Cooling {
    let (shop, w) = (problem.shop, &problem.objective.weights);
    // Nights and loads make deep wells, which are worth climbing out of where there is time to cool.
    // In a tiny shop, any one move is a large step.
    let mut calendars = shop.stages.iter().flat_map(|stage| &stage.calendars);
    let has_wells = shop.has_ovens() || calendars.any(|days| days.period() > 1) || is_tiny(shop);
    let (heat, most) = match (w.total_tardiness + w.total_flow_time + w.tardy_jobs, has_wells) {
        (0, true) => (HEAT_FOR_PEAKS, MOST_EXTRA_HEAT_IN_WELLS),
        (0, false) => (HEAT_FOR_PEAKS, MOST_EXTRA_HEAT),
        (_, true) => (HEAT_FOR_SUMS, MOST_EXTRA_HEAT_IN_WELLS),
        (_, false) if is_polish => (HEAT_FOR_SMOOTH_SUMS, MOST_EXTRA_HEAT),
        (_, false) => (HEAT_FOR_SMOOTH_SUMS, 1.0),
    };
    let extra = (sweeps / SWEEPS_TO_COOL).clamp(1.0, most);
    let last = heat.last * libm::pow(extra, 0.6);
    Cooling::new(if is_polish { POLISHING_RANGE * last } else { heat.first * extra }, last)
}

/// Returns the best plan that it met.
fn anneal(
    problem: &Problem,
    layout: &Layout,
    worker: &mut Worker,
    run: Run,
    plan: &Plan,
    is_polish: bool,
) -> Plan {
    let (span, mut walk) = (run.span, Walk::new(problem, layout, plan, &mut worker.random));
    let sweeps = span.length() as f64 / walk.sweep_nanos();
    let heat =
        temperatures(problem, sweeps, is_polish).reheated(if is_polish { 1.0 } else { run.reheat });
    let depth = if is_polish { POLISHING_DEPTH } else { DEPTH };
    let (density, mut offered) = ((sweeps / FEWEST_SWEEPS).min(1.0), None);
    loop {
        let progress = worker.progress(span);
        let standing = walk.begin_sweep(depth.at(progress));
        let price = &mut walk.guide.breach_price;
        *price *= if standing.breaches > 0 { BREACH_FACTORS.0 } else { BREACH_FACTORS.1 };
        *price = price.clamp(BREACH_PRICES.0, BREACH_PRICES.1);
        let has_legs = layout.sections.len() > 1 || problem.shop.sections.len() == 1;
        let for_operations =
            if has_legs { FOR_OPERATIONS.at(if is_polish { 1.0 } else { progress }) } else { 0.0 };
        let goes_on = walk.sweep(worker, span, heat.at(progress), density, for_operations);
        if !goes_on {
            walk.begin_sweep(1.0);
        }
        if offered.is_none_or(|offered| walk.best.0 < offered) {
            let plan = walk.best_plan();
            worker.charge(60 * plan.operations.len() as u64);
            worker.offer(
                plan.timed_briefly(problem.shop).cost(problem.shop, problem.objective),
                || plan,
            );
            offered = Some(walk.best.0);
        }
        if !goes_on {
            return walk.best_plan();
        }
    }
}

/// An oven gathers its loads in an order of its own. A machine or a resource that serves several
/// stages must take their work in order of time.
fn can_keep_one_order(shop: &Shop) -> bool {
    !shop.has_ovens()
        && shop.stages.iter().all(|stage| !stage.is_shared)
        && shop.stages.iter().filter(|stage| !stage.needs.is_empty()).count() <= 1
}

#[cfg(test)]
mod tests;
