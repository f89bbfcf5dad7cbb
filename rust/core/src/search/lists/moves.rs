//! Random changes to a plan's list. An operation left without a machine gets the best one when the
//! plan is judged.

use crate::model::{BARRED, NONE, Shop};
use crate::random::Random;
use crate::search::picks::{any_machine, any_thrift, shift};
use crate::{Operation, Plan};

/// Working memory.
#[derive(Default)]
pub(super) struct Mover {
    /// Where the operations of the stage in hand are listed.
    places: Vec<usize>,
}

impl Mover {
    /// Changes the plan, and returns how strongly the choices of machine should prefer cheap to soon.
    /// A `focus` is the stage, and the rank there, of the operation to move or to move another to.
    pub fn change(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        focus: Option<(usize, usize)>,
        random: &mut Random,
    ) -> f64 {
        let (list, kind, thrift) = (&mut plan.operations, random.below(100), any_thrift(random));
        if shop.is_woven && focus.is_none() && random.below(3) == 0 {
            let (from, to) = random.pair(list.len());
            shift(list, from, to);
            return thrift;
        }
        let index = match focus {
            Some((index, _)) => index,
            None if kind >= 60 && random.below(4) > 0 => list[0].stage(),
            None => list[random.below(list.len())].stage(),
        };
        self.places.clear();
        self.places.extend((0..list.len()).filter(|&at| list[at].stage() == index));
        let Some(last) = self.places.len().checked_sub(1) else { return thrift };
        let (mut from, mut to) = random.pair(last + 1);
        if let Some((_, rank)) = focus {
            let (rank, other) = (rank.min(last), (rank + to).abs_diff(from).min(last));
            (from, to) = if random.below(4) > 0 { (rank, other) } else { (other, rank) };
        }
        let (from, to, stage) = (self.places[from], self.places[to], &shop.stages[index]);
        let (jobs, changes_place) = ([list[from].job(), list[to].job()], random.below(5) < 2);
        match kind {
            _ if stage.ovens.is_some() && random.below(3) == 0 => {
                change_load(shop, list, (from, to), random);
                let follows = random.below(2) == 0;
                for other in (0..shop.stages.len()).filter(|&other| follows && other != index) {
                    move_job(shop, list, (jobs, other), false, Machines::Keep);
                }
            }
            ..20 => {
                if !changes_place || random.below(4) > 0 {
                    list[from] = list[from].on(any_machine(stage, jobs[0], random));
                }
                shift(list, from, if changes_place { to } else { from });
            }
            20..45 => {
                let is_along = list[from].machine() == list[to].machine();
                swap_machines(shop, list, from, to);
                list.swap(from, if changes_place || is_along { to } else { from });
            }
            45..60 if stage.setups.is_some() => move_run(shop, list, (from, to), random),
            45..60 => {
                shift(list, from, to);
                let near =
                    list[to.saturating_sub(1)..].iter_mut().filter(|own| own.stage() == index);
                near.take(2 + random.below(2 * stage.machines)).for_each(|own| *own = own.on(NONE));
            }
            _ => {
                let machines = [Machines::Choose, Machines::Swap, Machines::Keep][random.below(3)];
                for stage in index..shop.stages.len() {
                    move_job(shop, list, (jobs, stage), kind >= 80, machines);
                }
            }
        }
        thrift
    }
}

/// What becomes of the machines of jobs that move.
#[derive(Clone, Copy)]
enum Machines {
    Keep,
    Swap,
    Choose,
}

/// The job at `from` leaves its load, or joins the one before it, or that of the job at `to`.
fn change_load(
    shop: &Shop,
    list: &mut [Operation],
    (from, to): (usize, usize),
    random: &mut Random,
) {
    if random.below(3) == 0 {
        list[from].joins ^= true;
        return;
    }
    list[from] = on_if_allowed(shop, list[from], list[to].machine());
    list[from].joins = true;
    shift(list, from, to + usize::from(to < from));
}

/// In one stage, puts the first job beside the other, or swaps the two.
fn move_job(
    shop: &Shop,
    list: &mut [Operation],
    (jobs, stage): ([usize; 2], usize),
    swaps: bool,
    machines: Machines,
) {
    let place = |job: usize| list.iter().position(|own| (own.job(), own.stage()) == (job, stage));
    let [Some(from), Some(to)] = jobs.map(place) else { return };
    match machines {
        Machines::Choose if swaps => {
            (list[from], list[to]) = (list[from].on(NONE), list[to].on(NONE))
        }
        Machines::Choose => list[from] = list[from].on(NONE),
        Machines::Swap if swaps => swap_machines(shop, list, from, to),
        _ => {}
    }
    if swaps {
        (list[from].joins, list[to].joins) = (list[to].joins, list[from].joins);
        list.swap(from, to);
    } else {
        shift(list, from, to);
    }
}

fn on_if_allowed(shop: &Shop, own: Operation, machine: usize) -> Operation {
    if shop.stages[own.stage()].time(own.job(), machine) == BARRED { own } else { own.on(machine) }
}

fn swap_machines(shop: &Shop, list: &mut [Operation], one: usize, other: usize) {
    let (mine, theirs) = (list[one], list[other]);
    list[one] = on_if_allowed(shop, mine, theirs.machine());
    list[other] = on_if_allowed(shop, theirs, mine.machine());
}

/// Moves the run of one family that begins at `from` behind the operation at `to`, or behind the
/// nearest other one of that family. A lone job takes the next on its machine along.
fn move_run(
    shop: &Shop,
    list: &mut Vec<Operation>,
    (from, to): (usize, usize),
    random: &mut Random,
) {
    let (head, stage) = (list[from], &shop.stages[list[from].stage()]);
    let is_kin = |own: &Operation| {
        own.stage() == head.stage() && stage.family_of(own.job()) == stage.family_of(head.job())
    };
    let is_along = |own: &Operation| (own.stage(), own.machine()) == (head.stage(), head.machine());
    let followers = list[from..].iter().copied().filter(is_along);
    let kin = followers.clone().take_while(is_kin).count();
    let run: Vec<Operation> =
        followers.take(if kin > 1 { kin } else { 1 + random.below(2) }).collect();
    let others = (0..list.len()).filter(|&at| is_kin(&list[at]) && !run.contains(&list[at]));
    let nearest_kin = others.min_by_key(|&at| at.abs_diff(to));
    let anchor = list[nearest_kin.filter(|_| random.below(2) == 0).unwrap_or(to)];
    if !run.contains(&anchor) {
        list.retain(|own| !run.contains(own));
        let behind = list.iter().position(|&own| own == anchor).map_or(0, |at| at + 1);
        let run = run.into_iter().map(|own| on_if_allowed(shop, own, anchor.machine()));
        list.splice(behind..behind, run);
    }
}
