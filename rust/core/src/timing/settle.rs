//! Raises a network's times until every rule holds.
//!
//! One pass in the plan's order is enough unless a load waits for one that is listed after it, as by
//! a longest wait or blocking. If one does, the loads are ranked so that few depend on a later one, and are admitted one by one, with passes
//! over whatever each admission has outdated.

use super::network::{Load, Network};
use super::{Clock, Slot, Turn};
use crate::model::{NONE, Shop, Time};
use crate::{InputError, Operation, Plan};

/// An operation for which no times were found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stuck {
    /// The job.
    pub job: usize,
    /// The stage.
    pub stage: usize,
    /// Whether it is proved that there are none.
    pub is_certain: bool,
}

impl Stuck {
    /// An operation that is certain to have no times.
    pub(crate) fn at(operation: Operation) -> Self {
        Self { job: operation.job(), stage: operation.stage(), is_certain: true }
    }
}

impl From<Stuck> for InputError {
    fn from(stuck: Stuck) -> Self {
        let cause = "it could not be placed so as to keep max_wait, blocking, capacity, shifts, \
                     unbroken work and its ties all at once";
        Self { is_proved: stuck.is_certain, ..Self::at(stuck.job, stuck.stage, cause) }
    }
}

/// When to give up on times that keep rising. Only a calendar or a resource can still bring them to
/// rest once there have been more passes than loads.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// Timings of a load to try beyond that.
    pub steps: usize,
    /// Times past this are of no use.
    pub until: Time,
}

impl Patience {
    pub fn full(shop: &Shop) -> Self {
        Self { steps: 5_000_000, until: shop.horizon }
    }

    /// For a clock that idles on purpose, and so may pass the horizon.
    pub fn open_ended(self, shop: &Shop) -> Self {
        Self { until: shop.last_moment(), ..self }
    }

    /// For a plan that is one guess among many.
    pub fn short(shop: &Shop) -> Self {
        Self { steps: 0, until: shop.horizon }
    }
}

#[derive(Default)]
pub(super) struct Order {
    /// By load.
    is_outdated: Vec<bool>,
    rank: Vec<usize>,
    /// The loads by rank.
    ranked: Vec<usize>,
    /// The least rank outdated since this was last reset.
    lowest: usize,
    stack: Vec<(usize, bool)>,
}

impl Order {
    #[inline(always)]
    fn outdate(&mut self, load: usize) {
        if let Some(is_outdated) = self.is_outdated.get_mut(load) {
            *is_outdated = true;
            self.lowest = self.lowest.min(self.rank[load]);
        }
    }
}

impl Network {
    /// Finds the least times of a plan.
    pub fn settle(
        &mut self,
        shop: &Shop,
        plan: &Plan,
        clock: &impl Clock,
        patience: Patience,
    ) -> Result<(), Stuck> {
        self.link(shop, plan).map_err(Stuck::at)?;
        self.raise(shop, clock, patience)
    }

    /// The same, for loads that are linked and have no times yet.
    #[inline]
    pub(super) fn raise(
        &mut self,
        shop: &Shop,
        clock: &impl Clock,
        patience: Patience,
    ) -> Result<(), Stuck> {
        let (count, mut order) = (self.loads.len(), std::mem::take(&mut self.order));
        order.is_outdated.clear();
        order.is_outdated.resize(count, true);
        order.rank.clear();
        order.rank.resize(count, NONE);
        let step = |network: &mut Self, order: &mut Order, load: usize| {
            let is_supplied = network.time(shop, clock, order, load);
            let is_in_time = is_supplied && network.loads[load].slot.end <= patience.until;
            is_in_time.then_some(()).ok_or_else(|| network.stuck(load, true))
        };
        let mut work = || {
            (0..count).try_for_each(|load| step(self, &mut order, load))?;
            if !order.is_outdated.contains(&true) {
                return Ok(());
            }
            self.rank(shop, &mut order);
            let is_linear = self.claims.all.is_empty()
                && shop.stages.iter().all(|stage| stage.calendars.is_empty());
            for admitted in 0..count {
                let (mut first, mut reach, mut passes, mut spent) = (admitted, admitted, 0, 0);
                while first <= admitted {
                    order.lowest = NONE;
                    for rank in first..=admitted {
                        if let load = order.ranked[rank]
                            && order.is_outdated[load]
                        {
                            step(self, &mut order, load)?;
                        }
                    }
                    (reach, passes) = (reach.min(first), passes + 1);
                    let is_circling = passes > admitted - reach + 2;
                    spent += admitted + 1 - first;
                    // A circle through thousands of loads would take minutes to prove.
                    if (is_circling && is_linear)
                        || spent > patience.steps + 64 * (admitted - reach + 1)
                    {
                        return Err(self.stuck(order.ranked[first], is_circling && is_linear));
                    }
                    let mut behind = order.lowest.min(admitted + 1)..=admitted;
                    first =
                        behind.find(|&rank| order.is_outdated[order.ranked[rank]]).unwrap_or(NONE);
                }
            }
            Ok(())
        };
        let outcome = work();
        self.order = order;
        outcome
    }

    fn stuck(&self, load: usize, is_certain: bool) -> Stuck {
        let Load { leader, stage, .. } = self.loads[load];
        Stuck { job: self.visits[leader].job, stage, is_certain }
    }

