//! What the search threads share.
//!
//! Under an iteration budget the clock that paces a worker is the work it has done, and workers
//! learn from each other only between rounds, so a run is repeatable. Otherwise it is real time.

use super::worker::{Finding, Span, Worker};
use crate::control::{Limits, Observer, Progress};
use crate::{Cost, Plan, threads};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Work is charged in nominal nanoseconds. This many make an iteration.
const ITERATION: u64 = 10_000;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct News {
    history: Vec<Progress>,
    unheard: Vec<(Progress, Plan)>,
}

/// The state of one run.
pub(super) struct Team<'a> {
    pub limits: &'a Limits,
    wants_plans: bool,
    pub threads: usize,
    pub seed: u64,
    pub rounds: u64,
    /// The work done by each thread.
    pub work: u64,
    pub bound: Cost,
    pub cost: Cost,
    pub plan: Plan,
    is_halted: AtomicBool,
    /// The least work at which a worker met the bound or the target.
    pub goal_met_at: AtomicU64,
    news: Mutex<News>,
}

impl<'a> Team<'a> {
    pub fn new(limits: &'a Limits, observer: &dyn Observer, seed: u64, threads: usize) -> Self {
        Self {
            limits,
            wants_plans: observer.wants_plans(),
            threads,
            seed,
            rounds: 0,
            work: 0,
            bound: 0,
            cost: Cost::MAX,
            plan: Plan::default(),
            is_halted: AtomicBool::new(false),
            goal_met_at: AtomicU64::new(u64::MAX),
            news: Mutex::default(),
        }
    }

    pub fn clock(&self, work: u64) -> u64 {
        match self.limits.iterations {
            Some(_) => work,
            None => self.limits.started.elapsed().as_nanos() as u64,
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
        let needed = self.limits.started.elapsed() + Duration::from_nanos(nanos);
        self.limits.time.is_none_or(|time| needed < time)
    }

    pub fn meets_goal(&self, cost: Cost) -> bool {
        cost <= self.bound || self.limits.is_met_by(cost)
    }

    pub fn is_over(&self) -> bool {
        self.is_halted.load(Relaxed) || self.meets_goal(self.cost) || self.limits.is_late()
    }

    fn progress(&self, cost: Cost, work: u64) -> Progress {
        let iterations = (work / ITERATION).min(self.limits.iterations.unwrap_or(u64::MAX));
        self.limits.progress(cost, self.bound, iterations)
    }

    pub fn publish(&self, cost: Cost, plan: &Plan, work: u64) {
        let mut news = locked(&self.news);
        if news.history.last().is_none_or(|last| cost < last.cost) {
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

    /// Gives each of `threads` workers a span of `length`, then pools what they found.
    pub fn round(
        &mut self,
        (threads, length): (usize, u64),
        observer: &mut dyn Observer,
        task: impl Fn(&mut Worker, Span) + Sync,
    ) {
        let team = &*self;
        let begin = team.clock(team.work);
        let span = Span { begin, end: begin.saturating_add(length.min(team.remaining())) };
        let findings = Mutex::new(Vec::new());
        let work = |index: usize, observer: &mut dyn Observer| {
            let mut worker = Worker::new(team, observer, index, span);
            task(&mut worker, span);
            let finding = worker.finish();
            locked(&findings).push(finding);
        };
        threads::run(
            threads,
            |busy_helpers| {
                work(0, observer);
                for wait in (0..).take_while(|_| busy_helpers.load(Relaxed) > 0) {
                    team.report(observer);
                    match wait {
                        ..200 => std::thread::yield_now(),
                        _ => std::thread::sleep(Duration::from_micros(100)),
                    }
                }
            },
            |index| work(index, &mut ()),
        );
        let mut findings = findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        findings.sort_by_key(|finding| finding.rank);
        self.bound = findings.iter().map(|finding| finding.bound).fold(self.bound, Cost::max);
        let most_work = findings.iter().map(|finding| finding.work).fold(self.work + 1, u64::max);
        self.work = most_work.min(self.goal_met_at.load(Relaxed));
        self.rounds += 1;
        if let Some(Finding { cost, plan: Some(plan), .. }) = findings.into_iter().next() {
            (self.cost, self.plan) = (cost, plan);
        }
    }

    /// The best plan, the last standing and the history.
    pub fn finish(self, observer: &mut dyn Observer) -> (Plan, Progress, Vec<Progress>) {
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
