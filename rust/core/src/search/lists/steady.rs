//! Anneals the stage lists within a number of moves from an old plan.
//!
//! Moves past the limit have a price, which rises while there are any and falls while there are none,
//! so that the search can trade one move for another.

use super::moves::{self, Change};
use super::{State, Timer};
use crate::anchor::{Anchor, Moves};
use crate::budget::{Span, Worker};
use crate::search::Problem;
use crate::search::cooling::Cooling;
use crate::{Cost, Plan};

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
    pub anchor: &'a Anchor,
    pub most_moves: usize,
}

struct Walk<'a> {
    steady: &'a Steady<'a>,
    timer: Timer<'a>,
    current: State,
    trial: State,
    /// By stage.
    moves: Vec<Moves>,
    guide: f64,
    best: Held,
}

impl Steady<'_> {
    /// The excess, and the moves.
    fn count<'m>(&self, stages: impl Iterator<Item = &'m Moves>) -> (usize, usize) {
        let (thawed, moves) =
            stages.fold((0, 0), |all, own| (all.0 + own.thawed, all.1 + own.jobs.len()));
        (thawed + moves.saturating_sub(self.most_moves), moves)
    }

    /// Operations without a machine get the best one. `None` if the plan has no valid times.
    pub fn hold(&self, plan: Plan) -> Option<Held> {
        Some(self.walk_from(plan)?.best)
    }

    fn walk_from(&self, plan: Plan) -> Option<Walk<'_>> {
        let shop = self.problem.shop;
        let (mut current, mut timer) = (State::new(plan, shop.jobs), Timer::new(self.problem));
        let trial = current.clone();
        let (guide, cost) = timer.time(&mut current, &trial, Change::default())?;
        let moves = self.anchor.moves(shop, &current.plan);
        let ((excess, count), missed) =
            (self.count(moves.iter()), current.stages.iter().map(|times| times.missed).sum());
        let best = Held { plan: current.plan.clone(), missed, excess, cost, moves: count };
        Some(Walk { steady: self, timer, trial: current.clone(), current, moves, guide, best })
    }

    /// Takes the best of many changes around the operations that miss a deadline, and so on. The first
    /// change that mends one would seldom be the smallest.
    fn mend(&self, worker: &mut Worker, span: Span, mut from: Held) -> Option<Held> {
        let shop = self.problem.shop;
        while from.missed > 0 && worker.spend(0, span) {
            let (mut walk, mut late) = (self.walk_from(from.plan.clone())?, Vec::new());
            for (index, (stage, planned)) in shop.stages.iter().zip(&from.plan.stages).enumerate() {
                let starts = &walk.current.stages[index].starts;
                let misses =
                    |&(_, &job): &(usize, &usize)| starts[job] > stage.underway.deadline(job);
                late.extend(
                    planned.order.iter().enumerate().filter(misses).map(|(at, _)| (index, at)),
                );
            }
            for _ in 0..MENDING_TRIALS {
                let (mut index, mut place) = *late.get(worker.random.below(late.len().max(1)))?;
                if worker.random.below(2) == 0 {
                    // What holds it up is just before it, or feeds what is.
                    index -= worker.random.below(2).min(index);
                    place = worker.random.below(place + 3);
                }
                let change = walk.propose(Some((index, place)), worker);
                walk.attempt(worker, change, None);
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
        let (mut walk, unit) = (self.walk_from(mended.plan)?, self.problem.pricing.unit);
        let annealing = worker.part(span, ANNEALING_SHARE);
        let (shop, mut price, mut reached) = (self.problem.shop, FIRST_PRICE, 0.0);
        while worker.spend(0, annealing) {
            let progress = worker.progress(annealing);
            let temperature = unit * HEAT.at(progress);
            let (excess, moves) = self.count(walk.moves.iter());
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
            let change = match worker.random.below(if excess > 0 { 2 } else { 12 }) {
                0 if moves > 0 => walk.restore(worker.random.below(moves)),
                _ => {
                    // The news strikes at the front of the lists.
                    let focus = (worker.random.below(2) == 0).then(|| {
                        (worker.random.below(shop.stages.len()), worker.random.reach(shop.jobs) - 1)
                    });
                    walk.propose(focus, worker)
                }
            };
            walk.attempt(worker, change, Some(&|guide, _, count| guide + fine(count) <= limit));
        }
        let mut walk = self.walk_from(walk.best.plan)?;
        let mut failures = 0;
        while failures < walk.best.moves && worker.spend(0, span) {
            let (change, before) = (walk.restore(failures), walk.best.rank());
            walk.attempt(
                worker,
                change,
                Some(&|_, (missed, cost), (excess, moves)| (missed, excess, cost, moves) < before),
            );
            failures += usize::from(walk.best.rank() == before);
        }
        Some(walk.best)
    }
}

impl Walk<'_> {
    fn propose(&mut self, focus: Option<(usize, usize)>, worker: &mut Worker) -> Change {
        let within = |(index, place): (usize, usize)| {
            (index, place.min(self.current.plan.stages[index].order.len().saturating_sub(1)))
        };
        let (focus, plans) = (focus.map(within), (&self.current.plan, &mut self.trial.plan));
        moves::propose(self.steady.problem.shop, plans, focus, &mut worker.random)
    }

    /// Sets the trial to the current plan with one of its moves taken back.
    fn restore(&mut self, number: usize) -> Change {
        let all = self.moves.iter().enumerate();
        let mut all =
            all.flat_map(|(index, moves)| moves.jobs.iter().map(move |&job| (index, job)));
        self.trial.plan.stages.clone_from_slice(&self.current.plan.stages);
        if let Some((index, job)) = all.nth(number) {
            self.steady.anchor.restore(
                index,
                &mut self.trial.plan.stages[index],
                job,
                &self.moves[index].jobs,
            );
        }
        Change::default()
    }

    /// Keeps the trial if it is the best so far. Without `accepts`, the walk stays where it is.
    fn attempt(&mut self, worker: &mut Worker, change: Change, accepts: Option<Accepts>) {
        let (steady, shop) = (self.steady, self.steady.problem.shop);
        let timed = self.timer.time(&mut self.trial, &self.current, change);
        worker.charge(self.timer.take_work(change));
        let times =
            self.current.stages[..change.stage].iter().chain(&self.trial.stages[change.stage..]);
        let missed = times.map(|times| times.missed).sum();
        let may_count = |&(guide, cost): &(f64, Cost)| match accepts {
            Some(accepts) => accepts(guide, (missed, cost), (0, 0)),
            None => missed <= self.best.missed,
        };
        let Some((guide, cost)) = timed.filter(may_count) else { return };
        let recount =
            |index: usize| steady.anchor.moves_in(shop, index, &self.trial.plan.stages[index]);
        let changed: Vec<Moves> = (change.stage..shop.stages.len()).map(recount).collect();
        worker.charge(30 * (changed.len() * shop.jobs) as u64);
        let (excess, moves) = steady.count(self.moves[..change.stage].iter().chain(&changed));
        let is_best = (missed, excess, cost, moves) < self.best.rank();
        if is_best {
            let (kept, new) = (
                &self.current.plan.stages[..change.stage],
                &self.trial.plan.stages[change.stage..],
            );
            self.best =
                Held { plan: Plan { stages: [kept, new].concat() }, missed, excess, cost, moves };
        }
        if accepts.is_some_and(|accepts| is_best || accepts(guide, (missed, cost), (excess, moves)))
        {
            self.current.take(&mut self.trial, change, shop);
            self.moves.splice(change.stage.., changed);
            self.guide = guide;
        }
    }
}
