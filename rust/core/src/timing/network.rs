//! The loads of a plan, linked to all that they wait for. Links are indices, or [`NONE`].

use super::{Batch, Breaches, Slot};
use crate::model::{NONE, Need, Resource, Shop, Time};
use crate::{Operation, Plan};
use std::ops::Range;

/// An operation.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub job: usize,
    pub load: usize,
    /// The next visit in the same load.
    pub mate: usize,
    /// The job's loads just before and after this one.
    pub previous: usize,
    pub next: usize,
}

/// One turn on a machine: a job, or several in an oven.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub stage: usize,
    pub machine: usize,
    /// Its first visit.
    pub leader: usize,
    pub work: Time,
    /// What releases and pins allow.
    pub earliest: Time,
    pub slot: Slot,
    pub is_forbidden: bool,
    /// Whether a blocked job before it keeps it off the machine. Only a simulation lifts this.
    pub can_be_blocked: bool,
    /// Its neighbours on the machine.
    pub before: usize,
    pub after: usize,
}

/// A load's turn at a resource.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub load: usize,
    /// [`NONE`] for its stage's crews, which it holds only during the setup.
    pub resource: usize,
    pub amount: i64,
    /// The claim before it on that resource, and the load that claims it next.
    pub previous: usize,
    pub next: usize,
}

/// The load `to` starts no sooner than `lag` after `from` has ended. A `hold` instead frees its
/// machine no sooner than `lag` after `from` has started.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub from: usize,
    pub to: usize,
    pub lag: Time,
    pub is_hold: bool,
}

/// Entries, grouped by load.
pub(super) struct ByLoad<T> {
    pub all: Vec<T>,
    /// Empty if there are no entries.
    firsts: Vec<usize>,
}

impl<T> Default for ByLoad<T> {
    fn default() -> Self {
        Self { all: Vec::new(), firsts: Vec::new() }
    }
}

impl<T> ByLoad<T> {
    fn group(&mut self, loads: usize, load_of: impl Fn(&T) -> usize) {
        self.firsts.clear();
        if !self.all.is_empty() {
            self.all.sort_by_key(&load_of);
            for (at, entry) in self.all.iter().enumerate() {
                self.firsts.resize(load_of(entry) + 1, at);
            }
            self.firsts.resize(loads + 1, self.all.len());
        }
    }

    #[inline(always)]
    pub fn places(&self, load: usize) -> Range<usize> {
        self.firsts.get(load..load + 2).map_or(0..0, |ends| ends[0]..ends[1])
    }

    #[inline(always)]
    pub fn of(&self, load: usize) -> &[T] {
        &self.all[self.places(load)]
    }
}

/// Working memory for timing a plan. If operations are missing, the times are lower bounds on those
/// of every plan that adds them at the end.
#[derive(Default)]
pub(crate) struct Network {
    pub(super) visits: Vec<Visit>,
    pub(super) loads: Vec<Load>,
    pub(super) claims: ByLoad<Claim>,
    /// By claim, the resource as it leaves it.
    pub(super) left: Vec<Resource>,
    pub(super) spare: Resource,
    pub(super) arcs_in: ByLoad<Arc>,
    pub(super) arcs_out: ByLoad<Arc>,
    pub(super) order: super::settle::Order,
    /// Loads timed since [`Self::take_work`].
    pub(super) steps: u64,
    /// By `[job][stage]`.
    visit_of: Vec<usize>,
    /// By machine: its first load and latest visit.
    ends: Vec<(usize, usize)>,
    batches: Vec<Batch>,
    latest_claims: Vec<usize>,
    needs: Vec<Need>,
    /// By job: its first load with the least time before it, and its last with the least after it.
    extremes: Vec<[(usize, Time); 2]>,
}

