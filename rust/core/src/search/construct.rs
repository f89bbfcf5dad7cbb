//! First schedules, from priority rules.

use super::Problem;
use crate::budget::{Span, Worker};
use crate::control::Limits;
use crate::dispatch::{Dispatcher, SoonestEnd, Sparing, Taste, dispatch_in_time, in_time_nanos};
use crate::model::{BARRED, NEVER, Shop, Stage, Time};
use crate::plan::{Plan, Recorder};
use crate::sort;
use crate::timing::Stuck;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

/// How strongly to prefer a cheap machine to an early end, in the order tried.
pub const THRIFTS: [f64; 6] = [4.0, 16.0, 1.5, 50.0, 0.5, 0.0];

const MOST_PROMOTIONS: usize = 20;

/// The nominal cost of dispatching every job once.
pub fn dispatch_nanos(shop: &Shop) -> u64 {
    if shop.has_ties {
        return in_time_nanos(shop) + 100 * shop.visits as u64;
    }
    let per_option = if shop.is_tied() {
        25
    } else if shop.has_rules() {
        7
    } else {
        3
    };
    (shop.jobs * (per_option * shop.machines() + 15 * shop.stages.len())) as u64
}

/// A generous guess at the longest that any part of the search goes without a look at the clock.
pub fn longest_step_nanos(shop: &Shop) -> u64 {
    (if shop.has_ties { 1 } else { 3 }) * dispatch_nanos(shop) + 1_000 * shop.jobs as u64
}

/// A valid plan at once: by release and soonest end, or in rotation if there is no time for that.
pub fn first_plan(shop: &Shop, limits: &Limits) -> Result<Plan, Stuck> {
    let mut plan = Plan::default();
    let mut order: Vec<usize> = (0..shop.jobs).collect();
    if shop.has_ties {
        sort::by_time(&mut order, &shop.release);
        return first_plan_with_ties(shop, &pressing_first(shop, order, true));
    }
    let needed = Duration::from_nanos(8 * dispatch_nanos(shop));
    let is_rushed = limits.time.is_some_and(|time| time + Duration::from_millis(10) < needed);
    if !is_rushed
        || shop.can_fail
        || shop.stages.iter().any(|stage| !stage.underway.reserved.is_empty())
    {
        sort::by_time(&mut order, &shop.release);
        return dispatch_stuck_jobs_first(shop, order.clone(), &SoonestEnd).or_else(|stuck| {
            let is_bound = |job: usize| {
                let has_no_other =
                    |stage: &Stage| stage.options(job).all(|option| stage.loses(option.0));
                shop.stages.iter().any(|stage| stage.visits(job) && has_no_other(stage))
            };
            order.iter().any(|&job| is_bound(job)).then_some(()).ok_or(stuck)?;
            order.sort_by_cached_key(|&job| !is_bound(job));
            dispatch_stuck_jobs_first(shop, order, &Sparing(shop))
        });
    }
    for (index, stage) in shop.stages.iter().enumerate() {
        let mut machine = 0;
        for job in stage.visitors() {
            let is_open = usize::from(stage.choices[job]) == stage.machines;
            loop {
                machine = if machine + 1 < stage.machines { machine + 1 } else { 0 };
                if is_open || stage.time(job, machine) != BARRED {
                    break plan.record(index, job, machine);
                }
            }
        }
    }
    Ok(plan)
}

/// It may have breaches. Each way is more careful than the last, and worse.
fn first_plan_with_ties(shop: &Shop, order: &[usize]) -> Result<Plan, Stuck> {
    for may_join in [true, false].into_iter().skip(usize::from(!shop.has_ovens())) {
        let plan = dispatch_in_time(shop, order, &SoonestEnd, may_join);
        if plan.timed_briefly(shop).stuck.is_none() {
            return Ok(plan);
        }
    }
    // One job after another, on machines that can keep its waits.
    let (mut dispatcher, mut plan, mut ranks) =
        (Dispatcher::default(), Plan::default(), vec![0; shop.jobs]);
    dispatcher.run(shop, order, &Sparing(shop), &mut plan);
    dispatcher.stuck.map_or(Ok(()), Err)?;
    shop.after.in_order(order).into_iter().enumerate().for_each(|(rank, job)| ranks[job] = rank);
    plan.operations.iter_mut().for_each(|own| own.joins = false);
    plan.operations.sort_by_key(|own| ranks[own.job()]);
    plan.put_reservations_first(shop);
    plan.timed(shop).stuck.map_or(Ok(plan), Err)
}

