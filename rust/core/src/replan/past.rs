//! The old plan, delayed only where the news demands.

use crate::model::{Shop, Time};
use crate::plan::Recorder;
use crate::timing::{Clock, Slot, Stuck, Turn, Wishes};
use crate::{Plan, Timetable};
use rustc_hash::FxHashMap;

/// Work runs as planned unless it is pushed back, and nobody sees a breakdown coming.
struct Surprised<'a> {
    wishes: Wishes<'a>,
    /// The shop as the plan knew it.
    known: &'a Shop,
    real_ends: &'a FxHashMap<(usize, usize), Time>,
}

impl Clock for Surprised<'_> {
    fn slot(
        &self,
        shop: &Shop,
        (stage, machine): (usize, usize),
        jobs: impl Iterator<Item = usize> + Clone,
        mut turn: Turn,
        _: Time,
    ) -> Slot {
        self.wishes.delay(shop, stage, jobs.clone(), &mut turn);
        let real = shop.stages[stage].calendars.get(machine);
        let mut slot = turn.slot(real);
        if let Some(known) = self.known.stages[stage].calendars.get(machine) {
            // Unbroken work begins only where, as far as anyone knew, it could run through.
            while let start = known.process(slot.start, turn.work).0
                && start > slot.start
                && start <= shop.last_moment()
            {
                slot = Turn { arrival: start, ..turn }.slot(real);
            }
        }
        let real_end = jobs.filter_map(|job| self.real_ends.get(&(job, stage))).max();
        Slot { end: real_end.copied().unwrap_or(slot.end), ..slot }
    }
}

/// The times at which `plan` ran and would run on, given `[job][stage]` tables of when it was to.
/// `shop` is `known` with its breakdowns, and without unbroken work or longest waits.
pub fn as_it_went(
    (known, shop): (&Shop, &Shop),
    plan: &Plan,
    (setup_start, start): (&[Time], &[Time]),
    real_ends: &[(usize, usize, Time)],
) -> Result<Timetable, Stuck> {
    let real_ends = &real_ends.iter().map(|&(job, stage, end)| ((job, stage), end)).collect();
    plan.timetable_by(
        shop,
        Some(&Surprised { wishes: Wishes { setup_start, start }, known, real_ends }),
    )
}

/// What started before `now` stands, whatever later work would have liked of it.
struct Committed<'a> {
    wishes: Wishes<'a>,
    now: Time,
}

impl Clock for Committed<'_> {
    fn slot(
        &self,
        shop: &Shop,
        at: (usize, usize),
        jobs: impl Iterator<Item = usize> + Clone,
        mut turn: Turn,
        end_from: Time,
    ) -> Slot {
        let cell = jobs.clone().next().map_or(0, |job| job * shop.stages.len() + at.0);
        let (setup_start, start) = (self.wishes.setup_start[cell], self.wishes.start[cell]);
        if setup_start < self.now && (turn.setup > 0 || start < self.now) {
            (turn.free, turn.crew) = (0, 0);
        }
        if start < self.now {
            return self.wishes.slot(shop, at, jobs, Turn { arrival: 0, ..turn }, 0);
        }
        self.wishes.slot(shop, at, jobs, turn, end_from)
    }
}

/// Adds the jobs that `plan` lacks behind the others, and times it no earlier than `went`.
pub fn carried_forward(
    shop: &Shop,
    plan: &mut Plan,
    went: &Timetable,
    now: Time,
) -> Result<Timetable, Stuck> {
    let (mut setup_start, mut start) = (went.setup_start.clone(), went.start.clone());
    let mut loads = vec![0; shop.machines()];
    for own in &plan.operations {
        let at = own.cell(shop);
        loads[own.machine_id(shop)] = went.end[at];
        if start[at] >= now && setup_start[at] == start[at] {
            setup_start[at] = now;
        }
    }
    let mut ranks = vec![0; shop.jobs];
    let in_order = shop.after.in_order(&(0..shop.jobs).collect::<Vec<_>>());
    in_order.into_iter().enumerate().for_each(|(rank, job)| ranks[job] = rank);
    let mut new: Vec<(usize, usize)> = plan.missing(shop).collect();
    new.sort_by_key(|&(job, _)| ranks[job]);
    for (job, index) in new {
        let stage = &shop.stages[index];
        let soonest =
            stage.options(job).min_by_key(|&(machine, time)| loads[stage.ids[machine]] + time);
        let Some((machine, time)) = soonest else { continue };
        loads[stage.ids[machine]] += time;
        plan.record(index, job, machine);
        let at = job * shop.stages.len() + index;
        (setup_start[at], start[at]) = (now, now);
    }
    let wishes = Wishes { setup_start: &setup_start, start: &start };
    plan.timetable_by(shop, Some(&Committed { wishes, now }))
}
