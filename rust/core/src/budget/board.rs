//! What the threads of one run share.

use super::Terms;
use crate::control::{Limits, Observer, Progress};
use crate::{Cost, INFEASIBLE, Plan};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Work is charged in nominal nanoseconds. This many make an iteration.
const ITERATION: u64 = 10_000;

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct News {
    history: Vec<Progress>,
    unheard: Vec<(Progress, Plan)>,
}

/// The state of one run.
pub struct Board<'a> {
    pub limits: &'a Limits<'a>,
    wants_plans: bool,
    pub seed: u64,
    pub rounds: u64,
    /// The work done by each thread.
    pub work: u64,
    /// Raised only by [`Self::raise_bound`].
    pub bound: Cost,
    /// Once a plan has beaten a bound, only `sure_bound` is believed.
    pub is_refuted: bool,
    pub sure_bound: Cost,
    pub(crate) terms: Terms,
    pub cost: Cost,
    pub plan: Plan,
    is_halted: AtomicBool,
    /// The least work at which a worker met the bound or the target.
    pub goal_met_at: AtomicU64,
    news: Mutex<News>,
}

impl<'a> Board<'a> {
    /// `plan` stands in until there is a valid one.
    pub fn new(limits: &'a Limits<'a>, observer: &dyn Observer, seed: u64, plan: Plan) -> Self {
        Self {
            limits,
            wants_plans: observer.wants_plans(),
            seed,
            rounds: 0,
            work: 0,
            bound: 0,
            is_refuted: false,
            sure_bound: 0,
            terms: Terms::default(),
            cost: INFEASIBLE,
            plan,
            is_halted: AtomicBool::new(false),
            goal_met_at: AtomicU64::new(u64::MAX),
            news: Mutex::default(),
        }
    }

    /// Counts the work of another run.
    pub fn charge(&mut self, iterations: u64) {
        self.work += iterations * ITERATION;
    }

    pub fn iterations(&self) -> u64 {
        self.work / ITERATION
    }

    pub fn clock(&self, work: u64) -> u64 {
        match self.limits.iterations {
            Some(_) => work,
            None => self.limits.elapsed().as_nanos() as u64,
        }
    }

    /// How much of the pacing clock is left.
    pub fn remaining(&self) -> u64 {
        let total = match (self.limits.iterations, self.limits.time) {
            (Some(iterations), _) => iterations.saturating_mul(ITERATION),
            (None, time) => time.map_or(u64::MAX, |time| time.as_nanos() as u64),
        };
        total.saturating_sub(self.clock(self.work))
    }

    /// Whether a step of that many nanoseconds would end within the time limit.
    pub fn has_time_for(&self, nanos: u64) -> bool {
        let needed = self.limits.elapsed() + Duration::from_nanos(nanos);
        self.limits.time.is_none_or(|time| needed < time)
    }

    /// A cost below the bound shows that the bound is false, and not that the search is done.
    pub fn meets_goal(&self, cost: Cost) -> bool {
        cost == self.bound || self.limits.is_met_by(cost)
    }

    /// Takes a bound, and holds the best one to the least cost that any plan has had.
    pub fn raise_bound(&mut self, bound: Cost, observer: &mut dyn Observer) {
        if !self.is_refuted {
            self.bound = self.bound.max(bound).max(self.terms.total());
        }
        let least = locked(&self.news).history.last().map_or(self.cost, |step| step.cost);
        let least = least.min(self.cost);
        if self.bound > least {
            observer.refuted(self.bound, least);
            (self.bound, self.is_refuted) = (self.bound_below(least), true);
            locked(&self.news).history.iter_mut().for_each(|step| step.bound = self.bound);
        }
    }

    fn bound_below(&self, cost: Cost) -> Cost {
        [self.bound, self.sure_bound].into_iter().find(|&bound| bound <= cost).unwrap_or(0)
    }

    pub fn is_over(&self) -> bool {
        self.is_halted.load(Relaxed) || self.meets_goal(self.cost) || self.limits.is_late()
    }

    fn progress(&self, cost: Cost, work: u64) -> Progress {
        let iterations = (work / ITERATION).min(self.limits.iterations.unwrap_or(u64::MAX));
        self.limits.progress(cost, self.bound_below(cost), iterations)
    }

    pub fn publish(&self, cost: Cost, plan: &Plan, work: u64) {
        let mut news = locked(&self.news);
        if cost < news.history.last().map_or(INFEASIBLE, |last| last.cost) {
            let progress = self.progress(cost, work);
            news.history.push(progress);
            if self.wants_plans {
                news.unheard.push((progress, plan.clone()));
            }
        }
    }

    /// Passes on the news, and says whether the run may go on.
    pub fn report(&self, observer: &mut dyn Observer) -> bool {
        if !self.is_halted.load(Relaxed) {
            let unheard = match observer.wants_plans() {
                true => std::mem::take(&mut locked(&self.news).unheard),
                false => Vec::new(),
            };
            let is_content =
                unheard.iter().all(|(progress, plan)| observer.improved(*progress, plan));
            if !(is_content && observer.go_on()) {
                self.is_halted.store(true, Relaxed);
            }
        }
        !self.is_halted.load(Relaxed) && !self.limits.is_late()
    }

    /// Takes a plan made outside any round, if it is better.
    pub fn adopt(&mut self, cost: Cost, plan: Plan) {
        if cost < self.cost {
            self.publish(cost, &plan, self.work);
            (self.cost, self.plan) = (cost, plan);
        }
    }

    /// The best plan, the last standing and the history.
    pub fn finish(mut self, observer: &mut dyn Observer) -> (Plan, Progress, Vec<Progress>) {
        self.raise_bound(0, observer);
        let mut news = locked(&self.news);
        // A worker that met the target later than the winner is passed over, however good.
        news.history.retain(|step| step.cost >= self.cost);
        news.unheard.retain(|(step, _)| step.cost >= self.cost);
        drop(news);
        self.publish(self.cost, &self.plan, self.work);
        self.report(observer);
        let last = self.progress(self.cost, self.work);
        (self.plan, last, std::mem::take(&mut locked(&self.news).history))
    }
}
