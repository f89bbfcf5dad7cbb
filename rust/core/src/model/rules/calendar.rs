//! When a machine works: breaks and shifts, and whether operations run unattended or unbroken.

use super::hours::Hours;
use super::pattern::{Repeat, common_period};
use super::{Rule, Site};
use crate::error::{InputError, require};
use crate::model::scale::{Scale, place};
use crate::model::{NEVER, Stage, StageSpec, Time};
use std::sync::Arc;

/// Work that can never be done starts at [`NEVER`].
#[derive(Debug, Clone)]
pub struct Calendar {
    /// When anything may start, and setups go on.
    staffed: Arc<Hours>,
    /// When processing goes on, if that is longer.
    unattended: Option<Arc<Hours>>,
    is_unbroken: bool,
    /// When a break that never ends begins.
    gone_from: Option<Time>,
}

pub(super) const RULE: Rule = Rule { fits, admit, apply };

fn fits(spec: &StageSpec, _: usize) -> bool {
    [(&spec.breaks, 2), (&spec.shifts, 3)].iter().all(|(lists, width)| {
        [0, spec.machines].contains(&lists.len()) && lists.iter().all(|l| l.len() % width == 0)
    })
}

fn admit(scale: &mut Scale, index: usize, spec: &StageSpec) -> Result<(), InputError> {
    for (machine, spans) in spec.breaks.iter().enumerate() {
        for (number, span) in spans.chunks_exact(2).enumerate() {
            let given = &span[..if span[1] == f64::INFINITY { 1 } else { 2 }];
            scale.admit(given, false, place("breaks", &[index, machine, number], &[]))?;
            require!(
                span[0] <= span[1],
                "breaks[{index}][{machine}][{number}] is {span:?}, which ends before it begins; \
                 give [from, to]"
            );
        }
    }
    for (machine, shifts) in spec.shifts.iter().enumerate() {
        for (number, shift) in shifts.chunks_exact(3).enumerate() {
            let given = &shift[..if shift[2] == f64::INFINITY { 2 } else { 3 }];
            scale.admit(given, false, place("shifts", &[index, machine, number], &[]))?;
            require!(
                shift[1] - shift[0] > 6e-7 && shift[2] > 6e-7,
                "shifts[{index}][{machine}][{number}] is {given:?}; give [from, to, every] or \
                 [from, to], where to is after from, and every is more than 0"
            );
        }
        require!(
            shifts.is_empty() || shifts.chunks_exact(3).any(|shift| shift[2].is_finite()),
            "shifts[{index}][{machine}] has no shift that repeats, so the machine would stop for \
             good; give one as [from, to, every]"
        );
    }
    Ok(())
}

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let spec = site.spec();
    if spec.breaks.iter().chain(&spec.shifts).all(|list| list.is_empty()) {
        return Ok(());
    }
    let tables = |machine: usize| {
        [&spec.breaks, &spec.shifts].map(|lists| lists.get(machine).copied().unwrap_or_default())
    };
    let mut calendars: Vec<Calendar> = Vec::new();
    for machine in 0..stage.machines {
        let twin = calendars.last().filter(|_| tables(machine) == tables(machine - 1));
        let calendar = twin.cloned().or_else(|| Calendar::new(tables(machine), site));
        calendars.push(calendar.ok_or_else(|| {
            InputError::new(format!(
                "shifts[{}][{machine}] takes too many shifts to come round to its start again; \
                 use periods that divide one another, such as a day and a week",
                site.index
            ))
        })?);
    }
    if spec.unbroken {
        let never_fits = |machine: usize, time| calendars[machine].process(0, time).0 >= NEVER;
        let is_stranded = |job| stage.options(job).all(|(at, time)| never_fits(at, time));
        let stranded: Vec<usize> = stage.visitors().filter(|&job| is_stranded(job)).collect();
        if let Some(&job) = stranded.first().filter(|_| !site.shop.is_lenient) {
            return Err(no_stretch_for(job, site.index));
        }
        stage.bar(|job, at, time| never_fits(at, time) && stranded.binary_search(&job).is_err());
        stage.stranded = stranded;
    }
    if calendars
        .iter()
        .any(|days| days.settled() > 0 || days.period() > 1 || days.gone_from.is_some())
    {
        stage.calendars = calendars;
    }
    Ok(())
}

pub(in crate::model) fn no_stretch_for(job: usize, stage: usize) -> InputError {
    let cause = "it is unbroken, and longer than any stretch of shifts without a break on the \
                 machines that it may use; lengthen a shift, or let the stage run unattended";
    InputError::at(job, stage, cause)
}

