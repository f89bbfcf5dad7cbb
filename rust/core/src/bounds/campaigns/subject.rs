//! The shop as the grids see it: a window of time, and costs that fit 32 bits.

use super::rates::DEAREST;
use crate::bounds::StageView;
use crate::{Cost, Objective, Shop, Time};

/// The best plan costs about this power of two.
const COST_BITS: i32 = 25;

#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub shop: &'a Shop,
    pub objective: &'a Objective,
    pub views: &'a [StageView<'a>],
    /// Nothing starts before `origin`. From `until` on, time is free.
    pub origin: Time,
    pub until: Time,
    /// Costs are multiplied by two to this power.
    pub scale: i32,
}

impl Subject<'_> {
    /// Suits the window and the scale to a plan.
    pub fn fit(&mut self, ends: &[Time], cost: Cost) {
        self.origin = self.shop.release.iter().copied().min().unwrap_or(0);
        self.until = ends.iter().copied().fold(self.origin + 1, Time::max);
        self.scale = (COST_BITS - cost.max(1).ilog2() as i32).max(-90);
    }

    /// Rounded down.
    #[inline]
    pub fn scaled(&self, cost: Cost) -> i32 {
        let most = Cost::from(DEAREST);
        let cost = if self.scale < 0 { cost >> -self.scale } else { cost.min(most) << self.scale };
        cost.min(most) as i32
    }

    /// The least whole cost that is no less than `total` when scaled.
    pub fn unscaled(&self, total: i64) -> Cost {
        let (total, scale) = (Cost::from(total.max(0)), self.scale);
        if scale < 0 { total << -scale } else { (total + (1 << scale) - 1) >> scale }
    }

    #[inline]
    pub fn job_cost(&self, job: usize, end: Time) -> i32 {
        self.scaled(self.objective.job_cost(self.shop, job, end.max(self.shop.release[job]), 0))
    }

    pub fn setup_cost(&self, setup: Time) -> i32 {
        self.scaled(self.objective.weights.total_setup * Cost::from(setup))
    }

    /// The first and the last working moment of each of a machine's slots. The last slot has no end.
    pub fn slots(&self, (index, machine): (usize, usize), bits: u32) -> Vec<(Time, Time)> {
        let days = self.views[index].stage.calendars.get(machine);
        let worked = |moment: Time| days.map_or(moment, |days| days.worked_by(moment));
        let first = worked(self.origin);
        let after = |work: Time| days.map_or(first + work, |days| days.moment_after(first + work));
        let count = (worked(self.until) - first) >> bits;
        let last = |slot| if slot < count { after(((slot + 1) << bits) - 1) } else { Time::MAX };
        (0..=count).map(|slot| (after(slot << bits), last(slot))).collect()
    }
}
