//! The loads of one section of a plan, linked to all that they wait for.

use super::Slot;
use crate::StagePlan;
use crate::model::{NONE, Shop, Time};
use std::ops::Range;

/// An operation. Its links are indices, or [`NONE`].
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub job: usize,
    pub load: usize,
    /// The next visit in the same load.
    pub mate: usize,
    /// The job's loads before and after this one, within the section.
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
    pub slot: Slot,
    /// Its neighbours on the machine.
    pub before: usize,
    pub after: usize,
    /// Where `Network::crews` has the crews as it finds them and as it leaves them.
    pub crews: (usize, usize),
    /// Its neighbours among the stage's loads that need a crew.
    pub last_for_crews: usize,
    pub next_for_crews: usize,
}

/// Working memory for timing a section, which may be only partly planned.
#[derive(Default)]
pub(crate) struct Network {
    pub(super) visits: Vec<Visit>,
    pub(super) loads: Vec<Load>,
    pub(super) crews: Vec<Time>,
    /// For each job that blocks a machine from the start: its next load, the machine's first load,
    /// and its transfer.
    pub(super) holds: Vec<(usize, usize, Time)>,
    pub(super) order: super::settle::Order,
    /// Loads timed since [`Self::take_work`].
    pub(super) steps: u64,
    /// By job, its latest visit.
    latest: Vec<usize>,
    /// By machine, its latest visit and the room left there.
    tails: Vec<(usize, i64)>,
}

impl Network {
    /// Links the plan's operations. Fails with a job and stage that do not belong in their load.
    pub(super) fn link(
        &mut self,
        shop: &Shop,
        section: Range<usize>,
        plan: &[StagePlan],
    ) -> Result<(), (usize, usize)> {
        self.visits.clear();
        self.loads.clear();
        self.crews.clear();
        self.latest.clear();
        self.latest.resize(shop.jobs, NONE);
        for index in section.clone() {
            self.link_stage(shop, index, &plan[index])?;
        }
        self.holds.clear();
        for index in section {
            for hold in &shop.stages[index].underway.holds {
                let next = self.visits.iter().find(|visit| visit.job == hold.job);
                let blocked =
                    self.loads.iter().position(|l| (l.stage, l.machine) == (index, hold.machine));
                self.holds
                    .extend(next.zip(blocked).map(|(next, load)| (next.load, load, hold.transfer)));
            }
        }
        Ok(())
    }

    fn link_stage(
        &mut self,
        shop: &Shop,
        index: usize,
        planned: &StagePlan,
    ) -> Result<(), (usize, usize)> {
        let (stage, Self { visits, loads, crews, latest, tails, .. }) = (&shop.stages[index], self);
        tails.clear();
        tails.resize(stage.machines, (NONE, 0));
        let (mut last_with_crew, mut crews_now) = (NONE, crews.len());
        crews.extend_from_slice(&stage.crews);
        for &job in &planned.order {
            let (machine, visit) = (planned.machine[job], visits.len());
            let ((tail, room), work) = (&mut tails[machine], stage.time(job, machine));
            let (last_job, before) = visits.get(*tail).map_or((NONE, NONE), |v| (v.job, v.load));
            let mut load = before;
            match &stage.ovens {
                Some(ovens) if planned.joins(job) => {
                    if before == NONE || !ovens.admits(job, last_job, *room) {
                        return Err((job, index));
                    }
                    (*room, visits[*tail].mate) = (*room - ovens.size[job], visit);
                    loads[load].work = loads[load].work.max(work);
                }
                ovens => {
                    *room = ovens.as_ref().map_or(0, |ovens| ovens.room_beside(job, machine));
                    load = loads.len();
                    let slot =
                        Slot { setup: stage.setup(machine, last_job, job), ..Slot::default() };
                    let (mut own_crews, mut last_for_crews) = ((NONE, NONE), NONE);
                    if slot.setup > 0 && !stage.crews.is_empty() {
                        own_crews = (std::mem::replace(&mut crews_now, crews.len()), crews.len());
                        crews.extend_from_slice(&stage.crews);
                        last_for_crews = std::mem::replace(&mut last_with_crew, load);
                        if let Some(last) = loads.get_mut(last_for_crews) {
                            last.next_for_crews = load;
                        }
                    }
                    if let Some(last) = loads.get_mut(before) {
                        last.after = load;
                    }
                    loads.push(Load {
                        stage: index,
                        machine,
                        leader: visit,
                        work,
                        slot,
                        before,
                        after: NONE,
                        crews: own_crews,
                        last_for_crews,
                        next_for_crews: NONE,
                    });
                }
            }
            let previous = visits.get_mut(latest[job]).map_or(NONE, |earlier| {
                earlier.next = load;
                earlier.load
            });
            visits.push(Visit { job, load, mate: NONE, previous, next: NONE });
            (*tail, latest[job]) = (visit, visit);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn members(&self, load: usize) -> impl Iterator<Item = &Visit> + Clone {
        let leader = &self.visits[self.loads[load].leader];
        std::iter::successors(Some(leader), |visit| self.visits.get(visit.mate))
    }

    /// The nominal nanoseconds spent since the last call.
    pub fn take_work(&mut self) -> u64 {
        20 * self.visits.len() as u64 + 30 * std::mem::take(&mut self.steps)
    }

    /// Each `(stage, job, machine, slot)`, in the plan's order. A setup counts for one job of a load.
    pub fn slots(&self) -> impl Iterator<Item = (usize, usize, usize, Slot)> {
        self.visits.iter().enumerate().map(|(at, visit)| {
            let Load { stage, machine, leader, slot, .. } = self.loads[visit.load];
            (
                stage,
                visit.job,
                machine,
                Slot { setup: if at == leader { slot.setup } else { 0 }, ..slot },
            )
        })
    }
}
