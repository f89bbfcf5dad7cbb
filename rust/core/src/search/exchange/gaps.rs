//! A calendar as a list of the gaps in it, which all lanes step through together.

use super::layout::FAR;
use crate::model::{Calendar, Time};
use crate::vector::{Eight, Sixteen};
use std::ops::Range;

/// A time in which nothing may start.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub from: i32,
    pub to: i32,
    /// Whether processing that has begun stops too.
    pub stops_work: bool,
}

impl Gap {
    /// It ends each list.
    pub const LAST: Self = Self { from: i32::MAX, to: i32::MAX, stops_work: false };
}

/// The gaps within a span, in units of `tick`. `None` if there are more than `room`.
pub(super) fn gaps_of(
    calendar: &Calendar,
    span: Range<Time>,
    tick: Time,
    room: usize,
) -> Option<Vec<Gap>> {
    let (mut gaps, mut moment) = (Vec::new(), span.start);
    while moment < span.end {
        let (opens, closes) = calendar.window(moment);
        if opens == moment {
            moment = closes;
            continue;
        }
        let (runs, stops) = calendar.running_window(moment);
        let (to, stops_work) = if runs > moment { (runs, true) } else { (stops.min(opens), false) };
        let [from, until] =
            [moment + tick - 1, to].map(|time| (time / tick).min(FAR.into()) as i32);
        gaps.extend((from < until).then_some(Gap { from, to: until, stops_work }));
        (gaps.len() < room).then_some(())?;
        moment = to;
    }
    gaps.push(Gap::LAST);
    Some(gaps)
}

/// How work meets a gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Work {
    Setup,
    Pausing,
    Unbroken,
}

/// The start and end of work that may begin at `start`, in the lanes of `mask`.
#[inline(always)]
pub(super) fn through<V: Eight>(
    gaps: &[Gap],
    mut start: Sixteen<V>,
    length: Sixteen<V>,
    kind: Work,
    mask: Sixteen<V>,
) -> (Sixteen<V>, Sixteen<V>) {
    let mut end = start.add(length);
    for gap in gaps {
        let (last, from) = (Sixteen::splat(gap.from - 1), Sixteen::splat(gap.from));
        if !last.lt(end).and(mask).any() {
            break;
        }
        let mut moves = last.lt(start);
        if gap.stops_work && kind == Work::Unbroken {
            moves = moves.or(from.lt(end));
        } else if gap.stops_work || kind == Work::Setup {
            end = end.add(from.lt(end).and(Sixteen::splat(gap.to - gap.from)));
        }
        start = moves.select(start.max(Sixteen::splat(gap.to)), start);
        end = moves.select(start.add(length), end);
    }
    (start, end)
}

/// Work that pauses ends at `end` or later just if it may begin no sooner than this.
#[inline(always)]
pub(super) fn earliest_to_end_from<V: Eight>(
    gaps: &[Gap],
    end: Sixteen<V>,
    work: i32,
    mask: Sixteen<V>,
) -> Sixteen<V> {
    let (mut last_tick, mut passed) = (end.sub(Sixteen::splat(1)), 0);
    while Sixteen::splat(gaps[passed].from).lt(end).and(mask).any() {
        passed += 1;
    }
    let mut start = end.sub(Sixteen::splat(work));
    for gap in gaps[..passed].iter().rev() {
        if gap.stops_work {
            // The part of the gap that lies before the last tick is skipped, if the work reaches into it.
            let (from, to) = (Sixteen::splat(gap.from), Sixteen::splat(gap.to).min(last_tick));
            let skipped = to.sub(from).max(Sixteen::ZERO);
            start = start.sub(start.lt(Sixteen::splat(gap.to)).and(skipped));
            last_tick = last_tick.min(from);
        }
    }
    start
}
