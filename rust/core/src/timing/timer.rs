//! Times a whole plan.

use super::{Breaches, Clock, Floor, Network, Patience, Slot, Stuck};
use crate::model::{Shop, Time};
use crate::{Cost, INFEASIBLE, Objective, Operation, Plan};

/// What the objective needs of a plan's times.
#[derive(Debug, Clone, Default)]
pub struct Timed {
    /// Each job's end.
    pub ends: Vec<Time>,
    /// All changeover time.
    pub setup: Time,
    /// What the plan fails to keep.
    pub breaches: Breaches,
    /// If set, the plan has no times at all, and the rest means nothing.
    pub stuck: Option<Stuck>,
}

impl Timed {
    /// The objective value, with the penalty for breaches.
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        match self.stuck {
            Some(_) => INFEASIBLE,
            None => {
                objective.cost(shop, &self.ends, self.setup)
                    + objective.penalty(shop, self.breaches)
            }
        }
    }
}

/// Reusable working memory.
#[derive(Default)]
pub(crate) struct Timer {
    /// The last plan's.
    pub timed: Timed,
    network: Network,
    floors: Vec<Floor>,
    /// By job, one past the last stage seen.
    passed: Vec<usize>,
    work: u64,
}

impl Timer {
    /// Finds the least times, or those of a `clock`, and calls `visit` in the plan's order.
    pub fn time(
        &mut self,
        (shop, plan): (&Shop, &Plan),
        clock: Option<&impl Clock>,
        patience: Patience,
        mut visit: impl FnMut(Operation, Slot),
    ) -> &Timed {
        let is_plain = clock.is_none() && !shop.is_tied() && self.follows_the_flow(shop, plan);
        let Self { timed, network, floors, .. } = self;
        timed.ends.clone_from(&shop.release);
        (timed.setup, timed.breaches, timed.stuck) = (0, Breaches::default(), None);
        let mut note = |timed: &mut Timed, own: Operation, slot: Slot| {
            let end = &mut timed.ends[own.job()];
            *end = shop.stages[own.stage()].onward::<true>(own.job(), slot.end).max(*end);
            timed.setup += slot.setup;
            if clock.is_none() && slot.end > shop.horizon {
                timed.stuck.get_or_insert(Stuck::at(own));
            }
            visit(own, slot);
        };
        if is_plain {
            floors.resize_with(shop.stages.len(), Floor::default);
            floors.iter_mut().zip(&shop.stages).for_each(|(own, stage)| own.reset::<true>(stage));
            for &own in &plan.operations {
                let (stage, floor) = (&shop.stages[own.stage()], &mut floors[own.stage()]);
                let slot =
                    floor.place::<true>(stage, own.job(), own.machine(), timed.ends[own.job()]);
                note(timed, own, slot);
            }
            self.work += 14 * plan.operations.len() as u64;
        } else {
            let outcome = match clock {
                Some(clock) => network.settle(shop, plan, clock, patience.open_ended(shop)),
                None => network.settle(shop, plan, &(), patience),
            };
            self.work += network.take_work();
            timed.stuck = outcome.err();
            if timed.stuck.is_some() {
                return timed;
            }
            plan.operations
                .iter()
                .zip(network.slots())
                .for_each(|(&own, slot)| note(timed, own, slot));
            timed.breaches = network.breaches(shop);
        }
        timed
            .ends
            .iter()
            .zip(&shop.deadline)
            .for_each(|(end, last)| timed.breaches.note(end - last));
        let missing = plan.missing(shop).next().map(|(job, stage)| Operation::new(job, stage, 0));
        timed.stuck = timed.stuck.or(plan.broken_reservation(shop).or(missing).map(Stuck::at));
        timed
    }

    /// Whether each job's operations are listed in the order of its stages.
    fn follows_the_flow(&mut self, shop: &Shop, plan: &Plan) -> bool {
        self.passed.clear();
        self.passed.resize(shop.jobs, 0);
        let mut operations = plan.operations.iter();
        operations.all(|own| {
            std::mem::replace(&mut self.passed[own.job()], own.stage() + 1) <= own.stage()
        })
    }

    /// The nominal nanoseconds spent since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl Plan {
    /// Calls `visit` for every operation with its least times, in the plan's order.
    pub fn walk(&self, shop: &Shop, visit: impl FnMut(Operation, Slot)) -> Timed {
        self.walk_by(shop, None::<&()>, Patience::full(shop), visit)
    }

    /// What the least times come to.
    pub fn timed(&self, shop: &Shop) -> Timed {
        self.walk(shop, |_, _| {})
    }

    /// For a plan that is one guess among many, and may be given up before it is proved stuck.
    pub(crate) fn timed_briefly(&self, shop: &Shop) -> Timed {
        self.walk_by(shop, None::<&()>, Patience::short(shop), |_, _| {})
    }

    /// The same, with any `clock` in place of the earliest times.
    pub(crate) fn walk_by(
        &self,
        shop: &Shop,
        clock: Option<&impl Clock>,
        patience: Patience,
        visit: impl FnMut(Operation, Slot),
    ) -> Timed {
        let mut timer = Timer::default();
        timer.time((shop, self), clock, patience, visit);
        timer.timed
    }

    /// The plan's objective value, or [`INFEASIBLE`].
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        self.timed(shop).cost(shop, objective)
    }
}
