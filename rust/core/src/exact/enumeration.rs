//! Branch and bound over lists of operations, for tiny shops with ties.
//!
//! A node is the head of a list. Adding to it can only delay what is there, so its times bound all
//! that it leads to. Of the lists that differ only in the order of loads that have nothing to do with
//! each other, one is tried.

use super::Problem;
use crate::budget::{Span, Worker};
use crate::model::{NEVER, Shop, Time};
use crate::timing::{Network, Patience, Slot};
use crate::{Cost, INFEASIBLE, Operation, Plan};

/// How far the lists that are tried may be narrowed, with some optimal one still among them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lists {
    /// Loads come in order of start.
    InTime,
    /// Each job's operations come in order.
    WithTheFlow,
    Any,
}

struct Enumeration<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    span: Span,
    lists: Lists,
    /// Plans that cost this much are of no interest.
    ceiling: Cost,
    /// The jobs, each after those that it waits for.
    jobs: Vec<usize>,
    plan: Plan,
    network: Network,
    /// By `[job][stage]`.
    is_listed: Vec<bool>,
    slots: Vec<Slot>,
    ends: Vec<Time>,
    /// By machine: when it is free, and the work that can go nowhere else.
    machines: Vec<(Time, Time)>,
    /// Whether a node was dropped without proof that it has no valid times.
    has_doubts: bool,
}

fn lists_for(shop: &Shop) -> Lists {
    let any = |test: fn(&crate::Stage) -> bool| shop.stages.iter().any(test);
    // A setup may claim a resource long before its job comes, and instants can be in any order.
    if (shop.has_claims() && any(|stage| stage.setups.is_some())) || any(|s| s.times.contains(&0)) {
        return Lists::Any;
    }
    let looks_back = any(|s| s.steps.blocking || s.steps.has_waits() || !s.underway.is_empty());
    if looks_back { Lists::WithTheFlow } else { Lists::InTime }
}

/// Looks for a plan that beats the best. If the search runs out, the best is optimal.
pub(super) fn search(problem: &Problem, worker: &mut Worker, span: Span) {
    let (shop, sound) = (problem.shop, problem.objective.ceiling(problem.shop));
    let mut tree = Enumeration {
        problem,
        worker,
        span,
        lists: lists_for(shop),
        ceiling: 0,
        jobs: shop.after.in_order(&(0..shop.jobs).collect::<Vec<_>>()),
        plan: Plan::default(),
        network: Network::default(),
        is_listed: vec![false; shop.operations()],
        slots: vec![Slot::default(); shop.operations()],
        ends: vec![0; shop.jobs],
        machines: Vec::new(),
        has_doubts: false,
    };
    // That every plan has a breach is far quicker to prove than which has the least.
    for ceiling in [sound, INFEASIBLE] {
        if tree.worker.bound < ceiling.min(tree.worker.cost) {
            tree.ceiling = ceiling;
            if tree.branch().is_none() || tree.has_doubts {
                return;
            }
            let least = tree.worker.cost.min(ceiling);
            tree.worker.raise_bound(least);
        }
    }
}

impl Enumeration<'_, '_> {
    /// `None` if time ran out.
    fn branch(&mut self) -> Option<()> {
        let (shop, last) = (self.problem.shop, self.plan.operations.last().copied());
        let may_grow = last.is_some_and(|own| shop.stages[own.stage()].is_oven(own.machine()));
        self.worker.spend(30, self.span).then_some(())?;
        if !may_grow && self.lists != Lists::InTime && !self.is_first_of_its_kind() {
            return Some(());
        }
        let patience = Patience { steps: 20_000, until: shop.horizon };
        let outcome = self.network.settle(shop, &self.plan, &(), patience);
        self.worker.charge(self.network.take_work() + 10 * (shop.jobs * shop.machines()) as u64);
        if let Err(stuck) = outcome {
            self.has_doubts |= !stuck.is_certain;
            return Some(());
        }
        for (own, slot) in self.plan.operations.iter().zip(self.network.slots()) {
            self.slots[own.cell(shop)] = slot;
        }
        let may_close = self.is_first_of_its_kind();
        if !(may_close || may_grow) || self.least_cost() >= self.worker.cost.min(self.ceiling) {
            return Some(());
        }
        if self.plan.operations.len() == shop.visits {
            let cost = self.plan.cost(shop, self.problem.objective);
            self.worker.offer(cost, || self.plan.clone());
        }
        for (index, stage) in shop.stages.iter().enumerate() {
            for job in stage.visitors() {
                for (machine, _) in stage.options(job) {
                    let mut next = Operation::new(job, index, machine);
                    let is_mate = |own: Operation| {
                        own.of_job(job).cell(shop) == next.cell(shop) && own.machine() == machine
                    };
                    let may_join =
                        may_grow && last.is_some_and(|own| is_mate(own) && own.job() < job);
                    for joins in [true, false] {
                        next.joins = joins;
                        if (if joins { may_join } else { may_close }) && self.is_open(next) {
                            self.is_listed[next.cell(shop)] = true;
                            self.plan.operations.push(next);
                            self.branch()?;
                            self.plan.operations.pop();
                            self.is_listed[next.cell(shop)] = false;
                        }
                    }
                }
            }
        }
        Some(())
    }

