//! Shifts that repeat, as one cycle of working windows.

use crate::model::{NEVER, Time};

/// A shift `[from, to)` that comes again `every` so often, and is shorter than that.
#[derive(Debug, Clone, Copy)]
pub(super) struct Repeat {
    pub from: Time,
    pub to: Time,
    pub every: Time,
}

#[derive(Debug, Clone, Copy)]
struct Window {
    from: Time,
    to: Time,
    worked_before: Time,
}

/// The cycle begins at 0 and at every multiple of its period.
#[derive(Debug)]
pub(super) struct Pattern {
    pub period: Time,
    /// The working time in one cycle.
    pub worked: Time,
    /// The longest stretch of work, over the cycle's end too.
    pub longest: Time,
    windows: Vec<Window>,
}

/// The least common multiple, or [`NEVER`] if it is larger.
pub(crate) fn common_period(one: Time, other: Time) -> Time {
    let (mut divisor, mut rest) = (one, other);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (one / divisor).saturating_mul(other).min(NEVER)
}

impl Pattern {
    /// `None` if the cycle holds more shifts than `room`, which they are taken from.
    pub fn new(repeats: &[Repeat], room: &mut usize) -> Option<Self> {
        let period = repeats.iter().map(|repeat| repeat.every).fold(1, common_period);
        let mut spans = Vec::new();
        for &Repeat { from, to, every } in repeats {
            *room = room.checked_sub((period / every) as usize).filter(|_| period < NEVER)?;
            for start in (from % every..period).step_by(every as usize) {
                let end = start + to - from;
                spans.push((start, end.min(period)));
                spans.extend((end > period).then_some((0, end - period)));
            }
        }
        spans.sort_unstable();
        let (mut windows, mut worked) = (Vec::<Window>::new(), 0);
        for (from, to) in spans {
            match windows.last_mut() {
                Some(last) if from <= last.to => {
                    worked += (to - last.to).max(0);
                    last.to = last.to.max(to);
                }
                _ => {
                    windows.push(Window { from, to, worked_before: worked });
                    worked += to - from;
                }
            }
        }
        let (first, last) = (windows.first()?, windows.last()?);
        let wrapped =
            if (first.from, last.to) == (0, period) { first.to + period - last.from } else { 0 };
        let longest = windows.iter().map(|window| window.to - window.from).fold(wrapped, Time::max);
        Some(Self { period, worked, longest, windows })
    }

    /// The cycles before `moment`, and how far it lies into the next.
    #[inline(always)]
    fn split(&self, moment: Time) -> (Time, Time) {
        // Most plans end within a cycle or two, and division is slow.
        match moment - self.period {
            ..0 => (0, moment),
            over if over < self.period => (1, over),
            _ => (moment / self.period, moment % self.period),
        }
    }

    /// The first working moment from `moment` on, and the end of its window.
    #[inline(always)]
    pub fn window(&self, moment: Time) -> (Time, Time) {
        let within = self.split(moment).1;
        let base = moment - within;
        match self.windows.get(self.windows.partition_point(|window| window.to <= within)) {
            Some(window) => (base + window.from.max(within), base + window.to),
            None => {
                let (first, base) = (self.windows[0], base + self.period);
                (base + first.from, base + first.to)
            }
        }
    }

    #[inline]
    pub fn worked_by(&self, moment: Time) -> Time {
        let (cycles, within) = self.split(moment);
        let begun = &self.windows[..self.windows.partition_point(|window| window.from < within)];
        let part = begun.last().map_or(0, |w| w.worked_before + within.min(w.to) - w.from);
        cycles * self.worked + part
    }

    /// The working moment that has `worked` ticks of work before it.
    #[inline]
    pub fn moment_after(&self, worked: Time) -> Time {
        let (cycles, part) = if worked < self.worked {
            (0, worked)
        } else {
            (worked / self.worked, worked % self.worked)
        };
        let window = self.windows[self.windows.partition_point(|w| w.worked_before <= part) - 1];
        cycles.saturating_mul(self.period).min(NEVER) + window.from + part - window.worked_before
    }
}
