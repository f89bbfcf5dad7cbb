//! Anneals one job order for all stages, with machines, for objectives that add up job by job.

mod blocks;

use super::Problem;
use super::cooling::Cooling;
use super::picks::{any_machine, any_thrift, shift};
use crate::budget::{Span, Worker};
use crate::model::{BARRED, NONE};
use crate::random::Random;
use crate::{Plan, Shop, sort};
use blocks::Chain;

/// In typical operations.
const HEAT: Cooling = Cooling::new(0.15, 0.015);
/// The marks take memory in proportion to jobs times machines.
const MOST_ENTRIES: usize = 1_000_000;

pub fn suits(problem: &Problem) -> bool {
    let (shop, w) = (problem.shop, &problem.objective.weights);
    w.makespan == 0
        && w.max_tardiness == 0
        && shop.jobs * (shop.machines() + 8 * shop.stages.len()) <= MOST_ENTRIES
        && shop.stages.iter().all(|stage| stage.underway.reserved.is_empty())
        && !shop.can_fail
}

/// Returns the best plan that it met.
pub fn anneal(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    plan: &Plan,
    boldness: f64,
) -> Plan {
    let heat = HEAT.bolder(boldness).scaled(problem.pricing.unit);
    let order = middle_order(problem.shop, plan);
    match problem.shop.has_rules() {
        true => cool(problem.shop, Chain::<true>::new(problem, order, plan), worker, span, heat),
        false => cool(problem.shop, Chain::<false>::new(problem, order, plan), worker, span, heat),
    }
}

/// The order in which the jobs leave the middle stage, which is nearest to that of every stage.
fn middle_order(shop: &Shop, plan: &Plan) -> Vec<usize> {
    let mut ends = vec![0; shop.jobs];
    plan.walk(shop, |stage, job, _, slot| {
        if 2 * stage < shop.stages.len() || ends[job] == 0 {
            ends[job] = slot.end;
        }
    });
    let mut order: Vec<usize> = (0..shop.jobs).collect();
    sort::by_time(&mut order, &ends);
    order
}

#[derive(Clone, Copy, PartialEq)]
enum Reorder {
    Keep,
    Shift,
    Swap,
}

impl Reorder {
    fn apply(self, order: &mut [usize], from: usize, to: usize) {
        match self {
            Self::Keep => {}
            Self::Shift => shift(order, from, to),
            Self::Swap => order.swap(from, to),
        }
    }
}

/// Changes the machines of one or both jobs, and says how their places are to change.
fn change(
    shop: &Shop,
    machines: &mut [usize],
    (job, other): (usize, usize),
    random: &mut Random,
) -> Reorder {
    let stages = shop.stages.len();
    let (index, kind) = (random.below(stages), random.below(100));
    let mut swap_machines = |index: usize| {
        let (mine, theirs) = (job * stages + index, other * stages + index);
        let allows = |job, at| at != NONE && shop.stages[index].time(job, at) != BARRED;
        if allows(job, machines[theirs]) && allows(other, machines[mine]) {
            machines.swap(mine, theirs);
        }
    };
    match kind {
        _ if job == other => {
            machines[job * stages + index] = any_machine(&shop.stages[index], job, random)
        }
        ..29 | 90.. => swap_machines(index),
        29..42 => machines[job * stages..][..stages].fill(NONE),
        42..64 => {}
        64..90 => (0..stages).for_each(swap_machines),
    }
    match kind {
        ..25 => Reorder::Keep,
        25..64 => Reorder::Shift,
        64.. => Reorder::Swap,
    }
}

fn cool<const RULES: bool>(
    shop: &Shop,
    mut chain: Chain<RULES>,
    worker: &mut Worker,
    span: Span,
    heat: Cooling,
) -> Plan {
    let (stages, mut temperature) = (shop.stages.len(), 0.0);
    let (mut saved, mut best) = (vec![0; 2 * stages], (chain.cost, chain.plan()));
    for step in 0u64.. {
        if !worker.spend(50 + std::mem::take(&mut chain.work), span) {
            break;
        }
        if step % 64 == 0 {
            temperature = heat.at(worker.progress(span));
        }
        let random = &mut worker.random;
        // A move costs in proportion to its reach, and far ones seldom pass.
        let (from, to) = match random.below(9) {
            0 => [random.below(shop.jobs); 2].into(),
            1 | 2 => random.pair(shop.jobs),
            _ => random.pair_within(shop.jobs, 3 * shop.machines() / stages),
        };
        let jobs = [chain.order[from], chain.order[to]];
        for (copy, job) in saved.chunks_exact_mut(stages).zip(jobs) {
            copy.copy_from_slice(&chain.machines[job * stages..][..stages]);
        }
        let reorder = change(shop, &mut chain.machines, jobs.into(), random);
        let is_as_before =
            |(copy, job): (&[usize], usize)| *copy == chain.machines[job * stages..][..stages];
        if (reorder == Reorder::Keep || from == to)
            && saved.chunks_exact(stages).zip(jobs).all(is_as_before)
        {
            continue;
        }
        reorder.apply(&mut chain.order, from, to);
        let (first, last) = (from.min(to), from.max(to));
        if chain.passes((first, last), any_thrift(random), temperature * random.exponential()) {
            chain.commit(first, last);
            if chain.cost < best.0 {
                best = (chain.cost, chain.plan());
                chain.work += 4 * shop.operations() as u64;
                worker.offer(best.0, || best.1.clone());
            }
        } else {
            reorder.apply(&mut chain.order, to, from);
            for (copy, job) in saved.chunks_exact(stages).zip(jobs) {
                chain.machines[job * stages..][..stages].copy_from_slice(copy);
            }
        }
    }
    best.1
}
