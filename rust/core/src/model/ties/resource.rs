//! What there is only so much of at any moment: operators, moulds, crews.
//!
//! Claims are served in the order of the plan. One may begin once the earlier claims that are still
//! to end leave enough for it. Listing any valid schedule's claims by their starts gives times that
//! are no later, so nothing is lost by this, and only the ends of claims need be kept.

use crate::model::Time;

/// A resource, as the claims so far have left it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Resource {
    /// How much there is.
    pub capacity: i64,
    /// The end and amount of each claim that can still hold another up, latest first.
    holds: Vec<(Time, i64)>,
}

impl Clone for Resource {
    fn clone(&self) -> Self {
        Self { capacity: self.capacity, holds: self.holds.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.capacity = source.capacity;
        self.holds.clone_from(&source.holds);
    }
}

impl Resource {
    pub(crate) fn new(capacity: i64) -> Self {
        Self { capacity, holds: Vec::new() }
    }

    /// The moment from which on `amount` is free.
    #[inline]
    pub fn free_for(&self, amount: i64) -> Time {
        let mut left = self.capacity - amount;
        let is_in_the_way = |hold: &&(Time, i64)| {
            left -= hold.1;
            left < 0
        };
        self.holds.iter().find(is_in_the_way).map_or(0, |hold| hold.0)
    }

    /// Books a claim. Work that pauses keeps what it holds.
    #[inline]
    pub fn hold(&mut self, amount: i64, until: Time) {
        let at = self.holds.iter().take_while(|hold| hold.0 >= until).count();
        self.holds.insert(at, (until, amount));
        let mut left = self.capacity;
        let matters = |hold: &&(Time, i64)| {
            let was_left = left;
            left -= hold.1;
            was_left > 0
        };
        self.holds.truncate(self.holds.iter().take_while(matters).count());
    }

    /// When the last claim ends.
    pub fn held_until(&self) -> Time {
        self.holds.first().map_or(0, |hold| hold.0)
    }
}
