//! A set of working moments: stretches that are worked throughout, or by a repeating pattern.
//!
//! There is a stretch for each break or extra shift, so a year of shifts costs no more than a day.

use super::pattern::{Pattern, Repeat};
use crate::model::{NEVER, Time};
use std::sync::Arc;

#[derive(Debug, Clone)]
struct Stretch {
    /// A working moment.
    from: Time,
    to: Time,
    worked_before: Time,
    pattern: Option<Arc<Pattern>>,
}

#[derive(Debug, Clone)]
pub(super) struct Hours(Vec<Stretch>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Breaks(i32),
    Shifts(i32),
    /// The next repeating shift comes into force.
    Repeat,
}

impl Stretch {
    #[inline(always)]
    fn worked_by(&self, moment: Time) -> Time {
        let count = |at: Time| self.pattern.as_ref().map_or(at, |pattern| pattern.worked_by(at));
        self.worked_before + count(moment.min(self.to)) - count(self.from)
    }
}

impl Hours {
    /// The shifts less the breaks. `None` if the patterns need more windows than `room`.
    pub fn new(
        breaks: &[(Time, Time)],
        shifts: &[(Time, Time)],
        mut repeats: Vec<Repeat>,
        room: &mut usize,
    ) -> Option<Self> {
        // From the end of the turn that it would have had before its first, a shift is periodic.
        let in_force = |repeat: &Repeat| (repeat.to - repeat.every).max(0);
        repeats.sort_by_key(in_force);
        let mut events: Vec<_> = repeats.iter().map(|r| (in_force(r), Event::Repeat)).collect();
        for (spans, event) in [(breaks, Event::Breaks as fn(i32) -> Event), (shifts, Event::Shifts)]
        {
            events.extend(spans.iter().flat_map(|&(from, to)| [(from, event(1)), (to, event(-1))]));
        }
        events.sort_unstable();
        let (mut hours, mut pattern) = (Self(Vec::new()), None);
        let (mut in_breaks, mut in_shifts, mut repeating, mut patterned) = (0, 0, 0, 0);
        for (at, &(from, event)) in events.iter().enumerate() {
            match event {
                Event::Breaks(change) => in_breaks += change,
                Event::Shifts(change) => in_shifts += change,
                Event::Repeat => repeating += 1,
            }
            let to = events.get(at + 1).map_or(NEVER, |next| next.0);
            if from >= to || in_breaks > 0 {
                continue;
            }
            if in_shifts > 0 {
                hours.add(from, to, None);
            } else if repeating > 0 {
                if patterned < repeating {
                    let cycle = Pattern::new(&repeats[..repeating], room)?;
                    pattern = (cycle.worked < cycle.period).then(|| Arc::new(cycle));
                    patterned = repeating;
                }
                hours.add(from, to, pattern.clone());
            }
        }
        Some(hours)
    }

    fn add(&mut self, from: Time, to: Time, pattern: Option<Arc<Pattern>>) {
        let from = pattern.as_ref().map_or(from, |pattern| pattern.window(from).0);
        match self.0.last_mut() {
            _ if from >= to => {}
            Some(last) if last.to == from && last.pattern.is_none() && pattern.is_none() => {
                last.to = to
            }
            last => {
                let worked_before = last.map_or(0, |last| last.worked_by(last.to));
                self.0.push(Stretch { from, to, worked_before, pattern });
            }
        }
    }

    /// From this moment on, the hours repeat with [`Self::cycle`].
    pub fn settled(&self) -> Time {
        self.0.last().map_or(0, |last| last.from)
    }

    /// The period, the work in it, and the longest stretch of work, once the hours have settled.
    pub fn cycle(&self) -> (Time, Time, Time) {
        let pattern = self.0.last().and_then(|last| last.pattern.as_ref());
        pattern.map_or((1, 1, NEVER), |pattern| (pattern.period, pattern.worked, pattern.longest))
    }

    #[inline(always)]
    fn ahead_of(&self, moment: Time) -> &[Stretch] {
        match self.0.first() {
            Some(first) if first.to > moment => &self.0,
            _ => &self.0[self.0.partition_point(|stretch| stretch.to <= moment)..],
        }
    }

    /// The first working moment from `moment` on, and a later one until which work goes on.
    #[inline(always)]
    pub fn window(&self, moment: Time) -> (Time, Time) {
        for stretch in self.ahead_of(moment) {
            let moment = moment.max(stretch.from);
            let (from, to) = stretch.pattern.as_ref().map_or((moment, NEVER), |p| p.window(moment));
            if from < stretch.to {
                return (from, to.min(stretch.to));
            }
        }
        (NEVER, NEVER)
    }

    /// The working time between 0 and `moment`.
    #[inline]
    pub fn worked_by(&self, moment: Time) -> Time {
        let begun = &self.0[..self.0.partition_point(|stretch| stretch.from < moment)];
        begun.last().map_or(0, |stretch| stretch.worked_by(moment))
    }

    /// The working moment that has `worked` ticks of work before it; 0 if that is negative.
    #[inline]
    pub fn moment_after(&self, worked: Time) -> Time {
        let begun = &self.0[..self.0.partition_point(|stretch| stretch.worked_before <= worked)];
        let Some(Stretch { from, worked_before, pattern, .. }) = begun.last() else { return 0 };
        let within = worked - worked_before;
        let by = |pattern: &Arc<Pattern>| pattern.moment_after(pattern.worked_by(*from) + within);
        pattern.as_ref().map_or(from + within, by).min(NEVER)
    }

    /// The start and end of work that may begin at `earliest`, and pauses outside the hours.
    #[inline(always)]
    pub fn run(&self, earliest: Time, work: Time) -> (Time, Time) {
        match self.window(earliest) {
            (start, until) if start + work <= until => (start, start + work),
            (start, _) => (start, self.paused_end(start, work)),
        }
    }

    fn paused_end(&self, start: Time, work: Time) -> Time {
        (self.moment_after(self.worked_by(start) + work - 1) + 1).max(start)
    }

    /// The first start from `earliest` on from which `work` runs straight through, or [`NEVER`].
    #[inline]
    pub fn fit(&self, earliest: Time, work: Time) -> Time {
        let (mut start, mut until) = self.window(earliest);
        while start + work > until && start < NEVER {
            let (mut from, mut to) = self.window(until);
            if from > until || from == NEVER {
                // Where no window of a pattern is long enough, only its last one can lead anywhere.
                if let Some(Stretch { to: end, pattern: Some(pattern), .. }) =
                    self.ahead_of(from).first()
                    && pattern.longest < work
                {
                    let last_hope = if *end == NEVER { NEVER } else { end - pattern.longest };
                    (from, to) = self.window(from.max(last_hope));
                }
                start = from;
            }
            until = to;
        }
        start
    }
}
