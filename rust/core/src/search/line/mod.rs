//! Anneals one job order for a line with one machine in each stage.
//!
//! A move swaps two stretches of the order. Each step prices many, and draws among them by their
//! costs. Other rules than setups, transfers and blocking are left to the neighbourhoods that follow.

mod draw;
mod lanes;
mod sequence;
mod tables;
mod wide;

use super::cooling::Cooling;
use super::picks::{common_order, plan_in_order};
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::random::Random;
use crate::vector::{self, Lanes, MAX_LANES, Routine};
use crate::{Part, Plan, Stage};
use draw::Draw;
use lanes::Sweep;
use sequence::{FIRST, Move, Sequence};
use std::cell::Cell;
use tables::Tables;
use wide::Wide;

/// How often in a run the temperature falls and the best order is handed over.
const LEVELS: f64 = 24.0;
/// The most jobs that a near move jumps over.
const NEAR: usize = 16;
/// The same for any sweep, which looks at no clock.
const FARTHEST: usize = 256;
/// Nominal nanoseconds between two looks at the clock.
const STINT: usize = 4_000;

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

    /// Whether jobs cannot overtake and the lanes know every rule, which leaves others little to find.
    fn is_enough(problem: &Problem) -> bool {
        let real = problem.real.as_ref().map_or(problem, |real| real.0);
        let (stages, w) = (&real.shop.stages, &real.objective.weights);
        let is_known = |stage: &Stage| {
            stage.calendars.is_empty()
                && stage.crews.is_none()
                && stage.ovens.is_none()
                && !stage.forbids()
                && !stage.steps.has_waits()
                && !stage.steps.has_transfers()
        };
        let is_priced = match problem.objective.is_makespan() {
            true => real.objective.is_makespan(),
            false => w.makespan + w.max_tardiness + w.tardy_jobs + w.total_setup == 0,
        };
        is_priced
            && stages.iter().all(is_known)
            && stages[..stages.len() - 1].iter().all(|stage| stage.steps.blocking)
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
        let lead = if Self::is_enough(problem) { 10.0 } else { 1.0 };
        match Self::suits(problem) {
            true if self.is_relaxed => {
                lead * problem.likeness() * if problem.has_setups { 0.7 } else { 2.0 }
            }
            true if problem.objective.has_job_sums() => lead * 4.0,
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
        let order = match tables.has_setups() {
            true => vector::run(problem.level, Anneal::<true>(context)),
            false => vector::run(problem.level, Anneal::<false>(context)),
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

struct Anneal<'a, 'w, const SETUPS: bool>(Context<'a, 'w>);

/// The order is costed on the real problem, since a relaxed one has no blocking to judge it by.
#[inline(never)]
fn hand_over(problem: &Problem, worker: &mut Worker, order: &[usize]) {
    let plan = plan_in_order(problem.shop, order);
    if let Some((real, _)) = problem.real.as_ref().filter(|_| problem.has_blocking()) {
        return real.offer_guess(worker, plan);
    }
    worker.charge(20 * problem.shop.operations() as u64);
    problem.offer(worker, problem.cost_of(&plan), || plan);
}

/// How a run goes.
struct Regime {
    heat: Cooling,
    /// The most jobs in the shorter of two stretches.
    longest: usize,
    /// So many moves in sixteen may go far.
    far: usize,
    /// Under a sum, so many in sixteen swap two jobs that are apart.
    swaps: usize,
}

impl Regime {
    fn of(problem: &Problem, tables: &Tables) -> Self {
        // Setups and blocking make good neighbours, which should move together.
        let (first, last, longest, far, swaps) = match (tables.is_peak, tables.has_setups()) {
            (true, true) => (0.15, 0.02, 6, 6, 0),
            (true, false) if problem.has_blocking() => (0.13, 0.028, 7, 12, 0),
            (true, false) => (0.06, 0.018, 4, 6, 0),
            (false, true) => (0.1, 0.006, 12, if tables.stages == 1 { 16 } else { 4 }, 1),
            _ if problem.objective.weights.total_flow_time > 0 => (0.06, 0.004, 4, 3, 3),
            _ => (0.16, 0.012, 3, 3, 3),
        };
        Self { heat: Cooling::new(first, last), longest: longest.min(tables.jobs / 2), far, swaps }
    }

    #[inline(always)]
    fn length(&self, random: &mut Random) -> usize {
        let most = 1 + random.below(self.longest);
        1 + random.below(most)
    }

    #[inline(always)]
    fn any_sweep(&self, jobs: usize, along: &mut usize, random: &mut Random) -> Sweep {
        let length = self.length(random);
        let reach = if random.below(16) < self.far { FARTHEST } else { NEAR };
        Sweep {
            first: next_first(jobs - length, along, random),
            length,
            reach,
            is_back: random.bits() & 1 == 0,
        }
    }

    #[inline(always)]
    fn any_move(&self, jobs: usize, along: &mut usize, random: &mut Random) -> Move {
        let bits = random.bits() as usize;
        let length = if bits % 16 < self.swaps { 1 } else { self.length(random) };
        let most = if bits / 16 % 16 < self.far { jobs - length } else { NEAR.min(jobs - length) };
        let most = 1 + random.below(most);
        let other = 1 + random.below(most);
        let (left, gap, right) = match bits & 256 == 0 {
            _ if bits % 16 < self.swaps => (1, other - 1, 1),
            true => (length, 0, other),
            false => (other, 0, length),
        };
        Move { first: next_first(jobs - length - other, along, random), left, gap, right }
    }
}

/// The first lane's place, for a move that leaves `spare` jobs where they are.
#[inline(always)]
fn next_first(spare: usize, along: &mut usize, random: &mut Random) -> usize {
    // Going along the order, few heads and tails need working out again.
    *along = if *along < spare + MAX_LANES / 2 { *along + 1 + random.below(4) } else { 0 };
    FIRST + along.saturating_sub(MAX_LANES * 3 / 4).min(spare.saturating_sub(MAX_LANES - 1))
}

impl<const SETUPS: bool> Routine for Anneal<'_, '_, SETUPS> {
    /// The best order.
    type Output = Vec<usize>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Vec<usize> {
        let Context { problem, worker, run: Run { span, reheat, .. }, tables, order } = self.0;
        let Tables { jobs, stages, unit, .. } = *tables;
        let (regime, mut draw) = (Regime::of(problem, tables), Draw::new(&mut worker.random));
        let mut sequence = Sequence::new(tables, &order);
        let fronts = vec![Cell::new(Wide::<V>::ZERO); 2 * stages];
        let (front, spare) = fronts.split_at(stages);
        let mut cost = sequence.cost();
        let (mut least, mut best, mut is_new) = (cost, order, false);
        let (mut level, mut along, mut nanos) = (-1.0, 0, 0);
        while worker.spend(nanos as u64, span) {
            let reached = (worker.progress(span) * LEVELS) as u64 as f64 / LEVELS;
            if reached != level {
                level = reached;
                // A delay costs as many jobs as it makes later, and a sum grows as their square.
                let scale =
                    if tables.is_peak { unit } else { (unit * (unit + f64::from(least))).sqrt() };
                draw.heat_to(scale * regime.heat.reheated(reheat).at(level));
                if std::mem::take(&mut is_new) {
                    hand_over(problem, worker, &best);
                }
            }
            let random = &mut worker.random;
            nanos = 0;
            while nanos < STINT {
                draw.begin(cost, random);
                let passes = if tables.is_peak {
                    let sweep = regime.any_sweep(jobs, &mut along, random);
                    sweep.price::<V, SETUPS>(&mut sequence, [front, spare], &mut draw)
                } else {
                    let change = regime.any_move(jobs, &mut along, random);
                    match stages {
                        // A front of one machine stays in registers.
                        1 => change.price::<V, SETUPS>(
                            &mut sequence,
                            &[Cell::new(Wide::ZERO)],
                            &mut draw,
                        ),
                        _ => change.price::<V, SETUPS>(&mut sequence, front, &mut draw),
                    }
                };
                nanos += 40 + passes * (stages + 2) + std::mem::take(&mut sequence.work);
                if let Some((change, new)) = draw.chosen {
                    sequence.make(change);
                    cost = new;
                    if cost < least {
                        (least, is_new) = (cost, true);
                        best.clear();
                        best.extend(sequence.order());
                    }
                }
            }
        }
        hand_over(problem, worker, &best);
        best
    }
}

#[cfg(test)]
mod tests;
