//! The current plan: a list of legs that runs with time, and a machine for each operation.

use super::layout::{Layout, NIL};
use super::timing::Record;
use crate::{Operation, Plan, Shop, Time};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// A choice of machine that is made when the operation is timed.
pub(super) const OPEN: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    pub leg: u32,
    /// Whether it shares a load with the entry before it.
    pub joins: bool,
}

#[derive(Clone, Default)]
pub(super) struct List {
    pub entries: Vec<Entry>,
    /// By leg.
    pub places: Vec<u32>,
    /// By operation, its place in [`Layout::choices`].
    pub chosen: Vec<u32>,
}

impl List {
    /// A list near to a complete plan. Tasks come in the order of their operations' greatest `keys`,
    /// which are by place in the plan, as far as the flow allows. With `keeps_lines`, each machine's
    /// order goes before the keys, so that the list is the plan itself wherever one can be.
    pub fn new(
        shop: &Shop,
        layout: &Layout,
        plan: &Plan,
        keys: &[Time],
        keeps_lines: bool,
    ) -> Self {
        let count = layout.legs.len();
        let mut list = Self { chosen: vec![0; layout.ops.len()], ..Self::default() };
        // By leg: the first leg of its task, its key, and its first place in the plan.
        let mut legs: Vec<(usize, Time, usize)> =
            (0..count).map(|leg| (leg, 0, usize::MAX)).collect();
        let mut leaders = vec![None; shop.machines()];
        for (place, (own, &key)) in plan.operations.iter().zip(keys).enumerate() {
            let op = layout.cell(own.job() as u32, own.stage() as u16);
            let (leg, leader) = (layout.op(op).leg as usize, &mut leaders[own.machine_id(shop)]);
            list.chosen[op as usize] = layout.op(op).choices.start + own.machine() as u32;
            if !own.joins {
                *leader = None;
            }
            if layout.legs[leg].oven == op {
                legs[leg].0 = *leader.get_or_insert(leg);
            }
            (legs[leg].1, legs[leg].2) = (legs[leg].1.max(key), legs[leg].2.min(place));
        }
        let (mut members, mut followers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut waits = vec![0; count];
        for (leg, &(task, ..)) in legs.iter().enumerate() {
            members[task].push(leg);
            for before in layout.predecessors(leg as u32) {
                followers[legs[before as usize].0].push(task);
                waits[task] += 1;
            }
        }
        // By task, those that follow it on some machine, and how many it still follows.
        let (mut behind, mut ahead) = (vec![Vec::new(); count], vec![0; count]);
        let mut lasts = vec![None; shop.machines()];
        for own in plan.operations.iter().filter(|_| keeps_lines) {
            let leg = layout.op(layout.cell(own.job() as u32, own.stage() as u16)).leg;
            let task = legs[leg as usize].0;
            if let Some(last) = lasts[own.machine_id(shop)].replace(task).filter(|&at| at != task) {
                behind[last].push(task);
                ahead[task] += 1;
            }
        }
        let entry = |task: usize, ahead: &[u32]| Reverse((ahead[task] > 0, legs[task].1, task));
        let free = (0..count).filter(|&task| waits[task] == 0);
        let mut free: BinaryHeap<_> = free.map(|task| entry(task, &ahead)).collect();
        while let Some(Reverse((.., task))) = free.pop() {
            // A task comes up a second time if it has gone before its turn on some machine.
            let mut own = std::mem::take(&mut members[task]);
            own.sort_by_key(|&leg| legs[leg].2);
            let entries = own.iter().enumerate();
            list.entries.extend(entries.map(|(at, &leg)| Entry { leg: leg as u32, joins: at > 0 }));
            for next in std::mem::take(&mut followers[task]) {
                waits[next] -= 1;
                free.extend((waits[next] == 0).then(|| entry(next, &ahead)));
            }
            for next in std::mem::take(&mut behind[task]) {
                ahead[next] -= 1;
                free.extend((waits[next] + ahead[next] == 0).then(|| entry(next, &ahead)));
            }
        }
        if list.entries.len() < count {
            // Loads wait for each other in a circle.
            let alone = |own: &Operation| Operation::new(own.job(), own.stage(), own.machine());
            let plan = Plan { operations: plan.operations.iter().map(alone).collect() };
            return Self::new(shop, layout, &plan, keys, keeps_lines);
        }
        list.places = vec![0; count];
        list.index(0..count);
        list
    }

    /// Brings `places` up to date for some entries.
    #[inline]
    pub fn index(&mut self, range: Range<usize>) {
        for (place, entry) in (range.start as u32..).zip(&self.entries[range]) {
            self.places[entry.leg as usize] = place;
        }
    }

    #[inline(always)]
    pub fn place_of(&self, leg: u32) -> usize {
        self.places[leg as usize] as usize
    }

    /// The first place from this one on at which a task begins, or the list ends.
    #[inline(always)]
    pub fn head_from(&self, mut place: usize) -> usize {
        while self.entries.get(place).is_some_and(|entry| entry.joins) {
            place += 1;
        }
        place.min(self.entries.len())
    }

    /// The places of the task that has this one.
    #[inline(always)]
    pub fn task_at(&self, place: usize) -> Range<usize> {
        let mut head = place;
        while self.entries[head].joins {
            head -= 1;
        }
        head..self.head_from(place + 1)
    }

    /// Sorts the tasks by their mean starts in `records`. Every machine keeps its order, and if
    /// `keeps_claims`, so do resources and crews.
    pub fn sort_by_time(&mut self, layout: &Layout, records: &[Record], keeps_claims: bool) {
        let (mut by_leg, mut by_slot) = (vec![0; layout.legs.len()], vec![0; layout.opening.len()]);
        let (mut keys, mut shared) = (Vec::new(), Vec::new());
        for task in records.chunk_by(|one, next| one.place == next.place) {
            let (mut sum, mut least) = (0, 0);
            shared.clear();
            for record in task {
                let choice = layout.choice(self.chosen[record.op as usize]);
                sum += i64::from(if choice.needs == 0 { record.start } else { record.claim });
                shared.push(choice.machine);
                if keeps_claims {
                    shared
                        .extend(layout.needs[choice.needs as usize].iter().map(|take| take.first));
                    shared.extend((choice.crews.units > 0).then_some(choice.crews.first));
                }
                let hold = layout.rare.get(record.op as usize).and_then(|rare| rare.holds);
                shared.extend(hold.map(|hold| hold.machine as u32));
                let before = layout.predecessors(layout.op(record.op).leg);
                least = before.map(|leg| by_leg[leg as usize]).fold(least, i64::max);
            }
            let mean = (sum / task.len() as i64).max(least);
            let key = shared.iter().map(|&slot| by_slot[slot as usize]).fold(mean, i64::max);
            shared.iter().for_each(|&slot| by_slot[slot as usize] = key);
            task.iter().for_each(|record| by_leg[layout.op(record.op).leg as usize] = key);
            keys.push(key << 32 | i64::from(task[0].place));
        }
        keys.sort_unstable();
        let places = keys.into_iter().flat_map(|key| self.task_at((key & i64::from(NIL)) as usize));
        self.entries = places.map(|place| self.entries[place]).collect();
        self.index(0..self.entries.len());
    }

    /// The plan with the operations of those `records`, in their order.
    pub fn plan(&self, layout: &Layout, records: &[Record]) -> Plan {
        let operation = |record: &Record| {
            let op = layout.op(record.op);
            let machine = (self.chosen[record.op as usize] - op.choices.start) as usize;
            let mut own = Operation::new(layout.job_of(record.op), op.stage.into(), machine);
            own.joins = record.load == 0;
            own
        };
        Plan { operations: records.iter().map(operation).collect() }
    }
}
