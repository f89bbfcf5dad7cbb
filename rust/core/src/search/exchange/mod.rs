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
mod recipe;
mod roulette;
mod tasks;
mod units;
mod walk;

use super::cooling::Cooling;
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::{Part, Plan};
pub(super) use layout::Layout;
use walk::Walk;

pub(crate) fn tune(name: &'static str, default: f64) -> f64 {
    thread_local!(static SEEN: std::cell::RefCell<Vec<(&'static str, Option<f64>)>> = const { std::cell::RefCell::new(Vec::new()) });
    SEEN.with_borrow_mut(|seen| {
        if let Some(own) = seen.iter().find(|own| own.0 == name) {
            return own.1.unwrap_or(default);
        }
        let value = std::env::var(format!("T_{name}")).ok().and_then(|v| v.parse().ok());
        seen.push((name, value));
        value.unwrap_or(default)
    })
}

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
        share * tune("PRIOR", 1.0) * f64::from(Layout::fits(problem.shop) && (problem.is_line() || !problem.is_exactly_additive()))
    }

    fn improve(&self, problem: &Problem, worker: &mut Worker, run: Run, plan: &Plan) -> Option<Plan> {
        let (span, mut walk) = (run.span, Walk::new(problem, problem.layout()?, plan, &mut worker.random));
        let heat = Cooling::new(tune("H0", 0.3), tune("H1", 0.02)).reheated(run.reheat);
        let depth = Cooling::new(tune("D0", 6.0), tune("D1", 1.0));
        let density = (span.length() as f64 / (FEWEST_SWEEPS * walk.sweep_nanos())).min(1.0);
        let mut offered = None;
        loop {
            let progress = worker.progress(span);
            let standing = walk.begin_sweep(depth.at(progress));
            let price = &mut walk.guide.breach_price;
            *price *= if standing.breaches > 0 { BREACH_FACTORS.0 } else { BREACH_FACTORS.1 };
            *price = price.clamp(BREACH_PRICES.0, BREACH_PRICES.1);
            let for_operations = tune("O0", 0.2) + (tune("O1", 0.5) - tune("O0", 0.2)) * progress;
            let goes_on = walk.sweep(worker, span, heat.at(progress), density, for_operations);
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

#[cfg(test)]
mod tests;
