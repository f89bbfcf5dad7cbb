//! A schedule as decisions: one list of operations.

use crate::error::{InputError, require};
use crate::model::{BARRED, NONE, Shop};
use crate::timing::Batch;

/// A job's visit to a stage, on a machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Operation {
    job: u32,
    stage: u16,
    machine: u16,
    /// Whether it shares a load with the operation before it on its machine.
    pub joins: bool,
}

impl Operation {
    /// In a load of its own. With a machine of [`NONE`], that is still to be chosen.
    #[inline(always)]
    pub fn new(job: usize, stage: usize, machine: usize) -> Self {
        Self { job: job as u32, stage: stage as u16, machine: machine as u16, joins: false }
    }

    /// The job.
    #[inline(always)]
    pub fn job(self) -> usize {
        self.job as usize
    }

    /// The stage.
    #[inline(always)]
    pub fn stage(self) -> usize {
        self.stage.into()
    }

    /// The machine, numbered within the stage.
    #[inline(always)]
    pub fn machine(self) -> usize {
        self.machine.into()
    }

    pub(crate) fn lacks_machine(self) -> bool {
        self.machine == NONE as u16
    }

    pub(crate) fn on(self, machine: usize) -> Self {
        Self { machine: machine as u16, ..self }
    }

    pub(crate) fn of_job(self, job: usize) -> Self {
        Self { job: job as u32, ..self }
    }

    /// Its place in a `[job][stage]` table.
    #[inline(always)]
    pub fn cell(self, shop: &Shop) -> usize {
        self.job() * shop.stages.len() + self.stage()
    }

    /// The machine's number in the whole shop, which all stages that share it agree on.
    #[inline(always)]
    pub fn machine_id(self, shop: &Shop) -> usize {
        shop.stages[self.stage()].ids[self.machine()]
    }
}

/// Some plan is optimal under any rules and objective.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// In the order in which they claim machines and resources. A job's own operations may come in
    /// any order, since a setup can begin before the job has reached the stage before.
    pub operations: Vec<Operation>,
}

impl Plan {
    /// Builds a plan from `[job, stage, machine, joins]` rows, in claiming order.
    pub fn from_rows(shop: &Shop, rows: &[[i64; 4]]) -> Result<Self, InputError> {
        let (mut plan, mut is_listed) = (Self::default(), vec![false; shop.operations()]);
        for row in rows {
            let [job, index, machine, joins] = row.map(|entry| entry as usize);
            require!(index < shop.stages.len(), "the schedule has the wrong number of stages");
            let stage = &shop.stages[index];
            require!(
                job < shop.jobs && machine < stage.machines,
                "stage {index} has no job {job} or no machine {machine}"
            );
            require!(
                stage.time(job, machine) != BARRED,
                "stage {index}: job {job} is barred from machine {machine}; use another"
            );
            let operation = Operation { joins: joins != 0, ..Operation::new(job, index, machine) };
            require!(
                !std::mem::replace(&mut is_listed[operation.cell(shop)], true),
                "stage {index}: job {job} is listed twice; list it once"
            );
            plan.operations.push(operation);
        }
        plan.mend_loads(shop, &mut Vec::new()).map_or(Ok(plan), |misfit| {
            let cause = "it does not belong in its load; a load holds one family, within the \
                         machine's capacity and the resources that there are";
            Err(InputError::at(misfit.job(), misfit.stage(), cause))
        })
    }

    /// Names an operation that has no machine.
    pub fn require_complete(&self, shop: &Shop) -> Result<(), InputError> {
        self.missing(shop).next().map_or(Ok(()), |(job, stage)| {
            Err(InputError::new(format!(
                "stage {stage}: job {job} is on no machine; list it on one"
            )))
        })
    }

