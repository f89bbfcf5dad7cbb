//! Simulated annealing by string exchange on one list of operations, under any rules and objective.
//!
//! The list runs with time, and the search sweeps through it. At each task it tries some random moves
//! that begin there. What lies before the task is timed only once, and what lies far behind a move
//! is estimated.

mod clocks;
mod editor;
mod guide;
mod layout;
mod list;
mod loads;
mod moves;
mod outlook;
mod recipe;
mod regime;
mod roulette;
mod screen;
mod strings;
mod tether;
mod timing;
mod units;
mod walk;

use super::line::Line;
use super::{Neighbourhood, Problem, Run};
use crate::anchor::Limit;
use crate::budget::Worker;
use crate::exact::is_tiny;
use crate::random::Random;
use crate::{Part, Plan, Shop};
pub(super) use layout::Layout;
use regime::{ANNEALING, Course, POLISH, Phase, STEADY};
use walk::Walk;

/// The share of a run that comes before its polish.
const FOR_ANNEALING: f64 = 0.85;
/// With time for fewer moves for each leg, a run may not win back what one order of the jobs has lost.
const FEW_MOVES: f64 = 1_500.0;
const GREAT_LOSS: f64 = 1.15;
/// For each operation.
const SETTING_UP_NANOS: u64 = 300;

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
        // In a tiny shop, timing each trial in full costs little more.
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
        let (shop, mut plan) = (problem.shop, plan.clone());
        // On a large shop a walk takes milliseconds to set up, so the clock is read before each.
        let begin = |whole_jobs: bool, plan: &Plan, worker: &mut Worker| {
            let layout = problem.layout(whole_jobs)?;
            worker.check();
            worker.spend(SETTING_UP_NANOS * shop.visits as u64, run.span).then_some(())?;
            Some(Walk::new(problem, layout, plan, None))
        };
        // On a plain line the one order has been annealed already.
        let is_annealed = Line::suits(problem)
            && !shop.can_fail
            && shop.stages.iter().all(|stage| stage.calendars.is_empty());
        if !is_annealed {
            let first = Run { span: worker.part(run.span, FOR_ANNEALING), ..run };
            let whole_jobs = can_keep_one_order(shop);
            let mut walk = begin(whole_jobs, &plan, worker)?;
            if whole_jobs && run.number % 2 == 1 && walk.moves_for_a_leg(first.span) < FEW_MOVES {
                let other = begin(false, &plan, worker)?;
                if walk.best.0.cost > GREAT_LOSS * other.best.0.cost {
                    walk = other;
                }
            }
            anneal(&mut walk, &ANNEALING, worker, first, true);
            plan = walk.best_listing();
        }
        let mut walk = begin(false, &plan, worker)?;
        let rest = Run { span: worker.part(run.span, 1.0), ..run };
        anneal(&mut walk, &POLISH, worker, rest, true);
        Some(walk.best_plan())
    }
}

/// Anneals within a limit on the moves from an old plan, and returns the best plan that it has met.
pub(super) fn improve_within(
    problem: &Problem,
    limit: Limit,
    worker: &mut Worker,
    run: Run,
    plan: &Plan,
) -> Option<Plan> {
    let layout = problem.layout(false)?;
    worker.spend(SETTING_UP_NANOS * problem.shop.visits as u64, run.span).then_some(())?;
    let mut walk = Walk::new(problem, layout, plan, Some(limit));
    anneal(&mut walk, &STEADY, worker, run, false);
    Some(walk.best_plan())
}

/// Sweeps until the run is over. If it `offers`, the worker hears of each new best plan.
fn anneal(walk: &mut Walk, phase: &'static Phase, worker: &mut Worker, run: Run, offers: bool) {
    let Problem { shop, objective, .. } = *walk.problem;
    let (random, mut offered) = (&mut Random::new(worker.random.bits(), 0), None);
    let course = Course::new(phase, walk, run, random);
    loop {
        let regime = course.at(worker.progress(run.span), walk);
        walk.begin_sweep(regime);
        let goes_on = walk.sweep(regime, random, |nanos| worker.spend(nanos, run.span));
        if !goes_on {
            walk.review();
        }
        if offers && offered.is_none_or(|offered| walk.best.0 < offered) {
            let plan = walk.best_plan();
            worker.charge(60 * plan.operations.len() as u64);
            worker.offer(plan.timed_briefly(shop).cost(shop, objective), || plan);
            offered = Some(walk.best.0);
        }
        if !goes_on {
            return;
        }
    }
}

/// A machine or a resource that serves several stages must take their work in order of time.
fn can_keep_one_order(shop: &Shop) -> bool {
    shop.sections.len() > 1
        && shop.stages.iter().all(|stage| !stage.is_shared)
        && shop.stages.iter().filter(|stage| !stage.needs.is_empty()).count() <= 1
}

#[cfg(test)]
mod tests;
