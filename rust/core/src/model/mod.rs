//! The validated instance, counted in integer ticks.

mod build;
mod horizon;
mod rules;
mod scale;
mod section;
mod spec;
mod stage;
mod ties;

pub use rules::{Calendar, Hold, Ovens, Setups, Steps, Underway};
pub use section::Section;
pub use spec::{ShopSpec, StageSpec, TieSpec};
pub use stage::Stage;
pub use ties::{Lots, Need, Needs, Pins, Precedence, Resource};

use crate::{InputError, Operation};

/// A moment or a duration, in ticks.
pub type Time = i64;

/// The processing time of a machine that may not take the job.
pub const BARRED: Time = -1;
/// The due time of a job that has none. No schedule reaches it.
pub const NEVER: Time = 1 << 60;
/// No job, or no machine.
pub const NONE: usize = usize::MAX;
/// The most jobs in a shop.
pub const MAX_JOBS: usize = 100_000;

/// A flow line and its jobs.
#[derive(Debug, Clone, Default)]
pub struct Shop {
    /// The number of jobs.
    pub jobs: usize,
    /// The stages, in the order of the flow.
    pub stages: Vec<Stage>,
    /// The stages, in runs that are timed together.
    pub sections: Vec<Section>,
    /// Each job's earliest start.
    pub release: Vec<Time>,
    /// Each job's due time, or [`NEVER`].
    pub due: Vec<Time>,
    /// Each job's weight, times `weight_scale`. The lots of an order share theirs.
    pub weight: Vec<i64>,
    /// When each job must have ended, or [`NEVER`]; empty if none must.
    pub deadline: Vec<Time>,
    /// What operations hold besides their machines and crews.
    pub resources: Vec<Resource>,
    /// By stage, with those that are never short while each machine does one thing at a time. Empty if
    /// the stages have them all.
    pub(crate) stated_needs: Vec<Needs>,
    /// The jobs that wait for others.
    pub after: Precedence,
    /// The jobs' orders.
    pub lots: Lots,
    /// The number of operations.
    pub visits: usize,
    /// Whether stages bear on each other against the flow: by resources, shared machines or `after`.
    /// Only then does it matter how a plan's list interleaves them.
    pub is_woven: bool,
    /// Whether it is woven, or has deadlines, pinned starts or forbidden changeovers.
    pub has_ties: bool,
    /// What [`Self::for_bounds`] gives, if that is another shop.
    relaxation: Option<Box<Self>>,
    /// No schedule without needless waiting ends later than this.
    pub horizon: Time,
    /// Whether some plans have no valid times within the horizon.
    pub can_fail: bool,
    /// Ticks in one of the user's time units.
    pub time_scale: i64,
    /// The stored value of a weight of 1.
    pub weight_scale: i64,
    /// Whether any number had to be rounded to six decimal places.
    pub rounded: bool,
}

impl Shop {
    /// Whether timing anywhere needs more than arrival, machine and duration.
    pub fn has_rules(&self) -> bool {
        self.is_tied() || self.stages.iter().any(Stage::has_rules)
    }

    /// The last moment that can be stated exactly in the user's unit.
    pub fn last_moment(&self) -> Time {
        scale::limit_at(self.time_scale)
    }

    /// Whether it has ties, or a tied section.
    pub fn is_tied(&self) -> bool {
        self.has_ties || self.sections.iter().any(|section| section.is_tied)
    }

    /// Whether any stage has a limit on its crews.
    pub(crate) fn has_crews(&self) -> bool {
        self.stages.iter().any(|stage| stage.crews.is_some())
    }

    /// Whether any operation holds a crew or another resource.
    pub(crate) fn has_claims(&self) -> bool {
        self.stages.iter().any(|stage| stage.crews.is_some() || !stage.needs.is_empty())
    }

    pub(crate) fn has_ovens(&self) -> bool {
        self.stages.iter().any(|stage| stage.ovens.is_some())
    }

    /// When the job must have ended, or [`NEVER`].
    pub fn deadline(&self, job: usize) -> Time {
        self.deadline.get(job).copied().unwrap_or(NEVER)
    }

