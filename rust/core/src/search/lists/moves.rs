//! Random changes to the stage lists. An operation left without a machine gets the best one
//! when it is timed.

use crate::model::{BARRED, NONE, Shop, Stage};
use crate::plan::{Plan, StagePlan};
use crate::random::Random;
use crate::search::picks::{any_machine, any_thrift, shift};

/// How to time a changed plan.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Change {
    /// The first stage that differs.
    pub stage: usize,
    /// Whether later stages go back to taking jobs as they arrive.
    pub reorders_later: bool,
    /// How strongly machine choices prefer cheap to soon.
    pub thrift: f64,
}

/// Sets `trial` to a neighbour of `plan`, from the returned stage on. A `focus` is the stage, and the
/// place in its list, of the operation to move or to move another to.
pub(super) fn propose(
    shop: &Shop,
    (plan, trial): (&Plan, &mut Plan),
    focus: Option<(usize, usize)>,
    random: &mut Random,
) -> Change {
    let kind = random.below(100);
    let moves_jobs = kind >= 60;
    let index = match focus {
        Some((index, _)) => index,
        None if moves_jobs && random.below(4) > 0 => 0,
        None => random.below(shop.stages.len()),
    };
    let sections = shop.sections.iter().map(|section| section.stages.start);
    let first = sections.take_while(|&start| start <= index).last().unwrap_or(0);
    let change =
        Change { stage: first, reorders_later: random.below(12) == 0, thrift: any_thrift(random) };
    trial.stages[first..].clone_from_slice(&plan.stages[first..]);
    let (stage, planned) = (&shop.stages[index], &mut trial.stages[index]);
    if planned.order.is_empty() {
        return change;
    }
    let (mut from, mut to) = random.pair(planned.order.len());
    if let Some((_, place)) = focus {
        let other = (place + to).abs_diff(from).min(planned.order.len() - 1);
        (from, to) = if random.below(4) > 0 { (place, other) } else { (other, place) };
    }
    let (job, other) = (planned.order[from], planned.order[to]);
    let changes_place = random.below(5) < 2;
    if stage.ovens.is_some() && random.below(3) == 0 {
        change_load(stage, planned, (from, to), random);
        if random.below(2) == 0 {
            for (other_stage, planned) in trial.stages.iter_mut().enumerate().skip(first) {
                if other_stage != index {
                    move_job(&shop.stages[other_stage], planned, (job, other), false, 6);
                }
            }
        }
        return change;
    }
    match kind {
        ..20 => {
            if changes_place {
                shift(&mut planned.order, from, to);
            }
            if !changes_place || random.below(4) > 0 {
                planned.machine[job] = any_machine(stage, job, random);
            }
        }
        20..45 => {
            if changes_place || planned.machine[job] == planned.machine[other] {
                planned.order.swap(from, to);
            }
            swap_machines(stage, planned, job, other);
        }
        45..60 if stage.setups.is_some() => move_run(stage, planned, (from, to), random),
        45..60 => {
            shift(&mut planned.order, from, to);
            free_machines(planned, to.saturating_sub(1), 2 + random.below(2 * stage.machines));
        }
        _ => {
            let (swaps, variant) = (kind >= 80, random.below(10));
            for (stage, planned) in shop.stages[index..].iter().zip(&mut trial.stages[index..]) {
                move_job(stage, planned, (job, other), swaps, variant);
            }
        }
    }
    change
}

/// The job at `from` leaves its load, or joins the one before it, or that of the job at `to`.
fn change_load(
    stage: &Stage,
    planned: &mut StagePlan,
    (from, to): (usize, usize),
    random: &mut Random,
) {
    let (job, other) = (planned.order[from], planned.order[to]);
    if random.below(3) == 0 {
        planned.joins[job] ^= true;
        return;
    }
    shift(&mut planned.order, from, to + usize::from(to < from));
    assign_if_allowed(stage, planned, job, planned.machine[other]);
    planned.joins[job] = true;
}

/// Puts the job beside the other, or swaps the two. `variant` decides what becomes of machines.
fn move_job(
    stage: &Stage,
    planned: &mut StagePlan,
    (job, other): (usize, usize),
    swaps: bool,
    variant: usize,
) {
    let place = |job: usize| planned.order.iter().position(|&listed| listed == job);
    let (Some(from), Some(to)) = (place(job), place(other)) else { return };
    if swaps {
        planned.order.swap(from, to);
        if stage.ovens.is_some() {
            planned.joins.swap(job, other);
        }
    } else {
        shift(&mut planned.order, from, to)
    }
    match variant {
        ..3 if swaps => (planned.machine[job], planned.machine[other]) = (NONE, NONE),
        ..3 => planned.machine[job] = NONE,
        3..6 if swaps => swap_machines(stage, planned, job, other),
        9 => free_machines(planned, from.min(to), from.abs_diff(to).min(12) + 3),
        _ => {}
    }
}

fn assign_if_allowed(stage: &Stage, planned: &mut StagePlan, job: usize, machine: usize) {
    if stage.time(job, machine) != BARRED {
        planned.machine[job] = machine;
    }
}

fn swap_machines(stage: &Stage, planned: &mut StagePlan, job: usize, other: usize) {
    let (mine, theirs) = (planned.machine[job], planned.machine[other]);
    assign_if_allowed(stage, planned, job, theirs);
    assign_if_allowed(stage, planned, other, mine);
}

fn free_machines(planned: &mut StagePlan, first: usize, count: usize) {
    planned.order.iter().skip(first).take(count).for_each(|&job| planned.machine[job] = NONE);
}

/// Moves the run of one family that begins at `from` behind the operation at `to`, or behind the
/// nearest other one of that family. A lone job takes the next on its machine along.
fn move_run(
    stage: &Stage,
    planned: &mut StagePlan,
    (from, to): (usize, usize),
    random: &mut Random,
) {
    let Some(setups) = &stage.setups else { return };
    let (head, order) = (planned.order[from], &planned.order);
    let is_kin = |job: usize| setups.family[job] == setups.family[head];
    let followers =
        order[from..].iter().copied().filter(|&job| planned.machine[job] == planned.machine[head]);
    let kin = followers.clone().take_while(|&job| is_kin(job)).count();
    let run: Vec<usize> = followers.take(if kin > 1 { kin } else { 1 + random.below(2) }).collect();
    let nearest_kin = (0..order.len())
        .filter(|&at| is_kin(order[at]) && !run.contains(&order[at]))
        .min_by_key(|&at| at.abs_diff(to));
    let anchor = order[nearest_kin.filter(|_| random.below(2) == 0).unwrap_or(to)];
    if run.contains(&anchor) {
        return;
    }
    planned.order.retain(|job| !run.contains(job));
    let behind = planned.order.iter().position(|&job| job == anchor).map_or(0, |at| at + 1);
    planned.order.splice(behind..behind, run.iter().copied());
    let machine = planned.machine[anchor];
    run.into_iter().for_each(|job| assign_if_allowed(stage, planned, job, machine));
}
