//! How soon a job can end, by when it starts at some stage.

use crate::model::{Calendar, NEVER, Shop, Time};

/// An operation on one machine, with what its calendar last said.
#[derive(Clone, Copy)]
pub(super) struct Operation<'a> {
    calendar: Option<&'a Calendar>,
    work: Time,
    /// A start, its end, and the moment before which a later start ends just as much later.
    steady: (Time, Time, Time),
}

impl<'a> Operation<'a> {
    pub fn new(calendar: Option<&'a Calendar>, work: Time) -> Self {
        Self { calendar, work, steady: (0, work, if calendar.is_some() { 0 } else { NEVER }) }
    }

    /// The soonest start and end. `earliest` must not fall from one call to the next.
    #[inline]
    pub fn times(&mut self, earliest: Time) -> (Time, Time) {
        if let Some(calendar) = self.calendar.filter(|_| earliest >= self.steady.2) {
            self.steady = calendar.steady_starts(earliest, self.work);
        }
        let (start, end, _) = self.steady;
        (start.max(earliest), end + (earliest - start).max(0))
    }
}

/// The rest of a job's way, if it has every machine to itself.
#[derive(Clone)]
pub(super) struct Finish<'a> {
    /// Each operation's options, after a delay: transfers, and stages without calendars.
    steps: Vec<(Time, Vec<Operation<'a>>)>,
    last_delay: Time,
    horizon: Time,
}

impl<'a> Finish<'a> {
    pub fn after(shop: &'a Shop, index: usize, job: usize) -> Self {
        let (mut steps, mut delay) = (Vec::new(), shop.stages[index].steps.transfer(job));
        for stage in shop.stages[index + 1..].iter().filter(|stage| stage.visits(job)) {
            if stage.calendars.is_empty() {
                delay += stage.fastest[job];
            } else {
                let option = |(machine, work)| Operation::new(stage.calendars.get(machine), work);
                steps.push((std::mem::take(&mut delay), stage.options(job).map(option).collect()));
            }
            delay += stage.steps.transfer(job);
        }
        Self { steps, last_delay: delay, horizon: shop.horizon }
    }

    /// The job's soonest end, or the horizon. `end` must not fall from one call to the next.
    #[inline]
    pub fn from(&mut self, mut end: Time) -> Time {
        for (delay, options) in &mut self.steps {
            let arrival = (end + *delay).min(self.horizon);
            end = options.iter_mut().map(|own| own.times(arrival).1).fold(NEVER, Time::min);
        }
        (end + self.last_delay).min(self.horizon)
    }
}