impl Calendar {
    fn new([breaks, shifts]: [&[f64]; 2], site: &mut Site) -> Option<Self> {
        const ALWAYS: (Time, Time) = (0, NEVER);
        let ticks = |time: f64| site.scale.ticks(time);
        // Such a break is timed as one that ends far past any horizon.
        let endless = breaks.chunks_exact(2).filter(|span| span[1] == f64::INFINITY);
        let gone_from = endless.map(|span| ticks(span[0])).min();
        let breaks: Vec<_> = breaks.chunks_exact(2).map(|s| (ticks(s[0]), ticks(s[1]))).collect();
        let (mut single, mut repeats) = (vec![ALWAYS; shifts.is_empty().into()], Vec::new());
        for shift in shifts.chunks_exact(3) {
            let [from, to, every] = [shift[0], shift[1], shift[2]].map(ticks);
            match shift[2].is_finite() {
                true if to - from >= every => single.push((from, NEVER)),
                true if from < to => repeats.push(Repeat { from, to, every }),
                _ => single.push((from, to)),
            }
        }
        let runs_on = site.spec().unattended && !shifts.is_empty();
        let running = runs_on.then(|| Hours::new(&breaks, &[ALWAYS], Vec::new(), &mut 0)).flatten();
        Some(Self {
            staffed: Hours::new(&breaks, &single, repeats, site.windows_left)?.into(),
            unattended: running.map(Arc::new),
            is_unbroken: site.spec().unbroken,
            gone_from,
        })
    }

    #[inline(always)]
    fn running(&self) -> &Hours {
        self.unattended.as_ref().unwrap_or(&self.staffed)
    }

    /// The first moment from `moment` on at which work can start, and one until which it goes on.
    #[inline]
    pub fn window(&self, moment: Time) -> (Time, Time) {
        self.staffed.window(moment)
    }

    /// The same for processing that has begun, which may go on unattended.
    pub(crate) fn running_window(&self, moment: Time) -> (Time, Time) {
        self.running().window(moment)
    }

    pub(crate) fn is_unbroken(&self) -> bool {
        self.is_unbroken
    }

    /// The start and end of a setup that may begin at `earliest`.
    #[inline(always)]
    pub fn set_up(&self, earliest: Time, setup: Time) -> (Time, Time) {
        self.staffed.run(earliest, setup)
    }

    /// Machines of a stage that follow one another with the same hours share one calendar.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.staffed, &other.staffed)
    }

    /// Whether all work pauses when the machine does, and goes on sooner or later.
    pub(crate) fn only_pauses(&self) -> bool {
        self.unattended.is_none() && !self.is_unbroken && self.gone_from.is_none()
    }

    /// The start and end of an operation that may begin at `earliest`.
    #[inline]
    pub fn process(&self, earliest: Time, work: Time) -> (Time, Time) {
        match &self.unattended {
            None if !self.is_unbroken => self.staffed.run(earliest, work),
            _ => self.process_by_rule(earliest, work),
        }
    }

    fn process_by_rule(&self, mut earliest: Time, work: Time) -> (Time, Time) {
        let Some(running) = &self.unattended else {
            let start = self.staffed.fit(earliest, work);
            return (start, start + work);
        };
        loop {
            let start = self.staffed.window(earliest).0;
            if !self.is_unbroken {
                return running.run(start, work);
            }
            earliest = running.fit(start, work);
            if earliest == start {
                return (start, start + work);
            }
        }
    }

    /// As [`Self::process`], and the moment before which a later start ends just as much later.
    pub(crate) fn steady_starts(&self, earliest: Time, work: Time) -> (Time, Time, Time) {
        let (start, end) = self.process(earliest, work);
        let room = if work > 0 { self.running().window(end - 1).1 - (end - 1) } else { NEVER };
        (start, end, self.staffed.window(start).1.min(start + room).max(start + 1))
    }

    /// An operation ends at `end` or later just if it may begin no sooner than this.
    #[inline]
    pub fn earliest_to_end_from(&self, end: Time, work: Time) -> Time {
        if self.is_unbroken || work == 0 {
            return end - work;
        }
        self.running().moment_after(self.running().worked_by(end - 1) - work + 1)
    }

    /// The latest start from which a setup of at least one tick ends by `deadline`.
    pub fn latest_setup(&self, deadline: Time, setup: Time) -> Time {
        self.staffed.moment_after(self.staffed.worked_by(deadline) - setup)
    }

    /// The time between 0 and `moment` in which processing can go on.
    pub fn worked_by(&self, moment: Time) -> Time {
        self.running().worked_by(moment)
    }

    /// The moment at which processing goes on after so much [`Self::worked_by`].
    pub(crate) fn moment_after(&self, worked: Time) -> Time {
        self.running().moment_after(worked)
    }

    /// From this moment on, the calendar repeats with its [`Self::period`], or the machine is gone.
    pub fn settled(&self) -> Time {
        self.gone_from.unwrap_or_else(|| self.staffed.settled().max(self.running().settled()))
    }

    /// Whether the machine never works again from `moment` on.
    pub(crate) fn is_gone_by(&self, moment: Time) -> bool {
        self.gone_from.is_some_and(|from| from <= moment)
    }

    /// 1 for a machine without shifts.
    pub fn period(&self) -> Time {
        self.staffed.cycle().0
    }

    /// A period with which both this calendar and others of `period` repeat, or [`NEVER`].
    pub fn period_with(&self, period: Time) -> Time {
        common_period(self.period(), period)
    }

    /// Once the calendar has settled: the most time that `work` can wait and take.
    pub(crate) fn longest(&self, work: Time) -> i128 {
        match self.staffed.cycle() {
            (1, ..) => work.into(),
            (period, worked, _) => i128::from(work / worked + 2) * i128::from(period),
        }
    }

    /// Whether an operation can start however late it comes.
    pub(crate) fn always_fits(&self, work: Time) -> bool {
        self.gone_from.is_none() && (!self.is_unbroken || work <= self.running().cycle().2)
    }
}
