//! Prices one move at sixteen neighbouring places at once, one in each vector lane.
//!
//! The lanes step along the order side by side, so all that they read lies side by side too. Only
//! the setups at new joints are looked up lane by lane.

use super::draw::Judge;
use super::sequence::{FIRST, Move, Sequence};
use super::tables::{DUE, FLOW, RELEASE, TARDINESS};
use super::wide::Wide;
use crate::vector::{Lanes, MAX_LANES};
use std::cell::Cell;

/// When each machine is free, in the order in which the jobs pass them.
pub(super) type Front<V> = [Cell<Wide<V>>];

/// A value for each stage in turn.
trait Column<V: Lanes> {
    fn next(&mut self) -> Wide<V>;
}

/// From one of a sequence's tables.
struct ByPlace<'a> {
    table: &'a [i32],
    at: usize,
    step: usize,
}

impl<V: Lanes> Column<V> for ByPlace<'_> {
    #[inline(always)]
    fn next(&mut self) -> Wide<V> {
        let values = Wide::load(self.table, self.at);
        self.at = self.at.wrapping_add(self.step);
        values
    }
}

/// The setups between jobs that are not yet neighbours.
struct Joint<'a, V: Lanes> {
    table: &'a [i32],
    at: Wide<V>,
    step: Wide<V>,
}

impl<V: Lanes> Column<V> for Joint<'_, V> {
    #[inline(always)]
    fn next(&mut self) -> Wide<V> {
        let values = Wide::look_up(self.table, self.at);
        self.at = self.at.add(self.step);
        values
    }
}

/// A sequence, read forwards or backwards. Places are those of the first lane.
struct Reader<'a, const SETUPS: bool> {
    sequence: &'a Sequence<'a>,
    is_back: bool,
    stages: usize,
}

impl<'a, const SETUPS: bool> Reader<'a, SETUPS> {
    #[inline(always)]
    fn column(&self, table: &'a [i32], place: usize) -> ByPlace<'a> {
        let stride = self.sequence.stride;
        match self.is_back {
            true => ByPlace {
                table,
                at: (self.stages - 1) * stride + place,
                step: stride.wrapping_neg(),
            },
            false => ByPlace { table, at: place, step: stride },
        }
    }

    /// One of the rows that follow the stages'.
    #[inline(always)]
    fn extra<V: Lanes>(&self, table: &[i32], row: usize, place: usize) -> Wide<V> {
        Wide::load(table, (self.stages + row) * self.sequence.stride + place)
    }

    /// The setups between a place and the one that is read before it.
    #[inline(always)]
    fn setups(&self, place: usize) -> ByPlace<'a> {
        self.column(&self.sequence.setups, place + usize::from(self.is_back))
    }

    /// The setups if `place` is read right after `before`.
    #[inline(always)]
    fn joint<V: Lanes>(&self, before: usize, place: usize) -> Joint<'a, V> {
        let Sequence { tables, jobs, .. } = self.sequence;
        if !SETUPS {
            return Joint { table: &[], at: Wide::ZERO, step: Wide::ZERO };
        }
        let (from, to, stage, step) = match self.is_back {
            true => (place, before, self.stages as i32 - 1, -1),
            false => (before, place, 0, 1),
        };
        let rows = Wide::load(jobs, from).mul(Wide::splat(tables.jobs as i32 + 1));
        let at = rows.add(Wide::load(jobs, to)).mul(Wide::splat(self.stages as i32));
        Joint { table: &tables.setups, at: at.add(Wide::splat(stage)), step: Wide::splat(step) }
    }

    /// Sets a front to the heads or tails at a place, and returns the cost so far.
    #[inline(always)]
    fn start<V: Lanes>(&self, table: &'a [i32], place: usize, front: &Front<V>) -> Wide<V> {
        let mut column = self.column(table, place);
        for free in front {
            free.set(column.next());
        }
        self.extra(table, 0, place)
    }

    /// Passes a job through the machines, from one front to another or the same. Returns its end.
    #[inline(always)]
    fn pass<V: Lanes>(
        &self,
        place: usize,
        mut setups: impl Column<V>,
        [from, to]: [&Front<V>; 2],
    ) -> Wide<V> {
        let Sequence { tables, times, .. } = self.sequence;
        let entry = self.extra(times, if self.is_back { DUE } else { RELEASE }, place);
        let mut times = self.column(times, place);
        let free = if SETUPS { from[0].get().add(setups.next()) } else { from[0].get() };
        let mut end = free.max(entry).add(times.next());
        let blocks = &tables.blocks[usize::from(self.is_back)][..self.stages];
        let (from, to) = (&from[..self.stages], &to[..self.stages]);
        for stage in 1..self.stages {
            let free = from[stage].get();
            let start = end.max(if SETUPS { free.add(setups.next()) } else { free });
            to[stage - 1].set(end.max(start.and(Wide::splat(blocks[stage]))));
            end = start.add(times.next());
        }
        to[self.stages - 1].set(end);
        end
    }

    /// Passes a job, and returns the longest path that ends with it.
    #[inline(always)]
    fn peak<V: Lanes>(
        &self,
        place: usize,
        setups: impl Column<V>,
        fronts: [&Front<V>; 2],
    ) -> Wide<V> {
        let exit = if self.is_back { RELEASE } else { DUE };
        self.pass(place, setups, fronts).add(self.extra(&self.sequence.times, exit, place))
    }

    /// Passes a job, and returns what it costs.
    #[inline(always)]
    fn charge<V: Lanes>(&self, place: usize, setups: impl Column<V>, front: &Front<V>) -> Wide<V> {
        let (end, times) = (self.pass(place, setups, [front, front]), &self.sequence.times);
        let late = end.sub(self.extra(times, DUE, place)).max(Wide::ZERO);
        late.mul(self.extra(times, TARDINESS, place)).add(end.mul(self.extra(times, FLOW, place)))
    }
}

