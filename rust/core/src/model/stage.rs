//! One stage of the line.

use super::rules::of_jobs;
use super::{BARRED, Calendar, NONE, Needs, Ovens, Pins, Resource, Setups, Steps, Time, Underway};
use std::sync::Arc;

/// One stage: its machines and the rules that apply there.
#[derive(Debug, Clone, Default)]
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
    /// Each job's family; empty unless the shop has setups.
    pub family: Arc<[usize]>,
    /// The setup crews, if they can hold a setup up.
    pub crews: Option<Resource>,
    /// Each machine's number in the whole shop. Stages that share a machine agree on it.
    pub ids: Vec<usize>,
    /// Whether one of its machines has another place in the shop too.
    pub is_shared: bool,
    /// The resources that its operations hold.
    pub needs: Needs,
    /// When its operations may start.
    pub pins: Pins,
    /// Each machine's calendar; empty if all of them always work.
    pub calendars: Vec<Calendar>,
    /// In a lenient shop, the jobs whose unbroken work fits no machine.
    pub stranded: Vec<usize>,
    /// The loads, if any machine can take one.
    pub ovens: Option<Ovens>,
    /// The rules for going on from here.
    pub steps: Steps,
    /// In a replan, the ties to work that has begun.
    pub underway: Underway,
}

impl Stage {
    /// A stage with no rules.
    pub(crate) fn new(times: Vec<Time>, ready: Vec<Time>) -> Self {
        let mut stage = Self { machines: ready.len(), times, ready, ..Self::default() };
        stage.count_options();
        stage
    }

    fn count_options(&mut self) {
        let rows = self.times.chunks_exact(self.machines);
        let allowed = rows.map(|row| row.iter().copied().filter(|&time| time != BARRED));
        self.choices = allowed.clone().map(|times| times.count() as u16).collect();
        self.fastest = allowed.map(|times| times.min().unwrap_or(0)).collect();
    }

    /// The same stage, for some of the jobs.
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self {
            machines: self.machines,
            times: jobs.iter().flat_map(|&job| self.row(job)).copied().collect(),
            choices: of_jobs(&self.choices, jobs),
            fastest: of_jobs(&self.fastest, jobs),
            ready: self.ready.clone(),
            setups: self.setups.as_ref().map(|setups| setups.of_jobs(jobs)),
            family: of_jobs(&self.family, jobs),
            crews: self.crews.clone(),
            ids: self.ids.clone(),
            is_shared: self.is_shared,
            needs: self.needs.of_jobs(jobs),
            pins: self.pins.of_jobs(jobs),
            calendars: self.calendars.clone(),
            stranded: Vec::new(),
            ovens: self.ovens.as_ref().map(|ovens| ovens.of_jobs(jobs)),
            steps: self.steps.of_jobs(jobs),
            underway: Underway::default(),
        }
    }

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

    /// The family that the job leaves its machine in.
    #[inline(always)]
    pub fn family_of(&self, job: usize) -> usize {
        self.family.get(job).copied().unwrap_or(0)
    }

    /// The changeover before `job` on a machine that is in a family (or with [`NONE`], has had no
    /// job), and whether it is forbidden. One that is takes no time.
    #[inline(always)]
    pub fn changeover(&self, machine: usize, family: usize, job: usize) -> (Time, bool) {
        self.setups
            .as_ref()
            .map_or((0, false), |own| own.changeover(machine, family, own.family[job]))
    }

    /// Whether any changeover is forbidden.
    pub fn forbids(&self) -> bool {
        self.setups.as_ref().is_some_and(|setups| setups.forbids)
    }

    /// When a job that ends here at `end` reaches its next stage.
    #[inline(always)]
    pub fn onward<const RULES: bool>(&self, job: usize, end: Time) -> Time {
        if RULES { end + self.steps.transfer(job) } else { end }
    }

    /// Whether the machine takes loads.
    #[inline(always)]
    pub fn is_oven(&self, machine: usize) -> bool {
        self.ovens.as_ref().is_some_and(|ovens| ovens.capacity(machine).is_some())
    }

    /// Bars each `(job, machine, time)` that fails. Returns a job that this leaves with no machine.
    pub(crate) fn bar(&mut self, fails: impl Fn(usize, usize, Time) -> bool) -> Option<usize> {
        let visitors: Vec<usize> = self.visitors().collect();
        for (job, row) in self.times.chunks_exact_mut(self.machines).enumerate() {
            for (machine, time) in row.iter_mut().enumerate() {
                if *time != BARRED && fails(job, machine, *time) {
                    *time = BARRED;
                }
            }
        }
        self.count_options();
        let stranded: Vec<usize> = visitors.into_iter().filter(|&job| !self.visits(job)).collect();
        for &job in &stranded {
            self.steps.forget(job);
            self.pins.forget(job);
        }
        stranded.first().copied()
    }

    /// Bars every machine but the one given for each job.
    pub(crate) fn confine(&mut self, machines: &[usize]) {
        self.bar(|job, machine, _| machines[job] != NONE && machines[job] != machine);
    }

    /// Whether the machine goes for good at some time.
    pub(crate) fn loses(&self, machine: usize) -> bool {
        self.calendars.get(machine).is_some_and(|days| days.is_gone_by(Time::MAX))
    }

    /// Whether some operation has a moment after which it can never start on one of its machines.
    pub(crate) fn has_last_chance(&self) -> bool {
        let mut options = self.visitors().flat_map(|job| self.options(job));
        !self.calendars.is_empty()
            && options.any(|(at, time)| !self.calendars[at].always_fits(time))
    }

    /// Whether timing here needs more than arrival, machine and duration.
    pub fn has_rules(&self) -> bool {
        self.setups.is_some()
            || !self.calendars.is_empty()
            || !self.underway.reserved.is_empty()
            || self.steps.has_transfers()
            || self.ovens.is_some()
    }
}
