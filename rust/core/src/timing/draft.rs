//! Rough times for a plan that is being built: each operation as early as those before it allow.
//!
//! Nothing is moved once it is booked, so a longest wait or a late job in a load is not felt. The
//! times serve to choose the next operation and its machine, and the finished plan is timed anew.

use super::{Batch, Slot, Turn};
use crate::Operation;
use crate::model::{NONE, Need, Resource, Shop, Time};

#[derive(Clone)]
struct Machine {
    free: Time,
    family: usize,
    batch: Batch,
    /// Its latest load's times and work.
    slot: Slot,
    work: Time,
}

/// What an operation would get if it came next.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub operation: Operation,
    pub slot: Slot,
    /// The machine's time that it takes.
    pub taken: Time,
    pub is_forbidden: bool,
}

pub(crate) struct Draft<'a> {
    shop: &'a Shop,
    machines: Vec<Machine>,
    resources: Vec<Resource>,
    crews: Vec<Option<Resource>>,
    /// By job: when it reaches its next stage, and its last operation.
    reached: Vec<(Time, Option<Operation>)>,
    needs: Vec<Need>,
}

impl<'a> Draft<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        let (batch, slot) = Default::default();
        let idle = Machine { free: 0, family: NONE, batch, slot, work: 0 };
        let readies = shop.stages.iter().flat_map(|stage| &stage.ready);
        Self {
            shop,
            machines: readies.map(|&free| Machine { free, ..idle.clone() }).collect(),
            resources: shop.resources.clone(),
            crews: shop.stages.iter().map(|stage| stage.crews.clone()).collect(),
            reached: shop.release.iter().map(|&release| (release, None)).collect(),
            needs: Vec::new(),
        }
    }

    /// When the job can start in a stage, as far as it and the jobs before it go.
    pub fn arrival(&self, job: usize, stage: usize) -> Time {
        let own = self.reached[job].0.max(self.shop.stages[stage].pins.earliest(job));
        let others = self.shop.after.predecessors(job).iter();
        others.map(|&(first, lag)| self.reached[first].0 + lag).fold(own, Time::max)
    }

    /// The operation joins the machine's latest load if it says so, or if it `may_join` and is in time.
    pub fn offer(&mut self, mut operation: Operation, may_join: bool) -> Offer {
        let (shop, job, at) = (self.shop, operation.job(), operation.machine());
        let (stage, arrival) =
            (&shop.stages[operation.stage()], self.arrival(job, operation.stage()));
        let (machine, work) = (&self.machines[stage.ids[at]], stage.time(job, at));
        self.needs.clear();
        stage.needs.add_to(&mut self.needs, job, at);
        let supplied =
            self.needs.iter().map(|need| self.resources[need.resource].free_for(need.amount));
        let supplied = supplied.fold(0, Time::max);
        let is_in_time = arrival <= machine.slot.start
            && supplied <= machine.slot.setup_start
            && work <= machine.work
            && machine.slot.start <= stage.pins.latest(job);
        operation.joins =
            (operation.joins || (may_join && is_in_time)) && machine.batch.admits(shop, operation);
        if operation.joins {
            let end = machine.slot.end.max(arrival + work);
            let slot = Slot { setup: 0, end, ..machine.slot };
            return Offer { operation, slot, taken: 0, is_forbidden: false };
        }
        let (setup, is_forbidden) = stage.changeover(at, machine.family, job);
        let crew = self.crews[operation.stage()].as_ref().map_or(0, |crews| crews.free_for(1));
        let turn = Turn { free: machine.free.max(supplied), crew, setup, arrival, work };
        let mut slot = turn.slot(stage.calendars.get(at));
        slot.end = slot.end.min(shop.horizon + 1);
        Offer { operation, slot, taken: setup + work, is_forbidden }
    }

    /// The offer that scores least among the job's machines in a stage.
    pub fn best_offer(
        &mut self,
        (job, stage): (usize, usize),
        may_join: bool,
        score: impl Fn(&Offer) -> f64,
    ) -> Option<(f64, Offer)> {
        let offers = self.shop.stages[stage].options(job).map(|(machine, _)| {
            let offer = self.offer(Operation::new(job, stage, machine), may_join);
            (score(&offer), offer)
        });
        offers.min_by(|one, other| one.0.total_cmp(&other.0))
    }

    pub fn book(&mut self, Offer { operation, slot, .. }: Offer) {
        let (shop, job) = (self.shop, operation.job());
        let stage = &shop.stages[operation.stage()];
        if let Some(last) = self.reached[job].1 {
            let leaves = shop.stages[last.stage()].steps.blocked_until(job, slot.start);
            let free = &mut self.machines[last.machine_id(shop)].free;
            *free = leaves.min(shop.horizon).max(*free);
        }
        let machine = &mut self.machines[stage.ids[operation.machine()]];
        machine.batch.add(shop, operation);
        (machine.free, machine.family) = (slot.end.max(machine.free), stage.family_of(job));
        if !operation.joins {
            (machine.slot, machine.work) = (slot, stage.time(job, operation.machine()));
        }
        self.needs.clear();
        stage.needs.add_to(&mut self.needs, job, operation.machine());
        self.needs
            .iter()
            .for_each(|need| self.resources[need.resource].hold(need.amount, slot.end));
        if let Some(crews) = self.crews[operation.stage()].as_mut().filter(|_| slot.setup > 0) {
            crews.hold(1, slot.setup_end);
        }
        let reached = stage.onward::<true>(job, slot.end).max(self.reached[job].0);
        self.reached[job] = (reached, Some(operation));
    }
}