    /// The refusals that a lenient shop has been spared, with their cells in a `[job][stage]` table.
    pub fn stranded(&self) -> impl Iterator<Item = (usize, InputError)> {
        self.stages.iter().enumerate().flat_map(move |(index, stage)| {
            let cell = move |job: usize| job * self.stages.len() + index;
            stage.stranded.iter().map(move |&job| (cell(job), rules::no_stretch_for(job, index)))
        })
    }

    /// In a replan, the operations that machines are set up for.
    pub(crate) fn reservations(&self) -> impl Iterator<Item = Operation> + Clone {
        self.stages.iter().enumerate().flat_map(|(index, stage)| {
            let reserved = stage.underway.reserved.iter();
            reserved.map(move |&(job, machine)| Operation::new(job, index, machine))
        })
    }

    /// The bounds take each changeover to follow work of its own stage, so they are shown no
    /// changeovers in a stage that shares a machine.
    pub(crate) fn for_bounds(&self) -> &Self {
        self.relaxation.as_deref().unwrap_or(self)
    }

    /// The same shop, for some of the jobs. Call [`Self::survey`] after any further changes.
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        let (lots, weight) = self.lots.of_jobs(&self.weight, jobs);
        Self {
            jobs: jobs.len(),
            stages: self.stages.iter().map(|stage| stage.of_jobs(jobs)).collect(),
            sections: self.sections.clone(),
            release: rules::of_jobs(&self.release, jobs),
            due: rules::of_jobs(&self.due, jobs),
            weight,
            deadline: rules::of_jobs(&self.deadline, jobs),
            resources: self.resources.clone(),
            stated_needs: Vec::new(),
            after: self.after.of_jobs(jobs),
            lots,
            visits: self
                .stages
                .iter()
                .map(|s| jobs.iter().filter(|&&job| s.visits(job)).count())
                .sum(),
            relaxation: None,
            ..*self
        }
    }

    /// Drops crews, calendars, ovens, longest waits and blocking. A machine that is gone stays gone.
    pub(crate) fn relax(&mut self) {
        for stage in &mut self.stages {
            let (calendars, ready) = (std::mem::take(&mut stage.calendars), stage.ready.clone());
            if calendars.iter().any(|days| days.is_gone_by(Time::MAX)) {
                stage.bar(|_, machine, _| calendars[machine].is_gone_by(ready[machine]));
            }
            (stage.crews, stage.ovens) = Default::default();
            stage.steps.untie();
            (stage.underway.holds, stage.pins) = Default::default();
            // Of a load that a machine is set up for, one job stands for all.
            stage.underway.reserved.sort_by_key(|pair| pair.1);
            stage.underway.reserved.dedup_by_key(|pair| pair.1);
        }
        self.survey();
    }

    /// Works out what follows from the stages: the horizon, the sections, and what kinds of rule bind.
    pub(crate) fn survey(&mut self) {
        (self.horizon, self.can_fail) = horizon::of(self);
        self.stages.iter_mut().for_each(|stage| stage.steps.forget_waits_from(self.horizon));
        self.sections = section::of(&self.stages);
        self.visits = self.stages.iter().map(|stage| stage.visitors().count()).sum();
        let weaves = |stage: &Stage| stage.is_shared || !stage.needs.is_empty();
        let binds = |stage: &Stage| stage.pins.holds_back_until() > 0 || stage.forbids();
        self.is_woven = !self.after.is_empty() || self.stages.iter().any(weaves);
        self.has_ties = self.is_woven || !self.deadline.is_empty() || self.stages.iter().any(binds);
        self.can_fail |= self.is_tied();
        self.relaxation = None;
        if self.stages.iter().any(|stage| stage.is_shared && stage.setups.is_some()) {
            let mut relaxed = self.clone();
            for stage in relaxed.stages.iter_mut().filter(|stage| stage.is_shared) {
                (stage.setups, stage.crews) = (None, None);
            }
            self.relaxation = Some(Box::new(relaxed));
        }
    }

    /// Jobs times stages: the length of a chromosome, and the most operations.
    pub fn operations(&self) -> usize {
        self.jobs * self.stages.len()
    }

    /// The number of machines in all stages.
    pub fn machines(&self) -> usize {
        self.stages.iter().map(|stage| stage.machines).sum()
    }
}
