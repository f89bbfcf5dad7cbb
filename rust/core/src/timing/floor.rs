//! Appends operations to one stage, each as early as possible.
//!
//! `RULES = false` compiles the rules away, for stages that have none.

use super::{Slot, Turn};
use crate::model::{NONE, Resource, Stage, Time};

/// The state of a stage's machines and crews while its operations are being placed.
#[derive(Debug, Clone, Default)]
pub struct Floor {
    /// When each machine is next free.
    pub free: Vec<Time>,
    /// Each machine's latest job, or [`NONE`]. Kept only under `RULES`.
    pub last: Vec<usize>,
    crews: Option<Resource>,
    /// The changeover time so far.
    pub total_setup: Time,
}

impl Floor {
    /// The stage before its first operation.
    pub fn new(stage: &Stage) -> Self {
        let mut floor = Self::default();
        floor.reset::<true>(stage);
        floor
    }

    /// Returns to the state before the stage's first operation.
    #[inline]
    pub fn reset<const RULES: bool>(&mut self, stage: &Stage) {
        self.free.clone_from(&stage.ready);
        self.total_setup = 0;
        if RULES {
            self.last.clear();
            self.last.resize(stage.machines, NONE);
            self.crews.clone_from(&stage.crews);
        }
    }

    /// Becomes a copy of `other`, a floor of the same stage.
    #[inline]
    pub fn copy_from<const RULES: bool>(&mut self, other: &Self) {
        self.free.clone_from(&other.free);
        if RULES {
            self.last.clone_from(&other.last);
            self.crews.clone_from(&other.crews);
            self.total_setup = other.total_setup;
        }
    }

    /// Whether every further operation would get the same times on both floors.
    #[inline]
    pub fn is_like<const RULES: bool>(&self, other: &Self) -> bool {
        self.free == other.free
            && (!RULES || (self.last == other.last && self.crews == other.crews))
    }

    /// What `job`, there from `arrival`, would wait for as the machine's next operation.
    #[inline(always)]
    pub fn turn<const RULES: bool>(
        &self,
        stage: &Stage,
        job: usize,
        machine: usize,
        arrival: Time,
    ) -> Turn {
        let setup = if RULES { stage.setup(machine, self.last[machine], job) } else { 0 };
        let crews = self.crews.as_ref().filter(|_| setup > 0);
        let (free, crew) = (self.free[machine], crews.map_or(0, |crews| crews.free_for(1)));
        Turn { free, crew, setup, arrival, work: stage.time(job, machine) }
    }

    /// The times of that turn.
    #[inline(always)]
    pub fn slot<const RULES: bool>(
        &self,
        stage: &Stage,
        job: usize,
        machine: usize,
        arrival: Time,
    ) -> Slot {
        let calendar = stage.calendars.get(machine).filter(|_| RULES);
        self.turn::<RULES>(stage, job, machine, arrival).slot(calendar)
    }

    /// Books a slot that [`Floor::slot`] has just given.
    #[inline(always)]
    pub fn book<const RULES: bool>(&mut self, job: usize, machine: usize, slot: Slot) {
        self.free[machine] = slot.end;
        if RULES {
            self.last[machine] = job;
            self.total_setup += slot.setup;
            if let Some(crews) = self.crews.as_mut().filter(|_| slot.setup > 0) {
                crews.hold(1, slot.setup_end);
            }
        }
    }

    /// Makes `job` the machine's next operation.
    #[inline(always)]
    pub fn place<const RULES: bool>(
        &mut self,
        stage: &Stage,
        job: usize,
        machine: usize,
        arrival: Time,
    ) -> Slot {
        let slot = self.slot::<RULES>(stage, job, machine, arrival);
        self.book::<RULES>(job, machine, slot);
        slot
    }

    /// Places the job, and returns when it reaches its next stage.
    #[inline(always)]
    pub fn pass<const RULES: bool>(
        &mut self,
        stage: &Stage,
        job: usize,
        machine: usize,
        arrival: Time,
    ) -> Time {
        stage.onward::<RULES>(job, self.place::<RULES>(stage, job, machine, arrival).end)
    }
}
