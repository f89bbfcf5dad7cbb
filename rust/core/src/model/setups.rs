//! A stage's changeover tables.

use super::{NONE, Time};
use std::sync::Arc;

/// Changeover times. A table shared by all machines is stored once, with a stride of 0.
#[derive(Debug, Clone)]
pub struct Setups {
    /// Each job's family.
    pub family: Arc<[usize]>,
    /// The side of the tables.
    pub families: usize,
    between: Vec<Time>,
    between_stride: usize,
    initial: Vec<Time>,
    initial_stride: usize,
    /// The longest changeover.
    pub longest: Time,
}

impl Setups {
    /// `None` if no changeover takes time. Either table may be empty.
    pub(super) fn new(
        family: &Arc<[usize]>,
        families: usize,
        between: Vec<Time>,
        initial: Vec<Time>,
    ) -> Option<Self> {
        let stride = |table: &[Time], size: usize| if table.len() > size { size } else { 0 };
        let longest = between.iter().chain(&initial).copied().max().filter(|&time| time > 0)?;
        Some(Self {
            family: family.clone(),
            families,
            between_stride: stride(&between, families * families),
            initial_stride: stride(&initial, families),
            between,
            initial,
            longest,
        })
    }

    /// The changeover from one family to another.
    #[inline(always)]
    pub fn between(&self, machine: usize, from: usize, to: usize) -> Time {
        let index = machine * self.between_stride + from * self.families + to;
        self.between.get(index).copied().unwrap_or(0)
    }

    /// The setup before a machine's first job.
    #[inline(always)]
    pub fn initial(&self, machine: usize, family: usize) -> Time {
        self.initial.get(machine * self.initial_stride + family).copied().unwrap_or(0)
    }

    /// The setup before `job` on a machine that last ran `previous` (or [`NONE`]).
    #[inline(always)]
    pub fn before(&self, machine: usize, previous: usize, job: usize) -> Time {
        if previous == NONE {
            self.initial(machine, self.family[job])
        } else {
            self.between(machine, self.family[previous], self.family[job])
        }
    }

    /// How many different `[from][to]` tables there are: none, one, or one for each machine.
    pub fn tables(&self) -> usize {
        self.between.len() / (self.families * self.families)
    }
}