    /// Times one load from its neighbours, and outdates those that its new times bear on.
    /// `false` if a setup that is under way has lost what it holds.
    #[inline]
    fn time(&mut self, shop: &Shop, clock: &impl Clock, order: &mut Order, at: usize) -> bool {
        order.is_outdated[at] = false;
        self.steps += 1;
        let (load, loads) = (self.loads[at], &self.loads);
        let stage = &shop.stages[load.stage];
        let Load { slot: Slot { setup, .. }, earliest: arrival, work, .. } = load;
        let mut turn = Turn { free: stage.ready[load.machine], crew: 0, setup, arrival, work };
        let (mut end_from, mut supplied) = (0, 0);
        for visit in self.members(at) {
            if let Some(last) = loads.get(visit.previous) {
                let arrival = shop.stages[last.stage].onward::<true>(visit.job, last.slot.end);
                turn.arrival = turn.arrival.max(arrival);
            }
            if let Some(next) = loads.get(visit.next) {
                end_from = end_from.max(next.slot.start - stage.steps.max_wait(visit.job));
            }
        }
        if let Some(before) = loads.get(load.before) {
            turn.free = before.slot.end;
            let is_apart = before.stage == load.stage && stage.is_oven(load.machine);
            turn.arrival = turn.arrival.max(before.slot.start + Time::from(is_apart));
            let steps = &shop.stages[before.stage].steps;
            for visit in
                self.members(load.before).take_while(|_| steps.blocking && load.can_be_blocked)
            {
                let next_start = loads.get(visit.next).map_or(0, |next| next.slot.start);
                turn.free = turn.free.max(steps.blocked_until(visit.job, next_start));
            }
        }
        for arc in self.arcs_in.of(at) {
            match (arc.is_hold, loads[arc.from].slot) {
                (true, _) if !load.can_be_blocked => {}
                (true, from) => turn.free = turn.free.max(from.start + arc.lag),
                (false, from) => turn.arrival = turn.arrival.max(from.end + arc.lag),
            }
        }
        for claim in self.claims.of(at) {
            let own = if claim.resource == NONE { &mut turn.crew } else { &mut supplied };
            *own = self.found_by(shop, claim).free_for(claim.amount).max(*own);
        }
        if supplied > stage.underway.since && stage.underway.awaits(self.visits[load.leader].job) {
            return false;
        }
        turn.free = turn.free.max(supplied);
        let jobs = self.members(at).map(|visit| visit.job);
        let slot = clock.slot(shop, (load.stage, load.machine), jobs, turn, end_from);
        for place in self.claims.places(at) {
            let (claim, mut left) = (self.claims.all[place], std::mem::take(&mut self.spare));
            left.clone_from(self.found_by(shop, &claim));
            left.hold(claim.amount, if claim.resource == NONE { slot.setup_end } else { slot.end });
            if left != self.left[place] {
                std::mem::swap(&mut left, &mut self.left[place]);
                order.outdate(claim.next);
            }
            self.spare = left;
        }
        self.loads[at].slot = slot;
        if (slot.start, slot.end) == (load.slot.start, load.slot.end) {
            return true;
        }
        order.outdate(load.after);
        for visit in self.members(at) {
            order.outdate(visit.next);
            let Some(last) = self.loads.get(visit.previous) else { continue };
            let steps = &shop.stages[last.stage].steps;
            if slot.start - steps.max_wait(visit.job) > last.slot.end {
                order.outdate(visit.previous);
            }
            if steps.blocked_until(visit.job, slot.start) > last.slot.end {
                order.outdate(last.after);
            }
        }
        self.arcs_out.of(at).iter().for_each(|arc| order.outdate(arc.to));
        true
    }

    /// Ranks each load as late as possible: just before the first that needs it, going by the jobs'
    /// last loads in order of start.
    fn rank(&self, shop: &Shop, order: &mut Order) {
        const SEEN: usize = NONE - 1;
        let Order { rank, ranked, stack, .. } = order;
        ranked.clear();
        stack.clear();
        let last_loads = self.visits.iter().filter(|visit| visit.next == NONE);
        stack.extend(last_loads.map(|visit| (visit.load, false)));
        stack.sort_unstable_by_key(|&(load, _)| {
            std::cmp::Reverse((self.loads[load].slot.start, load))
        });
        while let Some((at, is_ready)) = stack.pop() {
            if is_ready {
                rank[at] = ranked.len();
                ranked.push(at);
            } else if rank.get(at) == Some(&NONE) {
                let load = &self.loads[at];
                rank[at] = SEEN;
                stack.push((at, true));
                stack.extend(self.members(at).map(|visit| (visit.previous, false)));
                if load.before != NONE && shop.stages[load.stage].steps.blocking {
                    stack.extend(self.members(load.before).map(|visit| (visit.next, false)));
                }
                stack.extend(self.arcs_in.of(at).iter().map(|arc| (arc.from, false)));
                stack.push((load.before, false));
                let rivals =
                    self.claims.of(at).iter().filter_map(|own| self.claims.all.get(own.previous));
                stack.extend(rivals.map(|claim| (claim.load, false)));
            }
        }
    }
}
