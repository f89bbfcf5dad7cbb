//! Appends whole jobs to a tied section, so that no job moves one that was placed before it.
//!
//! A job joins an oven's latest load if it fits there as the load stands, and otherwise opens one.

use crate::model::{NEVER, NONE, Shop, Stage, Time};
use crate::plan::Recorder;
use crate::timing::{Floor, Slot, Stuck};
use std::cmp::Reverse;
use std::ops::Range;

/// Each lap takes some operation past a break or a shift's end.
const MOST_LAPS: usize = 2_000;
/// The most ways through the section to try for a job whose own machines cannot keep its rules.
const MOST_ROUTES: usize = 1_024;

/// An oven's latest load.
#[derive(Clone, Copy)]
struct Open {
    slot: Slot,
    work: Time,
    room: i64,
}

/// One stage of the section.
#[derive(Default)]
pub(crate) struct Bay {
    pub floor: Floor,
    open: Vec<Open>,
}

#[derive(Clone, Copy)]
struct Stop {
    stage: usize,
    machine: usize,
    joins: bool,
    end_from: Time,
    slot: Slot,
}

#[derive(Default)]
pub(crate) struct Passage {
    section: Range<usize>,
    pub bays: Vec<Bay>,
    route: Vec<Stop>,
    /// In a replan, the `(job, stage, machine)` of each claim on a machine that is still to be met.
    claims: Vec<(usize, usize, usize)>,
}

impl Bay {
    /// The times that the job would get next on a machine, and whether that is by joining a load.
    #[inline]
    pub fn offer(&self, stage: &Stage, job: usize, machine: usize, arrival: Time) -> (Slot, bool) {
        self.slot(stage, job, machine, (arrival, 0))
    }

    #[inline]
    fn slot(
        &self,
        stage: &Stage,
        job: usize,
        machine: usize,
        (arrival, end_from): (Time, Time),
    ) -> (Slot, bool) {
        let mut turn = self.floor.turn::<true>(stage, job, machine, arrival);
        if let (Some(ovens), last) = (&stage.ovens, self.floor.last[machine])
            && last != NONE
            && stage.is_oven(machine)
        {
            let Open { slot, work, room } = self.open[machine];
            let is_in_time = arrival <= slot.start && end_from <= slot.end;
            if is_in_time && turn.work <= work && ovens.admits(job, last, room) {
                return (Slot { setup: 0, ..slot }, true);
            }
            turn.arrival = arrival.max(slot.start + 1);
        }
        let calendar = stage.calendars.get(machine);
        turn.end_from(end_from, calendar);
        (turn.slot(calendar), false)
    }

    fn book(&mut self, stage: &Stage, job: usize, Stop { machine, joins, slot, .. }: Stop) {
        match &stage.ovens {
            Some(ovens) if joins => return self.open[machine].room -= ovens.size[job],
            Some(ovens) => {
                let (work, room) = (stage.time(job, machine), ovens.room_beside(job, machine));
                self.open[machine] = Open { slot, work, room };
            }
            None => {}
        }
        self.floor.book::<true>(job, machine, slot);
    }
}

impl Passage {
    pub fn reset(&mut self, shop: &Shop, section: Range<usize>) {
        self.bays.resize_with(section.len(), Bay::default);
        self.claims.clear();
        for (bay, index) in self.bays.iter_mut().zip(section.clone()) {
            let stage = &shop.stages[index];
            bay.floor.reset::<true>(stage);
            bay.open.resize(stage.machines, Open { slot: Slot::default(), work: 0, room: 0 });
            let holds = stage.underway.holds.iter().map(|hold| (hold.job, hold.machine));
            let claims = holds.chain(stage.underway.reserved.iter().copied());
            self.claims.extend(claims.map(|(job, machine)| (job, index, machine)));
        }
        self.section = section;
    }

    fn awaits(&self, job: usize) -> bool {
        self.claims.iter().any(|claim| claim.0 == job)
    }

    /// In a replan, puts first the jobs that machines are kept for, and those with deadlines.
    pub fn bring_forward(&self, shop: &Shop, queue: &mut [usize]) {
        let stages = &shop.stages[self.section.clone()];
        if !self.claims.is_empty() || stages.iter().any(|s| !s.pins.is_empty()) {
            queue.sort_by_cached_key(|&job| {
                let first_stop = stages.iter().position(|stage| stage.visits(job));
                let deadline = stages.iter().map(|stage| stage.pins.latest(job)).min();
                let is_pressing = self.awaits(job) || deadline < Some(NEVER);
                is_pressing
                    .then_some((first_stop, self.awaits(job), Reverse(deadline)))
                    .map(Reverse)
                    .ok_or(())
            });
        }
    }

    pub fn total_setup(&self) -> Time {
        self.bays.iter().map(|bay| bay.floor.total_setup).sum()
    }

