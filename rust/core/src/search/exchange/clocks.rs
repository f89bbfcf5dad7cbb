//! Working time: a machine's clock stands still while nothing may start on it.
//!
//! On that clock a setup, or an operation that pauses, simply adds its length. A table of equal
//! buckets turns real time into working time and back, nearly always without a branch.

use super::layout::FAR;
use crate::model::{Calendar, Time};
use std::hint::select_unpredictable;
use std::ops::Range;

/// Buckets for each gap of the busiest calendar, and the most in all.
const BUCKETS_FOR_A_GAP: usize = 8;
const MOST_BUCKETS: usize = 1 << 20;

/// A time in which a clock stands still.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Gap {
    from: i32,
    length: i32,
    /// The length of all earlier gaps.
    before: i32,
    /// Where the next one begins.
    until: i32,
}

/// Where its buckets begin.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Clock(u32);

#[derive(Default)]
pub(super) struct Clocks {
    /// By clock, its gaps in real time and then in working time.
    gaps: Vec<Vec<Gap>>,
    /// For each of those lists and each bucket, the first gap that is not over when the bucket begins.
    buckets: Vec<Gap>,
    shift: u32,
    last: u32,
}

/// The times within a span at which nothing may start, and those at which processing stops too.
/// `None` if there are more than `room`.
pub(super) fn gaps_of(
    calendar: &Calendar,
    span: Range<Time>,
    ticks: impl Fn(Time) -> i32,
    room: usize,
) -> Option<[Vec<Range<i32>>; 2]> {
    let (mut lists, mut moment) = ([Vec::<Range<i32>>::new(), Vec::new()], span.start);
    while moment < span.end {
        let (opens, closes) = calendar.window(moment);
        if opens == moment {
            moment = closes;
            continue;
        }
        let (runs, stops) = calendar.running_window(moment);
        let (to, count) = if runs > moment { (runs, 2) } else { (stops.min(opens), 1) };
        let gap = ticks(moment)..ticks(to);
        for list in lists.iter_mut().take(count).filter(|_| !gap.is_empty()) {
            match list.last_mut() {
                Some(last) if last.end == gap.start => last.end = gap.end,
                _ => list.push(gap.clone()),
            }
        }
        (lists[0].len() + lists[1].len() < room).then_some(())?;
        moment = to;
    }
    Some(lists)
}

impl Clocks {
    /// A clock for each list of gaps, numbered in order. The buckets cover the time up to `reach`.
    pub fn new(lists: &[Vec<Range<i32>>], reach: i32) -> Self {
        let most = lists.iter().map(Vec::len).max().unwrap_or(0);
        let count = (BUCKETS_FOR_A_GAP * most).min(MOST_BUCKETS / (2 * lists.len())) as u32 + 1;
        let shift = (reach as u32 / count + 1).next_power_of_two().ilog2();
        let mut clocks = Self { shift, last: reach as u32 >> shift, ..Self::default() };
        for (list, is_working) in lists.iter().flat_map(|list| [(list, false), (list, true)]) {
            let (mut gaps, mut before) = (Vec::<Gap>::new(), 0);
            for gap in list.iter().chain([&(4 * FAR..4 * FAR)]) {
                let from = gap.start - before * i32::from(is_working);
                gaps.last_mut().into_iter().for_each(|last| last.until = from);
                gaps.push(Gap { from, length: gap.end - gap.start, before, until: i32::MAX });
                before += gap.end - gap.start;
            }
            let mut next = 0;
            for begin in (0..=clocks.last).map(|bucket| (bucket << shift) as i32) {
                while gaps[next].from + gaps[next].length * i32::from(!is_working) < begin {
                    next += 1;
                }
                clocks.buckets.push(gaps[next]);
            }
            clocks.gaps.push(gaps);
        }
        clocks
    }

    pub fn clock(&self, number: usize) -> Clock {
        Clock(2 * number as u32 * (self.last + 1))
    }

    /// A gap whose `before` holds at `time`, and after which `time` has passed no other.
    #[inline(always)]
    fn gap_at(&self, table: u32, time: i32) -> &Gap {
        let gap = &self.buckets[(table + (time as u32 >> self.shift).min(self.last)) as usize];
        if time <= gap.until { gap } else { self.search(table, time) }
    }

    #[cold]
    fn search(&self, table: u32, time: i32) -> &Gap {
        let gaps = &self.gaps[(table / (self.last + 1)) as usize];
        &gaps[gaps.partition_point(|gap| gap.until < time)]
    }

    /// What the clock reads at a moment, which must not be negative.
    #[inline(always)]
    pub fn reading(&self, clock: Clock, moment: i32) -> i32 {
        let gap = self.gap_at(clock.0, moment);
        moment - gap.before - (moment - gap.from).min(gap.length).max(0)
    }

    /// The first moment at which it has that reading, which is when work ends.
    #[inline(always)]
    pub fn end(&self, clock: Clock, reading: i32) -> i32 {
        let gap = self.gap_at(clock.0 + self.last + 1, reading);
        reading + gap.before + select_unpredictable(reading > gap.from, gap.length, 0)
    }

    /// The last such moment, which is when work starts.
    #[inline(always)]
    pub fn start(&self, clock: Clock, reading: i32) -> i32 {
        self.end(clock, reading + 1) - 1
    }

    /// For work that starts at a reading: the reading at which the clock next stops, and how far it is
    /// behind real time until then.
    #[inline(always)]
    pub fn window(&self, clock: Clock, reading: i32) -> (i32, i32) {
        let gap = self.gap_at(clock.0 + self.last + 1, reading + 1);
        let (after, before) = ((gap.until, gap.before + gap.length), (gap.from, gap.before));
        select_unpredictable(reading >= gap.from, after, before)
    }

    /// The end of the first gap after a moment at which the clock runs.
    pub fn reopening(&self, clock: Clock, moment: i32) -> i32 {
        let mut gap = self.gap_at(clock.0, moment);
        if gap.from <= moment {
            gap = self.search(clock.0, gap.until + 1);
        }
        gap.from + gap.length
    }
}
