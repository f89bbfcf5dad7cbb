//! A non-delay dispatcher for shops with ties: of the few most urgent jobs that wait before each
//! section, the one that can start soonest goes next, through that whole section.

use super::Taste;
use crate::model::{NEVER, Shop, Time};
use crate::timing::{Draft, Offer};
use crate::{Operation, Plan};
use std::collections::BTreeSet;

/// The most jobs to look at before each section.
const LOOK_AHEAD: usize = 24;
/// Fewer are looked at where it would take more offers than this.
const MOST_OFFERS: usize = 2_000_000;

struct Dispatch<'a, T> {
    shop: &'a Shop,
    taste: &'a T,
    may_join: bool,
    draft: Draft<'a>,
    /// By machine, the pinned starts that are still to be listed, with their cells.
    pinned: Vec<BTreeSet<(Time, usize)>>,
    /// By machine, the jobs that a replan keeps it for.
    kept_for: Vec<Vec<usize>>,
}

/// The nominal cost of [`dispatch_in_time`].
pub(crate) fn in_time_nanos(shop: &Shop) -> u64 {
    (20 * look_ahead(shop) * offers_of_one_look(shop)) as u64
}

fn offers_of_one_look(shop: &Shop) -> usize {
    shop.visits * shop.machines()
}

fn look_ahead(shop: &Shop) -> usize {
    (MOST_OFFERS / offers_of_one_look(shop).max(1)).clamp(1, LOOK_AHEAD.min(shop.jobs).max(1))
}

/// `order` lists every job, the most urgent first. The plan may have breaches, or no times at all.
pub(crate) fn dispatch_in_time(
    shop: &Shop,
    order: &[usize],
    taste: &impl Taste,
    may_join: bool,
) -> Plan {
    let (mut dispatch, mut plan) = (Dispatch::new(shop, taste, may_join), Plan::default());
    let mut ranks = vec![0; shop.jobs];
    order.iter().enumerate().for_each(|(rank, &job)| ranks[job] = rank);
    let mut queues = vec![BTreeSet::new(); shop.sections.len()];
    let stops = |job: usize, section: usize| {
        shop.sections[section].stages.clone().filter(move |&at| shop.stages[at].visits(job))
    };
    let send_on = |queues: &mut [BTreeSet<(usize, usize)>], job: usize, from: usize| {
        let next = (from..queues.len()).find_map(|at| Some((at, stops(job, at).next()?)));
        next.map(|(section, stage)| queues[section].insert((ranks[job], stage))).is_some()
    };
    let mut waits: Vec<usize> =
        (0..shop.jobs).map(|job| shop.after.predecessors(job).len()).collect();
    (0..shop.jobs).filter(|&job| waits[job] == 0).for_each(|job| _ = send_on(&mut queues, job, 0));
    let look_ahead = look_ahead(shop);
    loop {
        let heads = queues.iter().enumerate();
        let heads =
            heads.flat_map(|(at, queue)| queue.iter().take(look_ahead).map(move |own| (at, *own)));
        let scored = heads.map(|(at, (rank, stage))| {
            (dispatch.soonest_start(order[rank], stage), rank, at, stage)
        });
        let Some((_, rank, section, stage)) = scored.min() else { break };
        let job = order[rank];
        queues[section].remove(&(rank, stage));
        plan.operations.extend(stops(job, section).filter_map(|at| dispatch.place(job, at)));
        if !send_on(&mut queues, job, section + 1) {
            for &(then, _) in shop.after.successors(job) {
                waits[then] -= 1;
                if waits[then] == 0 {
                    send_on(&mut queues, then, 0);
                }
            }
        }
    }
    plan.put_reservations_first(shop);
    plan.mend_loads(shop, &mut Vec::new());
    plan
}

impl<'a, T: Taste> Dispatch<'a, T> {
    fn new(shop: &'a Shop, taste: &'a T, may_join: bool) -> Self {
        let (mut pinned, mut kept_for) =
            (vec![BTreeSet::new(); shop.machines()], vec![Vec::new(); shop.machines()]);
        for (index, stage) in shop.stages.iter().enumerate() {
            for job in stage.visitors().filter(|&job| stage.pins.latest(job) < NEVER) {
                let pin = (stage.pins.latest(job), Operation::new(job, index, 0).cell(shop));
                let only = stage.options(job).filter(|_| stage.choices[job] == 1);
                only.for_each(|(machine, _)| _ = pinned[stage.ids[machine]].insert(pin));
            }
            let holds = stage.underway.holds.iter().map(|hold| (hold.job, hold.machine));
            for (job, machine) in holds.chain(stage.underway.reserved.iter().copied()) {
                kept_for[stage.ids[machine]].push(job);
            }
        }
        Self { shop, taste, may_join, draft: Draft::new(shop), pinned, kept_for }
    }

    /// The best offer, and how many rules it would probably break.
    fn best(&mut self, job: usize, stage: usize) -> Option<(Offer, usize)> {
        let Self { shop, taste, ref pinned, ref kept_for, .. } = *self;
        let faults = |offer: &Offer| {
            let (id, cell) = (offer.operation.machine_id(shop), offer.operation.cell(shop));
            let is_in_the_way = |pin: &(Time, usize)| pin.1 != cell && pin.0 < offer.slot.end;
            usize::from(offer.is_forbidden)
                + usize::from(pinned[id].first().is_some_and(is_in_the_way))
                + 2 * usize::from(!kept_for[id].is_empty() && !kept_for[id].contains(&job))
        };
        let score = |offer: &Offer| {
            let work = offer.taken - offer.slot.setup;
            taste.score((stage, offer.operation.machine()), work, offer.slot)
                + 1e3 * (faults(offer) as f64) * (shop.horizon as f64 + 1.0)
        };
        let (_, offer) = self.draft.best_offer((job, stage), self.may_join, score)?;
        Some((offer, faults(&offer)))
    }

    fn soonest_start(&mut self, job: usize, stage: usize) -> (usize, Time) {
        self.best(job, stage).map_or((0, 0), |(offer, faults)| (faults, offer.slot.start))
    }

    fn place(&mut self, job: usize, stage: usize) -> Option<Operation> {
        let (shop, (offer, _)) = (self.shop, self.best(job, stage)?);
        self.draft.book(offer);
        let own = offer.operation;
        self.pinned[own.machine_id(shop)]
            .remove(&(shop.stages[stage].pins.latest(job), own.cell(shop)));
        for earlier in shop.stages[..=stage].iter().filter(|own| !own.underway.is_empty()) {
            earlier.ids.iter().for_each(|&id| self.kept_for[id].retain(|&other| other != job));
        }
        Some(own)
    }
}
