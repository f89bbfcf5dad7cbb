//! A machine's breaks.

use super::Time;

#[derive(Debug, Clone, Copy)]
struct Break {
    from: Time,
    to: Time,
    /// Working time between 0 and `from`.
    worked_before: Time,
}

/// Sorted breaks `[from, to)` that neither touch nor overlap.
#[derive(Debug, Clone, Default)]
pub struct Calendar(Vec<Break>);

impl Calendar {
    /// Merges breaks that touch or overlap, and drops empty ones.
    pub fn new(mut spans: Vec<(Time, Time)>) -> Self {
        spans.retain(|(from, to)| from < to);
        spans.sort_unstable();
        let mut merged: Vec<Break> = Vec::new();
        for (from, to) in spans {
            match merged.last_mut() {
                Some(last) if from <= last.to => last.to = last.to.max(to),
                Some(last) => {
                    let worked_before = last.worked_before + from - last.to;
                    merged.push(Break { from, to, worked_before });
                }
                None => merged.push(Break { from, to, worked_before: from }),
            }
        }
        Self(merged)
    }

    /// The end of the last break, or 0.
    pub fn last_end(&self) -> Time {
        self.0.last().map_or(0, |last| last.to)
    }

    /// The start and end of `work` ticks of work that may begin at `earliest`.
    #[inline]
    pub fn run(&self, earliest: Time, work: Time) -> (Time, Time) {
        let mut ahead = &self.0[self.0.partition_point(|stop| stop.to <= earliest)..];
        let mut start = earliest;
        if let Some(stop) = ahead.first().filter(|stop| stop.from <= start) {
            start = stop.to;
            ahead = &ahead[1..];
        }
        match ahead.first() {
            Some(next) if start + work > next.from => {
                let goal = next.worked_before + start + work - next.from;
                let last = ahead[ahead.partition_point(|stop| stop.worked_before < goal) - 1];
                (start, last.to + goal - last.worked_before)
            }
            _ => (start, start + work),
        }
    }

    /// The latest start from which `work` ticks of work, at least one, end by `deadline`.
    pub fn latest_start(&self, deadline: Time, work: Time) -> Time {
        let worked = self.worked_by(deadline) - work;
        match self.0[..self.0.partition_point(|stop| stop.worked_before <= worked)].last() {
            Some(stop) => stop.to + worked - stop.worked_before,
            None => worked,
        }
    }

    /// The working time between 0 and `moment`.
    pub fn worked_by(&self, moment: Time) -> Time {
        match self.0[..self.0.partition_point(|stop| stop.from < moment)].last() {
            Some(stop) => stop.worked_before + (moment - stop.to).max(0),
            None => moment,
        }
    }
}
