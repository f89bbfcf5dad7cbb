//! Times one plan again and again, with other processing times.

use super::network::Network;
use super::{Clock, Patience, Slot, Stuck, Turn};
use crate::model::{Calendar, NONE, Shop, Time};
use crate::{Operation, Plan};

/// Too few for times that rise in a circle to reach the cap, where they would seem to settle.
const STEPS_BEFORE_DEADLOCK: usize = 1_000;

/// The earliest times, but none past `.0`, which stands for work that never ends.
struct Capped(Time);

impl Capped {
    #[inline(always)]
    fn slot_of(&self, turn: Turn, calendar: Option<&Calendar>) -> Slot {
        let Self(cap) = *self;
        let is_endless = |days: &Calendar| days.longest(turn.work) > cap.into();
        let slot = match calendar {
            Some(days) if turn.free.max(turn.arrival) >= cap || is_endless(days) => {
                Slot { setup_start: cap, setup_end: cap, setup: turn.setup, start: cap, end: cap }
            }
            _ => turn.slot(calendar),
        };
        let (setup_end, start, end) =
            (slot.setup_end.min(cap), slot.start.min(cap), slot.end.min(cap));
        Slot { setup_end, start, end, ..slot }
    }
}

impl Clock for Capped {
    #[inline(always)]
    fn slot(
        &self,
        shop: &Shop,
        (stage, machine): (usize, usize),
        _: impl Iterator<Item = usize> + Clone,
        turn: Turn,
        _: Time,
    ) -> Slot {
        self.slot_of(turn, shop.stages[stage].calendars.get(machine))
    }
}

/// An operation that waits only for two that are listed before it. Links count from 1.
struct Step<'a> {
    before: usize,
    previous: usize,
    ready: Time,
    transfer: Time,
    setup: Time,
    earliest: Time,
    calendar: Option<&'a Calendar>,
}

/// A plan's times in one scenario.
pub(crate) struct Retimed<'a> {
    /// Each operation's start and end. [`Shop::last_moment`] stands for never.
    pub spans: &'a [(Time, Time)],
    /// How often a blocked job had to leave its machine with nowhere to go.
    pub unblocked: usize,
}

/// A linked plan, for a shop without longest waits.
pub(crate) struct Retimer<'a> {
    shop: &'a Shop,
    network: Network,
    /// Empty unless one pass over them gives the times.
    steps: Vec<Step<'a>>,
    /// The start and end of each operation, behind one entry that stands for no link.
    spans: Vec<(Time, Time)>,
}

impl<'a> Retimer<'a> {
    /// No operation starts before its `floor`.
    pub fn new(
        shop: &'a Shop,
        plan: &Plan,
        floor: impl Fn(Operation) -> Time,
    ) -> Result<Self, Stuck> {
        let mut network = Network::default();
        network.link(shop, plan).map_err(Stuck::at)?;
        for (visit, &own) in network.visits.iter().zip(&plan.operations) {
            let earliest = &mut network.loads[visit.load].earliest;
            *earliest = floor(own).max(*earliest);
        }
        let steps = steps_of(shop, &network).unwrap_or_default();
        Ok(Self { shop, network, steps, spans: vec![(0, 0); plan.operations.len() + 1] })
    }

    /// `work` gives each operation's time by its place in the plan.
    #[inline]
    pub fn time(&mut self, work: impl Fn(usize) -> Time) -> Retimed<'_> {
        let clock = Capped(self.shop.last_moment());
        for (at, step) in self.steps.iter().enumerate() {
            let turn = Turn {
                free: self.spans[step.before].1.max(step.ready),
                crew: 0,
                setup: step.setup,
                arrival: (self.spans[step.previous].1 + step.transfer).max(step.earliest),
                work: work(at).min(clock.0),
            };
            let slot = clock.slot_of(turn, step.calendar);
            self.spans[at + 1] = (slot.start, slot.end);
        }
        let mut unblocked = Some(0);
        if self.steps.is_empty() {
            let network = &mut self.network;
            network.loads.iter_mut().for_each(|load| load.work = 0);
            for (at, visit) in network.visits.iter().enumerate() {
                let longest = &mut network.loads[visit.load].work;
                *longest = work(at).clamp(*longest, clock.0);
            }
            unblocked = self.settle_without_deadlock();
            for (span, slot) in self.spans[1..].iter_mut().zip(self.network.slots()) {
                *span = unblocked.map_or((clock.0, clock.0), |_| (slot.start, slot.end));
            }
        }
        Retimed { spans: &self.spans[1..], unblocked: unblocked.unwrap_or(0) }
    }

    /// A blocked job leaves a transfer before its next start, and that start may wait for the work
    /// that follows the job on its machine. Once such work outlasts the transfer, no times keep both
    /// orders. The job then leaves at its end; this gives the number of such loads.
    fn settle_without_deadlock(&mut self) -> Option<usize> {
        let (count, mut unblocked) = (self.network.loads.len(), Vec::new());
        while !self.settles(count, &unblocked) {
            let (mut good, mut bad) = (unblocked.last().map_or(0, |last| last + 1), count);
            if good == bad || !self.settles(good, &unblocked) {
                return None;
            }
            while good + 1 < bad {
                let middle = good.midpoint(bad);
                *(if self.settles(middle, &unblocked) { &mut good } else { &mut bad }) = middle;
            }
            unblocked.push(good);
        }
        Some(unblocked.len())
    }

    /// Times the loads, where blocking holds only for the `first` few, less those `unblocked`.
    fn settles(&mut self, first: usize, unblocked: &[usize]) -> bool {
        let Self { shop, network, .. } = self;
        for (at, load) in network.loads.iter_mut().enumerate() {
            load.slot = Slot { setup: load.slot.setup, ..Slot::default() };
            load.can_be_blocked = at < first;
        }
        unblocked.iter().for_each(|&at| network.loads[at].can_be_blocked = false);
        network.left.iter_mut().for_each(|left| left.capacity = -1);
        let patience = Patience { steps: STEPS_BEFORE_DEADLOCK, until: shop.last_moment() };
        network.raise(shop, &Capped(shop.last_moment()), patience).is_ok()
    }
}

fn steps_of<'a>(shop: &'a Shop, network: &Network) -> Option<Vec<Step<'a>>> {
    let is_plain = network.claims.all.is_empty() && network.arcs_in.all.is_empty();
    let link = |load: usize| if load == NONE { 0 } else { load + 1 };
    let step = |(at, visit): (usize, &super::network::Visit)| {
        let load = &network.loads[visit.load];
        let stage = &shop.stages[load.stage];
        let is_alone = !stage.steps.blocking && !stage.is_oven(load.machine);
        (is_plain && is_alone && link(visit.previous) <= at).then(|| Step {
            before: link(load.before),
            previous: link(visit.previous),
            ready: stage.ready[load.machine],
            transfer: network
                .loads
                .get(visit.previous)
                .map_or(0, |last| shop.stages[last.stage].steps.transfer(visit.job)),
            setup: load.slot.setup,
            earliest: load.earliest,
            calendar: stage.calendars.get(load.machine),
        })
    };
    network.visits.iter().enumerate().map(step).collect()
}
