//! The validated instance, counted in integer ticks.

mod build;
mod horizon;
mod rules;
mod scale;
mod section;
mod spec;
mod stage;

pub use rules::{Calendar, Crews, Hold, Ovens, Setups, Steps, Underway};
pub use section::Section;
pub use spec::{ShopSpec, StageSpec};
pub use stage::Stage;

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
#[derive(Debug, Clone)]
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
    /// Each job's weight, times `weight_scale`.
    pub weight: Vec<i64>,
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

    /// Whether any section is tied.
    pub fn is_tied(&self) -> bool {
        self.sections.iter().any(|section| section.is_tied)
    }

    /// Whether any stage has a limit on its crews.
    pub(crate) fn has_crews(&self) -> bool {
        self.stages.iter().any(|stage| !stage.crews.is_empty())
    }

    /// The same shop, for some of the jobs. Call [`Self::survey`] after any further changes.
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self {
            jobs: jobs.len(),
            stages: self.stages.iter().map(|stage| stage.of_jobs(jobs)).collect(),
            sections: self.sections.clone(),
            release: rules::of_jobs(&self.release, jobs),
            due: rules::of_jobs(&self.due, jobs),
            weight: rules::of_jobs(&self.weight, jobs),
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
            (stage.underway.holds, stage.underway.deadlines) = Default::default();
            // Of a load that a machine is set up for, one job stands for all.
            stage.underway.reserved.sort_by_key(|pair| pair.1);
            stage.underway.reserved.dedup_by_key(|pair| pair.1);
        }
        self.survey();
    }

    /// Works out what follows from the stages: the horizon, and the sections.
    pub(crate) fn survey(&mut self) {
        (self.horizon, self.can_fail) = horizon::of(self);
        self.stages.iter_mut().for_each(|stage| stage.steps.forget_waits_from(self.horizon));
        self.sections = section::of(&self.stages);
        self.can_fail |= self.is_tied();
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
