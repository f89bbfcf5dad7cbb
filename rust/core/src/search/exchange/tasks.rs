//! Turns legs into steps. A task is one leg, or several that share a load.

use super::floor::{OPEN, Step};
use super::layout::{FAR, Layout};
use super::units::{Take, gather_takes};
use crate::Shop;

/// The most steps in a task.
const MOST_STEPS: usize = 4_000;

/// Working memory.
#[derive(Default)]
pub(super) struct Packer {
    /// By member, its next operation.
    cursors: Vec<u32>,
    /// The load in hand, and the room left in it.
    load: Vec<Step>,
    takes: Vec<Take>,
}

/// The steps of a leg that is a task of its own.
#[inline(always)]
pub(super) fn lone_steps(
    layout: &Layout,
    leg: u32,
    stations: &[u16],
    lanes: u16,
) -> impl Iterator<Item = Step> {
    let ops = layout.legs[leg as usize].ops.clone();
    let (first, count) = (ops.start, ops.len() as u16);
    ops.map(move |op| Step {
        task: count * u16::from(op == first),
        chain: layout.op(op).chain,
        ..layout.step(op, stations[op as usize], lanes)
    })
}

impl Packer {
    /// Whether the operation can join the load in hand, which then takes it.
    fn admits(
        &mut self,
        (shop, layout): (&Shop, &Layout),
        op: u32,
        station: u16,
        room: &mut i64,
    ) -> bool {
        let Some(&leader) = self.load.first().filter(|leader| leader.station != OPEN) else {
            return false;
        };
        let (own, job) = (layout.op(op), layout.leg_of(op).job as usize);
        let Some(ovens) = &shop.stages[usize::from(own.stage)].ovens else { return false };
        let choice = layout.choice(own, leader.station);
        if (station != OPEN && station != leader.station)
            || choice.work < 0
            || !ovens.admits(job, layout.leg_of(leader.op).job as usize, *room)
            || (!layout.rare.is_empty()
                && layout.rare[op as usize].is_reserved
                    != layout.rare[leader.op as usize].is_reserved)
        {
            return false;
        }
        self.load.push(Step { load: 0, ..layout.step(op, leader.station, leader.lanes) });
        if choice.needs != 0 {
            gather_takes(layout, &self.load, &mut self.takes);
            if self.takes.iter().any(|take| take.count > take.units) {
                self.load.pop();
                return false;
            }
        }
        *room -= ovens.size[job];
        true
    }

    /// Begins a load, and returns the room left in it.
    fn open(&mut self, (shop, layout): (&Shop, &Layout), op: u32, station: u16, lanes: u16) -> i64 {
        let stage = usize::from(layout.op(op).stage);
        self.load.clear();
        self.load.push(layout.step(op, station, lanes));
        let ovens = shop.stages[stage].ovens.as_ref().filter(|_| station != OPEN);
        let machine = usize::from(station - layout.stations_of[stage].start);
        ovens.map_or(-1, |ovens| ovens.room_beside(layout.leg_of(op).job as usize, machine))
    }

    /// Lists legs of one section in that order. Each joins the load of the one before it wherever both
    /// are for one oven, and it fits. `stations` is by operation.
    pub fn pack(
        &mut self,
        world: (&Shop, &Layout),
        mut legs: &[u32],
        stations: &[u16],
        lanes: u16,
        steps: &mut Vec<Step>,
    ) {
        let (shop, layout) = world;
        while let [first, others @ ..] = legs {
            let section =
                layout.sections[usize::from(layout.legs[*first as usize].section)].clone();
            let ovens = section.clone().filter(|&at| shop.stages[at].ovens.is_some());
            let op_in = |leg: u32, stage: usize| {
                layout.legs[leg as usize]
                    .ops
                    .clone()
                    .find(|&op| usize::from(layout.op(op).stage) == stage)
            };
            let mut count = 1;
            for stage in ovens.clone().take_while(|_| !others.is_empty()) {
                let Some(op) = op_in(*first, stage) else { continue };
                let mut room = self.open(world, op, stations[op as usize], lanes);
                let mut joins = |leg: u32| {
                    op_in(leg, stage)
                        .is_some_and(|op| self.admits(world, op, stations[op as usize], &mut room))
                };
                count = count.max(
                    1 + others
                        .iter()
                        .take(MOST_STEPS / section.len())
                        .take_while(|&&leg| joins(leg))
                        .count(),
                );
            }
            let (members, head) = (&legs[..count], steps.len());
            legs = &legs[count..];
            if count == 1 {
                steps.extend(lone_steps(layout, *first, stations, lanes));
                continue;
            }
            self.cursors.clear();
            self.cursors.extend(members.iter().map(|&leg| layout.legs[leg as usize].ops.start));
            for oven in ovens.chain([section.end]) {
                // Up to an oven each job goes on by itself, which frees the machines that it blocks.
                for (&leg, op) in members.iter().zip(&mut self.cursors) {
                    while *op < layout.legs[leg as usize].ops.end
                        && usize::from(layout.op(*op).stage) < oven
                    {
                        steps.push(layout.step(*op, stations[*op as usize], lanes));
                        *op += 1;
                    }
                }
                let (mut room, mut leader) = (-1, 0);
                self.load.clear();
                for (member, &leg) in members.iter().enumerate() {
                    let op = self.cursors[member];
                    if op == layout.legs[leg as usize].ops.end
                        || usize::from(layout.op(op).stage) != oven
                    {
                        continue;
                    }
                    self.cursors[member] += 1;
                    if self.admits(world, op, stations[op as usize], &mut room) {
                        steps[leader].load += 1;
                    } else {
                        (room, leader) =
                            (self.open(world, op, stations[op as usize], lanes), steps.len());
                    }
                    steps.extend(self.load.last());
                }
            }
            steps[head].task = (steps.len() - head) as u16;
            mark_chain(layout, &mut steps[head..]);
        }
    }
}

/// Makes one chain of all loads from the first that a longest wait follows to the last that one leads to.
fn mark_chain(layout: &Layout, task: &mut [Step]) {
    let first = task.iter().position(|step| layout.op(step.op).chain > 0);
    let last = task.iter().rposition(|step| layout.waits[step.op as usize] < FAR);
    if let Some((first, last)) = first.zip(last) {
        let first = task[..=first].iter().rposition(|step| step.load > 0).unwrap_or(0);
        let end = last + 1 + task[last + 1..].iter().take_while(|step| step.load == 0).count();
        task[first].chain = (end - first) as u16;
    }
}
