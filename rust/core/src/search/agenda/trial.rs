//! Prices a change to the agenda, and commits it.
//!
//! The guide's value for the tasks after a mark is a convex function of the floor there, and of when
//! the jobs arrive. Its slopes give a lower bound on what a change does to them, so most changes are
//! refused as soon as the changed tasks have been timed. Calendars make that bound an estimate.

use super::state::{Agenda, Choice, Mark, Task};
use crate::model::Time;
use std::ops::Range;

/// A change: the tasks at `places` are to become `tasks`, and some machines have been changed.
#[derive(Default)]
pub(super) struct Change {
    pub places: Range<usize>,
    pub tasks: Vec<Task>,
    /// The choices as they were.
    pub undo: Vec<(usize, Choice)>,
}

#[derive(Default)]
pub(super) struct Trial {
    /// How strongly machine choices prefer cheap to soon.
    pub thrift: f64,
    pub has_open_choices: bool,
    number: u32,
    /// By job: the trial that last moved it, and when it then reached its next task.
    reached: Vec<(u32, Time)>,
    rise: f64,
    /// What the jobs between two tasks will add, by their slopes, and how many of them have moved.
    pending: f64,
    moved: i64,
}

impl Trial {
    pub fn new(jobs: usize) -> Self {
        Self { reached: vec![(0, 0); jobs], ..Self::default() }
    }
}

