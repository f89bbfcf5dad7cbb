//! What one machine's sequence can be made of.
//!
//! Taken by their first jobs, the families on a machine form a path. Where a sequence comes back to a
//! family on its way to a new one, the path's step counts as the shortest such way round.

use crate::bounds::{GoOn, StageView};
use crate::model::{NONE, Setups, Time};

/// How long a piece of a sequence holds the machine, and a crew.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub machine: Time,
    pub crew: Time,
}

pub(super) struct Family {
    /// Those that may use the machine, each with its least changeover.
    pub jobs: Vec<(usize, Piece)>,
    /// What comes on top if it opens the machine.
    pub opening: Piece,
    /// The least time from its last job to the peak, if no new family follows.
    pub closing: Time,
    /// From each other family, the time beyond the least changeover, with that family. Shortest first.
    pub entries: Vec<(Time, usize)>,
}

pub(super) struct Menu {
    pub families: Vec<Family>,
    /// Taken off every opening and closing, so that none is negative.
    lead: Time,
    tail: Time,
}

impl Menu {
    /// `None` if time runs out.
    pub fn new(view: &StageView, setups: &Setups, machine: usize, go_on: GoOn) -> Option<Self> {
        let (stage, calendar) = (view.stage, view.stage.calendars.get(machine));
        let mut jobs: Vec<usize> =
            view.jobs.iter().copied().filter(|&job| stage.time(job, machine) >= 0).collect();
        jobs.sort_by_key(|&job| setups.family[job]);
        let groups: Vec<&[usize]> =
            jobs.chunk_by(|&a, &b| setups.family[a] == setups.family[b]).collect();
        let (count, least) = (groups.len(), |job: usize| view.least_setup_before(job, machine));
        let mut steps = vec![0; count * count];
        for (from, row) in steps.chunks_exact_mut(count.max(1)).enumerate() {
            go_on().then_some(())?;
            for (to, step) in row.iter_mut().enumerate().filter(|step| step.0 != from) {
                let (family, job) = (setups.family[groups[from][0]], groups[to][0]);
                *step = setups.between(machine, family, setups.family[job]) - least(job);
            }
        }
        let recurring: Vec<usize> = (0..count).filter(|&at| groups[at].len() > 1).collect();
        for (&via, from) in recurring.iter().flat_map(|via| (0..count).map(move |from| (via, from)))
        {
            go_on().then_some(())?;
            for to in 0..count {
                steps[from * count + to] = steps[from * count + to]
                    .min(steps[from * count + via] + steps[via * count + to]);
            }
        }
        let lowest = |at: usize, value: &dyn Fn(usize) -> Time| {
            groups[at].iter().map(|&job| value(job)).min().unwrap_or(0)
        };
        let tails: Vec<Time> = (0..count).map(|at| lowest(at, &|job| view.tails[job])).collect();
        let lead = |job: usize| {
            let start = view.heads[job].max(stage.ready[machine] + stage.setup(machine, NONE, job));
            calendar.map_or(start, |days| days.worked_by(start)) - least(job)
        };
        let leads: Vec<Time> = (0..count).map(|at| lowest(at, &lead)).collect();
        let [lead, tail] = [&leads, &tails].map(|all| all.iter().copied().min().unwrap_or(0));
        let family = |at: usize| {
            let mut entries: Vec<_> = (0..count)
                .filter(|&from| from != at)
                .map(|from| (steps[from * count + at], from))
                .collect();
            entries.sort_unstable();
            let piece =
                |&job: &usize| (job, Piece { machine: view.load(job, machine), crew: least(job) });
            let first = groups[at][0];
            let closing = recurring
                .iter()
                .map(|&last| steps[at * count + last] + tails[last])
                .fold(tails[at], Time::min);
            Family {
                jobs: groups[at].iter().map(piece).collect(),
                opening: Piece {
                    machine: leads[at] - lead,
                    crew: stage.setup(machine, NONE, first) - least(first),
                },
                // A longer tail may pass while the machine rests.
                closing: if calendar.is_some() { 0 } else { closing - tail },
                entries,
            }
        };
        Some(Self { families: (0..count).map(family).collect(), lead, tail })
    }

    /// The working time that the machine's pieces may take under a peak. It may be negative.
    pub fn room(&self, view: &StageView, machine: usize, peak: Time) -> Time {
        let until = peak - self.tail;
        view.stage.calendars.get(machine).map_or(until, |days| days.worked_by(until)) - self.lead
    }
}
