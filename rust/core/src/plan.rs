//! A schedule as decisions.

use crate::error::{InputError, require};
use crate::model::{BARRED, NONE, Shop, Stage, Time};
use crate::timing::{Floor, Slot};
use crate::{Cost, Objective};

/// The decisions for one stage.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct StagePlan {
    /// The visiting jobs, in the order in which they claim machines and crews.
    pub order: Vec<usize>,
    /// Each job's machine, or [`NONE`] if it skips the stage.
    pub machine: Vec<usize>,
}

impl Clone for StagePlan {
    fn clone(&self) -> Self {
        Self { order: self.order.clone(), machine: self.machine.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.order.clone_from(&source.order);
        self.machine.clone_from(&source.machine);
    }
}

/// An order and machines for every stage. Some plan is optimal under any rules and objective.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// One entry for each stage.
    pub stages: Vec<StagePlan>,
}

impl Plan {
    /// A plan with nothing placed yet.
    pub fn empty(shop: &Shop) -> Self {
        let stage = |_| StagePlan { order: Vec::new(), machine: vec![NONE; shop.jobs] };
        Self { stages: shop.stages.iter().map(stage).collect() }
    }

    /// Builds a plan from each stage's `(job, machine)` pairs, in claiming order.
    pub fn from_lists(shop: &Shop, lists: &[Vec<(usize, usize)>]) -> Result<Self, InputError> {
        require!(lists.len() == shop.stages.len(), "the schedule has the wrong number of stages");
        let mut plan = Self::empty(shop);
        for (index, (stage, list)) in shop.stages.iter().zip(lists).enumerate() {
            let planned = &mut plan.stages[index];
            for &(job, machine) in list {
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
            }
            if let Some(job) = stage.visitors().find(|&job| planned.machine[job] == NONE) {
                return Err(InputError(format!(
                    "stage {index}: job {job} is on no machine; list it on one"
                )));
            }
        }
        Ok(plan)
    }

    /// Reorders each stage so that a crew goes to the machine that needs it first.
    /// Every machine keeps its sequence.
    pub fn serve_crews_in_turn(&mut self, shop: &Shop) {
        let mut ends = shop.release.clone();
        for (stage, planned) in shop.stages.iter().zip(&mut self.stages) {
            let mut queues = vec![Vec::new(); stage.machines];
            for job in planned.order.drain(..).rev() {
                queues[planned.machine[job]].push(job);
            }
            let mut floor = Floor::new(stage);
            while let Some(machine) = (0..stage.machines)
                .filter(|&machine| !queues[machine].is_empty())
                .min_by_key(|&machine| floor.free[machine])
            {
                let Some(job) = queues[machine].pop() else { break };
                ends[job] = floor.place::<true>(stage, job, machine, ends[job]).end;
                planned.order.push(job);
            }
        }
    }

    /// Calls `visit(stage, job, machine, slot)` for every operation, and returns the jobs' ends.
    pub fn walk(&self, shop: &Shop, mut visit: impl FnMut(usize, usize, usize, Slot)) -> Vec<Time> {
        let mut ends = shop.release.clone();
        for (index, (stage, planned)) in shop.stages.iter().zip(&self.stages).enumerate() {
            let (mut floor, has_rules) = (Floor::new(stage), stage.has_rules());
            for &job in &planned.order {
                let machine = planned.machine[job];
                let slot = match has_rules {
                    true => floor.place::<true>(stage, job, machine, ends[job]),
                    false => floor.place::<false>(stage, job, machine, ends[job]),
                };
                ends[job] = slot.end;
                visit(index, job, machine, slot);
            }
        }
        ends
    }

    /// The plan's objective value.
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        let mut total_setup = 0;
        let ends = self.walk(shop, |_, _, _, slot| total_setup += slot.setup);
        objective.cost(shop, &ends, total_setup)
    }
}

impl StagePlan {
    /// Whether every reserved machine takes its own job first.
    pub fn honours_reservations(&self, stage: &Stage) -> bool {
        stage.reserved.iter().all(|&(holder, machine)| {
            self.order.iter().find(|&&job| self.machine[job] == machine) == Some(&holder)
        })
    }
}

/// Hears of each placement as a decoder makes it. `()` listens to nothing and costs nothing.
pub(crate) trait Recorder {
    fn record(&mut self, stage: usize, job: usize, machine: usize);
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
}