    /// Takes a job through the section, on the machines that `choose(stage, bay, arrival)` gives,
    /// or else on the first that keep its rules. Returns when it reaches the next section.
    pub fn place(
        &mut self,
        shop: &Shop,
        (job, arrival): (usize, Time),
        mut choose: impl FnMut(usize, &Bay, Time) -> usize,
        recorder: &mut impl Recorder,
    ) -> Result<Time, Stuck> {
        self.route.clear();
        let mut reached = arrival;
        for (bay, index) in self.bays.iter().zip(self.section.clone()) {
            let stage = &shop.stages[index];
            if stage.visits(job) {
                let machine = choose(index, bay, reached);
                let (slot, joins) = bay.offer(stage, job, machine, reached);
                self.route.push(Stop { stage: index, machine, joins, end_from: 0, slot });
                reached = stage.onward::<true>(job, slot.end);
            }
        }
        if !self.keeps_rules(shop, job, arrival) && !self.reroute(shop, job, arrival) {
            return Err(Stuck { job, stage: self.route[0].stage, is_certain: false });
        }
        let (first, mut reached) = (self.section.start, arrival);
        for (at, &stop) in self.route.iter().enumerate() {
            let (stage, bay) = (&shop.stages[stop.stage], &mut self.bays[stop.stage - first]);
            bay.book(stage, job, stop);
            let next_start = self.route.get(at + 1).map_or(0, |next| next.slot.start);
            let free = &mut bay.floor.free[stop.machine];
            *free = stage.steps.blocked_until(job, next_start).max(*free);
            recorder.record(stop.stage, job, stop.machine);
            if stop.joins {
                recorder.join();
            }
            reached = stage.onward::<true>(job, stop.slot.end);
        }
        if let Some(next) = self.route.first().filter(|_| self.awaits(job)) {
            self.claims.retain(|claim| claim.0 != job);
            for (bay, stage) in self.bays.iter_mut().zip(&shop.stages[first..]) {
                for hold in stage.underway.holds.iter().filter(|hold| hold.job == job) {
                    let free = &mut bay.floor.free[hold.machine];
                    *free = (next.slot.start - hold.transfer).max(*free);
                }
            }
        }
        Ok(reached)
    }

    /// Delays the route's operations until no wait is too long.
    fn keeps_rules(&mut self, shop: &Shop, job: usize, arrival: Time) -> bool {
        let is_claimed = |stop: &Stop| {
            let on_it =
                self.claims.iter().filter(|claim| (claim.1, claim.2) == (stop.stage, stop.machine));
            on_it.clone().count() > 0 && on_it.clone().all(|claim| claim.0 != job)
        };
        if self.route.iter().any(is_claimed) {
            return false;
        }
        let mut last_start = NEVER;
        for lap in 0..MOST_LAPS {
            if lap == 2 {
                last_start = self.last_hope(shop);
            }
            let mut is_settled = true;
            for at in (1..self.route.len()).rev() {
                let (next_start, stop) = (self.route[at].slot.start, &mut self.route[at - 1]);
                let end_from = next_start - shop.stages[stop.stage].steps.max_wait(job);
                if end_from > stop.slot.end {
                    (stop.end_from, is_settled) = (end_from, false);
                    self.time(shop, job, at - 1, arrival);
                }
            }
            let is_too_late = |stop: &Stop| stop.slot.end > shop.horizon;
            if self.route.iter().any(is_too_late)
                || (!is_settled && self.route[0].slot.start > last_start)
            {
                return false;
            }
            if is_settled {
                return true;
            }
            (0..self.route.len()).for_each(|at| self.time(shop, job, at, arrival));
        }
        false
    }

    /// A first start after this would only repeat what the route's calendars have already offered.
    fn last_hope(&self, shop: &Shop) -> Time {
        let calendars = self
            .route
            .iter()
            .filter_map(|stop| shop.stages[stop.stage].calendars.get(stop.machine));
        let (settled, period) = calendars.fold((0, 1), |(settled, period), calendar| {
            (calendar.settled().max(settled), calendar.period_with(period))
        });
        self.route.iter().map(|stop| stop.slot.end).fold(settled, Time::max) + period
    }

    #[inline]
    fn time(&mut self, shop: &Shop, job: usize, at: usize, arrival: Time) {
        let after = |last: &Stop| shop.stages[last.stage].onward::<true>(job, last.slot.end);
        let arrival = self.route[..at].last().map_or(arrival, after).min(NEVER);
        let stop = &mut self.route[at];
        let (stage, bay) = (&shop.stages[stop.stage], &self.bays[stop.stage - self.section.start]);
        (stop.slot, stop.joins) = bay.slot(stage, job, stop.machine, (arrival, stop.end_from));
    }

    /// Tries the job's routes in order of their machines' numbers.
    fn reroute(&mut self, shop: &Shop, job: usize, arrival: Time) -> bool {
        let choices = |stop: &Stop| usize::from(shop.stages[stop.stage].choices[job]);
        let routes = self.route.iter().map(choices).fold(1, usize::saturating_mul);
        (0..routes.min(MOST_ROUTES)).any(|mut number| {
            for stop in self.route.iter_mut().rev() {
                let option = shop.stages[stop.stage].options(job).nth(number % choices(stop));
                number /= choices(stop);
                (stop.machine, stop.end_from) = (option.map_or(NONE, |option| option.0), 0);
            }
            (0..self.route.len()).for_each(|at| self.time(shop, job, at, arrival));
            self.keeps_rules(shop, job, arrival)
        })
    }
}
