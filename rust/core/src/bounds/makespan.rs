//! What one stage alone says about the makespan.

use super::matching::Offers;
use super::sharing::{Task, preemptive_bound};
use super::{GoOn, StageView, ceil_div};
use crate::model::{NONE, Time};

pub(super) fn stage_bound(view: &StageView, go_on: GoOn) -> Time {
    let entries = view.changeovers.as_ref().map_or(0, |c| c.priced_entries(&view.prices));
    let work = view.worth.iter().sum::<i128>() + entries;
    let mut bound = 0;
    for step in [by_capacity, by_heads_and_tails, by_count, by_crews, by_first_and_last_jobs] {
        if go_on() {
            bound = bound.max(step(view, work, bound));
        }
    }
    bound
}

/// The least makespan at which the machines' working time, priced, covers the work.
fn by_capacity(view: &StageView, work: i128, _: Time) -> Time {
    let margins = view.margins(true);
    let capacity = |makespan: Time| -> i128 {
        let of = |machine: usize| {
            let (lead, tail) = margins[machine]?;
            let (until, calendar) = (makespan - tail, view.stage.calendars.get(machine));
            let worked = calendar.map_or(until, |calendar| calendar.worked_by(until));
            Some(view.priced(machine, (worked - lead).max(0)))
        };
        (0..margins.len()).filter_map(of).sum()
    };
    first_that_holds(view.horizon, |makespan| capacity(makespan) >= work)
}

/// The first moment from which on `holds`, or one past the horizon up to which it does not.
fn first_that_holds(horizon: Time, holds: impl Fn(Time) -> bool) -> Time {
    let mut enough = 1;
    while !holds(enough) && enough < horizon {
        enough *= 2;
    }
    let mut too_little = -1;
    while enough - too_little > 1 {
        let middle = too_little + (enough - too_little) / 2;
        *(if holds(middle) { &mut enough } else { &mut too_little }) = middle;
    }
    enough
}

/// The stage as one machine that does the priced work of all.
fn by_heads_and_tails(view: &StageView, _: i128, _: Time) -> Time {
    // Shares of a load are counted in parts of a tick, lest each be rounded down.
    let parts: i128 = if view.stage.ovens.is_some() { 1 << 12 } else { 1 };
    let total_price: i128 = view.prices.iter().map(|&price| i128::from(price)).sum();
    let task = |&job: &usize| {
        // Setups can run before a job arrives, so only processing counts here.
        let priced = |(machine, time): (usize, Time)| {
            let (whole, ovens) = (parts * i128::from(time), view.stage.ovens.as_ref());
            let share = ovens.map_or(whole, |ovens| ovens.share_of(job, machine, whole));
            i128::from(view.prices[machine]) * share
        };
        let work = view.stage.options(job).map(priced).min().unwrap_or(0);
        Task { head: view.heads[job], work, tail: view.tails[job] }
    };
    preemptive_bound(view.jobs.iter().map(task).collect(), parts * total_price)
}

/// Of the longest `k * machines + 1` jobs, some machine gets `k + 1`.
fn by_count(view: &StageView, _: i128, _: Time) -> Time {
    if view.stage.ovens.is_some() {
        return 0;
    }
    let mut times: Vec<Time> = view.jobs.iter().map(|&job| view.stage.fastest[job]).collect();
    times.sort_unstable_by(|a, b| b.cmp(a));
    let mut sums = vec![0];
    times.iter().for_each(|time| sums.push(sums[sums.len() - 1] + time));
    let crowded = (0..times.len()).step_by(view.stage.machines).enumerate();
    let least = |values: &[Time]| view.jobs.iter().map(|&job| values[job]).min().unwrap_or(0);
    let load = crowded.map(|(extra, last)| sums[last + 1] - sums[last - extra]).fold(0, Time::max);
    least(&view.heads) + load + least(&view.tails)
}

/// When a stage's crews can be of use.
pub(super) struct CrewShift {
    /// By crew.
    firsts: Vec<Time>,
    /// The least time from the end of a setup to the peak.
    tail: Time,
}

impl CrewShift {
    pub fn time_until(&self, peak: Time) -> i128 {
        self.firsts.iter().map(|first| i128::from((peak - self.tail - first).max(0))).sum()
    }
}

/// A machine that needs no setup for its first job needs none until that has ended.
pub(super) fn crew_shift(view: &StageView) -> CrewShift {
    let stage = view.stage;
    let first_need =
        |job: usize, (machine, time): (usize, Time)| match stage.setup(machine, NONE, job) {
            0 => stage.ready[machine].max(view.heads[job]) + time,
            _ => stage.ready[machine],
        };
    let needs = view
        .jobs
        .iter()
        .flat_map(|&job| stage.options(job).map(move |option| first_need(job, option)));
    let first = needs.min().unwrap_or(0);
    let tail = view.jobs.iter().map(|&job| stage.fastest[job] + view.tails[job]).min().unwrap_or(0);
    let crews = stage
        .crews
        .iter()
        .flat_map(|crews| (1..=crews.capacity).map(|count| crews.free_for(count)));
    CrewShift { firsts: crews.map(|free| free.max(first)).collect(), tail }
}

/// The crews must make every unavoidable setup, and a job follows the last of them.
fn by_crews(view: &StageView, _: i128, _: Time) -> Time {
    let stage = view.stage;
    let (Some(changeovers), Some(setups)) = (&view.changeovers, &stage.setups) else { return 0 };
    let total = changeovers.total(setups);
    if stage.crews.is_none() || total <= 0 {
        return 0;
    }
    let shift = crew_shift(view);
    first_that_holds(view.horizon, |peak| shift.time_until(peak) >= total.into())
}

/// Prices and adds up `lead + loads + tail <= makespan` over the machines. Different machines
/// have different first jobs and different last jobs, and a job that is put on a machine where
/// it is not cheapest pays the difference.
fn by_first_and_last_jobs(view: &StageView, work: i128, known: Time) -> Time {
    let machines = view.stage.machines;
    let (mut firsts, mut lasts) = (Offers::new(machines), Offers::new(machines));
    let mut heaviest = vec![0; machines];
    for &job in &view.jobs {
        for (machine, load) in view.options(job) {
            let offer = |margin: Time| view.priced(machine, margin + load) - view.worth[job];
            firsts.add(machine, job, offer(view.lead(job, machine, load)));
            lasts.add(machine, job, offer(view.tails[job]));
            heaviest[machine] = load.max(heaviest[machine]);
        }
    }
    let margins = view.margins(false);
    let total_price = view.prices.iter().map(|&price| i128::from(price)).sum();
    let mut bound = known;
    for _ in 0..4 {
        // A machine with one job or none idles for all but that job's load instead.
        let (mut first_forfeits, mut last_forfeits) = (Vec::new(), Vec::new());
        for machine in 0..machines {
            let (lead, tail) = margins[machine].unwrap_or((0, 0));
            let spare = (bound - heaviest[machine] - lead - tail).div_euclid(2);
            first_forfeits.push(view.priced(machine, lead + spare));
            last_forfeits.push(view.priced(machine, tail + spare));
        }
        let total = work + firsts.cheapest(&first_forfeits) + lasts.cheapest(&last_forfeits);
        let raised = ceil_div(total, total_price);
        if raised <= bound {
            break;
        }
        bound = raised;
    }
    bound
}
