//! Bounds on the measures other than makespan.

use super::{GoOn, StageView, ceil_div};
use crate::budget::{Term, Terms};
use crate::model::{NEVER, Shop, Time};
use crate::{Cost, Objective};

/// Bounds each measure on its own. Some job is known to be `most_late`.
pub(super) fn bound(
    shop: &Shop,
    objective: &Objective,
    (views, soonest_ends, most_late, setup): (&[StageView], &[Time], Time, Time),
    go_on: GoOn,
) -> Terms {
    let (mut tardiness, mut max_tardiness, mut tardy, mut flow) = (0, most_late, 0, 0);
    for (job, &end) in shop.lots.order_ends(soonest_ends).iter().enumerate() {
        let late = (end - shop.due[job]).max(0);
        let weight = Cost::from(shop.weight[job]);
        tardiness += weight * Cost::from(late);
        max_tardiness = late.max(max_tardiness);
        tardy += weight * Cost::from(late > 0);
        flow += weight * Cost::from(end - shop.release[job]);
    }
    for view in views.iter().filter(|view| !view.jobs.is_empty()).take_while(|_| go_on()) {
        let ends = ranked_ends(view, soonest_ends);
        let mut due: Vec<Time> = view.jobs.iter().map(|&job| shop.due[job]).collect();
        due.sort_unstable();
        // Matching the k-th end with the k-th due time is the kindest that any schedule can do.
        let lateness = || ends.iter().zip(&due).map(|(end, due)| (end - due).max(0));
        let with_due = view.jobs.iter().filter(|&&job| shop.due[job] != NEVER);
        let lightest = Cost::from(with_due.map(|&job| shop.weight[job]).min().unwrap_or(0));
        tardiness = tardiness.max(lightest * lateness().map(Cost::from).sum::<Cost>());
        max_tardiness = lateness().fold(max_tardiness, Time::max);
        tardy = tardy.max(lightest * Cost::from(lateness().any(|late| late > 0)));
        let mut weights: Vec<i64> = view.jobs.iter().map(|&job| shop.weight[job]).collect();
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let product = |a: i64, b: i64| Cost::from(a) * Cost::from(b);
        let weighted_ends: Cost = weights.iter().zip(&ends).map(|(&w, &end)| product(w, end)).sum();
        let releases = view.jobs.iter().map(|&job| product(shop.weight[job], shop.release[job]));
        flow = flow.max(weighted_ends - releases.sum::<Cost>());
    }
    let with_due = (0..shop.jobs).filter(|&job| shop.due[job] != NEVER);
    let lightest = Cost::from(with_due.map(|job| shop.weight[job]).min().unwrap_or(0));
    tardiness = tardiness.max(lightest * Cost::from(max_tardiness));
    tardy = tardy.max(lightest * Cost::from(max_tardiness > 0));
    let (w, mut terms) = (&objective.weights, Terms::default());
    let sums = w.total_tardiness * tardiness + w.tardy_jobs * tardy + w.total_flow_time * flow;
    terms.raise(Term::Sums, sums + w.total_setup * Cost::from(setup));
    terms.raise(Term::MaxTardiness, w.max_tardiness * Cost::from(max_tardiness));
    terms
}

/// By stage, the least total setup time, or 0 if that has no cost.
pub(super) fn setups(views: &[StageView], objective: &Objective, go_on: GoOn) -> Vec<Time> {
    let total = |view: &StageView| {
        (objective.weights.total_setup > 0 && !view.jobs.is_empty() && go_on()).then_some(())?;
        Some(view.changeovers.as_ref()?.total(view.stage.setups.as_ref()?))
    };
    views.iter().map(total).map(Option::unwrap_or_default).collect()
}

/// For each k, a time before which k of the stage's jobs cannot have left the line.
fn ranked_ends(view: &StageView, soonest_ends: &[Time]) -> Vec<Time> {
    let cheapest = |&job: &usize| view.works(job).map(|(at, t)| view.priced(at, t)).min();
    let mut works: Vec<i128> = view.jobs.iter().filter_map(cheapest).collect();
    let mut ends: Vec<Time> = view.jobs.iter().map(|&job| soonest_ends[job]).collect();
    works.sort_unstable();
    ends.sort_unstable();
    let least = |values: &[Time]| view.jobs.iter().map(|&job| values[job]).min().unwrap_or(0);
    let first = least(&view.heads).max(view.stage.ready.iter().copied().min().unwrap_or(0));
    let margin = first + least(&view.tails);
    let total_price = view.prices.iter().map(|&price| i128::from(price)).sum();
    let mut done = 0;
    for (end, work) in ends.iter_mut().zip(works) {
        done += work;
        *end = (margin + ceil_div(done, total_price)).max(*end);
    }
    ends
}