    /// Whether the operation may come next.
    fn is_open(&self, next: Operation) -> bool {
        let shop = self.problem.shop;
        let has_passed = |job: usize, stages: usize| {
            let is_done = |at: usize| self.is_listed[Operation::new(job, at, 0).cell(shop)];
            (0..stages).all(|at| is_done(at) || !shop.stages[at].visits(job))
        };
        let is_there = || {
            let mut firsts = shop.after.predecessors(next.job()).iter();
            has_passed(next.job(), next.stage())
                && firsts.all(|arc| has_passed(arc.0, shop.stages.len()))
        };
        !self.is_listed[next.cell(shop)] && (self.lists == Lists::Any || is_there())
    }

    /// Whether the last load stands where it does in the one list of its kind that is tried: it could
    /// not change places with the loads before it so as to come before a greater one.
    fn is_first_of_its_kind(&self) -> bool {
        let shop = self.problem.shop;
        let mut loads = self.plan.operations.chunk_by(|_, next| next.joins).rev();
        let Some(last) = loads.next() else { return true };
        let key = |load: &[Operation]| (load[0].stage(), load[0].job());
        let start = |load: &[Operation]| self.slots[load[0].cell(shop)].start;
        let is_free =
            |load: &&[Operation]| load.iter().all(|&a| last.iter().all(|&b| self.commute(a, b)));
        if self.lists != Lists::InTime {
            return loads.take_while(is_free).all(|load| key(load) < key(last));
        }
        loads.next().is_none_or(|load| {
            (start(load), is_free(&load) && key(load) > key(last)) <= (start(last), false)
        })
    }

    /// Whether the order of two operations in the list makes no difference.
    fn commute(&self, one: Operation, other: Operation) -> bool {
        let shop = self.problem.shop;
        let [mine, theirs] =
            [one, other].map(|own| shop.stages[own.stage()].needs.of(own.job(), own.machine()));
        let is_related = one.job() == other.job()
            || shop.after.successors(one.job()).iter().any(|arc| arc.0 == other.job());
        one.machine_id(shop) != other.machine_id(shop)
            && (one.stage() != other.stage() || shop.stages[one.stage()].crews.is_none())
            && (self.lists == Lists::Any || !is_related)
            && mine.iter().all(|need| theirs.iter().all(|own| own.resource != need.resource))
    }

    /// No plan that begins with this list costs less.
    fn least_cost(&mut self) -> Cost {
        let Problem { shop, objective, .. } = *self.problem;
        let (mut breaches, mut setup, mut now) = (self.network.breaches(shop), 0, 0);
        self.machines.clear();
        self.machines.resize(shop.machines(), (0, 0));
        for own in &self.plan.operations {
            let slot = self.slots[own.cell(shop)];
            (self.machines[own.machine_id(shop)].0, setup) = (slot.end, setup + slot.setup);
            now = if self.lists == Lists::InTime { slot.start.max(now) } else { 0 };
        }
        if let Some(own) = self
            .plan
            .operations
            .last()
            .filter(|own| shop.stages[own.stage()].is_oven(own.machine()))
        {
            // Others may still join its load.
            self.machines[own.machine_id(shop)].0 = 0;
        }
        for &job in &self.jobs {
            let firsts =
                shop.after.predecessors(job).iter().map(|&(first, lag)| self.ends[first] + lag);
            let mut reached = firsts.fold(shop.release[job], Time::max).min(NEVER);
            for (index, stage) in shop.stages.iter().enumerate().filter(|own| own.1.visits(job)) {
                let cell = Operation::new(job, index, 0).cell(shop);
                let (mut start, mut end) = (NEVER, NEVER);
                if self.is_listed[cell] {
                    end = self.slots[cell].end.max(reached + stage.fastest[job]);
                } else {
                    for (machine, work) in stage.options(job) {
                        let (free, bound_to_it) = &mut self.machines[stage.ids[machine]];
                        let from = reached
                            .max(*free)
                            .max(stage.ready[machine])
                            .max(now)
                            .max(stage.pins.earliest(job));
                        let days = stage.calendars.get(machine);
                        let own = days.map_or((from, from + work), |days| days.process(from, work));
                        (start, end) = (start.min(own.0), end.min(own.1));
                        *bound_to_it +=
                            work * Time::from(stage.choices[job] == 1 && !stage.is_oven(machine));
                    }
                    breaches.note(start - stage.pins.latest(job));
                }
                reached = stage.onward::<true>(job, end).min(NEVER);
            }
            self.ends[job] = reached;
            breaches.note(reached - shop.deadline(job));
        }
        let cost = objective.cost(shop, &self.ends, setup);
        if cost == INFEASIBLE {
            return cost;
        }
        let busiest = self.machines.iter().map(|own| own.0.max(now) + own.1).fold(0, Time::max);
        let beyond = busiest - self.ends.iter().copied().fold(0, Time::max);
        cost + objective.weights.makespan * Cost::from(beyond.max(0))
            + objective.penalty(shop, breaches)
    }
}
