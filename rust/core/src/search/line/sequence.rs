//! One job order, laid out by place so that neighbouring places are neighbouring lanes.
//!
//! Heads and tails are worked out only as far as they are asked for.

use super::tables::{DUE, EXTRAS, FLOW, RELEASE, TARDINESS, Tables};
use crate::vector::MAX_LANES;

/// The first job's place. There are as many empty places at each end, for lanes that overhang.
pub(super) const FIRST: usize = MAX_LANES + 2;
/// The makespan of a move that overhangs.
const OUTSIDE: i32 = i32::MAX;
/// Finding the tangents takes about as long as passing all jobs this often.
const TANGENT_PASSES: usize = 3;

/// From `first` on come `left` jobs, then `gap`, then `right`. The left and the right swap places.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Move {
    pub first: usize,
    pub left: usize,
    pub gap: usize,
    pub right: usize,
}

impl Move {
    /// The place after the last that changes.
    pub fn end(self) -> usize {
        self.first + self.left + self.gap + self.right
    }
}

/// Each table has a row of `stride` places for each stage, and then any others.
pub(super) struct Sequence<'a> {
    pub tables: &'a Tables,
    pub stride: usize,
    pub jobs: Vec<i32>,
    /// Times, and then extras.
    pub times: Vec<i32>,
    /// The setups that come before the place.
    pub setups: Vec<i32>,
    /// When each machine is free after the place, and then the cost so far.
    pub heads: Vec<i32>,
    /// For a makespan, the heads of the line run backwards. For a sum, a tangent to the cost of
    /// the later jobs: its slope in each head, and then its intercept.
    pub tails: Vec<i32>,
    heads_until: usize,
    /// The tails from this place on hold. A tangent holds as long as the later jobs stay, though
    /// it touches the cost only at the heads where it was found.
    pub tails_from: usize,
    /// The jobs that the lanes have passed since the tangents first became stale.
    stale_for: Option<usize>,
    /// Operations timed or copied.
    pub work: usize,
}

impl<'a> Sequence<'a> {
    pub fn new(tables: &'a Tables, order: &[usize]) -> Self {
        let (stages, end) = (tables.stages, FIRST + tables.jobs);
        // An odd number of cache lines keeps the rows out of each other's sets.
        let stride = ((end + FIRST).div_ceil(16) | 1) * 16;
        let rows = |count: usize| vec![0; count * stride];
        let (mut heads, mut tails) = (rows(stages + 1), rows(stages + 1));
        (0..stages).for_each(|stage| heads[stage * stride + FIRST - 1] = tables.ready[stage]);
        if tables.is_peak {
            for costs in [&mut heads, &mut tails].map(|table| &mut table[stages * stride..]) {
                costs[..FIRST - 1].fill(OUTSIDE);
                costs[end + 1..].fill(OUTSIDE);
            }
        }
        let mut jobs = vec![tables.jobs as i32; stride];
        jobs[FIRST..].iter_mut().zip(order).for_each(|(own, &job)| *own = job as i32);
        let (times, setups) = (rows(stages + EXTRAS), rows(stages));
        let (heads_until, tails_from) = (FIRST, end - usize::from(!tables.is_peak));
        let mut sequence = Self {
            tables,
            stride,
            jobs,
            times,
            setups,
            heads,
            tails,
            heads_until,
            tails_from,
            stale_for: None,
            work: 0,
        };
        sequence.lay_out(FIRST, end);
        sequence
    }

    /// The place after the last job.
    pub fn end(&self) -> usize {
        FIRST + self.tables.jobs
    }

    pub fn order(&self) -> impl Iterator<Item = usize> {
        self.jobs[FIRST..self.end()].iter().map(|&job| job as usize)
    }

    pub fn make(&mut self, change: Move) {
        let jobs = &mut self.jobs[change.first..change.end()];
        jobs.rotate_left(change.left);
        jobs[..change.gap + change.right].rotate_left(change.gap);
        self.lay_out(change.first, change.end());
    }

    /// Copies in the data of the jobs at `first..end`.
    fn lay_out(&mut self, first: usize, end: usize) {
        let Self { tables, stride, .. } = *self;
        let (jobs, size) = (&self.jobs[first - 1..=end], tables.jobs + 1);
        for (row, given) in self.times.chunks_exact_mut(stride).zip(tables.rows.chunks_exact(size))
        {
            for (own, &job) in row[first..end].iter_mut().zip(&jobs[1..]) {
                *own = given[job as usize];
            }
        }
        if tables.has_setups() {
            for (stage, row) in self.setups.chunks_exact_mut(stride).enumerate() {
                for (own, pair) in row[first..=end].iter_mut().zip(jobs.windows(2)) {
                    let pair = pair[0] as usize * size + pair[1] as usize;
                    *own = tables.setups[pair * tables.stages + stage];
                }
            }
        }
        self.work += (end - first) * (tables.stages + EXTRAS) / 2;
        self.heads_until = self.heads_until.min(first);
        self.tails_from = self.tails_from.max(end.min(self.end() - usize::from(!tables.is_peak)));
        self.stale_for.get_or_insert(0);
    }

