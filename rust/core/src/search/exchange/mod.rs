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
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::{Part, Plan, Shop};
pub(super) use layout::Layout;
use walk::Walk;

#[inline(always)]
pub(crate) fn tune(name: &'static str, default: f64) -> f64 {
    static SEEN: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let seen = SEEN.get_or_init(|| std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_string(), v.parse().ok()?))).collect());
    seen.iter().find(|own| own.0 == name).map_or(default, |own| own.1)
}

/// A run has at least so many sweeps, even if each must then skip most tasks.
const FEWEST_SWEEPS: f64 = 30.0;
/// The range of the price of a breach, and its factors after a sweep that ends with one and without.
const BREACH_PRICES: (f32, f32) = (0.05, 1e4);
const BREACH_FACTORS: (f32, f32) = (1.15, 0.95);

pub(super) struct Exchange {
    /// Whether all stages take the jobs in one order. That loses some plans, but moves are cheaper,
    /// and more of them are of use.
    pub whole_jobs: bool,
}

impl Neighbourhood for Exchange {
    fn part(&self) -> Part {
        Part::Exchange
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        let shop = problem.shop;
        // Path sums do far better on a plain makespan, unless jobs must keep one order.
        let share = if problem.is_exactly_additive() && problem.has_setups { 0.03 } else { 1.0 };
        let applies = Layout::fits(shop) && (problem.is_line() || !problem.is_exactly_additive());
        let own = match self.whole_jobs {
            true if shop.sections.len() == 1 || !can_keep_one_order(shop) => 0.0,
            true if shop.has_ovens() => tune("PWO", 0.3),
            true => tune("PW", 1.0),
            false => tune("PF", 1.0),
        };
        share * own * f64::from(applies)
    }

    fn improve(&self, problem: &Problem, worker: &mut Worker, run: Run, plan: &Plan) -> Option<Plan> {
        let (span, mut walk) = (run.span, Walk::new(problem, problem.layout(self.whole_jobs)?, plan, &mut worker.random));
        let (shop, w) = (problem.shop, &problem.objective.weights);
        let mut heat = Cooling::new(tune("H0", 0.3), tune("H1", 0.02));
        if w.total_tardiness + w.total_flow_time + w.tardy_jobs == 0 {
            heat = Cooling::new(tune("M0", 0.1), tune("M1", 0.01));
        } else {
            heat = heat.scaled(libm::pow(shop.jobs as f64 / 60.0, tune("HN", 0.0)));
        }
        if shop.stages.iter().flat_map(|stage| &stage.calendars).any(|days| days.period() > 1) {
            heat = Cooling::new(heat.first * tune("N0", 2.0), heat.last * tune("N1", 1.5));
        }
        let sweeps = span.length() as f64 / walk.sweep_nanos();
        heat = heat.reheated(libm::pow(sweeps / 300.0, tune("HT", 0.3)));
        if !self.whole_jobs && (Self { whole_jobs: true }).prior_weight(problem) > 0.0 {
            heat = heat.reheated(tune("FH", 1.0));
        }
        let heat = Cooling::new(heat.first.max(heat.last), heat.last).reheated(run.reheat);
        let depth = Cooling::new(tune("D0", 6.0), tune("D1", 1.0));
        let density = (span.length() as f64 / (FEWEST_SWEEPS * walk.sweep_nanos())).min(1.0);
        let mut offered = None;
        loop {
            let progress = worker.progress(span);
            let standing = walk.begin_sweep(depth.at(progress));
            let price = &mut walk.guide.breach_price;
            *price *= if standing.breaches > 0 { BREACH_FACTORS.0 } else { BREACH_FACTORS.1 };
            *price = price.clamp(BREACH_PRICES.0, BREACH_PRICES.1);
            let for_operations = if self.whole_jobs { 0.0 } else { tune("O0", 0.2) + (tune("O1", 0.5) - tune("O0", 0.2)) * progress };
            let goes_on = walk.sweep(worker, span, heat.at(progress), density, for_operations);
            if !goes_on {
                walk.begin_sweep(1.0);
            }
            if offered.is_none_or(|offered| walk.best.0 < offered) {
                let plan = walk.best_plan();
                worker.charge(60 * plan.operations.len() as u64);
                worker.offer(plan.timed_briefly(problem.shop).cost(problem.shop, problem.objective), || plan);
                offered = Some(walk.best.0);
            }
            if !goes_on {
                if tune("SHOW", 0.0) > 0.0 && span.length() > 100_000_000 {
                    eprintln!("span {} ms {} best {:?} {}", span.length() / 1_000_000, worker.cost, walk.best.0, walk.show());
                }
                return Some(walk.best_plan());
            }
        }
    }
}

/// A machine or a resource that serves several stages must take their work in order of time.
fn can_keep_one_order(shop: &Shop) -> bool {
    shop.stages.iter().all(|stage| !stage.is_shared) && shop.stages.iter().filter(|stage| !stage.needs.is_empty()).count() <= 1
}

#[cfg(test)]
mod tests;
