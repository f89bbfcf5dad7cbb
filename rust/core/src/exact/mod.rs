//! Exact search: it raises the bound, or finds the optimum, where the shop or the gap is small.

mod enumeration;
mod packing;
mod room;
mod shortlist;
mod tree;
mod two_stage;

use crate::Part;
use crate::bounds::{Analysis, Peak, Rents};
use crate::budget::{Span, Worker};
use crate::{Cost, INFEASIBLE, Objective, Shop};

const MOST_JOBS_TO_PACK: usize = 256;
const MOST_OPERATIONS_TO_ENUMERATE: usize = 24;

/// What exact search reads.
pub(crate) struct Problem<'a> {
    pub shop: &'a Shop,
    pub objective: &'a Objective,
    pub analysis: &'a Analysis<'a>,
    pub without: &'a [Part],
    pub rents: Option<&'a Rents>,
}

impl Problem<'_> {
    fn uses(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }
}

/// A machine for each job in one stage, which as far as that stage can tell meets the bound.
pub(crate) struct Packing {
    pub stage: usize,
    pub machines: Vec<usize>,
}

/// Whether it is worth proving a peak to the last tick.
fn is_near(problem: &Problem, bound: Cost, cost: Cost) -> bool {
    let Some(tick) = problem.analysis.peaks().map(|peak| peak.weight).max() else { return false };
    cost < INFEASIBLE && (cost - bound <= (cost / 25).max(3 * tick) || problem.shop.jobs <= 20)
}

fn can_pack(problem: &Problem, bound: Cost, cost: Cost) -> bool {
    problem.uses(Part::Packing)
        && problem.shop.jobs <= MOST_JOBS_TO_PACK
        && is_near(problem, bound, cost)
}

/// Whether trying every plan may be within reach.
pub(crate) fn is_tiny(shop: &Shop) -> bool {
    shop.operations() <= MOST_OPERATIONS_TO_ENUMERATE
}

pub(crate) fn can_enumerate(problem: &Problem) -> bool {
    problem.uses(Part::Tree) && (is_tiny(problem.shop) || two_stage::peak(problem).is_some())
}

/// The time to give exact search, for each unit of time spent annealing.
pub(crate) fn share_of_time(problem: &Problem, bound: Cost, cost: Cost) -> f64 {
    match (can_enumerate(problem), can_pack(problem, bound, cost)) {
        _ if problem.analysis.makespan.stages.is_empty() => 0.0,
        // Each node of a tied shop is timed as a whole, so its search less often ends.
        (true, _) if problem.shop.is_tied() => 1.0,
        (true, _) => 4.0,
        (_, true) => 1.5,
        _ => 0.0,
    }
}

/// This worker's share of the attempts, when there are `provers` workers.
pub(crate) fn try_to_prove(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    provers: usize,
) -> Option<Packing> {
    let enumerates = can_enumerate(problem) && worker.index == 0;
    let mut packing = None;
    if can_pack(problem, worker.bound, worker.cost) && !(enumerates && provers > 1) {
        let peaks: Vec<&Peak> = problem.analysis.peaks().collect();
        for (left, peak) in peaks.iter().enumerate().rev() {
            let part = worker.part(span, 1.0 / (1 + left + usize::from(enumerates)) as f64);
            packing = pack(problem, peak, worker, part).or(packing);
        }
    }
    if enumerates {
        let peak = two_stage::peak(problem);
        // With other rules or measures, the search of two plain stages only raises the bound.
        let is_whole =
            peak.is_some() && problem.objective.is_makespan() && !problem.shop.has_rules();
        let has_tree = is_tiny(problem.shop) && !is_whole;
        if let Some(peak) = peak {
            two_stage::search(
                problem,
                peak,
                worker,
                worker.part(span, if has_tree { 0.5 } else { 1.0 }),
            );
        }
        match problem.shop.has_ties {
            true if has_tree => enumeration::search(problem, worker, span),
            false if has_tree => tree::search(problem, worker, span),
            _ => {}
        }
    }
    packing
}

fn pack(problem: &Problem, peak: &Peak, worker: &mut Worker, span: Span) -> Option<Packing> {
    let (bounds, mut packing) = (&peak.stage_bounds, None);
    let mut stages: Vec<usize> = (0..bounds.len()).collect();
    stages.sort_by_key(|&stage| -bounds[stage]);
    // The tightest stage goes last, so that its packing meets the bound that the others leave.
    let is_tight = |stage: &usize| bounds[*stage] >= bounds[stages[0]] - bounds[stages[0]] / 25 - 2;
    let tight: Vec<usize> = stages.iter().copied().take(2).filter(is_tight).collect();
    let reached = peak.reached(problem.shop, worker);
    for (left, &stage) in tight.iter().enumerate().rev() {
        let (part, before) = (worker.part(span, 1.0 / (1 + left) as f64), worker.bound);
        let machines = packing::raise_bound((peak, stage), reached, worker, part);
        if packing.is_none() || worker.bound > before || (left == 0 && worker.index == 0) {
            packing = machines.map(|machines| Packing { stage, machines });
        }
    }
    packing
}
