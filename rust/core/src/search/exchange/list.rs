//! The current plan as a list of steps that runs with time.

use super::floor::{ALL, Step};
use super::layout::{Layout, NIL};
use super::tasks::Packer;
use super::units::Take;
use crate::vector::Row;
use crate::{Operation, Plan, Shop, Time};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Default)]
pub(super) struct List {
    pub steps: Vec<Step>,
    /// By operation: its place, and that of its task.
    pub places: Vec<(u32, u32)>,
}

impl List {
    /// A list near to a complete plan. Tasks come in the order of their last operations' `keys`, which
    /// are by place in the plan, as far as the flow allows.
    pub fn new((shop, layout): (&Shop, &Layout), plan: &Plan, keys: &[Time]) -> Self {
        let mut ops = vec![0; shop.operations()];
        for (number, op) in layout.ops.iter().enumerate() {
            ops[Operation::new(layout.leg_of(number as u32).job as usize, op.stage.into(), 0)
                .cell(shop)] = number;
        }
        // By leg: the first leg of its task, its key, and its first place in the plan.
        let mut legs: Vec<(u32, Time, usize)> =
            (0..layout.legs.len() as u32).map(|leg| (leg, 0, usize::MAX)).collect();
        let (mut stations, mut leaders, mut is_loaded) =
            (vec![0; layout.ops.len()], vec![0; shop.machines()], vec![false; legs.len()]);
        for (place, (own, &key)) in plan.operations.iter().zip(keys).enumerate() {
            let (op, leader) = (ops[own.cell(shop)], &mut leaders[own.machine_id(shop)]);
            let leg = layout.ops[op].leg as usize;
            stations[op] = layout.stations_of[own.stage()].start + own.machine() as u16;
            if own.joins && !is_loaded[leg] {
                (legs[leg].0, is_loaded[leg], is_loaded[*leader]) = (legs[*leader].0, true, true);
            } else if !own.joins {
                *leader = leg;
            }
            (legs[leg].1, legs[leg].2) = (legs[leg].1.max(key), legs[leg].2.min(place));
        }
        let mut members = vec![Vec::new(); legs.len()];
        (0..legs.len()).for_each(|leg| members[legs[leg].0 as usize].push(leg as u32));
        let mut waits = vec![0; legs.len()];
        (0..legs.len() as u32)
            .flat_map(|leg| successors((shop, layout), leg))
            .for_each(|next| waits[legs[next as usize].0 as usize] += 1);
        let entry = |task: usize| Reverse((legs[task].1, legs[task].2, task));
        let free = (0..legs.len()).filter(|&task| waits[task] == 0 && !members[task].is_empty());
        let (mut free, mut packer, mut list) =
            (free.map(entry).collect::<BinaryHeap<_>>(), Packer::default(), Self::default());
        while let Some(Reverse((.., task))) = free.pop() {
            members[task].sort_by_key(|&leg| legs[leg as usize].2);
            packer.pack((shop, layout), &members[task], &stations, ALL, &mut list.steps);
            for next in members[task].iter().flat_map(|&leg| successors((shop, layout), leg)) {
                let task = legs[next as usize].0 as usize;
                waits[task] -= 1;
                free.extend((waits[task] == 0).then(|| entry(task)));
            }
        }
        if list.steps.len() < layout.ops.len() {
            // Loads wait for each other in a circle.
            let alone = plan
                .operations
                .iter()
                .map(|own| Operation::new(own.job(), own.stage(), own.machine()));
            return Self::new((shop, layout), &Plan { operations: alone.collect() }, keys);
        }
        list.places = vec![(0, 0); layout.ops.len()];
        list.index(0..list.steps.len());
        list
    }

    /// Brings `places` up to date for some whole tasks.
    #[inline]
    pub fn index(&mut self, range: std::ops::Range<usize>) {
        let mut head = 0;
        for (place, step) in (range.start as u32..).zip(&self.steps[range]) {
            head = if step.task > 0 { place } else { head };
            self.places[step.op as usize] = (place, head);
        }
    }

    #[inline(always)]
    pub fn step_of(&self, op: u32) -> Step {
        self.steps[self.places[op as usize].0 as usize]
    }

