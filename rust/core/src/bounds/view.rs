//! One stage on its own: what must come before each job, what must follow, and its least load.

use super::GoOn;
use super::changeovers::Changeovers;
use crate::model::{BARRED, NONE, Shop, Stage, Time};
use std::borrow::Cow;

/// For any machine in use, `lead(first job) + loads + tail(last job) <= makespan`.
#[derive(Clone)]
pub(crate) struct StageView<'a> {
    pub stage: &'a Stage,
    /// The jobs that visit the stage.
    pub jobs: Vec<usize>,
    /// Each job's earliest arrival.
    pub heads: Vec<Time>,
    /// Each job's least time from its end here to its last.
    pub tails: Vec<Time>,
    /// By `[job][machine]`: [`Self::works`] plus the least changeover from another job.
    loads: Cow<'a, [Time]>,
    pub(super) changeovers: Option<Changeovers>,
    /// The Lagrangian price of each machine's time; all are positive.
    pub prices: Vec<i64>,
    /// Each job's least priced load.
    pub worth: Vec<i128>,
    pub horizon: Time,
}

impl StageView<'_> {
    /// The machines that the job may use, with its load on each.
    #[inline(always)]
    pub fn options(&self, job: usize) -> impl Iterator<Item = (usize, Time)> + '_ {
        let row = &self.loads[job * self.stage.machines..][..self.stage.machines];
        row.iter().copied().enumerate().filter(|&(_, load)| load != BARRED)
    }

    /// The machines that the job may use, with the processing time that it alone accounts for.
    #[inline(always)]
    pub fn works(&self, job: usize) -> impl Iterator<Item = (usize, Time)> + '_ {
        self.stage.options(job).map(move |(machine, _)| (machine, work(self.stage, job, machine)))
    }

    /// Time that passes before the job's load can begin, if it is the machine's first.
    /// A first job has no changeover from another, so that part of its load is given back.
    #[inline]
    pub fn lead(&self, job: usize, machine: usize, load: Time) -> Time {
        let set_up = self.stage.ready[machine] + self.stage.setup(machine, NONE, job);
        set_up.max(self.heads[job]) - (load - work(self.stage, job, machine))
    }

    /// The job cannot start on the machine before this.
    pub(super) fn soonest_start(&self, job: usize, machine: usize) -> Time {
        let setup = self.least_setup_before(job, machine).min(self.stage.setup(machine, NONE, job));
        self.heads[job].max(self.stage.ready[machine] + setup)
    }

    pub(super) fn load(&self, job: usize, machine: usize) -> Time {
        self.loads[job * self.stage.machines + machine]
    }

    /// The least changeover between another job and this one.
    pub fn least_setup_before(&self, job: usize, machine: usize) -> Time {
        self.changeovers.as_ref().map_or(0, |changeovers| changeovers.least(machine, job))
    }

    /// The least changeover between the job and the machine's next load.
    pub(super) fn least_setup_after(&self, job: usize, machine: usize) -> Time {
        self.changeovers.as_ref().map_or(0, |changeovers| changeovers.least_after(machine, job))
    }

    #[inline(always)]
    pub fn priced(&self, machine: usize, time: Time) -> i128 {
        i128::from(self.prices[machine]) * i128::from(time)
    }

    pub(super) fn set_prices(&mut self, prices: Vec<i64>) {
        self.prices = prices;
        let least = |job| self.options(job).map(|(at, load)| self.priced(at, load)).min();
        self.worth = (0..self.heads.len()).map(|job| least(job).unwrap_or(0)).collect();
    }

    /// Each machine's least lead and least tail; `None` for a machine that can take no job.
    /// With `less_breaks`, leads count only the machine's working time.
    pub(super) fn margins(&self, less_breaks: bool) -> Vec<Option<(Time, Time)>> {
        let mut margins = vec![(Time::MAX, Time::MAX); self.stage.machines];
        for &job in &self.jobs {
            for (machine, load) in self.options(job) {
                let mut lead = self.lead(job, machine, load);
                if let Some(calendar) = self.stage.calendars.get(machine).filter(|_| less_breaks) {
                    let start = lead + load - work(self.stage, job, machine);
                    lead -= start - calendar.worked_by(start);
                }
                let least = &mut margins[machine];
                *least = (least.0.min(lead), least.1.min(self.tails[job]));
            }
        }
        margins.into_iter().map(|margin| (margin.0 != Time::MAX).then_some(margin)).collect()
    }
}

#[inline(always)]
fn work(stage: &Stage, job: usize, machine: usize) -> Time {
    let time = stage.time(job, machine);
    stage.ovens.as_ref().map_or(time, |ovens| ovens.share(job, machine, time))
}

/// A view of each stage, and each job's earliest possible end. `None` if time runs out.
pub(super) fn views<'a>(shop: &'a Shop, go_on: GoOn) -> Option<(Vec<StageView<'a>>, Vec<Time>)> {
    go_on().then_some(())?;
    let mut ends =
        if shop.after.is_empty() { shop.release.clone() } else { shop.alone(|_, _, _, _| {}) };
    let mut tails = vec![0; shop.jobs];
    for stage in &shop.stages {
        (0..shop.jobs).for_each(|job| tails[job] += stage.onward::<true>(job, stage.fastest[job]));
    }
    let mut views = Vec::new();
    for stage in &shop.stages {
        let changeovers = match &stage.setups {
            Some(setups) => Some(Changeovers::new(stage, setups, go_on)?),
            None => None,
        };
        let heads: Vec<Time> =
            (0..shop.jobs).map(|job| ends[job].max(stage.pins.earliest(job))).collect();
        let mut loads = Cow::from(&stage.times);
        for job in 0..shop.jobs {
            if job % 1024 == 0 && !go_on() {
                return None;
            }
            tails[job] -= stage.fastest[job];
            let soonest = stage.options(job).map(|(machine, time)| {
                let entry = changeovers.as_ref().map_or(0, |c| c.least(machine, job));
                if entry > 0 || stage.ovens.is_some() {
                    loads.to_mut()[job * stage.machines + machine] =
                        work(stage, job, machine) + entry;
                }
                let set_up = stage.ready[machine] + entry.min(stage.setup(machine, NONE, job));
                let start = set_up.max(heads[job]);
                stage
                    .calendars
                    .get(machine)
                    .map_or(start + time, |days| days.process(start, time).1)
            });
            ends[job] = soonest
                .min()
                .map_or(heads[job], |end| stage.onward::<true>(job, end).min(shop.horizon));
        }
        views.push(StageView {
            stage,
            jobs: stage.visitors().collect(),
            heads,
            tails: tails.clone(),
            loads,
            changeovers,
            prices: vec![1; stage.machines],
            worth: vec![0; shop.jobs],
            horizon: shop.horizon,
        });
        (0..shop.jobs).for_each(|job| tails[job] -= stage.steps.transfer(job));
    }
    Some((views, ends))
}
