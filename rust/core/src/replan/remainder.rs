//! The work that has not started, as a shop of its own.

use crate::anchor::Anchor;
use crate::model::{Crews, Hold, NEVER, NONE, Shop, Time};
use crate::plan::Recorder;
use crate::timing::Stuck;
use crate::{Plan, Timetable};

pub(crate) struct Remainder<'a> {
    whole: &'a Shop,
    went: &'a Timetable,
    now: Time,
    /// What `went` starts before this is settled.
    settled_until: Time,
    /// Each machine opens in its current family. One whose setup has begun waits for that load.
    pub shop: Shop,
    /// The whole shop's number for each job here, and the other way round.
    jobs: Vec<usize>,
    numbers: Vec<usize>,
    /// The changeover time of the setups that have begun.
    pub past_setup: Time,
    /// The `(job, stage, moment)` at which a machine went on without a job that blocked it.
    pub departures: Vec<(usize, usize, Time)>,
}

impl<'a> Remainder<'a> {
    /// `went` has the times of `plan`. Without `keeps_setups`, those that have begun are given up.
    pub fn new(
        whole: &'a Shop,
        plan: &Plan,
        went: &'a Timetable,
        now: Time,
        keeps_setups: bool,
    ) -> Self {
        Self::after(whole, plan, went, (now, now), keeps_setups)
    }

    fn after(
        whole: &'a Shop,
        plan: &Plan,
        went: &'a Timetable,
        (now, settled_until): (Time, Time),
        keeps_setups: bool,
    ) -> Self {
        let stages = whole.stages.len();
        let has_started =
            |job: usize, stage: usize| went.has_started(job * stages + stage, settled_until);
        let is_waiting =
            |job: usize, stage: usize| whole.stages[stage].visits(job) && !has_started(job, stage);
        let jobs: Vec<usize> =
            (0..whole.jobs).filter(|&job| (0..stages).any(|at| is_waiting(job, at))).collect();
        let mut numbers = vec![NONE; whole.jobs];
        jobs.iter().enumerate().for_each(|(number, &job)| numbers[job] = number);
        let mut shop = whole.of_jobs(&jobs);
        shop.release.iter_mut().for_each(|release| *release = now.max(*release));
        for (index, stage) in shop.stages.iter_mut().enumerate() {
            stage.ready.iter_mut().for_each(|ready| *ready = now.max(*ready));
            stage.bar(|number, _, _| has_started(jobs[number], index));
        }
        let mut rest = Self {
            whole,
            went,
            now,
            settled_until,
            shop,
            jobs,
            numbers,
            past_setup: 0,
            departures: Vec::new(),
        };
        (0..stages).for_each(|index| rest.open_stage(index, plan, keeps_setups));
        rest.shop.survey();
        rest
    }

    fn open_stage(&mut self, index: usize, plan: &Plan, keeps_setups: bool) {
        let (stage, planned, went) = (&self.whole.stages[index], &plan.stages[index], self.went);
        let (mut last, mut blockers) =
            (vec![NONE; stage.machines], vec![Vec::new(); stage.machines]);
        let mut confined = vec![NONE; self.shop.jobs];
        for &job in &planned.order {
            let (at, machine) = (job * self.whole.stages.len() + index, planned.machine[job]);
            let has_started = went.has_started(at, self.settled_until);
            if !(has_started || (keeps_setups && went.setup_start[at] < self.now)) {
                continue;
            }
            let mut busy_until = went.end[at];
            if !planned.joins(job) {
                for blocker in std::mem::take(&mut blockers[machine]) {
                    self.departures.push((blocker, index, went.setup_start[at]));
                    self.set_deadline(
                        blocker,
                        index,
                        went.setup_start[at] + stage.steps.transfer(blocker),
                    );
                }
                let setup = stage.setup(machine, last[machine], job);
                self.past_setup += setup;
                if !has_started {
                    let (begun, calendar) = (went.setup_start[at], stage.calendars.get(machine));
                    busy_until = calendar.map_or(begun + setup, |days| days.set_up(begun, setup).1);
                    if busy_until > self.now {
                        self.shop.stages[index].crews.engage(busy_until);
                    }
                }
                self.shop.stages[index].ready[machine] = busy_until.max(self.now);
            }
            last[machine] = job;
            let number = self.numbers[job];
            if !has_started {
                confined[number] = machine;
                self.shop.stages[index].underway.reserved.push((number, machine));
            } else if number != NONE && self.next_stop(job, index).is_some() {
                self.shop.release[number] = stage.onward::<true>(job, went.end[at]).max(self.now);
                self.set_deadline(job, index, went.end[at] + stage.steps.max_wait(job));
                blockers[machine].extend(stage.steps.blocking.then_some(job));
            }
        }
        let own = &mut self.shop.stages[index];
        own.confine(&confined);
        for (machine, blockers) in blockers.iter().enumerate() {
            let hold = |&job: &usize| Hold {
                job: self.numbers[job],
                machine,
                transfer: stage.steps.transfer(job),
            };
            own.underway.holds.extend(blockers.iter().map(hold));
        }
        if let (Some(own_setups), Some(setups)) = (&mut own.setups, &stage.setups) {
            let is_reserved = |machine| own.underway.reserved.iter().any(|pair| pair.1 == machine);
            let used = last.iter().enumerate().filter(|&(_, &job)| job != NONE);
            let standing =
                used.map(|(at, &job)| (at, (!is_reserved(at)).then(|| setups.family[job])));
            own_setups.open_in(stage.machines, &standing.collect::<Vec<_>>());
        }
    }

