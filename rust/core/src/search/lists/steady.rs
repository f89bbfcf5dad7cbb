//! One run within a number of moves from an old plan: it mends breaches, has string exchange search,
//! and polishes what that finds with every trial timed in full.
//!
//! In the polish, moves past the limit have a price, which rises while there are any and falls while
//! there are none, so that the search can trade one move for another.

use super::Judge;
use super::moves::Mover;
use crate::anchor::{Limit, Moves};
use crate::budget::{Span, Worker};
use crate::exact::is_tiny;
use crate::search::cooling::Cooling;
use crate::search::exchange::improve_within;
use crate::search::{Problem, Run};
use crate::{Cost, Plan};

/// String exchange's share of a run, where timing a trial in full is cheap and where it is not.
const FOR_EXCHANGE: (f64, f64) = (0.4, 0.95);
const HEAT: Cooling = Cooling::new(0.3, 0.02);
/// In temperatures. At a lower price, the limit is used up on moves that chance alone has made.
const PRICE_OF_ANY: f64 = 2.0;
/// In typical operations, the range of the price past the limit.
const PRICES_OF_EXCESS: (f64, f64) = (0.05, 1e6);
/// High, so that the first moves go to the largest gains.
const FIRST_PRICE: f64 = 300.0;
/// Even in a run of few trials, the price can fall by this power of e.
const PACE: f64 = 30.0;
/// The rest of a run takes back the moves that gain nothing.
const ANNEALING_SHARE: f64 = 0.9;
const MENDING_TRIALS: usize = 300;
/// In typical operations. No gain is worth one.
const PRICE_OF_BREACH: f64 = 1e9;

/// Whether to go on to a trial, given its guide, its `(missed, cost)` and its `(excess, moves)`.
/// It must not favour more moves.
type Accepts<'a> = &'a dyn Fn(f64, (usize, Cost), (usize, usize)) -> bool;

/// A plan, and what it is judged by. The lower rank is the better.
#[derive(Clone)]
pub(crate) struct Held {
    pub plan: Plan,
    pub missed: usize,
    /// Frozen operations that move, and moves past the limit.
    pub excess: usize,
    /// With the penalty for what is missed.
    pub cost: Cost,
    pub moves: usize,
}

impl Held {
    pub fn rank(&self) -> (usize, usize, Cost, usize) {
        (self.missed, self.excess, self.cost, self.moves)
    }
}

pub(crate) struct Steady<'a> {
    pub problem: &'a Problem<'a>,
    pub limit: Limit<'a>,
}

struct Walk<'a> {
    steady: &'a Steady<'a>,
    judge: Judge<'a>,
    mover: Mover,
    current: Plan,
    trial: Plan,
    moves: Moves,
    guide: f64,
    best: Held,
}

