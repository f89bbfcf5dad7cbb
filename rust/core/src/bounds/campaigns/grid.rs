//! One machine in slots of its working time. Every cost and length is rounded down.

use super::finish::{Finish, Operation};
use super::rates::{DEAREST, PARTS};
use super::subject::Subject;
use crate::bounds::{GoOn, StageView};
use crate::model::{NEVER, NONE, Ovens, Time};
use std::ops::Range;

/// A job's part of a machine is out of two to this power.
pub(super) const PART_BITS: u32 = 8;

/// So many of the shortest changeovers into a family are told apart.
const NEAREST: usize = 8;

/// A job on the machine.
pub(super) struct Row {
    pub job: usize,
    /// The first slot that it can start in, and where the costs from there on are.
    pub first: usize,
    pub cells: Range<usize>,
    /// In parts of a slot.
    pub length: usize,
    pub part: i32,
}

/// A way into a family.
#[derive(Clone, Copy)]
pub(super) struct Changeover {
    pub from: usize,
    /// The least number of slots from the last start before it to its end.
    pub lag: usize,
    /// Its place in [`Grid::setups`].
    pub setup: usize,
}

pub(super) struct Family {
    pub rows: Range<usize>,
    /// In slots, its shortest job.
    pub shortest: usize,
    /// The shortest changeovers from other families.
    pub nearest: Vec<Changeover>,
    /// Stands for all the others. Its lag counts from the end of the job before.
    pub other: Option<Changeover>,
    /// The cost of its setup if it is the machine's first.
    pub opening: i32,
    /// The least cost of a changeover from another family.
    pub entry: i32,
}

#[derive(Default)]
pub(super) struct Grid {
    /// The last slot has no end.
    pub slots: usize,
    pub rows: Vec<Row>,
    /// For each row and slot, the least that the job costs if it starts there.
    pub costs: Vec<i32>,
    /// For each slot but the last, the slots of the clock that cover it.
    pub clock: Vec<Range<usize>>,
    pub families: Vec<Family>,
    /// The rows that are in no campaign: all without setups, and those of families that can pass in
    /// less than a slot. Each earns its best fee.
    pub loose: Range<usize>,
    /// Each different setup's length in parts, and its cost in the objective.
    pub setups: Vec<(usize, i32)>,
    /// In parts, of any job or setup.
    pub longest: usize,
}

/// A family with jobs that may use the machine.
struct Members {
    jobs: Vec<usize>,
    shortest: Time,
}

impl Members {
    fn on(view: &StageView, machine: usize) -> Vec<Self> {
        let (stage, mut jobs) = (view.stage, view.jobs.clone());
        let family = |job: usize| stage.setups.as_ref().map(|setups| setups.family[job]);
        jobs.retain(|&job| stage.time(job, machine) >= 0);
        jobs.sort_by_key(|&job| family(job));
        let members = |jobs: &[usize]| {
            let shortest = jobs.iter().map(|&job| stage.time(job, machine)).fold(NEVER, Time::min);
            Self { jobs: jobs.to_vec(), shortest }
        };
        jobs.chunk_by(|&one, &other| family(one) == family(other)).map(members).collect()
    }
}

/// What a grid is made from.
#[derive(Clone, Copy)]
struct Site<'s, 'a> {
    subject: &'s Subject<'a>,
    index: usize,
    machine: usize,
    bits: u32,
}

impl Site<'_, '_> {
    fn setup(&self, from: &Members, to: &Members) -> Time {
        self.subject.views[self.index].stage.setup(self.machine, from.jobs[0], to.jobs[0])
    }
}

impl Grid {
    /// Slots are `1 << bits` ticks long. `None` if time runs out.
    pub fn new(
        subject: &Subject,
        (index, machine): (usize, usize),
        bits: u32,
        go_on: GoOn,
    ) -> Option<Self> {
        let (site, view) = (Site { subject, index, machine, bits }, &subject.views[index]);
        let moments = subject.slots((index, machine), bits);
        let slot = |moment: Time| ((moment - subject.origin) >> bits) as usize;
        let bounded = moments[..moments.len() - 1].iter();
        let mut grid = Self {
            slots: moments.len(),
            clock: bounded.map(|&(first, last)| slot(first)..slot(last) + 1).collect(),
            ..Self::default()
        };
        let all = Members::on(view, machine);
        let (kept, loose): (Vec<&Members>, Vec<&Members>) = all.iter().partition(|own| {
            let mut others = all.iter().filter(|to| to.jobs[0] != own.jobs[0]);
            view.stage.setups.is_some()
                && others.all(|to| (own.shortest + site.setup(own, to)) >> bits > 0)
        });
        for &job in kept.iter().chain(&loose).flat_map(|own| &own.jobs) {
            go_on().then_some(())?;
            grid.add_row(site, job, &moments);
        }
        for own in &kept {
            go_on().then_some(())?;
            grid.add_family(site, own, (&kept, &loose));
        }
        grid.loose = grid.families.last().map_or(0, |last| last.rows.end)..grid.rows.len();
        Some(grid)
    }

