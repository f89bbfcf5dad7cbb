//! Times a whole plan, section by section.

use crate::model::{Shop, Time};
use crate::timing::{Clock, Floor, Network, Patience, Slot, Stuck};
use crate::{Cost, INFEASIBLE, Objective, Plan};

/// What the objective needs of a plan's times.
#[derive(Debug, Clone)]
pub struct Timed {
    /// Each job's end.
    pub ends: Vec<Time>,
    /// All changeover time.
    pub setup: Time,
    /// How many of a replan's deadlines it misses.
    pub missed: usize,
    /// If set, the plan has no valid times, and the rest means nothing.
    pub stuck: Option<Stuck>,
}

impl Timed {
    /// The objective value.
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        match self.stuck {
            Some(_) => INFEASIBLE,
            None => {
                objective.cost(shop, &self.ends, self.setup) + objective.penalty(shop, self.missed)
            }
        }
    }
}

impl Plan {
    /// Calls `visit(stage, job, machine, slot)` for every operation, in the plan's order.
    pub fn walk(&self, shop: &Shop, visit: impl FnMut(usize, usize, usize, Slot)) -> Timed {
        self.walk_by(shop, None::<&()>, Patience::full(shop), visit)
    }

    /// For a plan that is one guess among many, and may be given up before it is proved stuck.
    pub(crate) fn walk_briefly(&self, shop: &Shop) -> Timed {
        self.walk_by(shop, None::<&()>, Patience::short(shop), |_, _, _, _| {})
    }

    /// Makes a plan for the same jobs and machines, without ovens or crews, into one for this shop.
    pub(crate) fn fit_to(&mut self, shop: &Shop) {
        for (stage, planned) in shop.stages.iter().zip(&mut self.stages) {
            planned.joins.resize(shop.jobs * usize::from(stage.ovens.is_some()), false);
        }
        match shop.has_crews() {
            true if shop.is_tied() => self.serve_crews_as_if_unlimited(shop, Patience::short(shop)),
            true => self.serve_crews_in_turn(shop),
            false => {}
        }
    }

    /// The same, with any `clock` in place of the earliest times.
    pub(crate) fn walk_by(
        &self,
        shop: &Shop,
        clock: Option<&impl Clock>,
        patience: Patience,
        mut visit: impl FnMut(usize, usize, usize, Slot),
    ) -> Timed {
        let mut timed = Timed { ends: shop.release.clone(), setup: 0, missed: 0, stuck: None };
        let mut network = Network::default();
        let mut note =
            |timed: &mut Timed, (index, job, machine, slot): (usize, usize, usize, Slot)| {
                let stage = &shop.stages[index];
                timed.ends[job] = stage.onward::<true>(job, slot.end);
                timed.setup += slot.setup;
                timed.missed += usize::from(slot.start > stage.underway.deadline(job));
                if clock.is_none() && slot.end > shop.horizon {
                    timed.stuck.get_or_insert(Stuck { job, stage: index, is_certain: true });
                }
                visit(index, job, machine, slot);
            };
        for section in &shop.sections {
            if section.is_tied || clock.is_some() {
                let part = (shop, section.stages.clone());
                let outcome = match clock {
                    Some(clock) => network.settle(
                        part,
                        &self.stages,
                        &timed.ends,
                        clock,
                        patience.open_ended(shop),
                    ),
                    None => network.settle(part, &self.stages, &timed.ends, &(), patience),
                };
                if let Err(stuck) = outcome {
                    return Timed { stuck: Some(stuck), ..timed };
                }
                network.slots().for_each(|operation| note(&mut timed, operation));
                continue;
            }
            let index = section.stages.start;
            let (stage, planned) = (&shop.stages[index], &self.stages[index]);
            let (mut floor, has_rules) = (Floor::new(stage), stage.has_rules());
            for &job in &planned.order {
                let (machine, arrival) = (planned.machine[job], timed.ends[job]);
                let slot = match has_rules {
                    true => floor.place::<true>(stage, job, machine, arrival),
                    false => floor.place::<false>(stage, job, machine, arrival),
                };
                note(&mut timed, (index, job, machine, slot));
            }
        }
        for (index, (stage, planned)) in shop.stages.iter().zip(&self.stages).enumerate() {
            let broken = planned.broken_reservation(stage);
            timed.stuck =
                timed.stuck.or(broken.map(|job| Stuck { job, stage: index, is_certain: true }));
        }
        let missing = shop.can_fail.then(|| self.missing(shop)).flatten();
        timed.stuck =
            timed.stuck.or(missing.map(|(job, stage)| Stuck { job, stage, is_certain: true }));
        timed
    }

    /// The plan's objective value, or [`INFEASIBLE`].
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        self.walk(shop, |_, _, _, _| {}).cost(shop, objective)
    }

    /// Reorders each stage so that a crew goes to the machine that needs it first.
    /// Every machine keeps its sequence.
    pub fn serve_crews_in_turn(&mut self, shop: &Shop) {
        if shop.is_tied() {
            return self.serve_crews_as_if_unlimited(shop, Patience::full(shop));
        }
        let mut ends = shop.release.clone();
        for (stage, planned) in shop.stages.iter().zip(&mut self.stages) {
            let mut queues = vec![Vec::new(); stage.machines];
            for job in planned.order.drain(..).rev() {
                queues[planned.machine[job]].push(job);
            }
            let mut floor = Floor::new(stage);
            while let Some(machine) = (0..stage.machines)
                .filter(|&machine| !queues[machine].is_empty())
                .min_by_key(|&machine| floor.free[machine])
            {
                let Some(job) = queues[machine].pop() else { break };
                ends[job] = floor.pass::<true>(stage, job, machine, ends[job]);
                planned.order.push(job);
            }
        }
    }

    /// In a tied shop a machine's need depends on later stages, and a wrong order can leave no
    /// valid times. So the order is read from a timing without crews, in the first way that works.
    fn serve_crews_as_if_unlimited(&mut self, shop: &Shop, patience: Patience) {
        let mut unlimited = shop.clone();
        unlimited.stages.iter_mut().for_each(|stage| stage.crews.clear());
        let mut slots = vec![vec![Slot::default(); shop.jobs]; shop.stages.len()];
        let note = |stage: usize, job: usize, _, slot| slots[stage][job] = slot;
        if self.walk_by(&unlimited, None::<&()>, patience, note).stuck.is_some() {
            return;
        }
        let moments: [fn(&Slot) -> Time; 3] = [|s| s.setup_start, |s| s.start, |s| s.end];
        for moment in moments {
            for (planned, slots) in self.stages.iter_mut().zip(&slots) {
                planned.order.sort_by_key(|&job| moment(&slots[job]));
            }
            if self.walk_briefly(shop).stuck.is_none() {
                return;
            }
        }
    }
}
