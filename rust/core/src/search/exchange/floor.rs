//! What sixteen lists have left of the machines and resources, one in each lane.

use super::layout::Layout;
use crate::vector::Row;

pub(super) const ALL: u16 = u16::MAX;
/// A station that is to be chosen when the step is timed. Such a step is in one lane, and alone.
pub(super) const OPEN: u16 = u16::MAX;

/// An operation in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Step {
    pub op: u32,
    /// Added to the station, its place in [`Layout::options`].
    pub options: u32,
    pub station: u16,
    pub lanes: u16,
    /// How many steps from here on are one load, one task, and one chain of longest waits.
    /// Each is 0 except on the first.
    pub load: u16,
    pub task: u16,
    pub chain: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub free: Row,
    pub family: Row,
}

/// What all lanes agree on about a machine.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// Its family, or -1 if they do not agree.
    pub family: i32,
    /// The first gap that is still ahead, and the last moment before it.
    pub gap: u32,
    pub open_until: i32,
    /// How many jobs of the task in hand block it.
    pub blockers: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// Of these two, what is the same in all lanes is left out.
    pub priced_work: Row<f32>,
    pub setup: Row,
    pub forbidden: Row,
    /// Tasks that have no valid times.
    pub faults: Row,
}

#[derive(Default)]
pub(super) struct Floor {
    pub machines: Vec<Machine>,
    pub marks: Vec<Marks>,
    /// When each unit of each resource is free.
    pub units: Vec<Row>,
    pub totals: Totals,
}

impl Floor {
    pub fn new(layout: &Layout) -> Self {
        let machine = |&ready: &i32| Machine { free: Row([ready; 16]), family: Row::default() };
        let marks = |&gap: &u32| Marks {
            family: 0,
            gap,
            open_until: layout.gaps[gap as usize].from - 1,
            blockers: 0,
        };
        Self {
            machines: layout.ready.iter().map(machine).collect(),
            marks: layout.first_gaps.iter().map(marks).collect(),
            units: layout.units.iter().map(|&free| Row([free; 16])).collect(),
            totals: Totals::default(),
        }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.machines.clone_from(&other.machines);
        self.marks.clone_from(&other.marks);
        self.units.clone_from(&other.units);
        self.totals = other.totals;
    }
}
