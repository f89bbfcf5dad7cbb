//! Times a stretch of the list, and adds up its guide.
//!
//! This is the fast twin of `crate::timing`, for lists that follow the flow. It can also soften the
//! times: an operation then starts a little late if its job and its machine come at about the same
//! moment, so that the cost bends where it would have a corner.

mod choose;
mod ties;
mod waits;

use super::guide::{Guide, Totals};
use super::layout::{Choice, FAR, Layout, Leg, NIL};
use super::list::{Entry, List, OPEN};
use super::loads::{Packer, Step};
use super::units::{Take, add_takes};
use crate::Shop;

/// What a part of the list has left of the machines and resources, and what it has cost.
#[derive(Clone)]
pub(super) struct Floor {
    /// See [`Layout::opening`].
    pub slots: Vec<i32>,
    pub totals: Totals,
}

impl Floor {
    pub fn new(layout: &Layout) -> Self {
        Self { slots: layout.opening.clone(), totals: Totals::default() }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.slots.copy_from_slice(&other.slots);
        self.totals = other.totals;
    }
}

/// How an operation was timed. All but `start` and `claim` are on its machine's clock.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub op: u32,
    /// How many records from here on are one load; 0 except on its first.
    pub load: u32,
    /// Its task's place in the list.
    pub place: u32,
    /// When its machine, its resources and its job would each have let it start.
    pub causes: [i32; 3],
    pub start: i32,
    /// When it began to hold anything.
    pub claim: i32,
}

/// The maximum of two times, with its corner rounded off.
#[derive(Clone, Copy, Default)]
pub(super) struct Softness {
    width: i32,
    curvature: i64,
}

impl Softness {
    /// It is exact for times that are `width` apart, and a quarter of that late for equal ones.
    pub fn new(width: f64) -> Self {
        let width = (width as i32).min(FAR / 16);
        Self { width, curvature: (1 << 32) / (4 * i64::from(width)).max(1) }
    }

    #[inline(always)]
    fn max(self, one: i32, other: i32) -> i32 {
        let near = i64::from((self.width - (one - other).abs()).max(0));
        one.max(other) + ((near * near * self.curvature) >> 32) as i32
    }
}

pub(super) struct Timing<'a> {
    layout: &'a Layout,
    pub floor: Floor,
    /// By operation, and then a 0.
    pub ends: Vec<i32>,
    /// By leg, its end on its followers' clock.
    handed: Vec<i32>,
    pub softness: Softness,
    /// How strongly a choice of machine prefers cheap to soon.
    pub thrift: f32,
    /// The choices that packing has changed, with what they were.
    pub undo: Vec<(u32, u32)>,
    /// Only kept if there are any to begin with; see [`Self::record`].
    records: Option<Vec<Record>>,
    /// Operations timed.
    pub count: u64,
    place: usize,
    packer: Packer<'a>,
    steps: Vec<Step>,
    takes: Vec<Take>,
    /// By slot, how many jobs of the task in hand block the machine.
    blockers: Vec<u8>,
    laps: waits::Laps,
}

