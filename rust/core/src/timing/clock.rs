//! Ways to give a load its times.

use super::{Slot, Turn};
use crate::model::{Shop, Time};

/// Gives a load its times. `()` gives the earliest.
pub(crate) trait Clock {
    /// `at` is the stage and the machine, and the load may end no sooner than `end_from`.
    fn slot(
        &self,
        shop: &Shop,
        at: (usize, usize),
        jobs: impl Iterator<Item = usize> + Clone,
        turn: Turn,
        end_from: Time,
    ) -> Slot;
}

impl Clock for () {
    #[inline(always)]
    fn slot(
        &self,
        shop: &Shop,
        (stage, machine): (usize, usize),
        _: impl Iterator<Item = usize> + Clone,
        mut turn: Turn,
        end_from: Time,
    ) -> Slot {
        let calendar = shop.stages[stage].calendars.get(machine);
        turn.end_from(end_from, calendar);
        turn.slot(calendar)
    }
}

/// The earliest times that are no earlier than those in `[job][stage]` tables.
pub(crate) struct Wishes<'a> {
    pub setup_start: &'a [Time],
    pub start: &'a [Time],
}

impl Wishes<'_> {
    pub fn delay(
        &self,
        shop: &Shop,
        stage: usize,
        jobs: impl Iterator<Item = usize>,
        turn: &mut Turn,
    ) {
        for at in jobs.map(|job| job * shop.stages.len() + stage) {
            turn.crew = turn.crew.max(self.setup_start[at]);
            turn.arrival = turn.arrival.max(self.start[at]);
        }
    }
}

impl Clock for Wishes<'_> {
    fn slot(
        &self,
        shop: &Shop,
        at: (usize, usize),
        jobs: impl Iterator<Item = usize> + Clone,
        mut turn: Turn,
        end_from: Time,
    ) -> Slot {
        self.delay(shop, at.0, jobs.clone(), &mut turn);
        ().slot(shop, at, jobs, turn, end_from)
    }
}
