//! The validated instance, counted in integer ticks.

mod build;
mod calendar;
mod scale;
mod setups;
mod spec;

pub use calendar::Calendar;
pub use setups::Setups;
pub use spec::{ShopSpec, StageSpec};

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

/// One stage: its machines and the rules that apply there.
#[derive(Debug, Clone)]
pub struct Stage {
    /// The number of machines.
    pub machines: usize,
    /// Processing times by `[job][machine]`, or [`BARRED`].
    pub times: Vec<Time>,
    /// The number of machines that each job may use; 0 skips the stage.
    pub choices: Vec<u16>,
    /// Each job's least processing time; 0 if it skips the stage.
    pub fastest: Vec<Time>,
    /// When each machine becomes free.
    pub ready: Vec<Time>,
    /// Changeover times, if any is positive.
    pub setups: Option<Setups>,
    /// When each setup crew becomes free; empty if crews never hold a setup up.
    pub crews: Vec<Time>,
    /// Each machine's breaks; empty if no machine has any.
    pub calendars: Vec<Calendar>,
    /// `(job, machine)` pairs: the machine is already set up for the job, and takes it first.
    pub reserved: Vec<(usize, usize)>,
}

impl Stage {
    /// The job's times on every machine.
    #[inline(always)]
    pub fn row(&self, job: usize) -> &[Time] {
        &self.times[job * self.machines..][..self.machines]
    }

    /// The job's time on one machine, or [`BARRED`].
    #[inline(always)]
    pub fn time(&self, job: usize, machine: usize) -> Time {
        self.times[job * self.machines + machine]
    }

    /// Whether the job has an operation here.
    #[inline(always)]
    pub fn visits(&self, job: usize) -> bool {
        self.choices[job] > 0
    }

    /// The jobs that have an operation here.
    pub fn visitors(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.choices.len()).filter(|&job| self.visits(job))
    }

    /// The machines that the job may use, with its time on each.
    #[inline(always)]
    pub fn options(&self, job: usize) -> impl Iterator<Item = (usize, Time)> + '_ {
        self.row(job).iter().copied().enumerate().filter(|&(_, time)| time != BARRED)
    }

    /// The changeover before `job` on a machine that last ran `previous` (or [`NONE`]).
    #[inline(always)]
    pub fn setup(&self, machine: usize, previous: usize, job: usize) -> Time {
        self.setups.as_ref().map_or(0, |setups| setups.before(machine, previous, job))
    }

    /// Whether the machine must take some other job first.
    #[inline]
    pub fn is_held_against(&self, machine: usize, job: usize) -> bool {
        self.reserved.iter().any(|&(holder, held)| held == machine && holder != job)
    }

    /// Bars every machine but the one given for each job.
    pub(crate) fn confine(&mut self, machines: &[usize]) {
        for (job, &machine) in machines.iter().enumerate().filter(|&(_, &machine)| machine != NONE)
        {
            (self.fastest[job], self.choices[job]) = (self.time(job, machine), 1);
            self.times[job * self.machines..][..self.machines].fill(BARRED);
            self.times[job * self.machines + machine] = self.fastest[job];
        }
    }

    /// Whether timing here needs more than arrival, machine and duration.
    pub fn has_rules(&self) -> bool {
        self.setups.is_some() || !self.calendars.is_empty() || !self.reserved.is_empty()
    }
}

/// A flow line and its jobs.
#[derive(Debug, Clone)]
pub struct Shop {
    /// The number of jobs.
    pub jobs: usize,
    /// The stages, in the order of the flow.
    pub stages: Vec<Stage>,
    /// Each job's earliest start.
    pub release: Vec<Time>,
    /// Each job's due time, or [`NEVER`].
    pub due: Vec<Time>,
    /// Each job's weight, times `weight_scale`.
    pub weight: Vec<i64>,
    /// No schedule without needless waiting ends later than this.
    pub horizon: Time,
    /// Ticks in one of the user's time units.
    pub time_scale: i64,
    /// The stored value of a weight of 1.
    pub weight_scale: i64,
    /// Whether any number had to be rounded to six decimal places.
    pub rounded: bool,
}

impl Shop {
    /// Whether any stage has setups, crews or breaks.
    pub fn has_rules(&self) -> bool {
        self.stages.iter().any(Stage::has_rules)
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