impl Steady<'_> {
    /// The excess, and the moves.
    fn count(&self, moves: &Moves) -> (usize, usize) {
        (self.limit.excess(moves.cells.len(), moves.thawed), moves.cells.len())
    }

    /// Operations without a machine get the best one. `None` if the plan has no valid times.
    pub fn hold(&self, plan: Plan) -> Option<Held> {
        Some(self.walk_from(plan)?.best)
    }

    fn walk_from(&self, mut plan: Plan) -> Option<Walk<'_>> {
        let (shop, mut judge) = (self.problem.shop, Judge::new(self.problem, PRICE_OF_BREACH));
        if !shop.is_woven {
            plan.sort_by_stage();
        }
        let verdict = judge.judge(&mut plan, 0.0)?;
        let moves = self.limit.anchor.moves(shop, &plan);
        let ((excess, count), missed) = (self.count(&moves), verdict.breaches.count);
        let best = Held { plan: plan.clone(), missed, excess, cost: verdict.cost, moves: count };
        let (trial, mover, guide) = (plan.clone(), Mover::default(), verdict.guide);
        Some(Walk { steady: self, judge, mover, trial, current: plan, moves, guide, best })
    }

    /// Takes the best of many changes around the operations that miss a deadline, and so on. The first
    /// change that mends one would seldom be the smallest.
    fn mend(&self, worker: &mut Worker, span: Span, mut from: Held) -> Option<Held> {
        let shop = self.problem.shop;
        while from.missed > 0 && worker.spend(0, span) {
            let (mut walk, mut late) = (self.walk_from(from.plan.clone())?, Vec::new());
            for (index, stage) in shop.stages.iter().enumerate() {
                let listed = walk.current.in_stage(index).enumerate();
                let late_here = listed.filter(|(_, own)| {
                    walk.judge.starts[own.cell(shop)] > stage.pins.latest(own.job())
                });
                late.extend(late_here.map(|(rank, _)| (index, rank)));
            }
            if late.is_empty() {
                break;
            }
            for _ in 0..MENDING_TRIALS {
                let (mut index, mut place) = late[worker.random.below(late.len())];
                if worker.random.below(2) == 0 {
                    // What holds it up is just before it, or feeds what is.
                    index -= worker.random.below(2).min(index);
                    place = worker.random.below(place + 3);
                }
                let thrift = walk.propose(Some((index, place)), worker);
                walk.attempt(worker, thrift, None);
                if !worker.spend(0, span) {
                    break;
                }
            }
            from = walk.best;
        }
        Some(from)
    }

    pub fn improve(&self, worker: &mut Worker, span: Span, from: &Held) -> Option<Held> {
        let mended = self.mend(worker, worker.part(span, 0.5), from.clone())?;
        let is_simple = is_tiny(self.problem.shop) || self.problem.is_exactly_additive();
        let share = if is_simple { FOR_EXCHANGE.0 } else { FOR_EXCHANGE.1 };
        let run = Run { span: worker.part(span, share), reheat: 1.0, is_repeat: false, number: 0 };
        let found = improve_within(self.problem, self.limit, worker, run, &mended.plan);
        let mended = found
            .and_then(|plan| self.hold(plan))
            .into_iter()
            .chain([mended])
            .min_by_key(Held::rank)?;
        let (mut walk, unit) = (self.walk_from(mended.plan)?, self.problem.pricing.unit);
        let annealing = worker.part(span, ANNEALING_SHARE);
        let (shop, mut price, mut reached) = (self.problem.shop, FIRST_PRICE, 0.0);
        while worker.spend(0, annealing) {
            let progress = worker.progress(annealing);
            let temperature = unit * HEAT.at(progress);
            let (excess, moves) = self.count(&walk.moves);
            let step = progress - std::mem::replace(&mut reached, progress);
            price = f64::clamp(
                price
                    * if excess > 0 {
                        1.002 + 2.0 * PACE * step
                    } else {
                        1.0 / (1.001 + PACE * step)
                    },
                PRICES_OF_EXCESS.0,
                PRICES_OF_EXCESS.1,
            );
            let fine = |(excess, moves): (usize, usize)| {
                unit * price * excess as f64 + temperature * PRICE_OF_ANY * moves as f64
            };
            let limit =
                walk.guide + fine((excess, moves)) + temperature * worker.random.exponential();
            let thrift = match worker.random.below(if excess > 0 { 2 } else { 12 }) {
                0 if moves > 0 => walk.restore(worker.random.below(moves)),
                _ => {
                    // The news strikes at the front of the lists.
                    let focus = (worker.random.below(2) == 0).then(|| {
                        (worker.random.below(shop.stages.len()), worker.random.reach(shop.jobs) - 1)
                    });
                    walk.propose(focus, worker)
                }
            };
            walk.attempt(worker, thrift, Some(&|guide, _, count| guide + fine(count) <= limit));
        }
        let mut walk = self.walk_from(walk.best.plan)?;
        let mut failures = 0;
        while failures < walk.best.moves && worker.spend(0, span) {
            let (thrift, before) = (walk.restore(failures), walk.best.rank());
            walk.attempt(
                worker,
                thrift,
                Some(&|_, (missed, cost), (excess, moves)| (missed, excess, cost, moves) < before),
            );
            failures += usize::from(walk.best.rank() == before);
        }
        Some(walk.best)
    }
}

impl Walk<'_> {
    /// Sets the trial to a neighbour of the current plan, and returns the thrift to judge it with.
    fn propose(&mut self, focus: Option<(usize, usize)>, worker: &mut Worker) -> f64 {
        self.trial.operations.clone_from(&self.current.operations);
        self.mover.change(self.steady.problem.shop, &mut self.trial, focus, &mut worker.random)
    }

    /// The same, with one of its moves taken back.
    fn restore(&mut self, number: usize) -> f64 {
        self.trial.operations.clone_from(&self.current.operations);
        let (shop, moved) = (self.steady.problem.shop, &self.moves.cells);
        if let Some(&cell) = moved.get(number) {
            self.steady.limit.anchor.restore(shop, &mut self.trial, cell, moved);
        }
        0.0
    }

    /// Keeps the trial if it is the best so far. Without `accepts`, the walk stays where it is.
    fn attempt(&mut self, worker: &mut Worker, thrift: f64, accepts: Option<Accepts>) {
        let (steady, shop) = (self.steady, self.steady.problem.shop);
        let verdict = self.judge.judge(&mut self.trial, thrift);
        worker.charge(self.judge.take_work());
        let Some(verdict) = verdict else { return };
        let (guide, missed, cost) = (verdict.guide, verdict.breaches.count, verdict.cost);
        if !accepts
            .map_or(missed <= self.best.missed, |accepts| accepts(guide, (missed, cost), (0, 0)))
        {
            return;
        }
        let changed = steady.limit.anchor.moves(shop, &self.trial);
        worker.charge(30 * shop.visits as u64);
        let (excess, moves) = steady.count(&changed);
        let is_best = (missed, excess, cost, moves) < self.best.rank();
        if is_best {
            self.best = Held { plan: self.trial.clone(), missed, excess, cost, moves };
        }
        if accepts.is_some_and(|accepts| is_best || accepts(guide, (missed, cost), (excess, moves)))
        {
            self.judge.tidy(&mut self.trial);
            std::mem::swap(&mut self.current, &mut self.trial);
            (self.moves, self.guide) = (changed, guide);
        }
    }
}
