//! The work that has not started, as a shop of its own.

use crate::anchor::Anchor;
use crate::model::{Hold, NEVER, NONE, Shop, Time};
use crate::timing::{Patience, Stuck, Wishes};
use crate::{Operation, Plan, Timed, Timetable};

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

/// A machine, as the work that has begun leaves it.
#[derive(Clone, Default)]
struct Standing {
    busy_until: Time,
    /// `None` if it has had no job.
    family: Option<usize>,
    /// Whether it is, or is being, set up for a load that has not started.
    is_set_up: bool,
    /// The jobs that cannot leave it yet.
    blockers: Vec<Operation>,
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
            stage.underway.since = now;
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
        rest.open_machines(plan, keeps_setups);
        rest.note_finished_jobs();
        rest.shop.survey();
        rest
    }

    /// Takes the machines, crews and resources through the work that has begun.
    fn open_machines(&mut self, plan: &Plan, keeps_setups: bool) {
        let (whole, went, now) = (self.whole, self.went, self.now);
        let mut standings = vec![Standing::default(); whole.machines()];
        for &own in &plan.operations {
            let (job, index, machine, at) =
                (own.job(), own.stage(), own.machine(), own.cell(whole));
            let has_started = went.has_started(at, self.settled_until);
            if !(has_started || (keeps_setups && went.setup_start[at] < now)) {
                continue;
            }
            let (stage, standing) = (&whole.stages[index], &mut standings[own.machine_id(whole)]);
            if !own.joins {
                for blocker in std::mem::take(&mut standing.blockers) {
                    let (job, index, moment) =
                        (blocker.job(), blocker.stage(), went.setup_start[at]);
                    self.departures.push((job, index, moment));
                    self.hurry(job, index, moment + whole.stages[index].steps.transfer(job));
                }
                let (setup, _) = stage.changeover(machine, standing.family.unwrap_or(NONE), job);
                self.past_setup += setup;
                standing.busy_until = went.end[at];
                if !has_started {
                    let (begun, calendar) = (went.setup_start[at], stage.calendars.get(machine));
                    standing.busy_until =
                        calendar.map_or(begun + setup, |days| days.set_up(begun, setup).1);
                    let crews = self.shop.stages[index]
                        .crews
                        .iter_mut()
                        .filter(|_| standing.busy_until > now);
                    crews.for_each(|crews| crews.hold(1, standing.busy_until));
                }
            }
            (standing.family, standing.is_set_up) = (Some(stage.family_of(job)), !has_started);
            let number = self.numbers[job];
            if !has_started {
                self.shop.stages[index].underway.reserved.push((number, machine));
                continue;
            }
            for need in stage.needs.of(job, machine).iter().filter(|_| went.end[at] > now) {
                self.shop.resources[need.resource].hold(need.amount, went.end[at]);
            }
            if number != NONE && self.next_stop(job, index).is_some() {
                self.shop.release[number] = stage.onward::<true>(job, went.end[at]).max(now);
                self.hurry(job, index, went.end[at] + stage.steps.max_wait(job));
                standing.blockers.extend(stage.steps.blocking.then_some(own));
            }
        }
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
        let (whole, stages) = (self.whole, self.whole.stages.len());
        for job in (0..whole.jobs).filter(|&job| self.numbers[job] == NONE) {
            let cells = (job * stages..(job + 1) * stages).filter(|&at| self.went.machine[at] >= 0);
            let end = cells.map(|at| self.went.end[at]).fold(0, Time::max);
            self.shop.lots.note_end(whole.lots.order_of(job), end);
            for &(then, lag) in whole.after.successors(job) {
                if let Some(release) = self.shop.release.get_mut(self.numbers[then]) {
                    *release = (end + lag).max(*release);
                }
            }
        }
    }

    /// The stage of the job's next operation after `stage`, unless that has started.
    fn next_stop(&self, job: usize, stage: usize) -> Option<usize> {
        let stages = &self.whole.stages;
        let next = (stage + 1..stages.len()).find(|&at| stages[at].visits(job))?;
        (!self.went.has_started(job * stages.len() + next, self.settled_until)).then_some(next)
    }

    /// Gives the job's next operation a latest start.
    fn hurry(&mut self, job: usize, after_stage: usize, moment: Time) {
        if let Some(next) = self.next_stop(job, after_stage).filter(|_| moment < NEVER) {
            self.shop.stages[next].pins.narrow(self.shop.jobs, self.numbers[job], (0, moment));
        }
    }

    /// What a plan for the whole shop says of the remainder.
    pub fn part_of(&self, whole: &Plan) -> Plan {
        let waiting = whole.operations.iter().filter_map(|own| {
            let number = self.numbers[own.job()];
            (number != NONE && self.shop.stages[own.stage()].visits(number))
                .then(|| own.of_job(number))
        });
        Plan { operations: waiting.collect() }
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
        whole.operations.retain(|own| self.went.has_started(own.cell(self.whole), self.now));
        let mut settled = whole.clone();
        self.add_to(&mut whole, plan, |_| true);
        self.add_to(&mut settled, plan, |cell| anchor.is_frozen(cell));
        for (at, ..) in self.cells().filter(|cells| !anchor.is_frozen(cells.1)) {
            went.machine[at] = -1;
        }
        let keeps_setups = self.shop.stages.iter().any(|stage| !stage.underway.reserved.is_empty());
        let rest = Remainder::after(self.whole, &whole, &went, (self.now, NEVER), keeps_setups);
        let first = Some(rest.part_of(&whole))
            .filter(|plan| plan.timed_briefly(&rest.shop).stuck.is_none());
        let found = (rest.shop.jobs > 0).then(|| search(&rest.shop, first))??;
        rest.add_to(&mut settled, &found, |_| true);
        Some(self.part_of(&settled))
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

    /// What `plan` comes to if nothing starts sooner than in a timetable of the whole shop.
    pub fn timed_like(&self, plan: &Plan, whole: &Timetable) -> Timed {
        let (setup_start, mut start) =
            (vec![0; self.shop.operations()], vec![0; self.shop.operations()]);
        self.cells().for_each(|(at, own, ..)| start[own] = whole.start[at]);
        let wishes = Wishes { setup_start: &setup_start, start: &start };
        plan.walk_by(&self.shop, Some(&wishes), Patience::full(&self.shop), |_, _| {})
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
