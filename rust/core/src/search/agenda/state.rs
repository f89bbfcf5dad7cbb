//! The agenda, with all that is remembered of its timing.

use super::guide::Guide;
use crate::model::{NEVER, NONE, Shop, Time};
use crate::plan::{Plan, Recorder};
use crate::search::Problem;
use std::ops::Range;

/// How much the priced work on the machines counts in the guide.
const WEIGHT_OF_WORK: f64 = 0.35;

/// A job's way through a run of sections.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Task {
    pub job: u32,
    /// Neighbours with the same number are timed together, and share loads where they fit.
    pub group: u32,
    pub from: u16,
    pub to: u16,
}

/// An operation's machine, numbered through the whole shop, and its time there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Choice {
    pub machine: usize,
    pub work: Time,
}

impl Choice {
    pub const SKIP: Self = Self { machine: NONE, work: 0 };
    /// The best machine, when the operation is next timed.
    pub const BEST: Self = Self { machine: NONE - 1, work: 0 };
}

/// What decided an operation's start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Cause {
    #[default]
    Calendar,
    Machine,
    Arrival,
    /// Its setup, which waited for a crew.
    Crew,
    /// The job's next start, by a longest wait.
    Next,
    /// It is in the load of the task before.
    Joins,
}

/// Where a stage's part lies in a floor: each machine's free time, then each crew's, and then each
/// machine's family and last start.
#[derive(Clone)]
pub(super) struct Bay {
    pub first_machine: usize,
    pub crews: Range<usize>,
    /// The stages of its section.
    pub section: Range<usize>,
    pub is_tied: bool,
    /// Whether its section has an oven.
    pub takes_groups: bool,
}

/// The floor, as it stands before some task.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub at: usize,
    pub totals: Totals,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub setup: Time,
    /// The guide's value for all but the jobs' ends and the priced time of machines that are no ovens.
    pub waste: f64,
    /// Of a replan's deadlines.
    pub missed: usize,
}

/// `RULES = false` compiles away all but plain machines.
pub(super) struct Agenda<'a, const RULES: bool> {
    pub problem: &'a Problem<'a>,
    pub shop: &'a Shop,
    pub guide: Guide<'a>,
    pub stages: usize,
    pub machines: usize,
    pub bays: Vec<Bay>,
    /// Whether every task is one section, and stays so.
    pub is_fine: bool,
    /// By machine, what the guide charges for a tick of its time.
    pub prices: Vec<f64>,
    /// For each job that blocks a machine from the start: the stage that it goes to, the machine,
    /// and its transfer. Until it has gone, the machine is free only in the far future.
    pub holds: Vec<(usize, usize, usize, Time)>,
    pub tasks: Vec<Task>,
    /// By job, the places of its first and last tasks.
    pub extent: Vec<(u32, u32)>,
    pub next_group: u32,
    /// By `[job][stage]`.
    pub choices: Vec<Choice>,
    pub causes: Vec<Cause>,
    /// By `[job][stage]`: how the setup began, if there is one.
    pub setup_causes: Vec<Option<Cause>>,
    /// By `[job][stage]`: when the job gets there, and the guide's rise if that were a tick later.
    pub arrivals: Vec<Time>,
    pub arrival_slopes: Vec<f64>,
    /// By job: its end, and the guide's value and slope there.
    pub ends: Vec<Time>,
    pub values: Vec<(f64, f64)>,
    /// A mark for every `stride` tasks, and one for the end.
    pub stride: usize,
    pub marks: Vec<Mark>,
    /// By mark, the floor, and the slope for each of its first `sloped` entries.
    pub floors: Vec<Time>,
    pub slopes: Vec<f64>,
    pub sloped: usize,
    /// The floor in hand.
    pub floor: Vec<Time>,
    pub totals: Totals,
    /// By machine, the stretch of working time that it was last seen in.
    pub windows: Vec<(Time, Time)>,
    pub trial: super::trial::Trial,
    pub group: super::group::Scratch,
    pub weighing: super::slopes::Scratch,
    /// Nominal nanoseconds spent.
    pub work: u64,
}

