//! What has happened. It need not have kept any rule.

use crate::error::{InputError, require};
use crate::model::{BARRED, Shop, Time};
use crate::{Operation, Plan, Timetable};

/// The family that a job, which is no longer in the shop, left on a machine.
#[derive(Debug, Clone, Copy)]
pub struct Trace {
    /// The stage.
    pub stage: usize,
    /// The machine, numbered within the stage.
    pub machine: usize,
    /// When that job ended.
    pub end: Time,
    /// Its family.
    pub family: usize,
}

/// The work that has begun, and how the old plan had the rest.
#[derive(Clone, Default)]
pub struct Past {
    /// The present.
    pub now: Time,
    /// The operations that have begun, each machine's in order.
    pub begun: Vec<Operation>,
    /// The old plan's other operations. Those in neither list are new.
    pub waiting: Plan,
    /// The times of what has begun, and those that were planned for the rest, which are before `now`
    /// only for a setup that has begun.
    pub went: Timetable,
    /// The `(job, stage, moment)` at which a job left a blocking machine.
    pub departures: Vec<(usize, usize, Time)>,
    /// The `(job, moment)` until which a job waits for others that are no longer in the shop.
    pub awaited: Vec<(usize, Time)>,
    /// In order of time.
    pub traces: Vec<Trace>,
}

impl Past {
    /// Checks the indices. Waiting work loses any place or load that the shop no longer allows.
    pub fn fit_to(&mut self, shop: &Shop) -> Result<(), InputError> {
        let has = |stage: usize, machine: usize| {
            shop.stages.get(stage).is_some_and(|stage| machine < stage.machines)
        };
        let mut listed = self.begun.iter().chain(&self.waiting.operations);
        let is_known = |own: &Trace| {
            let setups = || shop.stages[own.stage].setups.as_ref();
            has(own.stage, own.machine) && setups().is_none_or(|all| own.family < all.families)
        };
        require!(
            listed.all(|own| own.job() < shop.jobs && has(own.stage(), own.machine()))
                && self.departures.iter().all(|own| own.0 < shop.jobs && has(own.1, 0))
                && self.awaited.iter().all(|own| own.0 < shop.jobs)
                && self.traces.iter().all(is_known),
            "the past names a job, a machine or a family that the shop does not have"
        );
        let time = |own: Operation| shop.stages[own.stage()].time(own.job(), own.machine());
        self.waiting.remove(shop, |own| time(own) == BARRED);
        self.waiting.mend_loads(shop, &mut Vec::new());
        Ok(())
    }

    /// Whether some machine still has two pieces of work under way, which only facts can give it.
    pub(crate) fn has_work_side_by_side(&self, shop: &Shop) -> bool {
        let mut busy_until = vec![self.now; shop.machines()];
        self.begun.iter().any(|own| {
            let (at, until) = (own.cell(shop), &mut busy_until[own.machine_id(shop)]);
            let overlaps = !own.joins && self.went.start[at].max(self.now) < *until;
            *until = self.went.end[at].max(*until);
            overlaps && self.went.end[at] > self.now
        })
    }

    /// By `[job][stage]`.
    pub(crate) fn has_begun(&self, shop: &Shop) -> Vec<bool> {
        let mut table = vec![false; shop.operations()];
        self.begun.iter().for_each(|own| table[own.cell(shop)] = true);
        table
    }
}
