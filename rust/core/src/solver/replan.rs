//! Solves what remains of a plan, and states the result for the whole.

use super::steady::{repaired, solve_steadily};
use super::{Settings, analyse, search_limits, solve_analysed};
use crate::control::{Limits, Observer, Outcome, Progress};
use crate::replan::{Remainder, carried_forward};
use crate::search::Problem;
use crate::timing::{Breaches, Stuck};
use crate::{Cost, Objective, Plan, Shop, Time, Timetable};

/// A plan in progress. Jobs that `plan` lacks are new.
pub struct Situation<'a> {
    /// The shop, with the news worked in.
    pub shop: &'a Shop,
    /// The old plan.
    pub plan: Plan,
    /// Its times, as they have turned out.
    pub went: Timetable,
    /// What starts before this stays.
    pub now: Time,
    /// How much may change.
    pub steadiness: Steadiness,
}

/// Limits on how a replan differs from the old plan, which only the news can break.
#[derive(Default)]
pub struct Steadiness {
    /// The most waiting operations that may change their machine, or their order on it.
    pub most_moves: Option<usize>,
    /// A `[job][stage]` table of those that may not, or nothing.
    pub frozen: Vec<bool>,
}

/// The outcome of a replan. Costs are those of the whole schedule.
pub struct Replanned {
    /// What has started, and the rest.
    pub table: Timetable,
    /// Its cost, and a bound for the schedules that keep what has started.
    pub last: Progress,
    /// One entry for each improvement.
    pub history: Vec<Progress>,
    /// The `(job, stage, moment)` at which a machine went on without a job that blocked it.
    pub departures: Vec<(usize, usize, Time)>,
    /// The `(job, stage)` of each waiting operation that has moved.
    pub moves: Vec<(usize, usize)>,
    /// How many frozen ones have moved, or been passed.
    pub thawed: usize,
    /// With no move, and the new jobs last: the breaches and the cost, if there are valid times.
    pub unmoved: Option<(usize, Cost)>,
}

