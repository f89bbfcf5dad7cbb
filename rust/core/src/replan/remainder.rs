//! The work that has not started, as a shop of its own.

use super::Past;
use crate::anchor::Anchor;
use crate::model::{Hold, NEVER, NONE, Shop, Time};
use crate::plan::Recorder;
use crate::timing::{Patience, Stuck, Wishes};
use crate::{Operation, Plan, Timed, Timetable};

pub(crate) struct Remainder<'a> {
    whole: &'a Shop,
    past: &'a Past,
    /// By `[job][stage]` of the whole.
    has_begun: Vec<bool>,
    /// Each machine opens in its current family. One whose setup has begun waits for that load.
    pub shop: Shop,
    /// The whole shop's number for each job here, and the other way round.
    jobs: Vec<usize>,
    numbers: Vec<usize>,
    /// The changeover time of the setups that have begun.
    pub past_setup: Time,
}

/// A machine, as the work that has begun leaves it.
#[derive(Clone, Default)]
struct Standing {
    busy_until: Time,
    /// `None` if it has had no job.
    family: Option<usize>,
    /// The ends and families of the retired jobs that are still to come, latest first.
    traces: Vec<(Time, usize)>,
    /// Whether it is, or is being, set up for a load that has not started.
    is_set_up: bool,
    /// The jobs that cannot leave it yet.
    blockers: Vec<Operation>,
}

impl Standing {
    fn pass_traces_until(&mut self, moment: Time) {
        while let Some((_, family)) = self.traces.pop_if(|trace| trace.0 <= moment) {
            self.family = Some(family);
        }
    }
}

impl<'a> Remainder<'a> {
    /// Without `keeps_setups`, those that have begun are given up.
    pub fn new(whole: &'a Shop, past: &'a Past, keeps_setups: bool) -> Self {
        let (stages, has_begun, now) = (whole.stages.len(), past.has_begun(whole), past.now);
        let is_waiting = |job: usize, stage: usize| {
            whole.stages[stage].visits(job) && !has_begun[job * stages + stage]
        };
        let jobs: Vec<usize> =
            (0..whole.jobs).filter(|&job| (0..stages).any(|at| is_waiting(job, at))).collect();
        let mut numbers = vec![NONE; whole.jobs];
        jobs.iter().enumerate().for_each(|(number, &job)| numbers[job] = number);
        let mut shop = whole.of_jobs(&jobs);
        shop.release.iter_mut().for_each(|release| *release = now.max(*release));
        for (index, stage) in shop.stages.iter_mut().enumerate() {
            stage.ready.iter_mut().for_each(|ready| *ready = now.max(*ready));
            stage.underway.since = now;
            stage.bar(|number, _, _| has_begun[jobs[number] * stages + index]);
        }
        if past.has_work_side_by_side(whole) {
            for (stage, needs) in shop.stages.iter_mut().zip(&whole.stated_needs) {
                stage.needs = needs.of_jobs(&jobs);
            }
        }
        let mut rest = Self { whole, past, has_begun, shop, jobs, numbers, past_setup: 0 };
        rest.open_machines(keeps_setups);
        rest.note_finished_jobs();
        rest.shop.survey();
        rest
    }

    /// Takes the machines, crews and resources through the work that has begun.
    fn open_machines(&mut self, keeps_setups: bool) {
        let (whole, past @ &Past { ref went, now, .. }) = (self.whole, self.past);
        let mut standings = vec![Standing::default(); whole.machines()];
        for own in past.traces.iter().rev() {
            standings[whole.stages[own.stage].ids[own.machine]].traces.push((own.end, own.family));
        }
        let mut is_blocking = vec![true; whole.operations()];
        for &(job, index, moment) in &past.departures {
            is_blocking[job * whole.stages.len() + index] = false;
            let arrival = moment + whole.stages[index].steps.transfer(job);
            self.hold_back(job, arrival);
            self.hurry(job, index, arrival);
        }
        let is_set_up = |own: &&Operation| keeps_setups && went.setup_start[own.cell(whole)] < now;
        for &own in past.begun.iter().chain(past.waiting.operations.iter().filter(is_set_up)) {
            let (job, index, machine, at) =
                (own.job(), own.stage(), own.machine(), own.cell(whole));
            let (stage, standing) = (&whole.stages[index], &mut standings[own.machine_id(whole)]);
            if !own.joins {
                standing.pass_traces_until(went.start[at]);
                let (setup, _) = stage.changeover(machine, standing.family.unwrap_or(NONE), job);
                self.past_setup += setup;
                if !self.has_begun[at] {
                    let (begun, calendar) = (went.setup_start[at], stage.calendars.get(machine));
                    let done = calendar.map_or(begun + setup, |days| days.set_up(begun, setup).1);
                    standing.busy_until = standing.busy_until.max(done);
                    let crews = self.shop.stages[index].crews.iter_mut();
                    crews.filter(|_| done > now).for_each(|crews| crews.hold(1, done));
                }
            }
            (standing.family, standing.is_set_up) =
                (Some(stage.family_of(job)), !self.has_begun[at]);
            let number = self.numbers[job];
            if standing.is_set_up {
                self.shop.stages[index].underway.reserved.push((number, machine));
                continue;
            }
            // Jobs that start together in an oven would be one load.
            let apart = went.start[at] + Time::from(stage.is_oven(machine));
            standing.busy_until = standing.busy_until.max(went.end[at]).max(apart);
            let needs = whole.stated_needs.get(index).unwrap_or(&stage.needs);
            for need in needs.of(job, machine).iter().filter(|_| went.end[at] > now) {
                self.shop.resources[need.resource].hold(need.amount, went.end[at]);
            }
            self.hold_back(job, went.end[at]);
            if self.next_stop(job, index).is_some() {
                self.hold_back(job, stage.onward::<true>(job, went.end[at]));
                self.hurry(job, index, went.end[at] + stage.steps.max_wait(job));
                standing.blockers.extend((stage.steps.blocking && is_blocking[at]).then_some(own));
            }
        }
        standings.iter_mut().for_each(|standing| standing.pass_traces_until(NEVER));
        (0..whole.stages.len()).for_each(|index| self.open_stage(index, &standings));
    }

