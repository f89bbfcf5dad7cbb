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

const HEAT: Cooling = Cooling::new(0.15, 0.01);
/// In temperatures. At a lower price, the limit is used up on moves that chance alone has made.
const PRICE_OF_ANY: f64 = 2.0;
/// In typical operations, the range of the price past the limit.
const PRICES_OF_EXCESS: (f64, f64) = (0.05, 1e6);
/// The rest of a run takes back the moves that gain nothing.
const ANNEALING_SHARE: f64 = 0.9;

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

    pub fn improve(&self, worker: &mut Worker, span: Span, from: &Held) -> Option<Held> {
        let (mut walk, unit) = (self.walk_from(from.plan.clone())?, self.problem.pricing.unit);
        let (annealing, mut price) = (worker.part(span, ANNEALING_SHARE), 1.0);
        while worker.spend(0, annealing) {
            let temperature = unit * HEAT.at(worker.progress(annealing));
            let (excess, moves) = self.count(walk.moves.iter());
            price = f64::clamp(
                price * if excess > 0 { 1.002 } else { 0.999 },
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
                _ => moves::propose(
                    self.problem.shop,
                    &walk.current.plan,
                    &mut walk.trial.plan,
                    &mut worker.random,
                ),
            };
            walk.attempt(worker, change, |guide, _, count| guide + fine(count) <= limit);
        }
        let mut walk = self.walk_from(walk.best.plan)?;
        let mut failures = 0;
        while failures < walk.best.moves && worker.spend(0, span) {
            let (change, before) = (walk.restore(failures), walk.best.rank());
            walk.attempt(worker, change, |_, (missed, cost), (excess, moves)| {
                (missed, excess, cost, moves) < before
            });
            failures += usize::from(walk.best.rank() == before);
        }
        Some(walk.best)
    }
}

impl Walk<'_> {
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

    /// Goes on to the trial if `accepts(guide, (missed, cost), (excess, moves))`, which must not
    /// favour more moves.
    fn attempt(
        &mut self,
        worker: &mut Worker,
        change: Change,
        accepts: impl Fn(f64, (usize, Cost), (usize, usize)) -> bool,
    ) {
        let (steady, shop) = (self.steady, self.steady.problem.shop);
        let timed = self.timer.time(&mut self.trial, &self.current, change);
        worker.charge(self.timer.take_work(change));
        let times =
            self.current.stages[..change.stage].iter().chain(&self.trial.stages[change.stage..]);
        let missed = times.map(|times| times.missed).sum();
        let Some((guide, cost)) =
            timed.filter(|&(guide, cost)| accepts(guide, (missed, cost), (0, 0)))
        else {
            return;
        };
        let recount =
            |index: usize| steady.anchor.moves_in(shop, index, &self.trial.plan.stages[index]);
        let changed: Vec<Moves> = (change.stage..shop.stages.len()).map(recount).collect();
        worker.charge(30 * (changed.len() * shop.jobs) as u64);
        let (excess, moves) = steady.count(self.moves[..change.stage].iter().chain(&changed));
        let is_best = (missed, excess, cost, moves) < self.best.rank();
        if is_best || accepts(guide, (missed, cost), (excess, moves)) {
            self.current.take(&mut self.trial, change, shop);
            self.moves.splice(change.stage.., changed);
            self.guide = guide;
        }
        if is_best {
            self.best = Held { plan: self.current.plan.clone(), missed, excess, cost, moves };
        }
    }
}
