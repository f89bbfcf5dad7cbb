//! A fast estimate of dispatching, for lines whose stages each have identical machines.
//!
//! The machine that is free soonest is also the one whose job leaves next, so a stage turns a
//! sorted queue into a sorted queue with no sort and no branch.

use crate::model::{Shop, Time};
use crate::sort::{JOB_BITS, JOB_MASK};

/// `time << JOB_BITS | job`; the job bits are all ones on a machine that has had no job.
type Entry = u64;
const IDLE: Entry = JOB_MASK as Entry;

#[derive(Default)]
pub(super) struct Twins {
    queue: Vec<Entry>,
    machines: Vec<Entry>,
    /// Each job's end.
    pub ends: Vec<Time>,
    /// The mean end of the last stage's machines.
    pub mean_finish: f64,
}

pub(super) fn suits(shop: &Shop, is_identical: &[bool]) -> bool {
    let is_open = |stage: &crate::Stage| !stage.choices.contains(&0);
    is_identical.iter().all(|&is| is)
        && !shop.has_rules()
        && shop.stages.iter().all(is_open)
        && shop.horizon < 1 << (Time::BITS - 1 - JOB_BITS)
}

/// Passes the queue through the sorted machines. The first to leave are their opening entries.
#[inline(always)]
fn pass(machines: &mut [Entry], times: &[Time], queue: &mut [Entry]) {
    for entry in queue {
        let (leaving, job) = (machines[0], *entry & IDLE);
        let mut end =
            ((leaving.max(*entry) & !IDLE) | job) + ((times[job as usize] as u64) << JOB_BITS);
        for at in 1..machines.len() {
            (machines[at - 1], end) = (machines[at].min(end), machines[at].max(end));
        }
        machines[machines.len() - 1] = end;
        *entry = leaving;
    }
}

/// Keeps the machines in registers.
fn pass_few<const MACHINES: usize>(machines: &mut [Entry], times: &[Time], queue: &mut [Entry]) {
    let mut held: [Entry; MACHINES] = std::array::from_fn(|at| machines[at]);
    pass(&mut held, times, queue);
    machines.copy_from_slice(&held);
}

impl Twins {
    pub fn run(&mut self, shop: &Shop, order: &[usize]) {
        let entry = |time: Time, job: usize| (time as u64) << JOB_BITS | job as u64;
        let Self { queue, machines, ends, .. } = self;
        queue.clear();
        queue.extend(order.iter().map(|&job| entry(shop.release[job], job)));
        for stage in &shop.stages {
            machines.clear();
            machines.extend(stage.ready.iter().map(|&ready| entry(ready, JOB_MASK)));
            machines.sort_unstable();
            let pass = match stage.machines {
                2 => pass_few::<2>,
                3 => pass_few::<3>,
                4 => pass_few::<4>,
                5 => pass_few::<5>,
                6 => pass_few::<6>,
                _ => pass,
            };
            pass(machines, &stage.fastest, queue);
            queue.extend_from_slice(machines);
            if queue[..stage.machines].iter().all(|entry| entry & IDLE == IDLE) {
                queue.drain(..stage.machines);
            } else {
                queue.retain(|entry| entry & IDLE != IDLE);
            }
        }
        ends.resize(shop.jobs, 0);
        queue.iter().for_each(|entry| ends[(entry & IDLE) as usize] = (entry >> JOB_BITS) as Time);
        let finishes = machines.iter().map(|entry| (entry >> JOB_BITS) as f64);
        self.mean_finish = finishes.sum::<f64>() / machines.len() as f64;
    }
}
