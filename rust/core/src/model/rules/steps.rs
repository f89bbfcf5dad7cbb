//! The step to the next stage that a job visits: transfers, longest waits and blocking.

use super::{Rule, Site, of_jobs};
use crate::InputError;
use crate::model::scale::{Scale, place};
use crate::model::{NEVER, Stage, StageSpec, Time};

/// None of these rules holds for a job that skips the stage, or goes no further.
#[derive(Debug, Clone, Default)]
pub struct Steps {
    /// By job; empty if all are 0.
    transfer: Vec<Time>,
    /// By job; empty if all are [`NEVER`].
    max_wait: Vec<Time>,
    /// Whether a job stays on its machine until its next start less its transfer.
    pub blocking: bool,
}

pub(super) const RULE: Rule = Rule { fits, admit, apply };

fn fits(spec: &StageSpec, jobs: usize) -> bool {
    [spec.transfer, spec.max_wait].iter().all(|table| [0, 1, jobs].contains(&table.len()))
}

fn admit(scale: &mut Scale, index: usize, spec: &StageSpec) -> Result<(), InputError> {
    scale.admit(spec.transfer, false, place("transfer", &[index], &[]))?;
    scale.admit(spec.max_wait, true, place("max_wait", &[index], &[]))
}

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let (spec, jobs) = (site.spec(), site.shop.jobs);
    let goes_on = |job: usize| stage.visits(job) && site.later.iter().any(|s| s.visits(job));
    let by_job = |given: &[f64], none: Time| -> Vec<Time> {
        let ticks = site.scale.table(given, none);
        let own = |job: usize| if goes_on(job) { ticks[job % ticks.len()] } else { none };
        let is_needed = !ticks.is_empty() && (0..jobs).any(|job| own(job) != none);
        (0..jobs * usize::from(is_needed)).map(own).collect()
    };
    let steps = Steps {
        transfer: by_job(spec.transfer, 0),
        max_wait: by_job(spec.max_wait, NEVER),
        blocking: spec.blocking && (0..jobs).any(goes_on),
    };
    let mut limited = 0..steps.max_wait.len();
    if let Some(job) = limited.find(|&job| steps.max_wait(job) < steps.transfer(job)) {
        let [wait, transfer] = [spec.max_wait, spec.transfer].map(|table| table[job % table.len()]);
        let cause = format!(
            "its max_wait of {wait} is less than its transfer of {transfer}, which counts as \
             waiting; raise the one, or lower the other"
        );
        return Err(InputError::at(job, site.index, cause));
    }
    stage.steps = steps;
    Ok(())
}

impl Steps {
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        let (transfer, max_wait) = (of_jobs(&self.transfer, jobs), of_jobs(&self.max_wait, jobs));
        Self { transfer, max_wait, blocking: self.blocking }
    }

    /// For a job that no longer visits the stage.
    pub(crate) fn forget(&mut self, job: usize) {
        for (table, none) in [(&mut self.transfer, 0), (&mut self.max_wait, NEVER)] {
            if let Some(entry) = table.get_mut(job) {
                *entry = none;
            }
        }
    }

    /// Keeps only the transfers.
    pub(crate) fn untie(&mut self) {
        (self.max_wait, self.blocking) = (Vec::new(), false);
    }

    /// Drops the longest waits if none is shorter than `horizon`.
    pub(crate) fn forget_waits_from(&mut self, horizon: Time) {
        if self.max_wait.iter().all(|&wait| wait >= horizon) {
            self.max_wait.clear();
        }
    }

    /// The least time from leaving the machine to the job's next start.
    #[inline(always)]
    pub fn transfer(&self, job: usize) -> Time {
        self.transfer.get(job).copied().unwrap_or(0)
    }

    /// The most time from the operation's end to the job's next start, or [`NEVER`].
    #[inline(always)]
    pub fn max_wait(&self, job: usize) -> Time {
        self.max_wait.get(job).copied().unwrap_or(NEVER)
    }

    /// The soonest that the machine is rid of a job that next starts at `next_start`.
    #[inline(always)]
    pub fn blocked_until(&self, job: usize, next_start: Time) -> Time {
        if self.blocking { next_start - self.transfer(job) } else { 0 }
    }

    /// Whether any job has a transfer.
    pub fn has_transfers(&self) -> bool {
        !self.transfer.is_empty()
    }

    /// Whether any job has a longest wait.
    pub fn has_waits(&self) -> bool {
        !self.max_wait.is_empty()
    }

    /// Whether the job's next start can bear on times in this stage.
    pub fn ties(&self, job: usize) -> bool {
        self.blocking || self.max_wait(job) != NEVER
    }
}
