//! Lower bounds, in exact integer arithmetic.
//!
//! Each stage is relaxed to an assignment problem with heads and tails ([`StageView`]). Every
//! step can be cut short by `go_on`, which leaves a weaker bound that is still true.

mod changeovers;
mod makespan;
mod matching;
mod prices;
mod sums;
mod view;

use crate::{Cost, Objective, Shop, Time};
pub(crate) use view::StageView;

/// Asked between steps; `false` means that time is up.
pub type GoOn<'a> = &'a mut dyn FnMut() -> bool;

/// What the relaxations say about a shop.
pub(crate) struct Analysis<'a> {
    /// One view for each stage, or none at all if time ran out.
    pub stages: Vec<StageView<'a>>,
    /// Each stage's own bound on the makespan.
    pub stage_bounds: Vec<Time>,
    pub bound: Cost,
}

impl<'a> Analysis<'a> {
    pub fn new(shop: &'a Shop, objective: &Objective, go_on: GoOn) -> Self {
        let Some((mut stages, soonest_ends)) = view::views(shop, go_on) else {
            let through = |job: usize| -> Time {
                shop.stages.iter().map(|s| s.onward::<true>(job, s.fastest[job])).sum()
            };
            let ends: Vec<Time> =
                (0..shop.jobs).map(|job| shop.release[job] + through(job)).collect();
            let bound = objective.cost(shop, &ends, 0);
            return Self { stages: Vec::new(), stage_bounds: Vec::new(), bound };
        };
        let longest_job = soonest_ends.iter().copied().fold(0, Time::max);
        let mut stage_bounds = vec![0; stages.len()];
        for (view, bound) in stages.iter_mut().zip(&mut stage_bounds) {
            if go_on() && !view.jobs.is_empty() {
                view.set_prices(prices::optimise(view, shop.stages.len(), go_on));
                *bound = makespan::stage_bound(view, go_on);
            }
        }
        let makespan = stage_bounds.iter().copied().fold(longest_job, Time::max);
        let bound = sums::bound(shop, objective, &stages, &soonest_ends, makespan, go_on);
        Self { stages, stage_bounds, bound }
    }
}

/// No schedule costs less than this.
pub fn lower_bound(shop: &Shop, objective: &Objective, go_on: GoOn) -> Cost {
    Analysis::new(shop, objective, go_on).bound
}

fn ceil_div(dividend: i128, divisor: i128) -> Time {
    (dividend + divisor - 1).div_euclid(divisor) as Time
}

#[cfg(test)]
mod tests;
