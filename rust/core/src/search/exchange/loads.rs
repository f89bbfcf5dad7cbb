//! Packs legs into loads. A task is one leg, or several in a row that share a load in their first oven.

use super::layout::{Layout, NIL};
use super::list::{Entry, OPEN};
use super::units::{Take, add_takes};
use crate::Shop;

/// The most legs in a task.
const MOST_MEMBERS: usize = 1_000;

/// An operation of a task, in the order of timing.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub op: u32,
    /// How many steps from here on are one load; 0 except on its first.
    pub load: u32,
}

/// A load that is being filled.
struct Load {
    leader: u32,
    room: i64,
}

pub(super) struct Packer<'a> {
    shop: &'a Shop,
    layout: &'a Layout,
    takes: Vec<Take>,
}

impl<'a> Packer<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        Self { shop, layout, takes: Vec::new() }
    }

    fn open(&mut self, leader: u32, chosen: &[u32]) -> Load {
        let (layout, choice) = (self.layout, chosen[leader as usize]);
        let op = layout.op(leader);
        let ovens = self.shop.stages[usize::from(op.stage)].ovens.as_ref();
        let Some(ovens) = ovens.filter(|_| choice != OPEN) else {
            return Load { leader, room: -1 };
        };
        self.takes.clear();
        if layout.choice(choice).needs != 0 {
            self.takes.extend(&layout.needs[layout.choice(choice).needs as usize]);
        }
        let machine = (choice - op.choices.start) as usize;
        Load { leader, room: ovens.room_beside(layout.job_of(leader), machine) }
    }

    /// The choice by which the operation joins the load, if it fits.
    #[inline(always)]
    fn admit(&mut self, load: &mut Load, op: u32, chosen: &[u32]) -> Option<u32> {
        let (layout, job) = (self.layout, self.layout.job_of(op));
        let stage = layout.op(op).stage;
        (load.room >= 0 && stage == layout.op(load.leader).stage).then_some(())?;
        let ovens = self.shop.stages[usize::from(stage)].ovens.as_ref()?;
        let is_reserved = |op: u32| layout.rare.get(op as usize).is_some_and(|own| own.is_reserved);
        (ovens.admits(job, layout.job_of(load.leader), load.room)
            && is_reserved(op) == is_reserved(load.leader))
        .then_some(())?;
        let choice = layout.choice_like(op, load.leader, chosen[load.leader as usize])?;
        if layout.choice(choice).needs != 0 {
            add_takes(&mut self.takes, &layout.needs[layout.choice(choice).needs as usize]);
            self.takes.iter().all(|take| take.count <= take.units).then_some(())?;
        }
        load.room -= ovens.size[job];
        Some(choice)
    }

    /// Returns how many entries make the first task. Those that ask to join it and fit get its oven,
    /// with a note in `undo`, and the first that does not fit no longer asks.
    #[inline]
    pub fn gather(
        &mut self,
        entries: &mut [Entry],
        chosen: &mut [u32],
        undo: &mut Vec<(u32, u32)>,
    ) -> usize {
        let (layout, mut count) = (self.layout, 1);
        let leader = layout.leg(entries[0].leg).oven;
        let mut load = (leader != NIL).then(|| self.open(leader, chosen));
        while let Some(entry) = entries.get_mut(count).filter(|entry| entry.joins) {
            let op = layout.leg(entry.leg).oven;
            let load = load.as_mut().filter(|_| op != NIL && count < MOST_MEMBERS);
            let Some(choice) = load.and_then(|load| self.admit(load, op, chosen)) else {
                entry.joins = false;
                break;
            };
            if chosen[op as usize] != choice {
                undo.push((op, std::mem::replace(&mut chosen[op as usize], choice)));
            }
            count += 1;
        }
        count
    }

    /// Lists a task's operations stage by stage. In a later oven, a job joins the load of the one
    /// before it if it has the same machine, and fits.
    #[inline]
    pub fn list_steps(&mut self, task: &[Entry], chosen: &[u32], steps: &mut Vec<Step>) {
        let (layout, first) = (self.layout, self.layout.leg(task[0].leg));
        steps.clear();
        if task.len() == 1 {
            return steps.extend(first.ops.clone().map(|op| Step { op, load: 1 }));
        }
        let section = &layout.sections[usize::from(first.section)];
        let mut from = section.start;
        for stage in section.start..=section.end {
            if self.shop.stages[..section.end].get(stage).is_some_and(|own| own.ovens.is_none()) {
                continue;
            }
            // Between ovens a job goes its way alone, since it may block a machine.
            for entry in task {
                let ops = (from..stage).filter_map(|at| layout.op_in(entry.leg, at as u16));
                steps.extend(ops.map(|op| Step { op, load: 1 }));
            }
            from = stage + 1;
            if stage == section.end {
                break;
            }
            let (mut load, mut head) = (Load { leader: NIL, room: -1 }, steps.len());
            if stage == usize::from(layout.op(first.oven).stage) {
                steps.extend(task.iter().map(|own| Step { op: layout.leg(own.leg).oven, load: 0 }));
                steps[head].load = task.len() as u32;
                continue;
            }
            for op in task.iter().filter_map(|entry| layout.op_in(entry.leg, stage as u16)) {
                if self.admit(&mut load, op, chosen) != Some(chosen[op as usize]) {
                    (load, head) = (self.open(op, chosen), steps.len());
                }
                steps.push(Step { op, load: 0 });
                steps[head].load += 1;
            }
        }
    }
}