    /// The steps of the task that begins at a place.
    #[inline(always)]
    pub fn task_at(&self, head: u32) -> &[Step] {
        &self.steps[head as usize..][..self.steps[head as usize].task.into()]
    }

    /// Each load with its setup, in order.
    pub fn loads<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = (&'a [Step], i32)> {
        let mut families = vec![0; layout.stations.len()];
        self.steps.chunk_by(|_, next| next.load == 0).map(move |load| {
            let choice = layout.choice_of(&load[0]);
            let from =
                std::mem::replace(&mut families[choice.machine as usize], choice.family) as usize;
            (
                load,
                if choice.setups == NIL {
                    0
                } else {
                    layout.setups[choice.setups as usize + from].max(0)
                },
            )
        })
    }

    /// Sorts the tasks by when they begin. Every machine keeps its order, and if `keeps_claims`, so
    /// does every resource.
    pub fn sort_by_time(&mut self, layout: &Layout, ends: &[Row], keeps_claims: bool) {
        let (mut by_op, mut by_unit) =
            (vec![0; layout.ops.len() + 1], vec![0; layout.ready.len() + layout.units.len()]);
        let (mut keys, mut shared, mut loads) =
            (Vec::new(), Vec::new(), self.loads(layout).peekable());
        let mut head = 0;
        while let Some(&(first, setup)) = loads.peek() {
            let work = layout.choice_of(&first[0]).work;
            let (mut key, task) =
                (ends[first[0].op as usize].0[0].wrapping_sub(work + setup), self.task_at(head));
            shared.clear();
            while let Some((load, setup)) =
                loads.next_if(|own| own.0[0].task == 0 || shared.is_empty())
            {
                let (station, unit) = (layout.choice_of(&load[0]), |take: &Take| {
                    layout.ready.len() as u32 + take.first
                });
                shared.push(station.machine);
                shared.extend(
                    (keeps_claims && setup > 0 && station.crews.units > 0)
                        .then(|| unit(&station.crews)),
                );
                for step in load {
                    let op = layout.choice_of(step);
                    let takes = layout.needs[op.needs as usize].iter();
                    shared.extend(takes.filter(|_| keeps_claims).map(unit));
                    let firsts =
                        layout.rare.get(step.op as usize).into_iter().flat_map(|rare| &rare.after);
                    key = firsts
                        .map(|arc| arc.0)
                        .chain([op.previous])
                        .map(|op| by_op[op as usize])
                        .fold(key, i32::max);
                    if let Some(rare) = layout.rare.get(step.op as usize) {
                        shared.extend(rare.holds.map(|hold| hold.machine as u32));
                    }
                }
            }
            key = shared.iter().map(|&unit| by_unit[unit as usize]).fold(key, i32::max);
            shared.iter().for_each(|&unit| by_unit[unit as usize] = key);
            task.iter().for_each(|step| by_op[step.op as usize] = key);
            keys.push((key as u64) << 32 | u64::from(head));
            head += task.len() as u32;
        }
        drop(loads);
        keys.sort_unstable();
        self.steps = keys.into_iter().flat_map(|key| self.task_at(key as u32)).copied().collect();
        self.index(0..self.steps.len());
    }
}

pub(super) fn plan_of(layout: &Layout, steps: &[Step]) -> Plan {
    let operation = |step: &Step| {
        let stage = usize::from(layout.op(step.op).stage);
        let machine = step.station - layout.stations_of[stage].start;
        let mut own = Operation::new(layout.leg_of(step.op).job as usize, stage, machine.into());
        own.joins = step.load == 0;
        own
    };
    Plan { operations: steps.iter().map(operation).collect() }
}

/// The legs that must be listed after this one.
fn successors<'a>(
    (shop, layout): (&'a Shop, &'a Layout),
    leg: u32,
) -> impl Iterator<Item = u32> + 'a {
    let job = layout.legs[leg as usize].job as usize;
    let is_last = leg + 1 == layout.routes[job].end;
    let others = shop.after.successors(job).iter().filter(move |_| is_last);
    others.map(|arc| layout.routes[arc.0].start).chain((!is_last).then_some(leg + 1))
}
