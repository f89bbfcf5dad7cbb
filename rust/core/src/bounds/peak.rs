//! The makespan and the greatest tardiness, as one thing: the latest of the ends plus offsets.

use super::{GoOn, StageView, makespan};
use crate::budget::{Term, Terms, Worker};
use crate::model::NEVER;
use crate::{Cost, Shop, Time};

pub(crate) struct Peak<'a> {
    pub term: Term,
    pub weight: Cost,
    /// By job, how much sooner it is due than the last.
    pub offsets: Vec<Time>,
    /// The peak up to which the measure is 0.
    base: Time,
    /// One view for each stage, with the offsets in its tails, or none at all if time ran out.
    pub stages: Vec<StageView<'a>>,
    /// Each stage's own bound on the peak.
    pub stage_bounds: Vec<Time>,
}

impl<'a> Peak<'a> {
    pub(super) fn makespan(shop: &Shop, weight: Cost, stages: Vec<StageView<'a>>) -> Self {
        let (offsets, stage_bounds) = (vec![0; shop.jobs], vec![0; stages.len()]);
        Self { term: Term::Makespan, weight, offsets, base: 0, stages, stage_bounds }
    }

    /// The greatest tardiness. A job with no due time is as good as due at the horizon.
    pub(super) fn with_due_times(&self, shop: &Shop, weight: Cost) -> Self {
        let base = shop.due.iter().copied().fold(0, Time::max).min(shop.horizon);
        let offsets: Vec<Time> = shop.due.iter().map(|&due| base - due.min(base)).collect();
        let mut stages = self.stages.clone();
        for view in &mut stages {
            view.tails.iter_mut().zip(&offsets).for_each(|(tail, offset)| *tail += offset);
            view.horizon += base;
        }
        // Offsets only add, so what holds for the makespan holds here.
        let stage_bounds = self.stage_bounds.clone();
        Self { term: Term::MaxTardiness, weight, offsets, base, stages, stage_bounds }
    }

    pub(super) fn bound_stage(&mut self, index: usize, go_on: GoOn) {
        let bound = makespan::stage_bound(&self.stages[index], go_on);
        self.stage_bounds[index] = self.stage_bounds[index].max(bound);
    }

    /// The least peak, when no job can end before its `soonest_ends`.
    pub(super) fn least(&self, soonest_ends: &[Time]) -> Time {
        self.stage_bounds.iter().copied().fold(self.of(soonest_ends), Time::max)
    }

    pub fn of(&self, ends: &[Time]) -> Time {
        ends.iter().zip(&self.offsets).map(|(end, offset)| end + offset).fold(0, Time::max)
    }

    pub fn measure(&self, peak: Time) -> Time {
        (peak - self.base).max(0)
    }

    pub fn cost(&self, peak: Time) -> Cost {
        self.weight * Cost::from(self.measure(peak))
    }

    /// The least peak that the worker has not ruled out, or up to which the measure is 0.
    pub fn known(&self, worker: &Worker) -> Time {
        self.base + (worker.terms.of(self.term) / self.weight) as Time
    }

    /// The latest peak that a plan below `cost` can have. It may be negative.
    pub fn latest_below(&self, cost: Cost, terms: &Terms) -> Time {
        let left = cost - 1 - (terms.total() - terms.of(self.term));
        if left < 0 { -1 } else { self.base + (left / self.weight).min(NEVER.into()) as Time }
    }

    /// The peak of the worker's best plan, which no bound can pass.
    pub fn reached(&self, shop: &Shop, worker: &mut Worker) -> Time {
        worker.charge(20 * shop.operations() as u64);
        self.of(&worker.best().timed(shop).ends).min(shop.horizon + self.base)
    }

    /// Whether all jobs count alike, as under the makespan.
    pub fn is_level(&self) -> bool {
        self.offsets.iter().all(|&offset| offset == 0)
    }
}