impl<'a, const RULES: bool> Agenda<'a, RULES> {
    /// An agenda near to `plan`, not yet timed.
    pub fn new(problem: &'a Problem<'a>, plan: &Plan) -> Self {
        let (shop, machines) = (problem.shop, problem.shop.machines());
        let (mut bays, mut floor, mut crews) = (Vec::new(), Vec::new(), Vec::new());
        for section in &shop.sections {
            let stages = &shop.stages[section.stages.clone()];
            let takes_groups = stages.iter().any(|stage| stage.ovens.is_some());
            for stage in stages {
                let first_crew = machines + crews.len();
                bays.push(Bay {
                    first_machine: floor.len(),
                    crews: first_crew..first_crew + stage.crews.len(),
                    section: section.stages.clone(),
                    is_tied: section.is_tied,
                    takes_groups,
                });
                floor.extend_from_slice(&stage.ready);
                crews.extend_from_slice(&stage.crews);
            }
        }
        floor.append(&mut crews);
        let mut holds = Vec::new();
        for (index, (stage, bay)) in shop.stages.iter().zip(&bays).enumerate() {
            for hold in &stage.underway.holds {
                let next = (index..bays.len())
                    .find(|&at| shop.stages[at].visits(hold.job))
                    .unwrap_or(index);
                holds.push((hold.job, next, bay.first_machine + hold.machine, hold.transfer));
                floor[bay.first_machine + hold.machine] = stage.ready[hold.machine] + NEVER / 2;
            }
        }
        let sloped = floor.len();
        floor
            .resize(sloped + machines * usize::from(RULES) * (1 + usize::from(shop.is_tied())), -1);
        let choice = |job: usize, index: usize| match plan.stages[index].machine[job] {
            NONE => Choice::SKIP,
            machine => Choice {
                machine: bays[index].first_machine + machine,
                work: shop.stages[index].time(job, machine),
            },
        };
        let (stages, cells) = (shop.stages.len(), shop.operations());
        let weight = WEIGHT_OF_WORK * stages as f64 / machines as f64;
        let is_fine = bays.iter().any(|bay| bay.takes_groups)
            || shop.stages.iter().any(|s| !s.underway.reserved.is_empty());
        let tasks = tasks_of(shop, &bays, plan, is_fine);
        Self {
            problem,
            shop,
            guide: Guide::new(problem),
            stages,
            machines,
            prices: problem.pricing.prices.iter().flatten().map(|price| weight * price).collect(),
            extent: vec![(0, 0); shop.jobs],
            next_group: cells as u32,
            choices: (0..cells).map(|at| choice(at / stages, at % stages)).collect(),
            causes: vec![Cause::default(); cells],
            setup_causes: vec![None; cells],
            arrivals: shop.release.iter().flat_map(|&at| std::iter::repeat_n(at, stages)).collect(),
            arrival_slopes: vec![0.0; cells],
            ends: vec![0; shop.jobs],
            values: vec![(0.0, 0.0); shop.jobs],
            stride: ((sloped * tasks.len()) as f64 / cells as f64).round().max(1.0) as usize,
            marks: vec![Mark::default()],
            floors: floor.clone(),
            slopes: Vec::new(),
            sloped,
            floor,
            totals: Totals::default(),
            windows: vec![(0, 0); machines],
            trial: super::trial::Trial::new(shop.jobs),
            group: Default::default(),
            weighing: Default::default(),
            is_fine,
            holds,
            tasks,
            bays,
            work: 0,
        }
    }

    /// The places of the group that has the task at `at`.
    #[inline]
    pub fn group_at(&self, at: usize) -> Range<usize> {
        if !RULES {
            return at..at + 1;
        }
        let is_mate = |task: &&Task| task.group == self.tasks[at].group;
        at - self.tasks[..at].iter().rev().take_while(is_mate).count()
            ..at + self.tasks[at..].iter().take_while(is_mate).count()
    }

