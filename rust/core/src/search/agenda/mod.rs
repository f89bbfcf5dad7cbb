//! Anneals one list of tasks, with machines and loads, under any rules and objective.
//!
//! A task takes a job through some stages, behind all the tasks before it in the list. With one task
//! for each job, all stages have one order; split tasks let jobs overtake. Since the list runs
//! roughly with time, a change is priced by timing the few tasks that it touches.

mod group;
mod guide;
mod moves;
mod passing;
mod slopes;
mod state;
mod trial;

use super::cooling::Cooling;
use super::{Neighbourhood, Problem, Stint};
use crate::budget::{Span, Worker};
use crate::{Cost, Part, Plan, Time};
use moves::Mover;
use state::Agenda;

/// The marks take memory in proportion to jobs times machines.
const MOST_ENTRIES: usize = 1_000_000;
/// How often in a run the guide is fitted to the schedule anew.
const LEVELS: f64 = 60.0;
/// In typical operations: the temperature, and the depth of the guide's zones.
const HEAT: Cooling = Cooling::new(0.11, 0.011);
const DEPTH: Cooling = Cooling::new(6.0, 1.0);
const POLISH_HEAT: Cooling = Cooling::new(0.05, 0.015);
const POLISH_DEPTH: Cooling = Cooling::new(2.0, 1.0);
/// Until this much of a run is over, jobs keep one order through the stages.
const OVERTAKE_FROM: f64 = 0.85;
/// The time to cool at the usual heat, for each pair of an operation and a task.
const NANOS_TO_COOL: f64 = 1.2e4;
/// Up to so many operations, any run is long enough.
const FEW_OPERATIONS: usize = 30;
const MOST_EXTRA_HEAT: f64 = 19.0;

pub(super) struct Tasks;

impl Neighbourhood for Tasks {
    fn part(&self) -> Part {
        Part::Agenda
    }

    fn promise(&self, problem: &Problem) -> f64 {
        let shop = problem.shop;
        let fits = shop.jobs * (shop.machines() + 8 * shop.stages.len()) <= MOST_ENTRIES;
        // Path sums do far better on a plain makespan, unless jobs must keep one order.
        let share = if problem.is_exactly_additive() && problem.has_setups { 0.03 } else { 1.0 };
        share * f64::from(fits && (problem.is_line() || !problem.is_exactly_additive()))
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        stint: Stint,
        plan: &Plan,
    ) -> Option<Plan> {
        match problem.shop.has_rules() {
            true => anneal(Agenda::<true>::new(problem, plan), worker, stint),
            false => anneal(Agenda::<false>::new(problem, plan), worker, stint),
        }
    }
}

impl<const RULES: bool> Agenda<'_, RULES> {
    fn cost(&self) -> Cost {
        let (totals, objective) = (self.marks[self.marks.len() - 1].totals, self.problem.objective);
        objective.cost(self.shop, &self.ends, totals.setup)
            + objective.penalty(self.shop, totals.missed)
    }

    /// Nights and loads make deep wells, which are worth climbing out of where there is time to cool.
    fn for_deep_wells(&self, heat: Cooling, span: Span) -> Cooling {
        let mut calendars = self.shop.stages.iter().flat_map(|stage| &stage.calendars);
        if !self.is_fine && calendars.all(|days| days.period() <= 1) {
            return heat;
        }
        let needed = NANOS_TO_COOL * (self.shop.operations() * self.tasks.len()) as f64;
        let extra = match self.shop.operations() {
            ..=FEW_OPERATIONS => MOST_EXTRA_HEAT,
            _ => (span.length() as f64 / needed).clamp(1.0, MOST_EXTRA_HEAT),
        };
        Cooling::new(heat.first * extra, heat.last * libm::pow(extra, 0.7))
    }

    /// Whether, in a replan, each machine that is set up for a load takes just that load first.
    fn keeps_reservations(&self, mover: &Mover) -> bool {
        let change = &mover.change;
        let (before, after) =
            (&self.tasks[..change.places.start], &self.tasks[change.places.end..]);
        self.shop.stages.iter().enumerate().all(|(index, stage)| {
            let reserved = &stage.underway.reserved;
            reserved.iter().all(|&(holder, held)| {
                let machine = self.bays[index].first_machine + held;
                let mut tasks = before.iter().chain(&change.tasks).chain(after);
                let is_on_it = |task: &&state::Task| {
                    task.stages().contains(&index)
                        && self.choices[task.job as usize * self.stages + index].machine == machine
                };
                let Some(first) = tasks.find(is_on_it) else { return false };
                let mut group = std::iter::once(first)
                    .chain(tasks.take_while(|task| task.group == first.group));
                group.clone().any(|task| task.job as usize == holder)
                    && group.all(|task| reserved.contains(&(task.job as usize, held)))
            })
        })
    }
}

/// Returns the best plan that it met.
fn anneal<const RULES: bool>(
    mut agenda: Agenda<RULES>,
    worker: &mut Worker,
    Stint { span, boldness, .. }: Stint,
) -> Option<Plan> {
    let (problem, shop, unit) = (agenda.problem, agenda.shop, agenda.problem.pricing.unit);
    // On a line, the one order has been annealed already, and overtaking is all that is left.
    let is_polish = super::line::Line::suits(problem)
        && shop.stages.iter().all(|s| s.calendars.is_empty())
        && !shop.can_fail;
    let (heat, depth, overtake_from) = match is_polish {
        true => (POLISH_HEAT.bolder(boldness.sqrt()), POLISH_DEPTH, 0.0),
        false => (HEAT.bolder(boldness), DEPTH, OVERTAKE_FROM),
    };
    let (heat, depth) = (agenda.for_deep_wells(heat, span).scaled(unit), depth.scaled(unit));
    let is_replan = shop.stages.iter().any(|stage| !stage.underway.reserved.is_empty());
    let is_promised = is_replan || !agenda.holds.is_empty();
    agenda.commit(None)?;
    let (mut mover, mut best) = (Mover::new(&agenda, false), (agenda.cost(), agenda.plan()));
    let (mut level, mut temperature) = (-1.0, 0.0);
    while worker.spend(60 + std::mem::take(&mut agenda.work), span) {
        let reached = (worker.progress(span) * LEVELS) as u64 as f64 / LEVELS;
        if reached != level {
            (level, temperature) = (reached, heat.at(reached));
            mover = Mover::new(&agenda, level >= overtake_from);
            if agenda.is_fine {
                agenda.tidy();
            }
            if agenda.guide.has_peaks() || agenda.is_fine {
                agenda.guide.aim(&agenda.ends, depth.at(level) as Time + 1);
                agenda.commit(None)?;
            }
        }
        if mover.propose(&mut agenda, &mut worker.random).is_none() {
            continue;
        }
        let allowed = temperature * worker.random.exponential();
        if agenda.price(&mover.change, allowed).is_none()
            || (is_replan && !agenda.keeps_reservations(&mover))
        {
            mover.take_back(&mut agenda);
            continue;
        }
        agenda.commit(Some(&mover.change))?;
        agenda.work += 2 * shop.jobs as u64;
        if let cost = agenda.cost()
            && cost < best.0
        {
            best = (cost, agenda.plan());
            agenda.work += 4 * shop.operations() as u64;
            if cost < worker.cost {
                // The agenda keeps what a replan has promised only as a rule, so the plan is checked.
                let cost = if is_promised { problem.cost_of(&best.1) } else { cost };
                debug_assert_eq!(cost, problem.cost_of(&best.1));
                worker.offer(cost, || best.1.clone());
            }
        }
    }
    Some(best.1)
}

#[cfg(test)]
mod tests;