impl<const RULES: bool> Agenda<'_, RULES> {
    /// When the job reaches the task.
    #[inline(always)]
    pub fn set_out<const COMMITS: bool>(&mut self, task: Task) -> Time {
        let (job, at) = (task.job as usize, task.job as usize * self.stages + task.from as usize);
        let (number, time) = self.trial.reached[job];
        if task.from == 0 || number != self.trial.number {
            return self.arrivals[at];
        }
        self.note_delay::<COMMITS>(at, time, -1);
        time
    }

    /// Notes that the job is through the task at `time`.
    #[inline(always)]
    pub fn arrive<const COMMITS: bool>(&mut self, task: Task, time: Time) {
        let job = task.job as usize;
        if (task.to as usize) < self.stages {
            self.trial.reached[job] = (self.trial.number, time);
            return self.note_delay::<COMMITS>(job * self.stages + task.to as usize, time, 1);
        }
        let value = self.guide.at(job, time);
        self.trial.rise += value.0 - self.values[job].0;
        if COMMITS {
            (self.ends[job], self.values[job]) = (time, value);
        }
    }

    #[inline(always)]
    fn note_delay<const COMMITS: bool>(&mut self, at: usize, time: Time, sign: i64) {
        let delay = time - self.arrivals[at];
        self.trial.moved += sign * i64::from(delay != 0);
        if !COMMITS {
            self.trial.pending += (sign * delay) as f64 * self.arrival_slopes[at];
        }
    }

    /// Returns to the last mark at or before a place, and gives its number.
    fn rewind(&mut self, place: usize) -> usize {
        let mut mark = (place / self.stride).min(self.marks.len() - 1);
        while self.marks[mark].at > place {
            mark -= 1;
        }
        let size = self.floor.len();
        self.floor.copy_from_slice(&self.floors[mark * size..][..size]);
        self.totals = self.marks[mark].totals;
        self.trial.number += 1;
        (self.trial.rise, self.trial.pending, self.trial.moved) = (0.0, 0.0, 0);
        mark
    }

    fn time_all(&mut self, mut tasks: &[Task]) -> Option<()> {
        while !tasks.is_empty() {
            tasks = &tasks[self.time_group::<false>(tasks)?..];
        }
        Some(())
    }

    /// The change in the guide, unless that is more than `allowed`.
    pub fn price(&mut self, change: &Change, allowed: f64) -> Option<f64> {
        let tasks = std::mem::take(&mut self.tasks);
        let rise = self.price_among(&tasks, change, allowed);
        (self.tasks, self.trial.has_open_choices) = (tasks, false);
        rise
    }

    #[inline]
    fn price_among(&mut self, tasks: &[Task], change: &Change, allowed: f64) -> Option<f64> {
        let mut mark = self.rewind(change.places.start);
        self.time_all(&tasks[self.marks[mark].at..change.places.start])?;
        self.time_all(&change.tasks)?;
        self.trial.has_open_choices = false;
        let priced = |at: usize, Choice { machine, work }: Choice| {
            let index = at % self.stages;
            let is_oven = || {
                RULES && self.shop.stages[index].is_oven(machine - self.bays[index].first_machine)
            };
            self.prices.get(machine).filter(|_| !is_oven()).map_or(0.0, |price| price * work as f64)
        };
        let load: f64 = change
            .undo
            .iter()
            .map(|&(at, old)| priced(at, self.choices[at]) - priced(at, old))
            .sum();
        let (mut at, size) = (change.places.end, self.floor.len());
        mark = mark.max(at / self.stride).min(self.marks.len() - 1);
        loop {
            let Mark { at: next, totals } = self.marks[mark];
            if next >= at {
                self.time_all(&tasks[at..next])?;
                at = next;
                let rise = load + self.trial.rise + self.totals.waste - totals.waste;
                let (now, then) = (&self.floor[..], &self.floors[mark * size..][..size]);
                self.work += 10 + self.sloped as u64;
                if at == tasks.len() || (self.trial.moved == 0 && now == then) {
                    return (rise <= allowed).then_some(rise);
                }
                let slopes = &self.slopes[mark * self.sloped..][..self.sloped];
                if now[self.sloped..] == then[self.sloped..]
                    && rise + self.trial.pending + weighted_delay(slopes, now, then) > allowed
                {
                    return None;
                }
            }
            mark += 1;
        }
    }

    /// Makes a change that has been priced, or with none, times everything.
    /// `None` if there are no valid times.
    pub fn commit(&mut self, change: Option<&Change>) -> Option<()> {
        let mut tasks = std::mem::take(&mut self.tasks);
        let mut places = 0..tasks.len();
        if let Some(change) = change {
            tasks.splice(change.places.clone(), change.tasks.iter().copied());
            let keeps_marks = change.places.len() == change.tasks.len();
            places = change.places.start..if keeps_marks { change.places.end } else { tasks.len() };
        }
        for at in places.clone() {
            let extent = &mut self.extent[tasks[at].job as usize];
            extent.0 = if tasks[at].from == 0 { at as u32 } else { extent.0 };
            extent.1 = if tasks[at].to as usize == self.stages { at as u32 } else { extent.1 };
        }
        let last_mark = self.retime(&mut tasks, places.clone());
        self.tasks = tasks;
        self.weigh(last_mark?, places.start);
        Some(())
    }

    /// Times the group that begins `tasks`, less as many of its last jobs as it takes.
    #[inline(always)]
    fn time_or_split(&mut self, tasks: &mut [Task]) -> Option<usize> {
        loop {
            let timed = self.time_group::<true>(tasks);
            if !RULES || timed.is_some() {
                return timed;
            }
            let last = tasks.iter().take_while(|task| task.group == tasks[0].group).count() - 1;
            (last > 0).then_some(())?;
            tasks[last].group = self.fresh_group();
            // The count of moved jobs is now wrong, and must not end the timing early.
            self.trial.moved = i64::MAX / 2;
        }
    }

    /// Brings the marks up to date, and returns the first from which nothing has changed.
    fn retime(&mut self, tasks: &mut [Task], places: Range<usize>) -> Option<usize> {
        let (count, size) = (tasks.len().div_ceil(self.stride) + 1, self.floor.len());
        let mut mark = self.rewind(places.start.saturating_sub(1));
        let mut at = self.marks[mark].at;
        self.marks.resize(count, Mark::default());
        self.floors.resize(count * size, 0);
        self.slopes.resize(count * self.sloped, 0.0);
        while mark + 1 < count {
            mark += 1;
            while at < (mark * self.stride).min(tasks.len()) {
                at += self.time_or_split(&mut tasks[at..])?;
            }
            let (old, floor) = (self.marks[mark], &mut self.floors[mark * size..][..size]);
            if at >= places.end
                && at < tasks.len()
                && old.at == at
                && self.trial.moved == 0
                && *floor == self.floor
            {
                for Mark { totals, .. } in &mut self.marks[mark..] {
                    totals.setup += self.totals.setup - old.totals.setup;
                    totals.waste += self.totals.waste - old.totals.waste;
                    totals.missed = totals.missed + self.totals.missed - old.totals.missed;
                }
                break;
            }
            floor.copy_from_slice(&self.floor);
            self.marks[mark] = Mark { at, totals: self.totals };
            self.work += 10 + size as u64 / 2;
        }
        Some(mark)
    }
}

/// In four strands, so that the additions need not wait for each other.
#[inline(always)]
fn weighted_delay(slopes: &[f64], now: &[Time], then: &[Time]) -> f64 {
    let mut sums = [0.0; 4];
    for (at, (slope, (now, then))) in slopes.iter().zip(now.iter().zip(then)).enumerate() {
        sums[at % 4] += slope * (now - then) as f64;
    }
    sums.iter().sum()
}
