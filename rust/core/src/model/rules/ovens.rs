//! Machines that take several jobs at once.

use super::{Rule, Site, of_jobs, setups};
use crate::InputError;
use crate::model::{Stage, Time};
use std::sync::Arc;

const NO_OVEN: i64 = -1;

/// Jobs that start together on an oven are one load, so its loads start at least a tick apart.
#[derive(Debug, Clone)]
pub struct Ovens {
    capacity: Vec<i64>,
    /// The room that each job takes.
    pub size: Arc<[i64]>,
    /// Empty if any jobs may share a load.
    family: Arc<[usize]>,
}

pub(super) const RULE: Rule = Rule {
    fits: |spec, _| [0, spec.machines].contains(&spec.capacity.len()),
    admit: |_, _, _| Ok(()),
    apply,
};

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let (spec, shop, scale) = (site.spec(), site.shop, site.size_scale);
    if spec.capacity.is_empty() {
        return Ok(());
    }
    let is_by_family = [spec.family.len(), spec.setup.len(), spec.initial_setup.len()] != [0; 3];
    let ovens = Ovens {
        capacity: scale.table(spec.capacity, NO_OVEN),
        size: (0..shop.jobs).map(|job| scale.ticks(*shop.size.get(job).unwrap_or(&1.0))).collect(),
        family: if is_by_family { setups::families(spec, shop.jobs) } else { Arc::default() },
    };
    let is_too_large = |job: usize, machine: usize, _| {
        ovens.capacity(machine).is_some_and(|c| ovens.size[job] > c)
    };
    if let Some(job) = stage.bar(is_too_large) {
        let size = shop.size.get(job).unwrap_or(&1.0);
        let cause = format!(
            "its size of {size} is more than the capacity of every machine that it may use; \
             split the job, or raise a capacity"
        );
        return Err(InputError::at(job, site.index, cause));
    }
    let smallest = stage.visitors().map(|job| ovens.size[job]).min();
    let holds_two = smallest.is_some_and(|size| ovens.capacity.iter().any(|&c| c >= 2 * size));
    let has_oven = ovens.capacity.iter().any(|&capacity| capacity != NO_OVEN);
    stage.ovens = (holds_two || (has_oven && stage.times.contains(&0))).then_some(ovens);
    Ok(())
}

impl Ovens {
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        let (size, family) = (of_jobs(&self.size, jobs), of_jobs(&self.family, jobs));
        Self { capacity: self.capacity.clone(), size, family }
    }

    /// `None` for a machine that takes one job at a time.
    #[inline(always)]
    pub fn capacity(&self, machine: usize) -> Option<i64> {
        Some(self.capacity[machine]).filter(|&capacity| capacity != NO_OVEN)
    }

    /// The room left in a load that holds only `job`; negative if the machine is no oven.
    #[inline(always)]
    pub fn room_beside(&self, job: usize, machine: usize) -> i64 {
        self.capacity[machine] - self.size[job]
    }

    /// Jobs may share a load only if this is the same for them.
    #[inline(always)]
    pub fn recipe(&self, job: usize) -> usize {
        self.family.get(job).copied().unwrap_or(0)
    }

    /// Whether `job` may join a load that holds `mate` and has `room` left.
    #[inline(always)]
    pub fn admits(&self, job: usize, mate: usize, room: i64) -> bool {
        self.size[job] <= room && self.recipe(job) == self.recipe(mate)
    }

    /// The job's share of a full load that takes `time`, rounded down.
    pub fn share(&self, job: usize, machine: usize, time: Time) -> Time {
        self.share_of(job, machine, time.into()) as Time
    }

    /// The same, in any finer unit.
    pub fn share_of(&self, job: usize, machine: usize, whole: i128) -> i128 {
        let of = |capacity: i64| whole * i128::from(self.size[job]) / i128::from(capacity.max(1));
        self.capacity(machine).map_or(whole, of)
    }
}
