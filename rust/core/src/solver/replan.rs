//! Solves what remains of a plan, and states the result for the whole.

use super::steady::solve_steadily;
use super::{Settings, analyse, search_limits, solve_analysed};
use crate::anchor::Limit;
use crate::control::{Limits, Observer, Outcome, Progress};
use crate::replan::{Past, Remainder};
use crate::search::Problem;
use crate::timing::{Breaches, Stuck};
use crate::{Cost, Objective, Plan, Shop, Timed, Timetable};

/// Limits on how a replan differs from the old plan, which only the news can break.
#[derive(Default)]
pub struct Steadiness {
    /// The most waiting operations that may change their machine, or their order on it.
    pub most_moves: Option<usize>,
    /// A `[job][stage]` table of those that may not, or nothing.
    pub frozen: Vec<bool>,
    /// Without news, the old plan gives way only to one with a lower cost in all.
    pub has_news: bool,
}

/// The outcome of a replan. Costs are those of the whole schedule.
pub struct Replanned {
    /// What has started, and the rest.
    pub table: Timetable,
    /// Its cost, and a bound for the schedules that keep what has started.
    pub last: Progress,
    /// One entry for each improvement.
    pub history: Vec<Progress>,
    /// The `(job, stage)` of each waiting operation that has moved.
    pub moves: Vec<(usize, usize)>,
    /// How many frozen ones have moved, or been passed.
    pub thawed: usize,
    /// With no move, and the new jobs last: the breaches and the cost, if there are valid times.
    pub unmoved: Option<(usize, Cost)>,
}

/// The old plan stands unless a better one is found, or with new jobs, one as good.
pub fn replan(
    shop: &Shop,
    (past, steadiness): (&Past, &Steadiness),
    objective: &Objective,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Replanned, Stuck> {
    let mut attempt = |keeps_setups: bool| {
        let rest = Remainder::new(shop, past, keeps_setups);
        let carried = rest.carried();
        let carried_times = carried.timed(&rest.shop);
        let is_sound = keeps_setups && carried_times.stuck.is_none();
        let kept = is_sound.then(|| rest.as_planned(&carried)).flatten();
        let (anchor, most_moves) =
            (rest.anchor(&steadiness.frozen), steadiness.most_moves.unwrap_or(usize::MAX));
        let (outcome, known) = if rest.shop.jobs == 0 {
            (Outcome { plan: carried, last: limits.progress(0, 0, 0), history: Vec::new() }, 0)
        } else {
            let limits = search_limits(&rest.shop, limits);
            let analysis = analyse(&rest.shop, objective, &limits, &mut || observer.go_on());
            let Settings { without, level, .. } = settings;
            let problem = Problem::new(&rest.shop, objective, &analysis, without, *level);
            let outcome = if steadiness.most_moves.is_some() || anchor.has_frozen() {
                let limit = Limit { anchor: &anchor, most_moves };
                solve_steadily((&rest, &problem), limit, carried, settings, &limits, observer)
            } else {
                let initial = carried_times.stuck.is_none().then_some(carried);
                solve_analysed(&problem, initial, settings, &limits, observer)
            };
            (outcome.map_err(|stuck| rest.in_whole(stuck))?, analysis.terms.total())
        };
        Ok((rest, anchor, outcome, known, kept))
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
    let mut unmoved = rank_in_whole(shop, objective, &rest, &rest.carried());
    let (mut rank, has_new_jobs) = ((timed.breaches, cost), anchor.size() < rest.shop.visits);
    if let Some((kept, its)) = kept {
        let kept = rest.joined(&kept);
        let its_cost =
            objective.cost_of_any(shop, &kept.job_ends(shop), rest.past_setup + its.setup);
        let its_rank = (its.breaches, its_cost);
        // An old late job can hide what the news has done to the others.
        let own_cost = |timed: &Timed| objective.cost_of_any(&rest.shop, &timed.ends, timed.setup);
        let stands = !steadiness.has_news || own_cost(&its) <= own_cost(&timed);
        if its_rank < rank || (its_rank == rank && stands && !has_new_jobs) {
            (table, cost, rank, moves, thawed) = (kept, its_cost, its_rank, Vec::new(), 0);
        }
        unmoved = unmoved.map(|retimed| retimed.min(its_rank));
    }
    if moves.is_empty() && !has_new_jobs {
        // Crews may serve in another order, which is no move.
        unmoved = Some(rank);
    }
    let mut bound = bound.max(past_peak(shop, objective, past));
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
fn past_peak(shop: &Shop, objective: &Objective, past: &Past) -> Cost {
    let (w, went) = (&objective.weights, &past.went);
    if objective.without_peaks().weights != Default::default()
        || w.makespan.min(w.max_tardiness) > 0
    {
        return 0;
    }
    let cost = |at: usize| {
        let late = (went.end[at] - shop.due[at / shop.stages.len()]).max(0);
        w.makespan * Cost::from(went.end[at]) + w.max_tardiness * Cost::from(late)
    };
    past.begun.iter().map(|own| cost(own.cell(shop))).fold(0, Cost::max)
}
