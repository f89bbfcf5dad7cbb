//! Turns legs into steps. A task is one leg, or several that share a load.

use super::floor::{OPEN, Step, gather_takes};
use super::layout::Layout;
use super::units::Take;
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
pub(super) fn lone_steps(layout: &Layout, leg: u32, stations: &[u16], lanes: u16) -> impl Iterator<Item = Step> {
    let ops = layout.legs[leg as usize].ops.clone();
    let (first, count) = (ops.start, ops.len() as u16);
    ops.map(move |op| Step { op, station: stations[op as usize], lanes, load: 1, task: count * u16::from(op == first) })
}

impl Packer {
    /// Whether the operation can join the load in hand, which then takes it.
    fn admits(&mut self, (shop, layout): (&Shop, &Layout), op: u32, station: u16, room: &mut i64) -> bool {
        let Some(&leader) = self.load.first().filter(|leader| leader.station != OPEN) else { return false };
        let (own, job) = (layout.op(op), layout.leg_of(op).job as usize);
        let Some(ovens) = &shop.stages[usize::from(own.stage)].ovens else { return false };
        let choice = layout.choice(own, leader.station);
        if (station != OPEN && station != leader.station)
            || choice.work < 0
            || !ovens.admits(job, layout.leg_of(leader.op).job as usize, *room)
            || (!layout.rare.is_empty() && layout.rare[op as usize].is_reserved != layout.rare[leader.op as usize].is_reserved)
        {
            return false;
        }
        self.load.push(Step { op, load: 0, task: 0, ..leader });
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
        self.load.push(Step { op, station, lanes, load: 1, task: 0 });
        let ovens = shop.stages[stage].ovens.as_ref().filter(|_| station != OPEN);
        let machine = usize::from(station - layout.stations_of[stage].start);
        ovens.map_or(-1, |ovens| ovens.room_beside(layout.leg_of(op).job as usize, machine))
    }

    /// Lists legs of one section in that order. Each joins the load of the one before it wherever both
    /// are for one oven, and it fits. `stations` is by operation.
    pub fn pack(&mut self, world: (&Shop, &Layout), mut legs: &[u32], stations: &[u16], lanes: u16, steps: &mut Vec<Step>) {
        let (shop, layout) = world;
        while let [first, others @ ..] = legs {
            let section = shop.sections[usize::from(layout.legs[*first as usize].section)].stages.clone();
            let ovens = section.clone().filter(|&at| shop.stages[at].ovens.is_some());
            let op_in = |leg: u32, stage: usize| layout.legs[leg as usize].ops.clone().find(|&op| usize::from(layout.op(op).stage) == stage);
            let mut count = 1;
            for stage in ovens.clone().take_while(|_| !others.is_empty()) {
                let Some(op) = op_in(*first, stage) else { continue };
                let mut room = self.open(world, op, stations[op as usize], lanes);
                let mut joins = |leg: u32| op_in(leg, stage).is_some_and(|op| self.admits(world, op, stations[op as usize], &mut room));
                count = count.max(1 + others.iter().take(MOST_STEPS / section.len()).take_while(|&&leg| joins(leg)).count());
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
                    while *op < layout.legs[leg as usize].ops.end && usize::from(layout.op(*op).stage) < oven {
                        steps.push(Step { op: *op, station: stations[*op as usize], lanes, load: 1, task: 0 });
                        *op += 1;
                    }
                }
                let (mut room, mut leader) = (-1, 0);
                self.load.clear();
                for (member, &leg) in members.iter().enumerate() {
                    let op = self.cursors[member];
                    if op == layout.legs[leg as usize].ops.end || usize::from(layout.op(op).stage) != oven {
                        continue;
                    }
                    self.cursors[member] += 1;
                    if self.admits(world, op, stations[op as usize], &mut room) {
                        steps[leader].load += 1;
                    } else {
                        (room, leader) = (self.open(world, op, stations[op as usize], lanes), steps.len());
                    }
                    steps.extend(self.load.last());
                }
            }
            steps[head].task = (steps.len() - head) as u16;
        }
    }
}