    /// Puts the tasks of different sections back in order of time, which changes no times.
    /// The agenda must then be committed whole.
    pub fn tidy(&mut self) {
        let (mut latest, mut keyed) = (vec![0; self.stages + 1], Vec::new());
        let mut reached = vec![0; self.shop.jobs];
        for group in self.tasks.chunk_by(|task, next| task.group == next.group) {
            let ends = |task: &Task| match task.to as usize {
                next if next < self.stages => self.arrivals[task.job as usize * self.stages + next],
                _ => self.ends[task.job as usize],
            };
            let moment = &mut latest[group[0].from as usize];
            *moment = group
                .iter()
                .map(|task| ends(task).max(reached[task.job as usize]))
                .fold(*moment, Time::max);
            for &task in group {
                reached[task.job as usize] = *moment;
                keyed.push((*moment, task));
            }
        }
        keyed.sort_by_key(|entry| entry.0);
        self.tasks = keyed.into_iter().map(|entry| entry.1).collect();
    }

    pub fn fresh_group(&mut self) -> u32 {
        self.next_group = self.next_group.wrapping_add(1);
        self.next_group
    }

    /// The plan that the agenda stands for, as it was last committed.
    pub fn plan(&self) -> Plan {
        let mut plan = Plan::empty(self.shop);
        for task in &self.tasks {
            for stage in task.stages() {
                let (job, at) = (task.job as usize, task.job as usize * self.stages + stage);
                if self.choices[at] != Choice::SKIP {
                    plan.record(
                        stage,
                        job,
                        self.choices[at].machine - self.bays[stage].first_machine,
                    );
                    if RULES && self.causes[at] == Cause::Joins {
                        plan.join(stage, job);
                    }
                }
            }
        }
        plan
    }
}

impl Task {
    #[inline(always)]
    pub fn stages(self) -> Range<usize> {
        self.from.into()..self.to.into()
    }
}

/// With ovens or in a replan, a task for each job and section, in order of time. Otherwise one for
/// each job, in the order of leaving the middle stage, which is nearest to that of every stage.
fn tasks_of(shop: &Shop, bays: &[Bay], plan: &Plan, is_fine: bool) -> Vec<Task> {
    let runs: Vec<Range<usize>> = match is_fine {
        true => shop.sections.iter().map(|section| section.stages.clone()).collect(),
        false => std::iter::once(0..bays.len()).collect(),
    };
    let mut firsts = vec![Time::MAX; shop.jobs * runs.len()];
    // By `[job][run]`: the moment that places the task, and its group.
    let mut keys: Vec<Option<(Time, usize)>> = vec![None; shop.jobs * runs.len()];
    let (mut leaders, mut is_fixed) = (vec![0; shop.machines()], vec![false; keys.len()]);
    plan.walk(shop, |stage, job, machine, slot| {
        let run = runs.partition_point(|run| run.end <= stage);
        let (at, leader) =
            (job * runs.len() + run, &mut leaders[bays[stage].first_machine + machine]);
        if !plan.stages[stage].joins(job) {
            *leader = at;
        }
        firsts[at] = firsts[at].min(slot.start);
        let is_oven = shop.stages[stage].is_oven(machine);
        if !is_fixed[at]
            && (is_oven || keys[at].is_none() || 2 * stage < runs[run].start + runs[run].end)
        {
            keys[at] = Some((
                if is_fine { slot.start } else { slot.end },
                if is_oven { *leader } else { at },
            ));
            is_fixed[at] = is_oven;
        }
    });
    let mut tasks = Vec::new();
    for (job, keys) in keys.chunks_exact(runs.len()).enumerate() {
        let mut moment = shop.release[job];
        for (run, (stages, key)) in runs.iter().zip(keys).enumerate() {
            let group;
            (moment, group) = key.unwrap_or((moment, job * runs.len() + run));
            tasks.push((
                (moment, firsts[job * runs.len() + run]),
                Task {
                    job: job as u32,
                    group: group as u32,
                    from: stages.start as u16,
                    to: stages.end as u16,
                },
            ));
        }
    }
    tasks.sort_by_key(|&((moment, first), task)| (moment, task.from, task.group, first));
    tasks.into_iter().map(|entry| entry.1).collect()
}