impl Network {
    /// Links the plan's operations. Fails with one that does not belong in its load.
    pub(super) fn link(&mut self, shop: &Shop, plan: &Plan) -> Result<(), Operation> {
        self.link_machines(shop, plan)?;
        self.link_jobs(shop);
        self.link_resources(shop);
        for (first, then, lag) in shop.after.arcs() {
            let ([_, (from, rest)], [(to, lead), _]) = (self.extremes[first], self.extremes[then]);
            if from != NONE && to != NONE {
                self.arcs_in.all.push(Arc { from, to, lag: rest + lag + lead, is_hold: false });
            }
        }
        for stage in &shop.stages {
            for hold in &stage.underway.holds {
                let (from, to) =
                    (self.extremes[hold.job][0].0, self.ends[stage.ids[hold.machine]].0);
                let is_next =
                    || (0..self.loads[from].stage).all(|at| !shop.stages[at].visits(hold.job));
                if from != NONE && to != NONE && is_next() {
                    self.arcs_in.all.push(Arc { from, to, lag: -hold.transfer, is_hold: true });
                }
            }
        }
        self.arcs_out.all.clone_from(&self.arcs_in.all);
        self.arcs_in.group(self.loads.len(), |arc| arc.to);
        self.arcs_out.group(self.loads.len(), |arc| arc.from);
        Ok(())
    }

    fn link_machines(&mut self, shop: &Shop, plan: &Plan) -> Result<(), Operation> {
        let Self { visits, loads, visit_of, ends, batches, .. } = self;
        visits.clear();
        loads.clear();
        refill(visit_of, shop.operations(), NONE);
        refill(ends, shop.machines(), (NONE, NONE));
        batches.resize_with(ends.len(), Batch::default);
        batches.iter_mut().for_each(Batch::close);
        for &own in &plan.operations {
            let (job, machine, stage) = (own.job(), own.machine(), &shop.stages[own.stage()]);
            let ((first, tail), batch) =
                (&mut ends[stage.ids[machine]], &mut batches[stage.ids[machine]]);
            let (work, earliest) = (stage.time(job, machine), stage.pins.earliest(job));
            let mut load = visits.get(*tail).map_or(NONE, |last| last.load);
            if own.joins {
                batch.admits(shop, own).then_some(()).ok_or(own)?;
                visits[*tail].mate = visits.len();
                let load = &mut loads[load];
                (load.work, load.earliest) = (load.work.max(work), load.earliest.max(earliest));
            } else {
                let (before, next) = (load, loads.len());
                let family = loads.get_mut(before).map_or(NONE, |last| {
                    last.after = next;
                    shop.stages[last.stage].family_of(visits[*tail].job)
                });
                let (setup, is_forbidden) = stage.changeover(machine, family, job);
                loads.push(Load {
                    stage: own.stage(),
                    machine,
                    leader: visits.len(),
                    work,
                    earliest,
                    slot: Slot { setup, ..Slot::default() },
                    is_forbidden,
                    can_be_blocked: true,
                    before,
                    after: NONE,
                });
                (load, *first) = (next, next.min(*first));
            }
            batch.add(shop, own);
            (*tail, visit_of[own.cell(shop)]) = (visits.len(), visits.len());
            visits.push(Visit { job, load, mate: NONE, previous: NONE, next: NONE });
        }
        Ok(())
    }

    fn link_jobs(&mut self, shop: &Shop) {
        self.arcs_in.all.clear();
        self.extremes.clear();
        for (job, route) in self.visit_of.chunks_exact(shop.stages.len()).enumerate() {
            // `gap` is the least time for the operations that are missing since the last visit.
            let (mut first, mut last, mut gap) = ((NONE, 0), NONE, None);
            for (stage, &visit) in shop.stages.iter().zip(route) {
                let Some(&Visit { load, .. }) = self.visits.get(visit) else {
                    if stage.visits(job) {
                        gap =
                            Some(stage.onward::<true>(job, gap.unwrap_or(0) + stage.fastest[job]));
                    }
                    continue;
                };
                match (self.visits.get(last).map(|visit| visit.load), gap.take()) {
                    (None, gap) => {
                        first = (load, gap.unwrap_or(0));
                        let earliest = &mut self.loads[load].earliest;
                        *earliest = (shop.release[job] + first.1).max(*earliest);
                    }
                    (Some(from), None) => {
                        (self.visits[last].next, self.visits[visit].previous) = (load, from);
                    }
                    (Some(from), Some(gap)) => {
                        let lag = shop.stages[self.loads[from].stage].onward::<true>(job, gap);
                        self.arcs_in.all.push(Arc { from, to: load, lag, is_hold: false });
                    }
                }
                last = visit;
            }
            let last = self.visits.get(last).map_or(NONE, |visit| visit.load);
            self.extremes.push([first, (last, gap.unwrap_or(0))]);
        }
    }

