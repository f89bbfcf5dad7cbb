//! Times one plan again and again, with other processing times.

use super::network::Network;
use super::{Clock, Patience, Slot, Stuck, Turn};
use crate::model::{Calendar, NONE, Shop, Time};
use crate::{Operation, Plan};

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

    /// Each operation's start and end, where `work` gives its time by its place in the plan.
    /// [`Shop::last_moment`] stands for never.
    #[inline]
    pub fn time(&mut self, work: impl Fn(usize) -> Time) -> &[(Time, Time)] {
        let Self { shop, network, steps, spans } = self;
        let clock = Capped(shop.last_moment());
        for (at, step) in steps.iter().enumerate() {
            let turn = Turn {
                free: spans[step.before].1.max(step.ready),
                crew: 0,
                setup: step.setup,
                arrival: (spans[step.previous].1 + step.transfer).max(step.earliest),
                work: work(at).min(clock.0),
            };
            let slot = clock.slot_of(turn, step.calendar);
            spans[at + 1] = (slot.start, slot.end);
        }
        if steps.is_empty() {
            for load in &mut network.loads {
                (load.work, load.slot) = (0, Slot { setup: load.slot.setup, ..Slot::default() });
            }
            for (at, visit) in network.visits.iter().enumerate() {
                let longest = &mut network.loads[visit.load].work;
                *longest = work(at).clamp(*longest, clock.0);
            }
            network.left.iter_mut().for_each(|left| left.capacity = -1);
            let patience = Patience::full(shop).open_ended(shop);
            let is_timed = network.raise(shop, &clock, patience).is_ok();
            for (span, slot) in spans[1..].iter_mut().zip(network.slots()) {
                *span = if is_timed { (slot.start, slot.end) } else { (clock.0, clock.0) };
            }
        }
        &spans[1..]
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
