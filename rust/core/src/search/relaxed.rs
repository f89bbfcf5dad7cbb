//! The makespan of the shop without the rules that make path lengths stop adding up.
//!
//! Where those rules are mild, the best plans for this are about the best for the real problem, and
//! are found far faster. Due times become tails: a job that must end early has a long one.

use super::Problem;
use crate::model::NEVER;
use crate::{Objective, Part, Plan, Shop, Time};
use std::borrow::Cow;
use std::sync::atomic::AtomicI64;

pub(crate) struct Relaxed<'a> {
    real: &'a Problem<'a>,
    shop: Cow<'a, Shop>,
}

impl<'a> Relaxed<'a> {
    /// `None` if the objective has nothing in common with a makespan, or the shop has ties.
    pub fn new(real: &'a Problem<'a>) -> Option<Self> {
        (!real.shop.has_ties).then_some(())?;
        let mut shop = Cow::Borrowed(real.shop);
        if !real.is_additive() {
            shop.to_mut().relax();
        }
        let has_peak = real.objective.weights.makespan > 0 || real.objective.uses_due();
        let relaxed = Self { real, shop };
        (relaxed.is_exact() || (has_peak && real.uses(Part::Relaxing))).then_some(relaxed)
    }

    /// Whether nothing had to be left out.
    pub fn is_exact(&self) -> bool {
        self.real.is_exactly_additive()
    }

    /// The problem whose tails hold each job to its due time, or to its lateness in `plan`.
    pub fn around(&self, plan: &Plan) -> Problem<'_> {
        let Problem { analysis, without, level, .. } = *self.real;
        let problem = Problem::new(&self.shop, &Objective::MAKESPAN, analysis, without, level);
        let real = (!self.is_exact()).then(|| (self.real, AtomicI64::new(NEVER)));
        let tails = if self.real.objective.uses_due() { self.tails(plan) } else { Vec::new() };
        Problem { tails, real, ..problem }
    }

    fn tails(&self, plan: &Plan) -> Vec<Time> {
        let (shop, w) = (self.real.shop, &self.real.objective.weights);
        let ends = plan.timed(shop).ends;
        let most_late = ends.iter().zip(&shop.due).map(|(end, due)| end - due).fold(0, Time::max);
        let deadline = |job: usize| match w.max_tardiness > 0 {
            true => shop.due[job] + most_late,
            false => shop.due[job].max(ends[job]),
        };
        // Unless the makespan counts, no job need end by it.
        let makespan = ends.iter().copied().fold(0, Time::max);
        let latest = (0..shop.jobs).map(deadline).fold(0, Time::max).min(2 * makespan);
        let last = if w.makespan > 0 { makespan } else { latest };
        (0..shop.jobs).map(|job| (last - deadline(job)).max(0)).collect()
    }
}

impl Problem<'_> {
    fn is_additive(&self) -> bool {
        let stages = &self.shop.stages;
        !self.shop.is_tied() && stages.iter().all(|s| s.crews.is_none() && s.calendars.is_empty())
    }

    /// Whether this is a makespan whose path lengths add up, so that it is its own relaxation.
    pub fn is_exactly_additive(&self) -> bool {
        self.objective.is_makespan() && self.is_additive()
    }

    /// The shop with all its rules.
    pub(super) fn real_shop(&self) -> &Shop {
        self.real.as_ref().map_or(self.shop, |real| real.0.shop)
    }

    /// Whether the real shop has blocking.
    pub(super) fn has_blocking(&self) -> bool {
        self.real_shop().stages.iter().any(|stage| stage.steps.blocking)
    }

    /// For a relaxed problem: how likely it is, at first sight, to lead anywhere.
    pub(super) fn likeness(&self) -> f64 {
        let Some((real, _)) = self.real else { return 1.0 };
        let w = &real.objective.weights;
        let by_objective = if w.makespan + w.max_tardiness > 0 { 1.0 } else { 0.05 };
        let has_ovens = real.shop.stages.iter().any(|stage| stage.ovens.is_some());
        by_objective * if has_ovens { 0.2 } else { 1.0 }
    }
}
