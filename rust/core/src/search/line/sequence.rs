//! One job order, with its heads and tails worked out only as far as they are asked for.

use super::tables::{DUE, FLOW, RELEASE, TARDINESS, Tables};

/// `PEAK` makes the cost the makespan with tails, and otherwise a sum over the jobs.
pub(super) struct Sequence<'a, const PEAK: bool, const SETUPS: bool> {
    pub tables: &'a Tables,
    pub order: Vec<usize>,
    /// By place: when each machine is free before it, and then the cost so far.
    heads: Vec<i32>,
    /// By place: the longest path from each machine before it, and then from any later release.
    tails: Vec<i32>,
    heads_until: usize,
    tails_from: usize,
    /// Operations timed.
    pub work: usize,
}

impl<'a, const PEAK: bool, const SETUPS: bool> Sequence<'a, PEAK, SETUPS> {
    pub fn new(tables: &'a Tables, order: Vec<usize>) -> Self {
        let tails = vec![0; (tables.jobs + 1) * (tables.stages + 1)];
        let mut heads = tails.clone();
        heads[..tables.stages].copy_from_slice(&tables.ready);
        Self { tables, order, heads, tails, heads_until: 0, tails_from: tables.jobs, work: 0 }
    }

    /// Notes that the jobs at places `first..=last` have changed.
    pub fn outdate(&mut self, first: usize, last: usize) {
        self.heads_until = self.heads_until.min(first);
        self.tails_from = self.tails_from.max(last + 1 + usize::from(SETUPS)).min(self.tables.jobs);
    }

    pub fn heads(&mut self, place: usize) -> &[i32] {
        let (stages, size) = (self.tables.stages, self.tables.stages + 1);
        for at in self.heads_until..place {
            let (before, after) = self.heads[at * size..][..2 * size].split_at_mut(size);
            let (times, extras) = self.tables.row(self.order[at]).split_at(stages);
            let setups = if SETUPS {
                self.tables.setups(&self.order, at.wrapping_sub(1), at)
            } else {
                times
            };
            let mut end = extras[RELEASE];
            for ((after, before), (time, setup)) in
                after.iter_mut().zip(&*before).zip(times.iter().zip(setups))
            {
                end = end.max(before + setup * i32::from(SETUPS)) + time;
                *after = end;
            }
            after[stages] = match PEAK {
                true => before[stages].max(end + extras[DUE]),
                false => {
                    before[stages]
                        + extras[TARDINESS] * (end - extras[DUE]).max(0)
                        + extras[FLOW] * end
                }
            };
            self.work += stages;
        }
        self.heads_until = self.heads_until.max(place);
        &self.heads[place * size..][..size]
    }

    pub fn tails(&mut self, place: usize) -> &[i32] {
        let (stages, size) = (self.tables.stages, self.tables.stages + 1);
        for at in (place..self.tails_from).rev() {
            let (before, after) = self.tails[at * size..][..2 * size].split_at_mut(size);
            let (times, extras) = self.tables.row(self.order[at]).split_at(stages);
            let setups = if SETUPS {
                self.tables.setups(&self.order, at.wrapping_sub(1), at)
            } else {
                times
            };
            let (mut length, next) = (extras[DUE], &after[..stages]);
            for ((before, after), (time, setup)) in
                before[..stages].iter_mut().zip(next).zip(times.iter().zip(setups)).rev()
            {
                length = length.max(*after) + time;
                *before = length + setup * i32::from(SETUPS);
            }
            before[stages] = after[stages].max(extras[RELEASE] + length);
            self.work += stages;
        }
        self.tails_from = self.tails_from.min(place);
        &self.tails[place * size..][..size]
    }

    pub fn cost(&mut self) -> i32 {
        let Tables { jobs, stages, .. } = *self.tables;
        self.heads(jobs)[stages]
    }
}
