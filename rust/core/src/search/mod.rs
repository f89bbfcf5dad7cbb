//! Ways to find better plans, behind one interface. Each works within the span that it is given.

pub mod construct;
mod cooling;
mod exchange;
mod halves;
mod line;
mod lists;
mod orders;
mod paths;
mod picks;
mod pricing;
mod problem;
mod relaxed;
mod tour;

use crate::budget::{Span, Worker};
use crate::{Part, Plan};
pub(crate) use lists::steady::{Held, Steady};
pub(crate) use problem::Problem;
pub(crate) use relaxed::Relaxed;

/// One run of a neighbourhood.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub span: Span,
    /// How many times hotter than usual to begin.
    pub reheat: f64,
    /// Whether runs about as long have gone before, so that it should try something else.
    pub is_repeat: bool,
    /// Differs from one run to the next, and between threads.
    pub number: usize,
}

pub(crate) trait Neighbourhood: Sync {
    fn part(&self) -> Part;

    /// Whether it searches a [`Relaxed`] problem, whose plans are then costed on the real one.
    fn is_relaxed(&self) -> bool {
        false
    }

    /// Its claim on the time before anything has been earned; 0 if it does not apply.
    fn prior_weight(&self, problem: &Problem) -> f64;

    /// Offers what it finds. Returns a plan if the finer neighbourhoods should go on from there.
    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan>;
}

/// From the coarsest moves to the finest.
pub(crate) const NEIGHBOURHOODS: [&dyn Neighbourhood; 9] = [
    &orders::Orders,
    &paths::Paths { is_polish: false },
    &line::Line { is_relaxed: true },
    &halves::Halves,
    &paths::Paths { is_polish: true },
    &line::Line { is_relaxed: false },
    &tour::Tour,
    &exchange::Exchange,
    &lists::Lists,
];
