//! Decides who gets a crew, a resource or a shared machine first, when each machine's jobs are given.

use crate::model::{Shop, Time};
use crate::random::Random;
use crate::timing::{Draft, Patience, Slot};
use crate::{INFEASIBLE, Objective, Operation, Plan};

/// In a woven shop, merges are tried until about so many operations have been placed.
const EFFORT: usize = 20_000;

impl Plan {
    /// Makes a plan for the same jobs and machines, without crews, into one for this shop.
    pub(crate) fn fit_to(&mut self, shop: &Shop) {
        if shop.has_crews() && !shop.is_woven {
            self.serve_with(shop, Patience::short(shop));
        }
    }

    /// Reorders the list so that what machines share goes to the one that needs it first.
    /// Every machine keeps its sequence in every stage.
    pub fn serve_in_turn(&mut self, shop: &Shop) {
        if !shop.is_woven {
            return self.serve_with(shop, Patience::full(shop));
        }
        // First come, first served can miss a pin or lock a blocked machine, so others are tried.
        let (random, mut least) = (&mut Random::new(0, 0), INFEASIBLE);
        let mut best = self.clone();
        for attempt in 0..1 + EFFORT / self.operations.len().max(20) {
            let spread = if attempt == 0 { 0 } else { random.reach(shop.horizon as usize + 1) };
            let plan = self.merged(shop, |_| random.below(spread + 1) as Time);
            let cost = plan.timed_briefly(shop).cost(shop, &Objective::MAKESPAN);
            if cost < least || attempt == 0 {
                (least, best) = (cost, plan);
            }
        }
        *self = best;
    }

    /// Each time, takes the load that can begin soonest, give or take some `noise`.
    fn merged(&self, shop: &Shop, mut noise: impl FnMut(Operation) -> Time) -> Self {
        let mut sorted = self.operations.clone();
        sorted.sort_by_key(|own| (own.stage(), own.machine()));
        let is_along =
            |a: &Operation, b: &Operation| (a.stage(), a.machine()) == (b.stage(), b.machine());
        let mut lines: Vec<&[Operation]> = sorted.chunk_by(is_along).collect();
        let (mut draft, mut plan) = (Draft::new(shop), Self::default());
        let next_stop = |job: usize, from: usize| {
            (from..shop.stages.len()).find(|&at| shop.stages[at].visits(job))
        };
        let mut stops: Vec<Option<usize>> = (0..shop.jobs).map(|job| next_stop(job, 0)).collect();
        let load_of = |line: &[Operation]| 1 + line[1..].iter().take_while(|own| own.joins).count();
        while !lines.is_empty() {
            let is_there = |own: &Operation| {
                stops[own.job()] == Some(own.stage())
                    && shop.after.predecessors(own.job()).iter().all(|arc| stops[arc.0].is_none())
            };
            let mut claim = |line: &[Operation]| {
                let slot = draft.offer(line[0], false).slot;
                (
                    !line[..load_of(line)].iter().all(is_there),
                    slot.start - slot.setup + noise(line[0]),
                )
            };
            let at = (0..lines.len()).min_by_key(|&at| claim(lines[at])).unwrap_or(0);
            let (load, rest) = lines[at].split_at(load_of(lines[at]));
            for &own in load {
                let offer = draft.offer(own, false);
                draft.book(offer);
                plan.operations.push(own);
                stops[own.job()] = next_stop(own.job(), own.stage() + 1);
            }
            lines[at] = rest;
            lines.retain(|line| !line.is_empty());
        }
        plan
    }

    fn serve_with(&mut self, shop: &Shop, patience: Patience) {
        self.sort_by_stage();
        if !shop.has_crews() {
            return;
        }
        if shop.is_tied() {
            return self.serve_crews_as_if_unlimited(shop, patience);
        }
        let mut ends = shop.release.clone();
        for listed in self.operations.chunk_by_mut(|a, b| a.stage() == b.stage()) {
            let stage = &shop.stages[listed[0].stage()];
            let (mut queues, mut floor) =
                (vec![Vec::new(); stage.machines], super::Floor::new(stage));
            listed.iter().rev().for_each(|&own| queues[own.machine()].push(own));
            for place in listed {
                let waiting = queues.iter_mut().enumerate().filter(|queue| !queue.1.is_empty());
                let soonest = waiting.min_by_key(|queue| floor.free[queue.0]);
                *place = soonest.and_then(|queue| queue.1.pop()).unwrap_or(*place);
                let (job, machine) = (place.job(), place.machine());
                ends[job] = floor.pass::<true>(stage, job, machine, ends[job]);
            }
        }
    }

    /// In a tied shop a machine's need depends on later stages, and a wrong order can leave no
    /// valid times. So the order is read from a timing without crews, in the first way that works.
    fn serve_crews_as_if_unlimited(&mut self, shop: &Shop, patience: Patience) {
        let mut unlimited = shop.clone();
        unlimited.stages.iter_mut().for_each(|stage| stage.crews = None);
        let mut slots = vec![Slot::default(); shop.operations()];
        let note = |own: Operation, slot| slots[own.cell(shop)] = slot;
        if self.walk_by(&unlimited, None::<&()>, patience, note).stuck.is_some() {
            return;
        }
        let moments: [fn(&Slot) -> Time; 3] = [|s| s.setup_start, |s| s.start, |s| s.end];
        for moment in moments {
            self.operations.sort_by_key(|own| (own.stage(), moment(&slots[own.cell(shop)])));
            if self.timed_briefly(shop).stuck.is_none() {
                return;
            }
        }
    }
}