/// A complete plan for a shop with ties, which may have no valid times.
pub fn any_plan(problem: &Problem, worker: &mut Worker) -> Plan {
    let mut order: Vec<usize> = (0..problem.shop.jobs).collect();
    (1..order.len()).for_each(|at| order.swap(at, worker.random.below(at + 1)));
    worker.charge(dispatch_nanos(problem.shop));
    dispatch_in_time(problem.shop, &order, &SoonestEnd, false)
}

/// Gives each job the place of the first that waits for it, and if `by_deadline`, puts first the jobs
/// that have a deadline or a latest start.
fn pressing_first(shop: &Shop, mut order: Vec<usize>, by_deadline: bool) -> Vec<usize> {
    let mut keys = vec![(NEVER, 0); shop.jobs];
    for (rank, &job) in order.iter().enumerate() {
        let latest = shop.stages.iter().map(|stage| stage.pins.latest(job));
        keys[job] =
            (if by_deadline { latest.fold(shop.deadline(job), Time::min) } else { NEVER }, rank);
    }
    for job in shop.after.in_order(&order).into_iter().rev() {
        keys[job] =
            shop.after.successors(job).iter().map(|arc| keys[arc.0]).fold(keys[job], Ord::min);
    }
    order.sort_by_key(|&job| keys[job]);
    order
}

/// A job that finds no place may have missed its last chance, such as a night of overtime.
fn dispatch_stuck_jobs_first(
    shop: &Shop,
    mut order: Vec<usize>,
    taste: &impl Taste,
) -> Result<Plan, Stuck> {
    let (mut dispatcher, mut promoted) = (Dispatcher::default(), Vec::new());
    loop {
        let mut plan = Plan::default();
        dispatcher.run(shop, &order, taste, &mut plan);
        let timed = || shop.can_fail.then(|| plan.timed(shop).stuck).flatten();
        let Some(stuck) = dispatcher.stuck.or_else(timed) else { return Ok(plan) };
        if promoted.contains(&stuck.job) || promoted.len() == MOST_PROMOTIONS {
            return Err(stuck);
        }
        promoted.push(stuck.job);
        order.sort_by_key(|&job| job != stuck.job);
    }
}

/// Whether the job finds no place even with the shop to itself.
pub fn is_hopeless(shop: &Shop, job: usize) -> bool {
    dispatch_stuck_jobs_first(&shop.of_jobs(&[job]), vec![0], &SoonestEnd).is_err()
}

/// Each job's rank under rule number `rule`, lowest first; `None` past the last rule.
fn priorities(problem: &Problem, rule: usize) -> Option<Vec<f64>> {
    let shop = problem.shop;
    let stages = shop.stages.len();
    let share = |job: usize, range: std::ops::Range<usize>| -> f64 {
        shop.stages[range].iter().map(|s| s.fastest[job] as f64 / s.machines as f64).sum()
    };
    let weighted_work = |job: usize| share(job, 0..stages) / (shop.weight[job] as f64 + 1e-9);
    let family = shop.stages.iter().find_map(|stage| Some(&stage.setups.as_ref()?.family));
    let johnson = |job: usize| {
        let (front, back) =
            (share(job, 0..stages.div_ceil(2)), share(job, stages.div_ceil(2)..stages));
        if front < back { -1.0 / (1.0 + front) } else { 1.0 / (1.0 + back) - 1e-9 * front }
    };
    let mut rules: Vec<&dyn Fn(usize) -> f64> = vec![&johnson];
    let (due, longest) = (|job: usize| shop.due[job] as f64, |job: usize| -share(job, 0..stages));
    let by_family = |job: usize| family.map_or(0.0, |family| family[job] as f64);
    if problem.objective.uses_due() {
        rules.insert(0, &due);
    }
    rules.push(if problem.objective.is_makespan() { &longest } else { &weighted_work });
    if family.is_some() {
        rules.insert(0, &by_family);
    }
    rules.get(rule).map(|rule| (0..shop.jobs).map(rule).collect())
}