/// The `length` jobs from `first` on jump over up to `reach` others, forwards or backwards.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sweep {
    pub first: usize,
    pub length: usize,
    pub reach: usize,
    pub is_back: bool,
}

impl Sweep {
    /// Prices the makespan after each jump. The jobs jumped over are passed once for all jumps, and
    /// the rest of the order is known by its tails. Returns the number of passes.
    #[inline(always)]
    pub fn price<V: Lanes, const SETUPS: bool>(
        self,
        sequence: &mut Sequence,
        [jumped, moved]: [&Front<V>; 2],
        judge: &mut impl Judge,
    ) -> usize {
        let Self { first, length, is_back, .. } = self;
        let room = match is_back {
            true => (first + MAX_LANES - 1).min(sequence.end() - length) - FIRST,
            false => sequence.end() - first - length,
        };
        let reach = self.reach.min(room);
        sequence.need_heads(first + MAX_LANES);
        sequence.need_tails(first + length);
        let reader = Reader::<SETUPS> { sequence, is_back, stages: jumped.len() };
        let (heads, tails) = (&sequence.heads[..], &sequence.tails[..]);
        let (behind, ahead, origin, step) = match is_back {
            true => (tails, heads, first + length - 1, usize::MAX),
            false => (heads, tails, first, 1),
        };
        let place = |count: usize| origin.wrapping_add(step.wrapping_mul(count));
        let (before, last) = (origin.wrapping_sub(step), place(length - 1));
        let mut so_far = reader.start(behind, before, jumped);
        for distance in 1..=reach {
            let (over, next) = (place(length + distance - 1), place(length + distance));
            so_far = so_far.max(match SETUPS && distance == 1 {
                true => reader.peak(over, reader.joint(before, over), [jumped, jumped]),
                false => reader.peak(over, reader.setups(over), [jumped, jumped]),
            });
            let mut cost = so_far.max(reader.extra(ahead, 0, next));
            cost = cost.max(reader.peak(origin, reader.joint(over, origin), [jumped, moved]));
            for own in (1..length).map(place) {
                cost = cost.max(reader.peak(own, reader.setups(own), [moved, moved]));
            }
            let (mut rest, mut setups) = (reader.column(ahead, next), reader.joint(last, next));
            for free in moved {
                let free = if SETUPS { free.get().add(setups.next()) } else { free.get() };
                cost = cost.max(free.add(rest.next()));
            }
            let lanes = cost.below(judge.limits());
            if lanes != 0 {
                let change = match is_back {
                    true => Move { first: first - distance, left: distance, gap: 0, right: length },
                    false => Move { first, left: length, gap: 0, right: distance },
                };
                judge.hear(change, lanes, &cost.to_array());
            }
        }
        1 + reach * (length + if SETUPS { 8 } else { 2 })
    }
}

impl Move {
    /// Prices a sum after the move. The jobs that follow are passed only until the tangents have
    /// refused every lane. Returns the number of passes.
    #[inline(always)]
    pub fn price<V: Lanes, const SETUPS: bool>(
        self,
        sequence: &mut Sequence,
        front: &Front<V>,
        judge: &mut impl Judge,
    ) -> usize {
        let (Self { first, left, gap, right }, end) = (self, self.end());
        sequence.need_heads(first + MAX_LANES);
        let reader = Reader::<SETUPS> { sequence, is_back: false, stages: front.len() };
        let (mut cost, mut before) = (reader.start(&sequence.heads, first - 1, front), first - 1);
        for (from, length) in [(end - right, right), (first + left, gap), (first, left), (end, 1)] {
            if length > 0 {
                cost = cost.add(reader.charge(from, reader.joint(before, from), front));
                for place in from + 1..from + length {
                    cost = cost.add(reader.charge(place, reader.setups(place), front));
                }
                before = from + length - 1;
            }
        }
        let (limits, last) = (judge.limits(), sequence.end() - 1);
        let mut lanes = (2 << (last + 1 - end).min(MAX_LANES - 1)) - 1;
        let mut passes = if SETUPS { 10 } else { 1 };
        let mut until = sequence.tails_from;
        loop {
            while before < until {
                before += 1;
                cost = cost.add(reader.charge(before, reader.setups(before), front));
            }
            let mut bound = cost.add(reader.extra(&sequence.tails, 0, before));
            let mut slopes = reader.column(&sequence.tails, before);
            for free in front {
                bound = bound.add(free.get().mul(slopes.next()));
            }
            lanes &= bound.below(limits);
            passes += 1;
            if lanes == 0 {
                break;
            }
            // The first lane that is left has the furthest to go.
            let rest = last.saturating_sub(before + lanes.trailing_zeros() as usize);
            if rest == 0 {
                judge.hear(self, lanes, &cost.to_array());
                break;
            }
            until = before + rest.min(4 + (before - end) / 2);
        }
        passes += before + 1 - first;
        sequence.note_passes(passes);
        passes
    }
}