    fn open_stage(&mut self, index: usize, standings: &[Standing]) {
        let (stage, own) = (&self.whole.stages[index], &mut self.shop.stages[index]);
        let (mut confined, mut families) = (vec![NONE; self.shop.jobs], Vec::new());
        own.underway.reserved.iter().for_each(|&(number, machine)| confined[number] = machine);
        own.confine(&confined);
        for (machine, standing) in stage.ids.iter().map(|&id| &standings[id]).enumerate() {
            own.ready[machine] = own.ready[machine].max(standing.busy_until);
            let is_here =
                |blocker: &&Operation| (blocker.stage(), blocker.machine()) == (index, machine);
            let hold = |blocker: &Operation| Hold {
                job: self.numbers[blocker.job()],
                machine,
                transfer: stage.steps.transfer(blocker.job()),
            };
            own.underway.holds.extend(standing.blockers.iter().filter(is_here).map(hold));
            families.extend(
                standing.family.map(|family| (machine, (!standing.is_set_up).then_some(family))),
            );
        }
        if let Some(setups) = &mut own.setups {
            setups.open_in(stage.machines, &families);
        }
    }

    /// A job that has no work left to plan still ends its order, and holds back those after it.
    fn note_finished_jobs(&mut self) {
        let (whole, past) = (self.whole, self.past);
        for (job, end) in past.went.job_ends(whole).into_iter().enumerate() {
            if self.numbers[job] == NONE {
                self.shop.lots.note_end(whole.lots.order_of(job), end);
                for &(then, lag) in whole.after.successors(job) {
                    self.hold_back(then, end + lag);
                }
            }
        }
        past.awaited.iter().for_each(|&(job, moment)| self.hold_back(job, moment));
    }

    fn hold_back(&mut self, job: usize, until: Time) {
        if let Some(release) = self.shop.release.get_mut(self.numbers[job]) {
            *release = until.max(*release);
        }
    }

    /// The stage of the job's next operation after `stage`, unless that has begun.
    fn next_stop(&self, job: usize, stage: usize) -> Option<usize> {
        let stages = &self.whole.stages;
        let next = (stage + 1..stages.len()).find(|&at| stages[at].visits(job))?;
        (!self.has_begun[job * stages.len() + next]).then_some(next)
    }

    /// Gives the job's next operation a latest start.
    fn hurry(&mut self, job: usize, after_stage: usize, moment: Time) {
        if let Some(next) = self.next_stop(job, after_stage).filter(|_| moment < NEVER) {
            self.shop.stages[next].pins.narrow(self.shop.jobs, self.numbers[job], (0, moment));
        }
    }

    /// What a plan for the whole shop says of the remainder.
    pub fn part_of(&self, whole: &Plan) -> Plan {
        let waiting = whole.operations.iter().filter(|own| !self.has_begun[own.cell(self.whole)]);
        Plan { operations: waiting.map(|own| own.of_job(self.numbers[own.job()])).collect() }
    }

    /// The old plan, with each new operation behind the others on the machine that ends it soonest.
    pub fn carried(&self) -> Plan {
        let (shop, mut plan) = (&self.shop, self.part_of(&self.past.waiting));
        let mut loads = vec![0; shop.machines()];
        for own in self.past.begun.iter().chain(&self.past.waiting.operations) {
            loads[own.machine_id(shop)] = self.past.went.end[own.cell(self.whole)];
        }
        let mut ranks = vec![0; shop.jobs];
        let in_order = shop.after.in_order(&(0..shop.jobs).collect::<Vec<_>>());
        in_order.into_iter().enumerate().for_each(|(rank, job)| ranks[job] = rank);
        let mut new: Vec<(usize, usize)> = plan.missing(shop).collect();
        new.sort_by_key(|&(job, _)| ranks[job]);
        for (job, index) in new {
            let stage = &shop.stages[index];
            let soonest =
                stage.options(job).min_by_key(|&(machine, time)| loads[stage.ids[machine]] + time);
            let Some((machine, time)) = soonest else { continue };
            loads[stage.ids[machine]] += time;
            plan.record(index, job, machine);
        }
        plan
    }