impl<'a> Timing<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        Self {
            layout,
            floor: Floor::new(layout),
            ends: vec![0; layout.ops.len() + 1],
            handed: vec![0; layout.legs.len()],
            softness: Softness::default(),
            thrift: 0.0,
            undo: Vec::new(),
            records: None,
            count: 0,
            place: 0,
            packer: Packer::new(shop, layout),
            steps: Vec::new(),
            takes: Vec::new(),
            blockers: vec![0; layout.opening.len()],
            laps: waits::Laps::new(layout),
        }
    }

    /// Times the whole list from the opening, with a record of each operation.
    pub fn record(&mut self, guide: &Guide, list: &mut List, records: &mut Vec<Record>) {
        records.clear();
        self.records = Some(std::mem::take(records));
        self.floor.slots.copy_from_slice(&self.layout.opening);
        self.floor.totals = Totals::default();
        self.run(guide, list, 0, list.entries.len());
        *records = self.records.take().unwrap_or_default();
    }

    /// Takes the floor through the tasks at places `from..to`.
    #[inline]
    pub fn run(&mut self, guide: &Guide, list: &mut List, from: usize, to: usize) {
        match self.layout.has_calendars {
            true => self.run_tasks::<true>(guide, list, from, to),
            false => self.run_tasks::<false>(guide, list, from, to),
        }
    }

    #[inline(never)]
    fn run_tasks<const CLOCKS: bool>(
        &mut self,
        guide: &Guide,
        list: &mut List,
        from: usize,
        to: usize,
    ) {
        let (layout, entries, chosen) = (self.layout, &mut list.entries[..], &mut list.chosen[..]);
        let (mut place, is_recorded) = (from, self.records.is_some());
        while place < to {
            let (number, rest) = (entries[place].leg, &entries[place + 1..]);
            let leg = layout.leg(number);
            if !leg.is_plain || is_recorded || rest.first().is_some_and(|next| next.joins) {
                self.place = place;
                place += self.time_task::<CLOCKS>(guide, &mut entries[place..], chosen);
                continue;
            }
            let mut end = 0;
            for op in leg.ops.clone() {
                if chosen[op as usize] == OPEN {
                    chosen[op as usize] = self.choose(op, rest, chosen);
                }
                end = self.time_load::<CLOCKS, false>(&[Step { op, load: 1 }], chosen, 0).1;
            }
            self.count += leg.ops.len() as u64;
            self.finish::<CLOCKS>(guide, number, leg, end);
            place += 1;
        }
    }

    /// Times the first task of the entries, whatever its rules. Returns how many legs it has.
    #[inline(never)]
    fn time_task<const CLOCKS: bool>(
        &mut self,
        guide: &Guide,
        entries: &mut [Entry],
        chosen: &mut [u32],
    ) -> usize {
        let (layout, mut count) = (self.layout, 1);
        if entries.get(1).is_some_and(|next| next.joins) {
            let oven = layout.leg(entries[0].leg).oven;
            if chosen.get(oven as usize) == Some(&OPEN) {
                chosen[oven as usize] = self.choose_oven(oven);
            }
            count = self.packer.gather(entries, chosen, &mut self.undo);
        }
        let (task, rest) = entries.split_at(count);
        let mut steps = std::mem::take(&mut self.steps);
        self.packer.list_steps(task, chosen, &mut steps);
        if task.iter().any(|entry| layout.leg(entry.leg).has_waits) {
            self.time_in_laps::<CLOCKS>(&steps, rest, chosen);
        } else {
            self.time_steps::<CLOCKS, false>(&steps, rest, chosen);
        }
        self.steps = steps;
        for entry in task {
            let leg = layout.leg(entry.leg);
            for &(part, _) in
                layout.rare.get(leg.ops.start as usize).map_or(&[][..], |own| &own.after)
            {
                self.floor.totals.cost -= guide.carried(part, self.handed[part as usize]);
            }
            self.finish::<CLOCKS>(guide, entry.leg, leg, self.ends[leg.ops.end as usize - 1]);
        }
        count
    }

    #[inline(always)]
    fn time_steps<const CLOCKS: bool, const WAITS: bool>(
        &mut self,
        steps: &[Step],
        rest: &[Entry],
        chosen: &mut [u32],
    ) {
        let mut at = 0;
        while let Some(&Step { op, load }) = steps.get(at) {
            if chosen[op as usize] == OPEN {
                chosen[op as usize] = self.choose(op, rest, chosen);
            }
            let load = &steps[at..][..load as usize];
            let pull = if WAITS { self.pull_on::<CLOCKS>(load, chosen) } else { 0 };
            let (start, _) = self.time_load::<CLOCKS, true>(load, chosen, pull);
            if WAITS {
                self.laps.note(load, start);
            }
            at += load.len();
        }
        self.count += 2 * steps.len() as u64;
    }

    /// Charges for a leg's end.
    #[inline(always)]
    fn finish<const CLOCKS: bool>(&mut self, guide: &Guide, number: u32, leg: &Leg, end: i32) {
        let Floor { slots, totals } = &mut self.floor;
        if !leg.is_first {
            totals.cost -= guide.carried(number - 1, self.handed[number as usize - 1]);
        }
        if leg.followers > 0 {
            let handed = if CLOCKS { self.layout.clocks.reading(leg.next_clock, end) } else { end };
            self.handed[number as usize] = handed;
            totals.cost += f64::from(leg.followers) * guide.carried(number, handed);
        }
        if leg.order == NIL {
            return;
        }
        totals.latest = totals.latest.max(end);
        if end > leg.deadline {
            totals.note_breach(end - leg.deadline);
        }
        let order = &self.layout.orders[leg.order as usize];
        let mut end = end.max(order.ended);
        if order.slot != NIL {
            let lots = &mut slots[order.slot as usize..][..2];
            end = end.max(lots[0]);
            (lots[0], lots[1]) = (end, lots[1] - 1);
            if lots[1] > 0 {
                return;
            }
        }
        totals.cost += f64::from(guide.cost_of(order, end));
    }

    /// Times a load that may not end before `pull`. Unless it is `GENERAL`, it is one operation of a
    /// plain leg. Returns its start and its end.
    #[inline(always)]
    fn time_load<const CLOCKS: bool, const GENERAL: bool>(
        &mut self,
        load: &[Step],
        chosen: &[u32],
        pull: i32,
    ) -> (i32, i32) {
        let (layout, leader) = (self.layout, load[0].op);
        let (clocks, choice) = (&layout.clocks, layout.choice(chosen[leader as usize]));
        let reading = |time: i32| if CLOCKS { clocks.reading(choice.clock, time) } else { time };
        let moment = |time: i32| if CLOCKS { clocks.end(choice.clock, time) } else { time };
        let starting = |time: i32| if CLOCKS { clocks.start(choice.clock, time) } else { time };
        let (machine, mut longest) = (choice.machine as usize, choice);
        let (mut arrival, mut needs) = (self.arrival::<GENERAL>(leader, choice), choice.needs);
        for mate in &load[1..] {
            let own = layout.choice(chosen[mate.op as usize]);
            longest = if own.work > longest.work { own } else { longest };
            arrival = arrival.max(self.arrival::<GENERAL>(mate.op, own));
            needs |= own.needs;
        }
        let slots = &mut self.floor.slots[machine..][..2];
        let (free, family) = (slots[0], std::mem::replace(&mut slots[1], choice.family));
        let mut setup = layout.setups[choice.setups as usize + family as usize];
        let (mut begin, mut units_free) = (free, 0);
        if GENERAL && setup < 0 {
            self.floor.totals.note_breach(0);
            setup = 0;
        }
        let mut takes = &[][..];
        if GENERAL && needs != 0 {
            takes = &layout.needs[choice.needs as usize];
            if load.len() > 1 {
                self.takes.clear();
                for step in load {
                    let needs = layout.choice(chosen[step.op as usize]).needs;
                    add_takes(&mut self.takes, &layout.needs[needs as usize]);
                }
                takes = &self.takes;
            }
            let frees = takes.iter().map(|take| take.free(&self.floor.slots));
            units_free = reading(frees.fold(0, i32::max));
            begin = self.softness.max(free, units_free);
        }
        if choice.crews.units > 0 && setup > 0 {
            let (slots, same) = (&mut self.floor.slots, std::convert::identity);
            begin = match !CLOCKS || choice.has_crews_on_clock {
                true => choice.crews.book_crew(slots, (begin, setup), same, same),
                false => choice.crews.book_crew(slots, (begin, setup), reading, moment),
            };
        }
        self.floor.totals.work += i64::from(longest.price) * i64::from(longest.work)
            + i64::from(choice.price) * i64::from(setup);
        self.floor.totals.setup += i64::from(setup);

        // A wait must be kept to the tick.
        let is_hard = GENERAL && (layout.op(leader).wait < FAR || load.len() > 1);
        let softness = if is_hard { Softness::default() } else { self.softness };
        let ready = (begin + setup).min(FAR);
        // Most work ends before the machine next stops, and then its clock is only an offset.
        let (closing, behind) = if CLOCKS { clocks.window(choice.clock, ready) } else { (FAR, 0) };
        let mut from = softness.max(ready, arrival - behind);
        if GENERAL {
            from = from.max(pull - behind - longest.work);
        }
        let (start, end, until) = if from + longest.work < closing.min(FAR) {
            (from + behind, from + behind + longest.work, from + longest.work)
        } else {
            let pulled = waits::earliest_to_end_from(layout, longest, pull);
            process(layout, longest, softness.max(ready, reading(arrival)).max(pulled).min(FAR))
        };
        self.floor.slots[machine] = until;
        let claim = || if setup > 0 { starting(begin) } else { start };
        takes.iter().for_each(|take| take.hold(&mut self.floor.slots, claim(), end));
        for step in load {
            let own = if GENERAL { layout.choice(chosen[step.op as usize]) } else { choice };
            self.ends[step.op as usize] = end;
            if own.unblocks {
                let (before, left) = (layout.choice(chosen[step.op as usize - 1]), start - own.lag);
                let left = if CLOCKS { clocks.reading(before.clock, left.max(0)) } else { left };
                let slot = before.machine as usize;
                self.floor.slots[slot] = self.floor.slots[slot].max(left);
                if GENERAL {
                    self.blockers[slot] = self.blockers[slot].wrapping_sub(1);
                }
            }
            if GENERAL && !layout.rare.is_empty() {
                self.heed_rare(step.op, machine, free.max(units_free), start);
            }
        }
        if GENERAL {
            self.floor.totals.faults += i32::from(self.blockers[machine] > 0);
            let blocking =
                load.iter().filter(|step| layout.choice(chosen[step.op as usize]).blocks);
            self.blockers[machine] = self.blockers[machine].wrapping_add(blocking.count() as u8);
            if self.records.is_some() {
                let causes =
                    [free.max(begin * i32::from(needs == 0)) + setup, units_free + setup, 0];
                let place = self.place as u32;
                self.note(
                    load,
                    chosen,
                    Record { op: 0, load: 0, place, causes, start, claim: claim() },
                );
            }
        }
        (start, end)
    }

    #[cold]
    fn note(&mut self, load: &[Step], chosen: &[u32], mut record: Record) {
        for step in load {
            let choice = self.layout.choice(chosen[step.op as usize]);
            let arrival = self.arrival::<true>(step.op, choice);
            record.causes[2] = self.layout.clocks.reading(choice.clock, arrival);
            let own = Record { op: step.op, load: step.load, ..record };
            self.records.iter_mut().for_each(|records| records.push(own));
        }
    }
}

/// The start and end of an operation that may meet a stop, and its end on the machine's clock.
#[inline(never)]
fn process(layout: &Layout, choice: &Choice, mut from: i32) -> (i32, i32, i32) {
    let Choice { clock, running, work, .. } = *choice;
    if !choice.is_irregular {
        let until = (from + work).min(FAR);
        return (layout.clocks.start(clock, from), layout.clocks.end(clock, until), until);
    }
    loop {
        let (clocks, start) = (&layout.clocks, layout.clocks.start(clock, from));
        let end = clocks.end(running, (clocks.reading(running, start) + work).min(FAR)).max(start);
        if !choice.is_unbroken || end <= start + work || start >= FAR {
            return (start, end, clocks.reading(clock, end).min(FAR));
        }
        from = clocks.reading(clock, clocks.reopening(running, start));
    }
}
