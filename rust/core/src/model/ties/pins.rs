//! Operations that must run on one machine, or start within a window.

use super::index;
use crate::InputError;
use crate::model::rules::cloned_for;
use crate::model::scale::Scale;
use crate::model::{BARRED, NEVER, NONE, Shop, Time};

/// By job, the earliest and latest start in one stage; empty if all are free.
///
/// A pinned start is both. A replan gives a latest start to each job that may not wait any longer.
/// A start past the latest is a breach, which costs more than any schedule without one.
#[derive(Debug, Clone, Default)]
pub struct Pins(Vec<(Time, Time)>);

impl Pins {
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self(cloned_for(&self.0, jobs))
    }

    /// Narrows the window of one of so many `jobs`.
    pub(crate) fn narrow(&mut self, jobs: usize, job: usize, (earliest, latest): (Time, Time)) {
        self.0.resize(jobs, (0, NEVER));
        self.0[job] = (earliest.max(self.0[job].0), latest.min(self.0[job].1));
    }

    /// For a job that no longer visits the stage.
    pub(crate) fn forget(&mut self, job: usize) {
        if let Some(window) = self.0.get_mut(job) {
            *window = (0, NEVER);
        }
    }

    /// Whether every start is free.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&window| window == (0, NEVER))
    }

    /// The last of the earliest starts.
    pub fn holds_back_until(&self) -> Time {
        self.0.iter().map(|window| window.0).fold(0, Time::max)
    }

    /// The job's earliest start.
    #[inline(always)]
    pub fn earliest(&self, job: usize) -> Time {
        self.0.get(job).map_or(0, |window| window.0)
    }

    /// The job's latest start, or [`NEVER`].
    #[inline(always)]
    pub fn latest(&self, job: usize) -> Time {
        self.0.get(job).map_or(NEVER, |window| window.1)
    }
}

/// Each row has a job, a stage, a machine, and a start or infinity.
pub(super) fn apply(shop: &mut Shop, rows: &[[f64; 4]], scale: &Scale) -> Result<(), InputError> {
    let mut machines = vec![Vec::new(); shop.stages.len()];
    for &[job, stage, machine, start] in rows {
        let (job, at) = (index(job, shop.jobs)?, index(stage, shop.stages.len())?);
        let stage = &mut shop.stages[at];
        let machine = index(machine, stage.machines)?;
        if stage.time(job, machine) == BARRED {
            let cause = "it is pinned to a machine that it is barred from; pin it to another";
            return Err(InputError::at(job, at, cause));
        }
        machines[at].resize(shop.jobs, NONE);
        machines[at][job] = machine;
        if start.is_finite() {
            stage.pins.narrow(shop.jobs, job, (scale.ticks(start), scale.ticks(start)));
        }
    }
    for (stage, machines) in shop.stages.iter_mut().zip(machines).filter(|own| !own.1.is_empty()) {
        stage.confine(&machines);
    }
    Ok(())
}
