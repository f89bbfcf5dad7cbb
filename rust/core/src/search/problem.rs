//! What every neighbourhood reads.

use super::exchange::Layout;
use super::pricing::Pricing;
use crate::bounds::Analysis;
use crate::budget::Worker;
use crate::vector::Level;
use crate::{Cost, Objective, Part, Plan, Shop, Time};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

pub(crate) struct Problem<'a> {
    pub shop: &'a Shop,
    pub objective: &'a Objective,
    pub analysis: &'a Analysis<'a>,
    pub without: &'a [Part],
    /// The widest vectors to use.
    pub level: Level,
    pub(super) pricing: Pricing,
    pub(super) has_setups: bool,
    /// By job, time that follows its end and counts towards the makespan. Only when relaxed.
    pub(super) tails: Vec<Time>,
    /// The problem that this one relaxes, and this one's least makespan so far.
    pub(super) real: Option<(&'a Problem<'a>, AtomicI64)>,
    pub(super) layouts: [OnceLock<Option<Layout>>; 2],
}

impl<'a> Problem<'a> {
    pub fn new(
        shop: &'a Shop,
        objective: &'a Objective,
        analysis: &'a Analysis,
        without: &'a [Part],
        level: Level,
    ) -> Self {
        let pricing = Pricing::new(shop, objective, analysis, !without.contains(&Part::Prices));
        let has_setups = shop.stages.iter().any(|stage| stage.setups.is_some());
        Self {
            shop,
            objective,
            analysis,
            without,
            level,
            pricing,
            has_setups,
            tails: Vec::new(),
            real: None,
            layouts: Default::default(),
        }
    }

    /// Whether every stage's machines are alike, and order alone decides the schedule.
    pub(super) fn is_identical(&self) -> bool {
        !self.has_setups && self.pricing.is_identical.iter().all(|&is| is)
    }

    /// Whether every job passes every stage, on its one machine.
    pub(super) fn is_line(&self) -> bool {
        let stages = &self.shop.stages;
        stages.iter().all(|stage| stage.machines == 1 && !stage.choices.contains(&0))
            && !self.shop.has_ties
    }

    /// The shop as string exchange sees it, made when first wanted. `None` if it is too large for that.
    pub(super) fn layout(&self, whole_jobs: bool) -> Option<&Layout> {
        self.layouts[usize::from(whole_jobs)].get_or_init(|| Layout::new(self, whole_jobs)).as_ref()
    }

    pub fn uses(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }

    #[inline(always)]
    pub(super) fn tail(&self, job: usize) -> Time {
        self.tails.get(job).copied().unwrap_or(0)
    }

    /// The cost of a schedule whose jobs end at `ends`.
    #[inline]
    pub(super) fn cost(&self, ends: &[Time], setup: Time) -> Cost {
        if self.tails.is_empty() {
            return self.objective.cost(self.shop, ends, setup);
        }
        ends.iter().zip(&self.tails).map(|(end, tail)| end + tail).fold(0, Time::max).into()
    }

    pub fn cost_of(&self, plan: &Plan) -> Cost {
        let timed = plan.timed(self.shop);
        if self.tails.is_empty() {
            timed.cost(self.shop, self.objective)
        } else {
            self.cost(&timed.ends, 0)
        }
    }

    /// Hands over a plan of that cost, if it may be the best. Only then is `plan` called.
    #[inline]
    pub(super) fn offer(&self, worker: &mut Worker, cost: Cost, plan: impl FnOnce() -> Plan) {
        let Some((real, least)) = &self.real else { return worker.offer(cost, plan) };
        // The rules that were left out decide among the plans that are nearly as good.
        let margin = (0.2 * self.pricing.unit) as Time;
        if cost <= least.fetch_min(cost as Time, Relaxed).saturating_add(margin).into() {
            real.offer_guess(worker, plan());
        }
    }

    /// Hands over a plan that was made without regard to some rules.
    pub(super) fn offer_guess(&self, worker: &mut Worker, mut plan: Plan) {
        plan.fit_to(self.shop);
        let timed = plan.timed_briefly(self.shop);
        worker.charge(self.shop.operations() as u64 * if self.shop.is_tied() { 100 } else { 25 });
        worker.offer(timed.cost(self.shop, self.objective), || plan);
    }
}
