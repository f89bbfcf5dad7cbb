//! Lower bounds, in exact integer arithmetic.
//!
//! The [`Analysis`] relaxes each stage to an assignment problem with heads and tails. Every step can
//! be cut short by `go_on`, which leaves a weaker bound that is still true. Each [`Relaxation`] goes
//! on from there for as long as it is given.

mod campaigns;
mod changeovers;
mod makespan;
mod matching;
mod peak;
mod prices;
mod sequences;
mod sharing;
mod slots;
mod sums;
mod view;

use crate::budget::{Span, Term, Terms, Worker};
use crate::vector::Level;
use crate::{Cost, Objective, Part, Shop, Stage, Time};
use campaigns::Campaigns;
pub(crate) use peak::Peak;
use sequences::Sequences;
pub(crate) use slots::Rents;
use slots::Slots;
pub(crate) use view::StageView;

/// In jobs for each machine of the shop.
const SHORT_QUEUE: usize = 10;

/// Asked between steps; `false` means that time is up.
pub type GoOn<'a> = &'a mut dyn FnMut() -> bool;

/// A bound that gets better with time.
pub(crate) trait Relaxation: Send {
    fn term(&self) -> Term;

    /// About how long the next step takes; `None` if there is no more to gain.
    fn next_nanos(&self) -> Option<u64>;

    /// Takes a step, and gives the bound on its term that it proves. `None` if the span ended first,
    /// in which case the next call goes on from there.
    fn advance(&mut self, worker: &mut Worker, span: Span) -> Option<Cost>;

    /// By job, a number that rises with its start in the relaxed schedule, if there is one.
    fn starts(&self) -> Option<&[f32]> {
        None
    }

    fn rents(&self) -> Option<&Rents> {
        None
    }
}

/// What can be said about a shop at once.
pub(crate) struct Analysis<'a> {
    /// It is there whatever its weight, since its prices serve the search.
    pub makespan: Peak<'a>,
    max_tardiness: Option<Peak<'a>>,
    pub terms: Terms,
    /// By stage, the least total setup time, if it has a cost.
    setups: Vec<Time>,
}

impl<'a> Analysis<'a> {
    pub fn new(shop: &'a Shop, objective: &Objective, go_on: GoOn) -> Self {
        let (shop, w) = (shop.for_bounds(), &objective.weights);
        let (stages, soonest_ends) = view::views(shop, go_on).unwrap_or_else(|| {
            let through = |job: usize| -> Time {
                shop.stages.iter().map(|s| s.onward::<true>(job, s.fastest[job])).sum()
            };
            (Vec::new(), (0..shop.jobs).map(|job| shop.release[job] + through(job)).collect())
        });
        let mut makespan = Peak::makespan(shop, w.makespan, stages);
        let visited: Vec<usize> =
            (0..makespan.stages.len()).filter(|&at| !makespan.stages[at].jobs.is_empty()).collect();
        for &index in &visited {
            if go_on() {
                let view = &mut makespan.stages[index];
                view.set_prices(prices::optimise(view, shop.stages.len(), go_on));
                makespan.bound_stage(index, go_on);
            }
        }
        let mut max_tardiness =
            objective.uses_due().then(|| makespan.with_due_times(shop, w.max_tardiness));
        let (mut terms, mut most_late) = (Terms::default(), 0);
        let shared = sharing::bound(shop, &makespan.stages, go_on);
        terms.raise(Term::Makespan, makespan.cost(makespan.least(&soonest_ends).max(shared)));
        if let Some(peak) = &mut max_tardiness {
            visited.iter().for_each(|&index| peak.bound_stage(index, go_on));
            let shared = sharing::bound(shop, &peak.stages, go_on);
            most_late = peak.measure(peak.least(&soonest_ends).max(shared));
        }
        let setups = sums::setups(&makespan.stages, objective, go_on);
        if !objective.is_makespan() {
            let known = (&makespan.stages[..], &soonest_ends[..], most_late, setups.iter().sum());
            terms.merge(&sums::bound(shop, objective, known, go_on));
        }
        Self { makespan, max_tardiness, terms, setups }
    }

    /// The peaks that the objective counts.
    pub fn peaks(&self) -> impl Iterator<Item = &Peak<'a>> {
        let all = std::iter::once(&self.makespan).chain(&self.max_tardiness);
        all.filter(|peak| peak.weight > 0 && !peak.stages.is_empty())
    }

    /// The relaxations that may raise the bound.
    pub fn relaxations(
        &'a self,
        shop: &'a Shop,
        objective: &'a Objective,
        without: &[Part],
        level: Level,
    ) -> Vec<Box<dyn Relaxation + 'a>> {
        let mut all = Vec::<Box<dyn Relaxation>>::new();
        let shop = shop.for_bounds();
        let uses = |part| !without.contains(&part) && !self.makespan.stages.is_empty();
        let slots = |peak| Box::new(Slots::new((shop, objective, self), peak, level));
        if objective.has_job_sums() && uses(Part::Slots) {
            all.push(slots(None));
            let campaigns =
                Campaigns::all((shop, objective), &self.makespan.stages, &self.setups, level);
            for own in campaigns.into_iter().filter(|_| uses(Part::Sequences)) {
                all.push(Box::new(own));
            }
        }
        let has_gaps = |stage: &Stage| !stage.calendars.is_empty() || stage.steps.has_waits();
        // Otherwise slots only add how the jobs crowd at the start and the end of the schedule.
        let is_short = shop.stages.len() > 1 && shop.jobs <= SHORT_QUEUE * shop.machines();
        for peak in self.peaks() {
            let stages = (0..shop.stages.len()).filter(|_| uses(Part::Sequences));
            for sequences in stages.filter_map(|at| Sequences::new(shop, peak, at, level)) {
                all.push(Box::new(sequences));
            }
            let may_gain = is_short || !peak.is_level() || shop.stages.iter().any(has_gaps);
            if may_gain && uses(Part::Slots) {
                all.push(slots(Some(peak)));
            }
        }
        all
    }
}

/// No schedule costs less than this.
pub fn lower_bound(shop: &Shop, objective: &Objective, go_on: GoOn) -> Cost {
    Analysis::new(shop, objective, go_on).terms.total()
}

/// What is left to believe when a bound has proved false: each job alone, at its fastest.
pub(crate) fn sure_bound(shop: &Shop, objective: &Objective) -> Cost {
    let mut ends = shop.release.clone();
    for stage in &shop.stages {
        ends.iter_mut().zip(&stage.fastest).for_each(|(end, time)| *end += time);
    }
    objective.cost_of_any(shop, &ends, 0)
}

/// A setting that is multiplied by a factor in each epoch.
fn in_epoch((first, factor): (f64, f64), epoch: i32) -> f64 {
    first * libm::pow(factor, epoch.into())
}

fn ceil_div(dividend: i128, divisor: i128) -> Time {
    (dividend + divisor - 1).div_euclid(divisor) as Time
}

#[cfg(test)]
mod tests;
