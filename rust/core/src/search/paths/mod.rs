//! Anneals a smooth makespan: the sum, over all paths through the schedule, of
//! `exp(length / softness)`.
//!
//! The makespan is the longest path, and most moves leave it as it is. The sum feels every move,
//! in proportion to how nearly critical its operations are. Paths cross the stages in order, so
//! while one stage changes, the heads and tails that the others give it stay exact, and a move is
//! priced in constant time. The sum only guides: every plan is costed by the timing rule.

mod detours;
mod line;
mod moves;
mod network;
mod powers;
mod rebuild;
mod reroute;
mod runs;
mod targets;

use super::cooling::Cooling;
use super::{Neighbourhood, Problem, Run};
use crate::Part;
use crate::budget::{Span, Worker};
use crate::{Plan, Stage, Time};
use moves::{Mix, Mover, THRESHOLDS};
use network::Network;
use rebuild::Rebuilder;
use reroute::Router;

/// A float holds `exp(x)` for x up to 709. Paths start at `exp(-length / 2)` to use both signs.
const EXPONENT_RANGE: f64 = 1_200.0;
const MOST_LEVELS: u64 = 40;
const MOVES_PER_OPERATION: usize = 4;
const REBUILDS_PER_OPERATION: usize = 3;
const REROUTES_PER_SWEEP: usize = 4;

/// The polish begins cold, from an order that has been annealed.
pub(super) struct Paths {
    pub is_polish: bool,
}

impl Neighbourhood for Paths {
    fn part(&self) -> Part {
        Part::Paths
    }

    fn is_relaxed(&self) -> bool {
        true
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        let is_ordered = problem.is_identical() && !is_pure_packing(problem);
        let applies = if self.is_polish {
            is_ordered || super::line::Line::suits(problem)
        } else {
            !is_ordered
        };
        let share = match (problem.is_line(), self.is_polish) {
            (true, true) if problem.has_setups => 1.0,
            (true, true) => 0.3,
            (true, false) => 3.0,
            (false, _) => 1.0,
        };
        share * f64::from(applies) * problem.likeness()
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (softness, heat) = regime(problem, self.is_polish);
        let (span, regime) = (run.span, (softness, heat.reheated(run.reheat)));
        match problem.shop.has_rules() {
            true => cool::<true>(problem, worker, span, plan, regime),
            false => cool::<false>(problem, worker, span, plan, regime),
        };
        None
    }
}

/// Whether the makespan is the greatest load of a machine.
fn is_load_bound(problem: &Problem) -> bool {
    let shop = problem.shop;
    shop.stages.len() == 1 && shop.release.iter().chain(&problem.tails).all(|&at| at == 0)
}

/// Whether the order on a machine cannot matter, which leaves only the assignment.
fn is_pure_packing(problem: &Problem) -> bool {
    is_load_bound(problem) && !problem.shop.has_rules()
}

/// Whether each machine has its own table of setups.
fn has_own_setups(stage: &Stage) -> bool {
    stage.setups.as_ref().is_some_and(|setups| setups.tables() > 1)
}

/// The softness and the temperature, in ticks. Most of the annealing is done by the softness.
fn regime(problem: &Problem, is_polish: bool) -> (Cooling, Cooling) {
    let (shop, unit) = (problem.shop, problem.pricing.unit);
    if is_pure_packing(problem) {
        let regret = problem.pricing.regret(shop).max(0.02 * unit);
        let heat = Cooling::new(0.2, 0.02).scaled(regret / shop.machines() as f64);
        return (Cooling::new(2.0 * unit, 0.02 * regret), heat);
    }
    let soft = 0.2 * (shop.operations() as f64 / shop.machines() as f64).sqrt();
    let (softness, heat) = match (problem.has_setups, is_polish) {
        (true, true) => (Cooling::new(0.15, 0.03), Cooling::new(3.0, 0.3)),
        (true, _) if problem.is_line() => (Cooling::new(3.5 * soft, 0.03), Cooling::new(8.0, 0.15)),
        // No chain of good setups survives a move to another machine, so the barriers are high.
        (true, _) if is_load_bound(problem) && has_own_setups(&shop.stages[0]) => {
            (Cooling::new(7.0 * soft, 0.15), Cooling::new(4.0, 1.4))
        }
        (true, _) => (Cooling::new(soft, 0.05), Cooling::new(4.0, 0.3)),
        (_, true) => (Cooling::new(0.15, 0.03), Cooling::new(0.8, 0.5)),
        _ => (Cooling::new(soft, 0.055), Cooling::new(0.6, 0.3)),
    };
    (softness.scaled(unit), heat.scaled(unit / shop.operations() as f64))
}