    /// The job and stage of each operation that is not listed, stage by stage.
    pub(crate) fn missing(&self, shop: &Shop) -> impl Iterator<Item = (usize, usize)> {
        let is_complete = self.operations.len() == shop.visits;
        let mut is_listed = vec![false; if is_complete { 0 } else { shop.operations() }];
        for operation in self.operations.iter().take_while(|_| !is_complete) {
            is_listed[operation.cell(shop)] = true;
        }
        let stages = shop.stages.iter().enumerate().take_while(move |_| !is_complete);
        let all = stages.flat_map(|(index, stage)| stage.visitors().map(move |job| (job, index)));
        all.filter(move |&(job, index)| !is_listed[job * shop.stages.len() + index])
    }

    /// One stage's operations.
    pub(crate) fn in_stage(&self, stage: usize) -> impl Iterator<Item = Operation> + Clone {
        self.operations.iter().copied().filter(move |operation| operation.stage() == stage)
    }

    /// Lists the stages one after another, which changes no times unless the shop is woven.
    pub(crate) fn sort_by_stage(&mut self) {
        self.operations.sort_by_key(|operation| operation.stage);
    }

    /// Gives each job that does not fit the load before it one of its own, and returns the first.
    pub(crate) fn mend_loads(&mut self, shop: &Shop, open: &mut Vec<Batch>) -> Option<Operation> {
        let (mut first, has_ovens) = (None, shop.has_ovens());
        open.resize_with(shop.machines(), Batch::default);
        open.iter_mut().for_each(Batch::close);
        for operation in self.operations.iter_mut().filter(|own| has_ovens || own.joins) {
            let batch = &mut open[operation.machine_id(shop)];
            if operation.joins && !batch.admits(shop, *operation) {
                (operation.joins, first) = (false, first.or(Some(*operation)));
            }
            batch.add(shop, *operation);
        }
        first
    }

    /// In a replan, an operation whose machine is set up for it but does not take just its load first.
    pub(crate) fn broken_reservation(&self, shop: &Shop) -> Option<Operation> {
        let reserved = shop.reservations();
        reserved.clone().find(|holder| {
            let is_on_it = |own: &&Operation| own.machine_id(shop) == holder.machine_id(shop);
            let on_it = self.operations.iter().filter(is_on_it).enumerate();
            let load = on_it.take_while(|(at, own)| *at == 0 || own.joins);
            let mut load = load.map(|(_, own)| Operation { joins: false, ..*own });
            !load.clone().any(|own| own == *holder)
                || load.any(|own| reserved.clone().all(|other| other != own))
        })
    }

    /// In a replan, gives the loads that machines are set up for first claim on everything.
    pub(crate) fn put_reservations_first(&mut self, shop: &Shop) {
        let mut first: Vec<Operation> = shop.reservations().collect();
        first.sort_by_key(|own| own.machine_id(shop));
        for at in 1..first.len() {
            first[at].joins = first[at].machine_id(shop) == first[at - 1].machine_id(shop);
        }
        self.remove(shop, |own| shop.stages[own.stage()].underway.awaits(own.job()));
        self.operations.splice(..0, first);
    }

    /// Takes operations out. What is left of each load stays one.
    pub(crate) fn remove(&mut self, shop: &Shop, goes: impl Fn(Operation) -> bool) {
        let mut is_open = vec![false; shop.machines()];
        self.operations.retain_mut(|own| {
            let (is_open, stays) = (&mut is_open[own.machine_id(shop)], !goes(*own));
            own.joins &= *is_open;
            *is_open = own.joins || stays;
            stays
        });
    }
}

/// Hears of each placement as a decoder makes it. `()` listens to nothing and costs nothing.
pub(crate) trait Recorder {
    fn record(&mut self, stage: usize, job: usize, machine: usize);

    /// The job just recorded joins the load before it.
    fn join(&mut self) {}
}

impl Recorder for () {
    #[inline(always)]
    fn record(&mut self, _: usize, _: usize, _: usize) {}
}

impl Recorder for Plan {
    #[inline]
    fn record(&mut self, stage: usize, job: usize, machine: usize) {
        self.operations.push(Operation::new(job, stage, machine));
    }

    fn join(&mut self) {
        self.operations.last_mut().into_iter().for_each(|last| last.joins = true);
    }
}