    /// Settles the frozen operations of `plan` at their times, and has `search` plan all else, from
    /// the plan that it is handed if that is valid.
    pub fn around_frozen(
        &self,
        anchor: &Anchor,
        plan: &Plan,
        search: impl FnOnce(&Shop, Option<Plan>) -> Option<Plan>,
    ) -> Option<Plan> {
        if !anchor.has_frozen() {
            return search(&self.shop, Some(plan.clone()));
        }
        let (mut frozen, mut waiting) = (Plan::default(), Plan::default());
        self.add_to(&mut frozen, plan, |cell| anchor.is_frozen(cell));
        self.add_to(&mut waiting, plan, |cell| !anchor.is_frozen(cell));
        let went = self.joined(&plan.timetable(&self.shop).ok()?);
        let mut past = Past { waiting, went, ..self.past.clone() };
        past.begun.extend(&frozen.operations);
        let rest = Remainder::new(self.whole, &past, true);
        let first =
            Some(rest.carried()).filter(|own| own.timed_briefly(&rest.shop).stuck.is_none());
        let found = (rest.shop.jobs > 0).then(|| search(&rest.shop, first))??;
        rest.add_to(&mut frozen, &found, |_| true);
        Some(self.part_of(&frozen))
    }

    /// Lists the operations of `plan` whose cells are `wanted` in a plan of the whole.
    fn add_to(&self, whole: &mut Plan, plan: &Plan, wanted: impl Fn(usize) -> bool) {
        let listed = plan.operations.iter().filter(|own| wanted(own.cell(&self.shop)));
        whole.operations.extend(listed.map(|own| own.of_job(self.jobs[own.job()])));
    }

    /// The whole shop's number for a job here.
    pub fn job(&self, number: usize) -> usize {
        self.jobs[number]
    }

    /// Where the waiting operations were. `frozen` is a `[job][stage]` table of the whole, or empty.
    pub fn anchor(&self, frozen: &[bool]) -> Anchor {
        let cell = |number: usize, stage: usize| self.jobs[number] * self.shop.stages.len() + stage;
        Anchor::new(&self.shop, &self.part_of(&self.past.waiting), |number, stage| {
            frozen.get(cell(number, stage)) == Some(&true)
        })
    }

    /// The cells of each waiting operation in the whole shop's tables and in the remainder's, with
    /// its stage and its job's number here.
    fn cells(&self) -> impl Iterator<Item = (usize, usize, usize, usize)> {
        let stages = self.shop.stages.len();
        self.shop.stages.iter().enumerate().flat_map(move |(index, stage)| {
            stage.visitors().map(move |number| {
                (self.jobs[number] * stages + index, number * stages + index, index, number)
            })
        })
    }

    /// The same operation, under its number in the whole shop.
    pub fn in_whole(&self, stuck: Stuck) -> Stuck {
        Stuck { job: self.jobs[stuck.job], ..stuck }
    }

    /// The times of `plan` if nothing is sooner than the old plan had it, and what they come to.
    pub fn as_planned(&self, plan: &Plan) -> Option<(Timetable, Timed)> {
        let (shop, went) = (&self.shop, &self.past.went);
        let (mut setup_start, mut start) = (vec![0; shop.operations()], vec![0; shop.operations()]);
        for (at, own, ..) in self.cells().filter(|cells| went.machine[cells.0] >= 0) {
            let had_setup = went.setup_start[at] < went.start[at];
            (setup_start[own], start[own]) =
                (went.setup_start[at] * Time::from(had_setup), went.start[at]);
        }
        let table = plan.timetable_from(shop, &setup_start, &start).ok()?;
        let wishes = Wishes { setup_start: &setup_start, start: &start };
        let timed = plan.walk_by(shop, Some(&wishes), Patience::full(shop), |_, _| {});
        let is_in_range = table.end.iter().all(|&end| end <= shop.last_moment());
        (is_in_range && timed.stuck.is_none()).then_some((table, timed))
    }

    /// The whole timetable: what has started, and then `rest`.
    pub fn joined(&self, rest: &Timetable) -> Timetable {
        let mut table = self.past.went.clone();
        let first_rank = table.rank.iter().max().map_or(0, |last| last + 1);
        for (at, own, stage, number) in self.cells() {
            table.machine[at] = rest.machine[own];
            (table.start[at], table.end[at]) = (rest.start[own], rest.end[own]);
            table.rank[at] = first_rank + rest.rank[own];
            if !self.shop.stages[stage].underway.awaits(number) {
                table.setup_start[at] = rest.setup_start[own];
            }
        }
        table.pass_skipped_stages(self.whole);
        table
    }
}