    /// The nominal cost of pricing the rows and finding a path.
    pub fn round_nanos(&self) -> u64 {
        let ways: usize = self.families.iter().map(|own| 3 + own.nearest.len()).sum();
        (self.costs.len() + 60 * self.rows.len() + (3 * ways / 2 + 20) * self.slots) as u64
    }

    fn parts(&mut self, time: Time, bits: u32) -> usize {
        let parts = (i128::from(time) * PARTS as i128) >> bits;
        let parts = parts.min((self.slots * PARTS) as i128) as usize;
        self.longest = self.longest.max(parts);
        parts
    }

    fn add_row(&mut self, site: Site, job: usize, moments: &[(Time, Time)]) {
        let Site { subject, index, machine, bits } = site;
        let (view, begin) = (&subject.views[index], self.costs.len());
        let (work, soonest) = (view.stage.time(job, machine), view.soonest_start(job, machine));
        let first = moments.partition_point(|slot| slot.1 < soonest);
        let mut operation = Operation::new(view.stage.calendars.get(machine), work);
        let mut finish = Finish::after(subject.shop, index, job);
        for &(from, last) in &moments[first..] {
            let (start, end) = operation.times(from.max(soonest));
            let cost = if start > last { DEAREST } else { subject.job_cost(job, finish.from(end)) };
            self.costs.push(cost);
        }
        let share = |ovens: &Ovens| ovens.share(job, machine, 1 << PART_BITS) as i32;
        let part = view.stage.ovens.as_ref().map_or(1 << PART_BITS, share);
        let length = self.parts(work, bits);
        self.rows.push(Row { job, first, cells: begin..self.costs.len(), length, part });
    }

    fn add_family(&mut self, site: Site, own: &Members, (kept, loose): (&[&Members], &[&Members])) {
        let Site { subject, index, machine, bits } = site;
        let setup = |from: &Members| site.setup(from, own);
        let others = (0..kept.len()).filter(|&from| kept[from].jobs[0] != own.jobs[0]);
        let mut ways: Vec<(Time, usize)> = others.map(|from| (setup(kept[from]), from)).collect();
        ways.sort_unstable();
        let listed = ways.len().min(NEAREST);
        let from_loose = loose.iter().map(|from| setup(from));
        let other = ways.get(listed).map(|way| way.0).into_iter().chain(from_loose).min();
        let entry = ways.first().map(|way| way.0).into_iter().chain(other).min().unwrap_or(0);
        let mut changeover = |from: usize, before: Time, setup: Time| {
            let priced = (self.parts(setup, bits), subject.setup_cost(setup));
            let known = self.setups.iter().position(|&known| known == priced);
            let at = known.unwrap_or_else(|| {
                self.setups.push(priced);
                self.setups.len() - 1
            });
            let lag = ((before + setup) >> bits).min(self.slots as Time) as usize;
            Changeover { from, lag, setup: at }
        };
        let nearest = ways[..listed].iter();
        let nearest = nearest.map(|&(setup, from)| changeover(from, kept[from].shortest, setup));
        let (nearest, other) = (nearest.collect(), other.map(|setup| changeover(0, 0, setup)));
        let first_row = self.families.last().map_or(0, |last| last.rows.end);
        let rows = first_row..first_row + own.jobs.len();
        self.families.push(Family {
            rows,
            shortest: (own.shortest >> bits).min(self.slots as Time) as usize,
            nearest,
            other,
            opening: subject.setup_cost(subject.views[index].stage.setup(
                machine,
                NONE,
                own.jobs[0],
            )),
            entry: subject.setup_cost(entry),
        });
    }
}