/// `None` if the span ended before the first move, or the sums overflowed.
fn cool<const RULES: bool>(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    plan: &Plan,
    (softness, heat): (Cooling, Cooling),
) -> Option<()> {
    let shop = problem.shop;
    let stages = 0..shop.stages.len();
    let targets: Vec<_> =
        stages.map(|at| targets::draw(problem, at, worker, span)).collect::<Option<_>>()?;
    let mut network = Network::<RULES>::new(shop, &problem.tails, plan);
    let mut router = Router::new(problem.has_setups && problem.is_line());
    let (mut makespan, mut longest): (Time, Time) = (network.makespan(), 1);
    plan.walk(shop, |_, slot| longest = longest.max(slot.end - slot.start + slot.setup));
    let exponential = |at: usize| -libm::log((at as f64 + 0.5) / THRESHOLDS as f64);
    let draws: [f64; THRESHOLDS] = std::array::from_fn(exponential);
    let levels = (span.length() / 100_000).clamp(4, MOST_LEVELS) as f64;
    let reroutes =
        usize::from(shop.stages.len() > 1 && problem.uses(Part::Reroute)) * REROUTES_PER_SWEEP;
    let mut rebuilder =
        is_load_bound(problem).then(|| Rebuilder::new(&shop.stages[0], shop.jobs)).flatten();
    let (mut level, mut thresholds, mut soft) = (-1.0, [0.0; THRESHOLDS], 0.0);
    while worker.spend(20 * shop.operations() as u64, span) {
        let reached = ((worker.progress(span) * levels) as u64 as f64 / (levels - 1.0)).min(1.0);
        if reached != level {
            level = reached;
            soft = softness.at(level).max(makespan.max(4 * longest) as f64 / EXPONENT_RANGE);
            network.soften(1.0 / soft, makespan);
            let ratio = heat.at(level) / soft;
            thresholds = draws.map(|draw| ratio * draw * (1.0 + 0.5 * ratio * draw));
        }
        for _ in 0..reroutes {
            let threshold = thresholds[worker.random.below(THRESHOLDS)];
            router.attempt(&mut network, threshold, &mut worker.random);
            if !worker.spend(std::mem::take(&mut router.work), span) {
                break;
            }
        }
        network.pull_tails();
        for (index, stage) in shop.stages.iter().enumerate() {
            let sum = Some(network.enter(index)).filter(|sum| sum.is_finite())?;
            let has_runs = stage.setups.as_ref().is_some_and(|s| 2 * s.families <= shop.jobs);
            let mix = match problem.pricing.is_identical[index] && !has_own_setups(stage) {
                _ if is_pure_packing(problem) => Mix::PACKING,
                _ if has_runs => Mix::FAMILIES,
                true => Mix::IDENTICAL,
                false => Mix::UNRELATED,
            };
            let (powers, lines) = (&network.powers, &mut network.lines[index][..]);
            let (targets, thresholds) = (&targets[index][..], &thresholds);
            let mut mover =
                Mover::<RULES> { stage, powers, lines, targets, mix, thresholds, sum, work: 0 };
            for _ in 0..(MOVES_PER_OPERATION * shop.jobs).div_ceil(32) {
                (0..32).for_each(|_| mover.attempt(&mut worker.random));
                if !worker.spend(std::mem::take(&mut mover.work), span) {
                    break;
                }
            }
            if let Some(rebuilder) = &mut rebuilder {
                rebuilder.enter(&mut mover, soft);
                for _ in 0..REBUILDS_PER_OPERATION * shop.jobs {
                    rebuilder.attempt(&mut mover, &mut worker.random);
                    if !worker.spend(std::mem::take(&mut mover.work), span) {
                        break;
                    }
                }
            }
            network.leave(index);
        }
        makespan = network.makespan();
        problem.offer(worker, makespan.into(), || network.plan());
    }
    Some(())
}

#[cfg(test)]
mod tests;
