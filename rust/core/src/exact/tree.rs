//! Branch and bound over whole schedules, under any rules and objective.
//!
//! Stages are filled in turn. Within one, operations are placed in the order in which they claim
//! their machine or crew; some optimal plan lists them that way.

use super::Problem;
use crate::budget::{Span, Worker};
use crate::model::{NONE, Time};
use crate::plan::{Plan, Recorder};
use crate::timing::Floor;
use crate::{Cost, Stage};

struct Tree<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    span: Span,
    plan: Plan,
    /// Each job's end in the stages placed so far.
    ends: Vec<Time>,
    /// The floor at each depth.
    floors: Vec<Floor>,
    hopes: Vec<Time>,
    is_first_come: Vec<bool>,
}

/// Where the search stands in a stage.
#[derive(Clone, Copy)]
struct Node {
    depth: usize,
    stage: usize,
    /// The last claim, and its machine.
    claim: (Time, usize),
    earlier_setups: Time,
}

/// Looks for a plan that beats the best. If the search runs out, the best is optimal.
pub(super) fn search(problem: &Problem, worker: &mut Worker, span: Span) {
    let shop = problem.shop;
    let last = shop.stages.len() - 1;
    // Without changeovers, a last-stage machine ends soonest by taking jobs as they come.
    let is_first_come = |(index, stage): (usize, &Stage)| {
        index == last && problem.objective.is_makespan() && !stage.has_rules()
    };
    let mut tree = Tree {
        problem,
        worker,
        span,
        plan: Plan::empty(shop),
        ends: shop.release.clone(),
        floors: vec![Floor::new(&shop.stages[0]); shop.operations() + shop.stages.len() + 1],
        hopes: Vec::new(),
        is_first_come: shop.stages.iter().enumerate().map(is_first_come).collect(),
    };
    if tree.branch(Node { depth: 0, stage: 0, claim: (0, 0), earlier_setups: 0 }).is_some() {
        let optimum = tree.worker.cost;
        tree.worker.raise_bound(optimum);
    }
}

impl Tree<'_, '_> {
    fn is_waiting(&self, stage: usize, job: usize) -> bool {
        self.plan.stages[stage].machine[job] == NONE
    }

    /// `None` if time ran out.
    fn branch(&mut self, node: Node) -> Option<()> {
        let Problem { shop, objective, analysis, .. } = self.problem;
        let (view, stage) = (&analysis.stages[node.stage], &shop.stages[node.stage]);
        let nanos = 60 + 3 * shop.jobs * shop.machines();
        self.worker.spend(nanos as u64, self.span).then_some(())?;
        let setups = node.earlier_setups + self.floors[node.depth].total_setup;
        if self.plan.stages[node.stage].order.len() == view.jobs.len() {
            let Some(next) = shop.stages.get(node.stage + 1) else {
                self.worker.offer(objective.cost(shop, &self.ends, setups), || self.plan.clone());
                return Some(());
            };
            self.floors[node.depth + 1].reset::<true>(next);
            let (depth, stage) = (node.depth + 1, node.stage + 1);
            return self.branch(Node { depth, stage, claim: (0, 0), earlier_setups: setups });
        }
        if self.is_hopeless(node, setups) {
            return Some(());
        }
        let is_first_come = self.is_first_come[node.stage];
        let waiting = view.jobs.iter().copied().filter(|&job| self.is_waiting(node.stage, job));
        let first_come = waiting.min_by_key(|&job| self.ends[job]);
        for &job in &view.jobs {
            if !self.is_waiting(node.stage, job) || (is_first_come && Some(job) != first_come) {
                continue;
            }
            for (machine, _) in stage.options(job) {
                let (floor, arrival) = (&self.floors[node.depth], self.ends[job]);
                let is_elsewhere =
                    |&(holder, held): &(usize, usize)| holder == job && held != machine;
                if (floor.last[machine] == NONE && stage.is_held_against(machine, job))
                    || stage.reserved.iter().any(is_elsewhere)
                {
                    continue;
                }
                let slot = floor.slot::<true>(stage, job, machine, arrival);
                // With crews, equal claims may come in any order, since it decides who waits.
                let claim = match stage.crews.is_empty() {
                    _ if is_first_come => (0, 0),
                    true => (slot.start, machine),
                    false => (slot.setup_start, 0),
                };
                if claim < node.claim {
                    continue;
                }
                let (done, ahead) = self.floors.split_at_mut(node.depth + 1);
                ahead[0].copy_from::<true>(&done[node.depth]);
                ahead[0].book::<true>(job, machine, slot);
                self.ends[job] = slot.end;
                self.plan.record(node.stage, job, machine);
                self.branch(Node { depth: node.depth + 1, claim, ..node })?;
                self.plan.stages[node.stage].order.pop();
                self.plan.stages[node.stage].machine[job] = NONE;
                self.ends[job] = arrival;
            }
        }
        Some(())
    }

    /// Whether no completion of the node can beat the best plan.
    fn is_hopeless(&mut self, node: Node, setups: Time) -> bool {
        let Problem { shop, objective, analysis, .. } = self.problem;
        let best = self.worker.cost;
        // The latest end that a better plan can have, as far as the makespan term tells.
        let deadline = match objective.weights.makespan {
            0 => None,
            weight => Some(((best - 1) / weight).min(shop.horizon.into()) as Time),
        };
        self.hopes.clone_from(&self.ends);
        for (index, view) in analysis.stages.iter().enumerate().skip(node.stage) {
            let is_current = index == node.stage;
            let free = if is_current { &self.floors[node.depth].free } else { &view.stage.ready };
            let claimed = if is_current { node.claim.0 } else { 0 };
            let (mut work, mut head, mut tail) = (0, Time::MAX, Time::MAX);
            for &job in &view.jobs {
                if self.plan.stages[index].machine[job] != NONE {
                    continue;
                }
                let arrival = self.hopes[job].max(claimed);
                let (mut soonest, mut cheapest) = (Time::MAX, i128::MAX);
                for (machine, time) in view.stage.options(job) {
                    soonest = soonest.min(free[machine].max(arrival) + time);
                    cheapest = cheapest.min(view.priced(machine, time));
                }
                self.hopes[job] = soonest;
                (work, head, tail) =
                    (work + cheapest, head.min(arrival), tail.min(view.tails[job]));
            }
            if let Some(deadline) = deadline.filter(|_| work > 0) {
                let room = |(machine, &free): (usize, &Time)| {
                    view.priced(machine, (deadline - tail - free.max(head)).max(0))
                };
                if free.iter().enumerate().map(room).sum::<Cost>() < work {
                    return true;
                }
            }
        }
        objective.cost(shop, &self.hopes, setups) >= best
    }
}