    /// The stage of the job's next operation after `stage`, unless that has started.
    fn next_stop(&self, job: usize, stage: usize) -> Option<usize> {
        let stages = &self.whole.stages;
        let next = (stage + 1..stages.len()).find(|&at| stages[at].visits(job))?;
        (!self.went.has_started(job * stages.len() + next, self.settled_until)).then_some(next)
    }

    fn set_deadline(&mut self, job: usize, after_stage: usize, moment: Time) {
        if let Some(next) = self.next_stop(job, after_stage).filter(|_| moment < NEVER) {
            let deadlines = &mut self.shop.stages[next].underway.deadlines;
            deadlines.resize(self.shop.jobs, NEVER);
            deadlines[self.numbers[job]] = moment.min(deadlines[self.numbers[job]]);
        }
    }

    /// What a plan for the whole shop says of the remainder.
    pub fn part_of(&self, whole: &Plan) -> Plan {
        let mut plan = Plan::empty(&self.shop);
        for (index, (stage, planned)) in self.shop.stages.iter().zip(&whole.stages).enumerate() {
            for (job, number) in planned.order.iter().map(|&job| (job, self.numbers[job])) {
                if number != NONE && stage.visits(number) {
                    plan.record(index, number, planned.machine[job]);
                    if planned.joins(job) {
                        plan.join(index, number);
                    }
                }
            }
        }
        plan
    }

    /// Settles the frozen operations of `plan` at their times, and has `search` plan all else, from
    /// the plan that it is handed if that is valid.
    pub fn around_frozen(
        &self,
        (old, anchor): (&Plan, &Anchor),
        plan: &Plan,
        search: impl FnOnce(&Shop, Option<Plan>) -> Option<Plan>,
    ) -> Option<Plan> {
        if !anchor.has_frozen() {
            return search(&self.shop, Some(plan.clone()));
        }
        let (mut went, mut whole) = (self.joined(&plan.timetable(&self.shop).ok()?), old.clone());
        for (index, planned) in whole.stages.iter_mut().enumerate() {
            let stages = self.shop.stages.len();
            planned.order.retain(|job| self.went.has_started(job * stages + index, self.now));
        }
        let mut settled = whole.clone();
        self.add_to(&mut whole, plan, |_, _| true);
        self.add_to(&mut settled, plan, |number, stage| anchor.is_frozen(number, stage));
        for (at, _, stage, number) in self.cells() {
            if !anchor.is_frozen(number, stage) {
                went.machine[at] = -1;
            }
        }
        let keeps_setups = self.shop.stages.iter().any(|stage| !stage.underway.reserved.is_empty());
        let rest = Remainder::after(self.whole, &whole, &went, (self.now, NEVER), keeps_setups);
        let first =
            Some(rest.part_of(&whole)).filter(|plan| plan.walk_briefly(&rest.shop).stuck.is_none());
        let found = (rest.shop.jobs > 0).then(|| search(&rest.shop, first))??;
        rest.add_to(&mut settled, &found, |_, _| true);
        Some(self.part_of(&settled))
    }

    /// Lists the operations of `plan` that are `wanted(number, stage)` in a plan of the whole.
    fn add_to(&self, whole: &mut Plan, plan: &Plan, wanted: impl Fn(usize, usize) -> bool) {
        for (index, planned) in plan.stages.iter().enumerate() {
            for &number in planned.order.iter().filter(|&&number| wanted(number, index)) {
                whole.record(index, self.jobs[number], planned.machine[number]);
                if let Some(joins) = whole.stages[index].joins.get_mut(self.jobs[number]) {
                    *joins = planned.joins(number);
                }
            }
        }
    }

    /// The whole shop's number for a job here.
    pub fn job(&self, number: usize) -> usize {
        self.jobs[number]
    }

    /// Where the waiting operations were. `frozen` is a `[job][stage]` table of the whole, or empty.
    pub fn anchor(&self, old: &Plan, frozen: &[bool]) -> Anchor {
        let cell = |number: usize, stage: usize| self.jobs[number] * self.shop.stages.len() + stage;
        Anchor::new(&self.shop, &self.part_of(old), |number, stage| {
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

    /// How many deadlines a timetable of the whole shop misses.
    pub fn misses_of(&self, whole: &Timetable) -> usize {
        let deadline =
            |stage: usize, number: usize| self.shop.stages[stage].underway.deadline(number);
        self.cells()
            .filter(|&(at, _, stage, number)| whole.start[at] > deadline(stage, number))
            .count()
    }

    /// The whole timetable: what has started, and then `rest`.
    pub fn joined(&self, rest: &Timetable) -> Timetable {
        let mut table = self.went.clone();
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