    /// Brings the heads before `end` up to date.
    #[inline]
    pub fn need_heads(&mut self, end: usize) {
        let end = end.min(self.end());
        if self.heads_until < end {
            self.work += (end - self.heads_until) * (self.tables.stages + 1);
            self.pass::<false>(self.heads_until, end);
            self.heads_until = end;
        }
    }

    /// For a makespan, brings the tails from `first` on up to date.
    #[inline]
    pub fn need_tails(&mut self, first: usize) {
        let first = first.max(FIRST);
        if first < self.tails_from {
            self.work += (self.tails_from - first) * (self.tables.stages + 1);
            self.pass::<true>(first, self.tails_from);
            self.tails_from = first;
        }
    }

    /// Times the jobs at `first..end`. A line run backwards is a line, with or without blocking.
    fn pass<const BACK: bool>(&mut self, first: usize, end: usize) {
        let Self { tables, stride, .. } = *self;
        let (stages, size) = (tables.stages, (tables.stages + 1) * stride);
        let free = if BACK { &mut self.tails[..size] } else { &mut self.heads[..size] };
        let (times, setups) = (&self.times[..], &self.setups[..]);
        let (blocks, costs) = (&tables.blocks[usize::from(BACK)][1..], stages * stride);
        let [entry, exit] = if BACK { [DUE, RELEASE] } else { [RELEASE, DUE] };
        let down = if BACK { stride.wrapping_neg() } else { stride };
        for step in 0..end - first {
            let place = if BACK { end - 1 - step } else { first + step };
            let before = |at: usize| if BACK { at + 1 } else { at - 1 };
            let extra = |row: usize| times[costs + row * stride + place];
            let set_up =
                |free: &[i32], at: usize| free[before(at)] + setups[at + usize::from(BACK)];
            let mut at = place + if BACK { costs - stride } else { 0 };
            let mut done = extra(entry).max(set_up(free, at)) + times[at];
            for &blocks in blocks {
                let next = at.wrapping_add(down);
                let start = done.max(set_up(free, next));
                free[at] = done.max(start & blocks);
                (done, at) = (start + times[next], next);
            }
            free[at] = done;
            let cost = free[before(costs + place)];
            free[costs + place] = match tables.is_peak {
                true => cost.max(done + extra(exit)),
                false => cost + extra(TARDINESS) * (done - extra(DUE)).max(0) + extra(FLOW) * done,
            };
        }
    }

    /// Notes that the lanes passed so many jobs. Where most moves are made, new tangents are soon
    /// stale again, so they are found only once pricing has taken as long as finding them does.
    #[inline]
    pub fn note_passes(&mut self, passes: usize) {
        self.stale_for = self.stale_for.map(|so_far| so_far + passes);
        if self.stale_for > Some(TANGENT_PASSES * self.tables.jobs) {
            self.find_tangents();
            (self.tails_from, self.stale_for) = (FIRST, None);
        }
    }

    /// Each job's weight flows back along its critical path. The cost is convex in the heads, so
    /// it is never below the tangent.
    fn find_tangents(&mut self) {
        let (total, end) = (self.cost(), self.end());
        let Self { tables, stride, .. } = *self;
        let (heads, slopes, costs) = (&self.heads[..], &mut self.tails[..], tables.stages * stride);
        let (times, setups) = (&self.times[..], &self.setups[..]);
        self.work += tables.jobs * (2 * tables.stages + 1);
        for place in (FIRST + 1..end).rev() {
            let extra = |row: usize| times[costs + row * stride + place];
            let mut at = costs - stride + place;
            let is_late = heads[at] > extra(DUE);
            let mut flow = extra(FLOW) + extra(TARDINESS) * i32::from(is_late) + slopes[at];
            let mut intercept = total - heads[costs + place - 1];
            let mut settle = |slopes: &mut [i32], at: usize, arrival: i32, flow: i32| {
                let slope = flow * i32::from(heads[at - 1] + setups[at] >= arrival);
                slopes[at - 1] = slope;
                intercept -= slope * heads[at - 1];
                flow - slope
            };
            for &blocks in tables.blocks[0][1..].iter().rev() {
                let (arrival, above) = (heads[at - stride], slopes[at - stride]);
                let held = above & blocks;
                flow = settle(slopes, at, arrival, flow + held) + above - held;
                at -= stride;
            }
            settle(slopes, at, extra(RELEASE), flow);
            slopes[costs + place - 1] = intercept;
        }
    }

    pub fn cost(&mut self) -> i32 {
        self.need_heads(self.end());
        self.heads[self.tables.stages * self.stride + self.end() - 1]
    }
}
