//! Anneals a line on which jobs may hardly wait, as a tour.
//!
//! With no waiting, one job starts a fixed time after the one before it, and the makespan is the sum
//! of those times. A move swaps two neighbouring stretches of the tour, and has three terms.

use super::cooling::Cooling;
use super::picks::{common_order, plan_in_order};
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::model::NONE;
use crate::{Part, Plan, Shop, Time};

/// The table has an entry for each pair.
const MOST_JOBS: usize = 2_000;
/// How many of its best successors a job is offered.
const CANDIDATES: usize = 12;
/// In typical operations.
const HEAT: Cooling = Cooling::new(0.3, 0.03);

pub(super) struct Tour;

/// By `[from][to]`, the time between two starts. The last job stands for the empty line.
fn distances(shop: &Shop, worker: &mut Worker, run: Run) -> Option<Vec<Time>> {
    let (jobs, stages) = (shop.jobs, &shop.stages);
    let mut starts = Vec::new();
    for job in 0..jobs {
        let passes = stages.iter().scan(0, |at, s| {
            Some(std::mem::replace(at, s.onward::<true>(job, *at + s.fastest[job])))
        });
        starts.extend(passes);
    }
    let start = |job: usize, stage: usize| starts[job * stages.len() + stage];
    let end = |job: usize, stage: usize| start(job, stage) + stages[stage].fastest[job];
    let mut table = Vec::new();
    for from in (0..jobs).chain([NONE]) {
        for to in 0..jobs {
            let free = |at: usize| if from == NONE { stages[at].ready[0] } else { end(from, at) };
            let gaps = (0..stages.len())
                .map(|at| free(at) + stages[at].setup(0, from, to) - start(to, at));
            table.push(gaps.fold(if from == NONE { shop.release[to] } else { 0 }, Time::max));
        }
        table.push(if from == NONE { 0 } else { end(from, stages.len() - 1) });
        worker.spend(3 * shop.operations() as u64, run.span).then_some(())?;
    }
    Some(table)
}

/// Each job's best successors, after taking off what it costs to leave it and to reach them anyway.
fn candidates(table: &[Time], size: usize) -> Vec<Vec<usize>> {
    let others = |job: usize| (0..size).filter(move |&other| other != job);
    let reach: Vec<Time> = (0..size)
        .map(|to| others(to).map(|from| table[from * size + to]).sum::<Time>() / size as Time)
        .collect();
    let best = |from: usize| {
        let mut successors: Vec<usize> = others(from).collect();
        successors.sort_by_key(|&to| 2 * table[from * size + to] - reach[to]);
        successors.truncate(CANDIDATES);
        successors
    };
    (0..size).map(best).collect()
}

impl Neighbourhood for Tour {
    fn part(&self) -> Part {
        Part::Tour
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        let (shop, unit) = (problem.shop, problem.pricing.unit);
        let steps = &shop.stages[..shop.stages.len() - 1];
        let is_tight = |stage: &crate::Stage| {
            (0..shop.jobs).all(|job| {
                ((stage.steps.max_wait(job) - stage.steps.transfer(job)) as f64) < unit / 4.0
            })
        };
        let is_tour = !steps.is_empty()
            && problem.is_line()
            && (3..=MOST_JOBS).contains(&shop.jobs)
            && steps.iter().all(is_tight);
        6.0 * f64::from(is_tour && problem.objective.weights.makespan > 0)
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (shop, span, size) = (problem.shop, run.span, problem.shop.jobs + 1);
        let table = distances(shop, worker, run)?;
        let (candidates, between) =
            (candidates(&table, size), |from: usize, to: usize| table[from * size + to]);
        let heat = HEAT.reheated(run.reheat).scaled(problem.pricing.unit);
        // The empty line is at both ends.
        let mut tour = [vec![shop.jobs], common_order(shop, plan), vec![shop.jobs]].concat();
        let mut places = vec![0; size];
        (0..size).for_each(|at| places[tour[at]] = at);
        let (mut rise, mut best) = (0, (0, tour.clone()));
        while worker.spend(64 * 40, span) {
            let (temperature, random) = (heat.at(worker.progress(span)), &mut worker.random);
            for _ in 0..64 {
                // Each cut comes before the job that the job before the last cut is to go on to.
                let mut cuts = [1 + random.below(size); 3];
                for at in 1..3 {
                    let wished = &candidates[tour[cuts[at - 1] - 1]];
                    let next = if random.below(8) == 0 {
                        random.below(size)
                    } else {
                        wished[random.below(wished.len())]
                    };
                    cuts[at] = if next == shop.jobs { size } else { places[next] };
                }
                cuts.sort_unstable();
                let [a, b, c] = cuts;
                let joint = |left: usize, right: usize| between(tour[left - 1], tour[right]);
                let change = joint(a, b) + joint(c, a) + joint(b, c)
                    - joint(a, a)
                    - joint(b, b)
                    - joint(c, c);
                let is_hopeless = a == b || b == c || change as f64 > 12.0 * temperature;
                if is_hopeless || change as f64 > temperature * random.exponential() {
                    continue;
                }
                tour[a..c].rotate_left(b - a);
                (a..c).for_each(|at| places[tour[at]] = at);
                rise += change;
                if rise < best.0 {
                    best.0 = rise;
                    best.1.clone_from(&tour);
                }
            }
        }
        let plan = plan_in_order(shop, &best.1[1..size]);
        problem.offer_guess(worker, plan.clone());
        Some(plan)
    }
}
