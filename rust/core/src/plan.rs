//! A schedule as decisions.

use crate::error::{InputError, require};
use crate::model::{BARRED, NONE, Shop, Stage};

/// The decisions for one stage.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct StagePlan {
    /// The visiting jobs, in the order in which they claim machines and crews.
    pub order: Vec<usize>,
    /// Each job's machine, or [`NONE`] if it skips the stage.
    pub machine: Vec<usize>,
    /// By job: whether it shares a load with the job before it on its machine. Empty without ovens.
    pub joins: Vec<bool>,
}

impl Clone for StagePlan {
    fn clone(&self) -> Self {
        Self { order: self.order.clone(), machine: self.machine.clone(), joins: self.joins.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.order.clone_from(&source.order);
        self.machine.clone_from(&source.machine);
        self.joins.clone_from(&source.joins);
    }
}

/// An order, machines and loads for every stage. Some plan is optimal under any rules and objective.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// One entry for each stage.
    pub stages: Vec<StagePlan>,
}

impl Plan {
    /// A plan with nothing placed yet.
    pub fn empty(shop: &Shop) -> Self {
        let stage = |stage: &Stage| StagePlan {
            order: Vec::new(),
            machine: vec![NONE; shop.jobs],
            joins: vec![false; shop.jobs * usize::from(stage.ovens.is_some())],
        };
        Self { stages: shop.stages.iter().map(stage).collect() }
    }

    /// Builds a plan from each stage's `(job, machine, joins)` rows, in claiming order.
    pub fn from_lists(
        shop: &Shop,
        lists: &[Vec<(usize, usize, bool)>],
    ) -> Result<Self, InputError> {
        require!(lists.len() == shop.stages.len(), "the schedule has the wrong number of stages");
        let mut plan = Self::empty(shop);
        for (index, (stage, list)) in shop.stages.iter().zip(lists).enumerate() {
            let planned = &mut plan.stages[index];
            let misfit = |job: usize| {
                let cause = "it does not belong in its load; a load holds one family, within the \
                             machine's capacity";
                InputError::at(job, index, cause)
            };
            for &(job, machine, joins) in list {
                require!(
                    job < shop.jobs && machine < stage.machines,
                    "stage {index} has no job {job} or no machine {machine}"
                );
                require!(
                    stage.time(job, machine) != BARRED,
                    "stage {index}: job {job} is barred from machine {machine}; use another"
                );
                require!(
                    planned.machine[job] == NONE,
                    "stage {index}: job {job} is listed twice; list it once"
                );
                planned.machine[job] = machine;
                planned.order.push(job);
                if joins {
                    *planned.joins.get_mut(job).ok_or_else(|| misfit(job))? = true;
                }
            }
            if let Some(job) = planned.mend_loads(stage, &mut Vec::new()) {
                return Err(misfit(job));
            }
        }
        Ok(plan)
    }

    /// Names an operation that has no machine.
    pub fn require_complete(&self, shop: &Shop) -> Result<(), InputError> {
        self.missing(shop).map_or(Ok(()), |(job, stage)| {
            Err(InputError::new(format!(
                "stage {stage}: job {job} is on no machine; list it on one"
            )))
        })
    }

    /// The job and stage of an operation that has no machine.
    pub(crate) fn missing(&self, shop: &Shop) -> Option<(usize, usize)> {
        shop.stages.iter().zip(&self.stages).enumerate().find_map(|(index, (stage, planned))| {
            Some((stage.visitors().find(|&job| planned.machine[job] == NONE)?, index))
        })
    }
}

impl StagePlan {
    /// Whether the job shares a load with the one before it on its machine.
    #[inline(always)]
    pub fn joins(&self, job: usize) -> bool {
        self.joins.get(job).is_some_and(|&joins| joins)
    }

    /// Gives each job that does not fit the load before it one of its own, and returns the first.
    pub(crate) fn mend_loads(
        &mut self,
        stage: &Stage,
        open: &mut Vec<(usize, i64)>,
    ) -> Option<usize> {
        let (ovens, mut first) = (stage.ovens.as_ref()?, None);
        open.clear();
        open.resize(stage.machines, (NONE, -1));
        for &job in &self.order {
            let (mate, room) = &mut open[self.machine[job]];
            if self.joins[job] && !ovens.admits(job, *mate, *room) {
                (self.joins[job], first) = (false, first.or(Some(job)));
            }
            *room = match self.joins[job] {
                true => *room - ovens.size[job],
                false => ovens.room_beside(job, self.machine[job]),
            };
            *mate = job;
        }
        first
    }

    /// A job whose machine is set up for it, but does not take just its load first.
    pub fn broken_reservation(&self, stage: &Stage) -> Option<usize> {
        let reserved = &stage.underway.reserved;
        let is_broken = |&&(holder, machine): &&(usize, usize)| {
            let on_it = self.order.iter().filter(|&&job| self.machine[job] == machine).enumerate();
            let mut load =
                on_it.take_while(|&(at, &job)| at == 0 || self.joins(job)).map(|(_, &job)| job);
            !load.clone().any(|job| job == holder)
                || load.any(|job| !reserved.contains(&(job, machine)))
        };
        reserved.iter().find(is_broken).map(|pair| pair.0)
    }
}

/// Hears of each placement as a decoder makes it. `()` listens to nothing and costs nothing.
pub(crate) trait Recorder {
    fn record(&mut self, stage: usize, job: usize, machine: usize);

    /// The job just recorded joins the load before it.
    fn join(&mut self, _stage: usize, _job: usize) {}
}

impl Recorder for () {
    #[inline(always)]
    fn record(&mut self, _: usize, _: usize, _: usize) {}
}

impl Recorder for Plan {
    #[inline]
    fn record(&mut self, stage: usize, job: usize, machine: usize) {
        self.stages[stage].order.push(job);
        self.stages[stage].machine[job] = machine;
    }

    fn join(&mut self, stage: usize, job: usize) {
        self.stages[stage].joins[job] = true;
    }
}
