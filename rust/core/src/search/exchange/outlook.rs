//! What the rest of the list is expected to cost, at checkpoints along it.
//!
//! A trial is timed only a little past its changes. What it leaves of the machines is then priced by
//! slopes, as if the later work could give way. That is faster than timing it all, and does better,
//! since the sweep will come to that work and mend it.

mod slopes;

use super::guide::{Guide, Totals};
use super::layout::{FAR, Layout, NIL};
use super::list::List;
use super::timing::{Floor, Timing};

/// So many checkpoints are looked through for each machine's next job.
const SIGHT: usize = 4;

/// A machine at a checkpoint.
#[derive(Clone, Copy, Default)]
struct Prospect {
    slot: u32,
    slope: f32,
    /// Its next job's row of setups, and what a tick of that setup costs.
    setups: u32,
    setup_slope: f32,
    /// In the current plan.
    free: i32,
    setup: i32,
}

#[derive(Clone, Default)]
pub(super) struct Checkpoint {
    pub place: usize,
    /// What a tick of delay on all machines costs.
    pub stiffness: f32,
    /// About when the task there ends, and by stage, what a tick of a machine's time costs.
    time: i32,
    rates: Vec<f32>,
    totals: Totals,
    machines: Vec<Prospect>,
    /// For each unit of the resources: its slope, and when it is free in the current plan.
    units: Vec<(f32, i32)>,
}

pub(super) struct Outlook<'a> {
    layout: &'a Layout,
    /// Checkpoint `k` is at the first task from place `k * spacing` on, and the last at the end.
    pub spacing: usize,
    pub checkpoints: Vec<Checkpoint>,
    /// The current plan, timed as far as place `timed`. Checkpoints before `valid` are up to date.
    pub current: Timing<'a>,
    timed: usize,
    valid: usize,
    has_slopes: bool,
    /// By slot, a machine's next choice.
    next: Vec<u32>,
    /// By place, the checkpoint before it.
    numbers: Vec<u32>,
}

impl<'a> Outlook<'a> {
    pub fn new(layout: &'a Layout, current: Timing<'a>) -> Self {
        let slots = layout.machines.len().max(layout.resources.len() / 2);
        let spacing = (slots * layout.legs.len() / layout.ops.len()).max(2);
        let machine = |&(slot, _)| Prospect { slot, ..Prospect::default() };
        let units = layout.resources.iter().map(|take| usize::from(take.units)).sum();
        let checkpoint = Checkpoint {
            machines: layout.machines.iter().map(machine).collect(),
            units: vec![(0.0, 0); units],
            rates: vec![0.0; layout.stages],
            ..Checkpoint::default()
        };
        Self {
            layout,
            spacing,
            checkpoints: vec![checkpoint; layout.legs.len().div_ceil(spacing) + 1],
            current,
            timed: 0,
            valid: 0,
            has_slopes: false,
            next: vec![NIL; layout.opening.len()],
            numbers: (0..=layout.legs.len()).map(|place| (place / spacing) as u32).collect(),
        }
    }

    /// A first guess at what it costs to list a leg at another place: it pays that place's rates for its
    /// work, and ends as much sooner or later as the tasks there.
    #[inline(always)]
    pub fn guess(&self, guide: &Guide, list: &List, leg: u32, place: usize) -> f32 {
        let at = |place: usize| self.numbers[place] as usize;
        let (layout, from, to) = (self.layout, at(list.place_of(leg)), at(place));
        if from == to {
            return 0.0;
        }
        let (leg, from, to) = (layout.leg(leg), &self.checkpoints[from], &self.checkpoints[to]);
        let mut guess = 0.0;
        for op in leg.ops.clone() {
            let (own, work) = (layout.op(op), layout.choice(list.chosen[op as usize]).work);
            let stage = usize::from(own.stage);
            guess += (to.rates[stage] - from.rates[stage]) * own.bulk * work as f32;
        }
        if let Some(order) = layout.orders.get(leg.order as usize) {
            let end = to.time.max(order.release + order.lead);
            guess += guide.cost_of(order, end) - guide.cost_of(order, from.time);
        }
        guess
    }

    /// Forgets the current plan from a `place` on, before which it has left that `floor`.
    #[inline]
    pub fn restart(&mut self, floor: &Floor, place: usize) {
        self.current.floor.copy_from(floor);
        (self.timed, self.valid) = (place, place / self.spacing + 1);
    }

    /// Brings the checkpoints up to date as far as this one, and returns its place.
    #[inline(always)]
    pub fn reach(&mut self, guide: &Guide, list: &mut List, number: usize) -> usize {
        while self.valid <= number {
            self.advance(guide, list);
        }
        self.checkpoints[number].place
    }

    #[inline(never)]
    fn advance(&mut self, guide: &Guide, list: &mut List) {
        let (layout, place) = (self.layout, list.head_from(self.valid * self.spacing));
        self.current.run(guide, list, self.timed, place);
        let (own, floor) = (&mut self.checkpoints[self.valid], &self.current.floor);
        (self.timed, self.valid, own.place, own.totals) =
            (place, self.valid + 1, place, floor.totals);
        if layout.has_setups {
            for entry in list.entries[place..].iter().take(SIGHT * self.spacing).rev() {
                for &choice in
                    layout.leg(entry.leg).ops.clone().rev().map(|op| &list.chosen[op as usize])
                {
                    self.next[layout.choice(choice).machine as usize] = choice;
                }
            }
        }
        for machine in &mut own.machines {
            let slot = machine.slot as usize;
            let next = layout.choices.get(std::mem::replace(&mut self.next[slot], NIL) as usize);
            let (setups, price) = next.map_or((0, 0), |next| (next.setups, next.price));
            (machine.setups, machine.setup_slope) =
                (setups, machine.slope + price as f32 * guide.thrift as f32 + guide.setup);
            machine.free = floor.slots[slot];
            machine.setup = setup_before(layout, setups, floor.slots[slot + 1]);
        }
        let units = &floor.slots[layout.first_unit..];
        own.units.iter_mut().zip(units).for_each(|(unit, &free)| unit.1 = free);
        self.current.count += own.machines.len() as u64;
    }

    /// How much more than the current plan a trial is expected to cost that leaves this floor there.
    #[inline(always)]
    pub fn rise(&self, guide: &Guide, number: usize, floor: &Floor) -> f32 {
        let (own, slots) = (&self.checkpoints[number], &floor.slots[..]);
        let mut rise = guide.rise(&floor.totals, &own.totals) as f32;
        if own.place == self.layout.legs.len() {
            return rise;
        }
        for machine in &own.machines {
            let state = &slots[machine.slot as usize..][..2];
            let setup = setup_before(self.layout, machine.setups, state[1]);
            rise += machine.slope * (state[0] - machine.free) as f32
                + machine.setup_slope * (setup - machine.setup) as f32;
        }
        for (unit, free) in own.units.iter().zip(&slots[self.layout.first_unit..]) {
            rise += unit.0 * (free - unit.1) as f32;
        }
        rise
    }
}

/// A forbidden changeover counts as a very long one.
#[inline(always)]
fn setup_before(layout: &Layout, row: u32, family: i32) -> i32 {
    layout.setups[row as usize + family as usize] & (FAR - 1)
}
