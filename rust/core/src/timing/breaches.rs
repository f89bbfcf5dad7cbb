//! Deadlines, pinned starts and forbidden changeovers that a plan fails to keep.

use crate::Time;

/// Of two plans, the one with the lesser breaches is the better, whatever else it costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Breaches {
    /// How many there are.
    pub count: usize,
    /// By how much the deadlines and starts are missed, in all.
    pub excess: Time,
}

impl Breaches {
    /// Counts something that is `late`, if that is positive.
    #[inline]
    pub(crate) fn note(&mut self, late: Time) {
        if late > 0 {
            (self.count, self.excess) = (self.count + 1, self.excess.saturating_add(late));
        }
    }
}