    fn link_resources(&mut self, shop: &Shop) {
        self.claims.all.clear();
        refill(&mut self.latest_claims, shop.resources.len() + shop.stages.len(), NONE);
        let (mut needs, has_any) = (std::mem::take(&mut self.needs), shop.has_claims());
        for load in (0..self.loads.len()).take_while(|_| has_any) {
            let Load { stage: index, machine, leader, work, slot, .. } = self.loads[load];
            let stage = &shop.stages[index];
            needs.clear();
            // What takes no time holds nothing.
            if work + slot.setup > 0 || stage.underway.awaits(self.visits[leader].job) {
                self.members(load).for_each(|own| stage.needs.add_to(&mut needs, own.job, machine));
            }
            if slot.setup > 0 && stage.crews.is_some() {
                needs.push(Need { resource: NONE, amount: 1 });
            }
            for &Need { resource, amount } in &needs {
                let queue = if resource == NONE { shop.resources.len() + index } else { resource };
                let at = self.claims.all.len();
                let previous = std::mem::replace(&mut self.latest_claims[queue], at);
                self.claims.all.get_mut(previous).into_iter().for_each(|last| last.next = load);
                self.claims.all.push(Claim { load, resource, amount, previous, next: NONE });
            }
        }
        self.needs = needs;
        self.claims.group(self.loads.len(), |claim| claim.load);
        self.left.resize_with(self.left.len().max(self.claims.all.len()), Resource::default);
        self.left[..self.claims.all.len()].iter_mut().for_each(|left| left.capacity = -1);
    }

    /// The resource as a claim finds it.
    #[inline]
    pub(super) fn found_by<'a>(&'a self, shop: &'a Shop, claim: &Claim) -> &'a Resource {
        let untouched = || match &shop.stages[self.loads[claim.load].stage].crews {
            Some(crews) if claim.resource == NONE => crews,
            _ => &shop.resources[claim.resource],
        };
        self.left.get(claim.previous).unwrap_or_else(untouched)
    }

    #[inline(always)]
    pub(super) fn members(&self, load: usize) -> impl Iterator<Item = &Visit> + Clone {
        let leader = &self.visits[self.loads[load].leader];
        std::iter::successors(Some(leader), |visit| self.visits.get(visit.mate))
    }

    /// The nominal nanoseconds spent since the last call.
    pub fn take_work(&mut self) -> u64 {
        let links = self.visits.len() + self.claims.all.len();
        20 * links as u64 + 30 * std::mem::take(&mut self.steps)
    }

    /// Each operation's slot, in the plan's order. A setup counts for one job of a load.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.visits.iter().enumerate().map(|(at, visit)| {
            let Load { leader, slot, .. } = self.loads[visit.load];
            Slot { setup: if at == leader { slot.setup } else { 0 }, ..slot }
        })
    }

    /// The forbidden changeovers, and the starts that are past their latest.
    pub fn breaches(&self, shop: &Shop) -> Breaches {
        let count = self.loads.iter().filter(|load| load.is_forbidden).count();
        let mut breaches = Breaches { count, excess: 0 };
        for visit in &self.visits {
            let load = &self.loads[visit.load];
            breaches.note(load.slot.start - shop.stages[load.stage].pins.latest(visit.job));
        }
        breaches
    }
}

fn refill<T: Clone>(table: &mut Vec<T>, length: usize, value: T) {
    table.clear();
    table.resize(length, value);
}