/// The old plan stands unless a better one is found, or with new jobs, one as good.
pub fn replan(
    Situation { shop, plan: old, went, now, steadiness }: Situation,
    objective: &Objective,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Replanned, Stuck> {
    let mut plan = old.clone();
    let kept = carried_forward(shop, &mut plan, &went, now)
        .ok()
        .filter(|table| table.end.iter().all(|&end| end <= shop.last_moment()));
    let floor = past_peak(shop, objective, &went, now);
    let limits = Limits { target: Some(floor).filter(|&floor| floor > 0), ..*limits };
    let mut attempt = |keeps_setups: bool| {
        let rest = Remainder::new(shop, &old, &went, now, keeps_setups);
        let carried = rest.part_of(&plan);
        let carried_times = carried.timed(&rest.shop);
        let (anchor, most_moves) =
            (rest.anchor(&old, &steadiness.frozen), steadiness.most_moves.unwrap_or(usize::MAX));
        let (outcome, known) = if rest.shop.jobs == 0 {
            (Outcome { plan: carried, last: limits.progress(0, 0, 0), history: Vec::new() }, 0)
        } else {
            let limits = search_limits(&rest.shop, &limits);
            let analysis = analyse(&rest.shop, objective, &limits, &mut || observer.go_on());
            let Settings { without, level, .. } = settings;
            let problem = Problem::new(&rest.shop, objective, &analysis, without, *level);
            let outcome = if steadiness.most_moves.is_some() || anchor.has_frozen() {
                let old = (&old, &anchor, most_moves);
                solve_steadily((&rest, &problem), old, carried, settings, &limits, observer)
            } else {
                let limit = (&anchor, most_moves);
                let (first, spent) =
                    repaired(&problem, limit, carried, settings, &limits, observer);
                let initial = carried_times.stuck.is_none().then_some(first);
                let left = limits.part(spent, 1.0);
                solve_analysed(&problem, initial, settings, &left, observer).map(|mut found| {
                    let steps = found.history.iter_mut().chain([&mut found.last]);
                    steps.for_each(|step| step.iterations += spent);
                    found
                })
            };
            (outcome.map_err(|stuck| rest.in_whole(stuck))?, analysis.terms.total())
        };
        let kept = kept.as_ref().filter(|_| keeps_setups && carried_times.stuck.is_none());
        let kept = kept.map(|table| (table, rest.timed_like(&rest.part_of(&plan), table)));
        Ok((rest, anchor, outcome, known, kept.filter(|kept| kept.1.stuck.is_none())))
    };
    // The news can leave no way to give each machine the job that it is being set up for.
    let (rest, anchor, outcome, known, kept) = attempt(true).or_else(|_: Stuck| attempt(false))?;

    let timed = outcome.plan.timed(&rest.shop);
    let mut table = rest.joined(&outcome.plan.timetable_with_late_setups(&rest.shop)?);
    let (ends, setup) = (table.job_ends(shop), rest.past_setup + timed.setup);
    let mut cost = objective.cost_of_any(shop, &ends, setup);
    let shift = cost - objective.cost(&rest.shop, &timed.ends, timed.setup);
    // Sums differ from the remainder's by a constant, and peaks can only be higher.
    let sums = objective.without_peaks();
    let constant =
        sums.cost_of_any(shop, &ends, setup) - sums.cost(&rest.shop, &timed.ends, timed.setup);
    let bound = match timed.breaches.count {
        _ if rest.shop.jobs == 0 => cost,
        0 => outcome.last.bound + constant,
        _ => known + constant,
    };
    let (moved, stages) = (anchor.moves(&rest.shop, &outcome.plan), shop.stages.len());
    let in_whole = |&cell: &usize| (rest.job(cell / stages), cell % stages);
    let (mut moves, mut thawed) =
        (moved.cells.iter().map(in_whole).collect::<Vec<_>>(), moved.thawed);
    let mut unmoved = rank_in_whole(shop, objective, &rest, &rest.part_of(&plan));
    let mut rank = (timed.breaches, cost);
    if let Some((kept, its)) = kept {
        let its_cost =
            objective.cost_of_any(shop, &kept.job_ends(shop), rest.past_setup + its.setup);
        let its_rank = (its.breaches, its_cost);
        if its_rank < rank || (its_rank == rank && plan == old) {
            (table, cost, rank, moves, thawed) = (kept.clone(), its_cost, its_rank, Vec::new(), 0);
        }
        unmoved = unmoved.map(|retimed| retimed.min(its_rank));
    }
    if moves.is_empty() && plan == old {
        // Crews may serve in another order, which is no move.
        unmoved = Some(rank);
    }
    let mut bound = bound.max(floor);
    if bound > cost {
        observer.refuted(bound, cost);
        bound = 0;
    }
    let penalty = objective.penalty(&rest.shop, timed.breaches);
    let worse = penalty.saturating_add(objective.ceiling(&rest.shop));
    let steps = outcome.history.iter().filter(|step| step.cost < worse);
    let history = steps.map(|step| Progress {
        cost: (step.cost - penalty + shift).max(cost),
        bound,
        ..*step
    });
    let last = Progress { cost, bound, ..outcome.last };
    Ok(Replanned {
        table,
        last,
        history: history.collect(),
        departures: rest.departures,
        moves,
        thawed,
        unmoved: unmoved.map(|(breaches, cost)| (breaches.count, cost)),
    })
}

/// The breaches of a plan for the rest, and its cost with what has started.
fn rank_in_whole(
    shop: &Shop,
    objective: &Objective,
    rest: &Remainder,
    plan: &Plan,
) -> Option<(Breaches, Cost)> {
    let ends = rest.joined(&plan.timetable(&rest.shop).ok()?).job_ends(shop);
    let timed = plan.timed(&rest.shop);
    Some((timed.breaches, objective.cost_of_any(shop, &ends, rest.past_setup + timed.setup)))
}

/// Under makespan or greatest tardiness alone, the cost that started work has fixed.
fn past_peak(shop: &Shop, objective: &Objective, went: &Timetable, now: Time) -> Cost {
    let w = &objective.weights;
    if objective.without_peaks().weights != Default::default()
        || w.makespan.min(w.max_tardiness) > 0
    {
        return 0;
    }
    let cost = |at: usize| {
        let late = (went.end[at] - shop.due[at / shop.stages.len()]).max(0);
        w.makespan * Cost::from(went.end[at]) + w.max_tardiness * Cost::from(late)
    };
    (0..shop.operations()).filter(|&at| went.has_started(at, now)).map(cost).fold(0, Cost::max)
}
