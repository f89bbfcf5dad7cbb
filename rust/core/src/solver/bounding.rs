//! Gives the relaxations time by what they earn, against what the search earns.

use crate::bounds::{Relaxation, Rents};
use crate::budget::{Span, Worker};
use crate::search::{Problem, construct};
use crate::{Cost, Part, as_float};

/// A relaxation has this share of one worker's time for its first steps.
const TRIAL_SHARE: f64 = 0.12;
const TRIAL_STEPS: usize = 4;
/// The least share after that, and where the gap is so small that a proof may end the run.
const LEAST_SHARE: f64 = 0.02;
const LEAST_SHARE_NEAR_A_PROOF: f64 = 0.12;
/// The search is taken to earn at least this part of the cost over the time that has passed.
const LEAST_GAIN: f64 = 0.01;
/// What is left of a gain after a step.
const MEMORY: f64 = 0.5;
/// One that is behind the best bound must be on course to catch up within so many steps.
const STEPS_TO_CATCH_UP: f64 = 4.0;

struct Account<'a> {
    relaxation: Box<dyn Relaxation + 'a>,
    steps: usize,
    spent: u64,
    /// Its own best bound, and what its recent steps added and took.
    bound: Cost,
    gain: f64,
    nanos: f64,
    /// How much longer its last step took than it said.
    slowness: f64,
}

impl Account<'_> {
    fn share(&self, worker: &Worker, search_rate: f64) -> f64 {
        let behind = as_float(worker.terms.of(self.relaxation.term()) - self.bound);
        let rate =
            if behind > STEPS_TO_CATCH_UP * self.gain { 0.0 } else { self.gain / self.nanos };
        let least = match self.steps {
            _ if worker.cost - worker.bound <= 2 && behind <= 2.0 => LEAST_SHARE_NEAR_A_PROOF,
            ..TRIAL_STEPS => TRIAL_SHARE,
            _ => LEAST_SHARE,
        };
        least.max(rate / (rate + search_rate))
    }

    fn advance(&mut self, worker: &mut Worker, span: Span) {
        let (began, expected) = (worker.now(), self.relaxation.next_nanos().unwrap_or(0));
        let bound = self.relaxation.advance(worker, span);
        worker.check();
        let nanos = (worker.now() - began).max(1);
        self.spent += nanos;
        let Some(bound) = bound else { return };
        // The first bound shows where a relaxation starts, and not how fast it climbs.
        let from =
            if self.steps == 0 { worker.terms.of(self.relaxation.term()) } else { self.bound };
        self.gain = MEMORY * self.gain + as_float(bound - from).max(0.0);
        self.nanos = MEMORY * self.nanos + nanos as f64;
        self.slowness = (nanos as f64 / expected.max(1) as f64).clamp(0.5, 4.0);
        (self.bound, self.steps) = (self.bound.max(bound), self.steps + 1);
        worker.raise_term(self.relaxation.term(), bound);
    }
}

pub(super) struct Bounding<'a> {
    problem: &'a Problem<'a>,
    accounts: Vec<Account<'a>>,
    /// The fall in cost that a nanosecond of search is expected to bring.
    pub search_rate: f64,
}

impl<'a> Bounding<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let Problem { shop, objective, analysis, without, level, .. } = *problem;
        let account = |relaxation| Account {
            relaxation,
            steps: 0,
            spent: 0,
            bound: 0,
            gain: 0.0,
            nanos: 1.0,
            slowness: 1.0,
        };
        let accounts =
            analysis.relaxations(shop, objective, without, level).into_iter().map(account);
        Self { problem, accounts: accounts.collect(), search_rate: 0.0 }
    }

    /// Takes the steps that have been earned by the end of `round`, as far as they fit in `span`.
    pub fn run(&mut self, worker: &mut Worker, round: Span, span: Span) {
        let rate = self.search_rate.max(LEAST_GAIN * as_float(worker.cost) / round.end as f64);
        while worker.spend(0, span) {
            let credit = |account: &Account| {
                let nanos = account.slowness * account.relaxation.next_nanos()? as f64;
                let allowed = account.share(worker, rate) * round.end as f64;
                let credit = allowed / (account.spent as f64 + nanos);
                (credit >= 1.0 && nanos <= (span.end - worker.now()) as f64).then_some(credit)
            };
            let credited =
                self.accounts.iter_mut().filter_map(|account| Some((credit(account)?, account)));
            let Some((_, account)) = credited.max_by(|one, other| one.0.total_cmp(&other.0)) else {
                return;
            };
            account.advance(worker, span);
            if let Some(starts) =
                account.relaxation.starts().filter(|_| self.problem.uses(Part::Hints))
            {
                construct::try_starts(self.problem, worker, span, starts);
            }
        }
    }

    /// The latest prices that exact search can prune by.
    pub fn rents(&self) -> Option<&Rents> {
        self.accounts.iter().find_map(|account| account.relaxation.rents())
    }
}