/// Takes the most urgent released job each time, on a clock that runs at the first stage's pace.
fn released_order(shop: &Shop, priorities: &[f64]) -> Vec<usize> {
    let mut by_priority: Vec<usize> = (0..shop.jobs).collect();
    by_priority.sort_unstable_by(|&a, &b| priorities[a].total_cmp(&priorities[b]).then(a.cmp(&b)));
    let releases: Vec<Time> = by_priority.iter().map(|&job| shop.release[job]).collect();
    let mut coming: Vec<usize> = (0..shop.jobs).collect();
    sort::by_time(&mut coming, &releases);
    let (first, mut coming) = (&shop.stages[0], coming.into_iter().peekable());
    let (mut released, mut order, mut clock) = (BinaryHeap::new(), Vec::new(), 0.0);
    while order.len() < shop.jobs {
        if released.is_empty() {
            clock = coming.peek().map_or(clock, |&rank| (releases[rank] as f64).max(clock));
        }
        while let Some(rank) = coming.next_if(|&rank| releases[rank] as f64 <= clock) {
            released.push(Reverse(rank));
        }
        if let Some(Reverse(rank)) = released.pop() {
            order.push(by_priority[rank]);
            clock += first.fastest[by_priority[rank]] as f64 / first.machines as f64;
        }
    }
    order
}

/// Dispatches each rule's order at several thrifts, which `builders` workers share out.
pub fn try_rules(problem: &Problem, worker: &mut Worker, span: Span, builders: usize) {
    let shop = problem.shop;
    for priorities in (0..).map_while(|rule| priorities(problem, rule)) {
        if !worker.spend(0, span) {
            return;
        }
        let order = released_order(shop, &priorities);
        worker.spend(100 * shop.jobs as u64, span);
        let thrifts = THRIFTS.iter().copied().skip(worker.index).step_by(builders);
        try_order(problem, worker, span, &order, thrifts);
    }
}

/// Dispatches the jobs in the order of `starts`.
pub fn try_starts(problem: &Problem, worker: &mut Worker, span: Span, starts: &[f32]) {
    let mut order: Vec<usize> = (0..problem.shop.jobs).collect();
    order.sort_by(|&a, &b| starts[a].total_cmp(&starts[b]));
    try_order(problem, worker, span, &order, THRIFTS.into_iter().take(3));
}

fn try_order(
    problem: &Problem,
    worker: &mut Worker,
    span: Span,
    order: &[usize],
    thrifts: impl Iterator<Item = f64>,
) {
    let (shop, mut dispatcher) = (problem.shop, Dispatcher::default());
    for thrift in thrifts {
        if !worker.spend(0, span) {
            return;
        }
        if shop.has_ties {
            let order = pressing_first(shop, order.to_vec(), worker.random.below(2) == 0);
            let plan = dispatch_in_time(shop, &order, &problem.pricing.taste(thrift), true);
            worker.offer(plan.timed_briefly(shop).cost(shop, problem.objective), || plan);
            worker.spend(dispatch_nanos(shop), span);
            worker.check();
            continue;
        }
        let mut plan = Plan::default();
        dispatcher.run(shop, order, &problem.pricing.taste(thrift), &mut plan);
        let mut cost = dispatcher.cost(shop, problem.objective);
        if shop.is_tied() && cost < worker.cost {
            // Dispatching may break what a replan has promised.
            cost = plan.cost(shop, problem.objective);
        }
        worker.offer(cost, || plan);
        worker.spend(dispatch_nanos(shop), span);
    }
}
