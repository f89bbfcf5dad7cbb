//! A bound in parts, each of which can be raised on its own.

use crate::Cost;

/// A part of the objective.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Term {
    Makespan,
    MaxTardiness,
    /// All that adds up over the jobs' ends and the setups.
    Sums,
}

/// For each part, a weighted value that no schedule beats.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Terms([Cost; 3]);

impl Terms {
    pub fn of(&self, term: Term) -> Cost {
        self.0[term as usize]
    }

    pub fn raise(&mut self, term: Term, bound: Cost) {
        self.0[term as usize] = self.of(term).max(bound);
    }

    pub fn merge(&mut self, other: &Self) {
        self.0 = std::array::from_fn(|at| self.0[at].max(other.0[at]));
    }

    pub fn total(&self) -> Cost {
        self.0.iter().sum()
    }
}
