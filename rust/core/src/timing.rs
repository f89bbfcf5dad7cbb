//! The rule for when an operation can start and end. Decoders and search all go through it.
//!
//! Operations of a stage are placed one at a time, each as early as possible. `RULES = false`
//! compiles setups, crews and breaks away, for stages that have none.

use crate::model::{NONE, Stage, Time};

/// The times of one operation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// When the changeover begins; `start` if there is none.
    pub setup_start: Time,
    /// When the changeover ends; `start` if there is none.
    pub setup_end: Time,
    /// The changeover's working time.
    pub setup: Time,
    /// When processing begins.
    pub start: Time,
    /// When processing ends.
    pub end: Time,
}

/// The state of a stage's machines and crews while its operations are being placed.
#[derive(Debug, Clone, Default)]
pub struct Floor {
    /// When each machine is next free.
    pub free: Vec<Time>,
    /// Each machine's latest job, or [`NONE`]. Kept only under `RULES`.
    pub last: Vec<usize>,
    /// When each crew is next free, soonest first.
    crews: Vec<Time>,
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
            self.crews.sort_unstable();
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

    /// The times that `job`, there from `arrival`, would get as the machine's next operation.
    #[inline(always)]
    pub fn slot<const RULES: bool>(
        &self,
        stage: &Stage,
        job: usize,
        machine: usize,
        arrival: Time,
    ) -> Slot {
        let run = |earliest: Time, work: Time| match stage.calendars.get(machine) {
            Some(calendar) if RULES => calendar.run(earliest, work),
            _ => (earliest, earliest + work),
        };
        let (free, work) = (self.free[machine], stage.time(job, machine));
        let setup = if RULES { stage.setup(machine, self.last[machine], job) } else { 0 };
        if setup == 0 {
            let (start, end) = run(free.max(arrival), work);
            return Slot { setup_start: start, setup_end: start, setup, start, end };
        }
        let crew_free = self.crews.first().copied().unwrap_or(0);
        let (setup_start, setup_end) = run(free.max(crew_free), setup);
        let (start, end) = run(setup_end.max(arrival), work);
        Slot { setup_start, setup_end, setup, start, end }
    }

    /// Books a slot that [`Floor::slot`] has just given.
    #[inline(always)]
    pub fn book<const RULES: bool>(&mut self, job: usize, machine: usize, slot: Slot) {
        self.free[machine] = slot.end;
        if RULES {
            self.last[machine] = job;
            self.total_setup += slot.setup;
            if slot.setup > 0 && !self.crews.is_empty() {
                // A setup that pauses for a break is still under way, and keeps its crew.
                let mut at = 0;
                while at + 1 < self.crews.len() && self.crews[at + 1] < slot.setup_end {
                    self.crews[at] = self.crews[at + 1];
                    at += 1;
                }
                self.crews[at] = slot.setup_end;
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
}
