//! What each search thread keeps: its clock, its random numbers and its best plan.

use super::board::Board;
use super::{Term, Terms};
use crate::control::Observer;
use crate::random::Random;
use crate::{Cost, Plan};
use std::sync::atomic::Ordering::Relaxed;

/// Work between two looks at the clock and at the other workers.
const CHECK_INTERVAL: u64 = 20_000;

/// One thread's share of a round.
pub(crate) struct Worker<'a> {
    board: &'a Board<'a>,
    observer: &'a mut dyn Observer,
    pub index: usize,
    pub random: Random,
    work: u64,
    next_check: u64,
    /// The pacing clock at the last check.
    now: u64,
    is_stopped: bool,
    /// The best cost that this worker knows of.
    pub cost: Cost,
    plan: Option<Plan>,
    is_unpublished: bool,
    /// The best bound that this worker knows of.
    pub bound: Cost,
    pub terms: Terms,
}

/// A stretch of a worker's clock.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub begin: u64,
    pub end: u64,
}

impl Span {
    pub fn length(self) -> u64 {
        self.end - self.begin
    }
}

/// What a worker hands back. Findings sort with the one to keep first.
pub struct Finding {
    pub rank: (bool, Cost, usize),
    pub cost: Cost,
    pub plan: Option<Plan>,
    pub bound: Cost,
    pub(crate) terms: Terms,
    pub work: u64,
}

impl<'a> Worker<'a> {
    pub fn new(board: &'a Board, observer: &'a mut dyn Observer, index: usize, span: Span) -> Self {
        Self {
            board,
            observer,
            index,
            random: Random::new(board.seed, board.rounds << 16 | index as u64),
            work: board.work,
            next_check: 0,
            now: span.begin,
            is_stopped: false,
            cost: board.cost,
            plan: None,
            is_unpublished: false,
            bound: board.bound,
            terms: board.terms,
        }
    }

    pub fn finish(mut self) -> Finding {
        self.check();
        let Self { cost, work, plan, bound, terms, index, .. } = self;
        // Of those that met the goal, the first wins: the others were stopped at any moment.
        let fell_short = !self.board.meets_goal(cost);
        let rank = (fell_short, if fell_short { cost } else { work.into() }, index);
        Finding { rank, cost, plan, bound, terms, work }
    }

    /// Charges work, without a look at the clock.
    #[inline]
    pub fn charge(&mut self, nanos: u64) {
        self.work += nanos * u64::from(!self.is_stopped);
    }

    /// Charges work. `false` once the span has ended or the run must stop.
    #[inline]
    pub fn spend(&mut self, nanos: u64, span: Span) -> bool {
        if !self.is_stopped {
            self.work += nanos;
            if self.work >= self.next_check {
                self.check();
            }
        }
        !self.is_stopped && self.now < span.end
    }

    /// Looks at the clock and at the other workers.
    #[inline(never)]
    pub fn check(&mut self) {
        let board = self.board;
        self.next_check = self.work + CHECK_INTERVAL;
        self.now = board.clock(self.work);
        if let Some(plan) = self.plan.as_ref().filter(|_| self.is_unpublished) {
            board.publish(self.cost, plan, self.work);
            self.is_unpublished = false;
        }
        let met_at = board.goal_met_at.load(Relaxed);
        // To be repeatable, a worker goes on until it cannot be the first to meet the goal.
        let is_beaten =
            met_at < if board.limits.iterations.is_some() { self.work } else { u64::MAX };
        self.is_stopped |= !board.report(self.observer) || is_beaten;
    }

    /// The pacing clock, as last seen.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// How much of the span has passed, from 0 to 1.
    pub fn progress(&self, span: Span) -> f64 {
        (self.now.saturating_sub(span.begin) as f64 / span.length().max(1) as f64).min(1.0)
    }

    /// The next `share` of what is left of the span.
    pub fn part(&self, span: Span, share: f64) -> Span {
        let begin = self.now.min(span.end);
        Span { begin, end: begin.saturating_add(((span.end - begin) as f64 * share) as u64) }
    }

    /// Records a plan if it beats the best known; only then is `plan` called.
    #[inline]
    pub fn offer(&mut self, cost: Cost, plan: impl FnOnce() -> Plan) {
        if cost < self.cost && !self.is_stopped {
            (self.cost, self.plan, self.is_unpublished) = (cost, Some(plan()), true);
            if self.board.meets_goal(cost) {
                self.board.goal_met_at.fetch_min(self.work, Relaxed);
                self.is_stopped = true;
            }
        }
    }

    /// Records a proved bound. If it settles the round's opening plan, the others may stop.
    pub fn raise_bound(&mut self, bound: Cost) {
        self.bound = self.bound.max(bound);
        if self.bound == self.board.cost && !self.is_stopped {
            self.board.goal_met_at.fetch_min(self.work, Relaxed);
            self.is_stopped = true;
        }
    }

    /// Records a proved bound on one part of the objective.
    pub fn raise_term(&mut self, term: Term, bound: Cost) {
        self.terms.raise(term, bound);
        self.raise_bound(self.terms.total());
    }

    /// The best plan that this worker knows of.
    pub fn best(&self) -> &Plan {
        self.plan.as_ref().unwrap_or(&self.board.plan)
    }
}
