//! The times of one operation, or one load, from all that it waits for.

use crate::model::{Calendar, Time};

/// The times of one operation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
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

/// What an operation needs, and when each thing is there.
#[derive(Debug, Clone, Copy)]
pub struct Turn {
    /// When the machine is free, and the resources that are held with it.
    pub free: Time,
    /// When a crew is free.
    pub crew: Time,
    /// The changeover's working time.
    pub setup: Time,
    /// When processing may begin, as far as the jobs go.
    pub arrival: Time,
    /// The processing time.
    pub work: Time,
}

#[inline(always)]
fn process(calendar: Option<&Calendar>, earliest: Time, work: Time) -> (Time, Time) {
    match calendar {
        Some(calendar) => calendar.process(earliest, work),
        None => (earliest, earliest + work),
    }
}

impl Turn {
    /// Holds the operation back, so that it ends no sooner than `end`.
    #[inline(always)]
    pub fn end_from(&mut self, end: Time, calendar: Option<&Calendar>) {
        if end > self.arrival + self.work {
            let start =
                calendar.map_or(end - self.work, |c| c.earliest_to_end_from(end, self.work));
            self.arrival = self.arrival.max(start);
        }
    }

    /// The earliest times.
    #[inline(always)]
    pub fn slot(self, calendar: Option<&Calendar>) -> Slot {
        let Self { free, crew, setup, arrival, work } = self;
        if setup == 0 {
            let (start, end) = process(calendar, free.max(arrival), work);
            return Slot { setup_start: start, setup_end: start, setup, start, end };
        }
        let at = free.max(crew);
        let (setup_start, setup_end) =
            calendar.map_or((at, at + setup), |days| days.set_up(at, setup));
        let (start, end) = process(calendar, setup_end.max(arrival), work);
        Slot { setup_start, setup_end, setup, start, end }
    }
}
