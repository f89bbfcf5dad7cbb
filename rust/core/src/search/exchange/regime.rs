//! How a run cools: its temperature, and all else that changes from one sweep to the next.

use super::walk::Walk;
use crate::random::Random;
use crate::search::Run;
use crate::search::cooling::Cooling;

/// A kind of run. Times are in typical operations.
pub(super) struct Phase {
    /// The temperature under a makespan or a greatest tardiness, and under a sum.
    heat_for_peaks: Cooling,
    heat_for_sums: Cooling,
    /// At first.
    softness: f64,
    checks: Cooling,
    thrift: f64,
    depth: Cooling,
    is_polish: bool,
}

pub(super) const ANNEALING: Phase = Phase {
    heat_for_peaks: Cooling::new(0.18, 0.015),
    heat_for_sums: Cooling::new(0.6, 0.035),
    softness: 2.2,
    checks: Cooling::new(2.2, 3.7),
    thrift: 1.0,
    depth: Cooling::new(6.0, 1.0),
    is_polish: false,
};

pub(super) const POLISH: Phase = Phase {
    heat_for_peaks: Cooling::new(0.04, 0.012),
    heat_for_sums: Cooling::new(0.05, 0.01),
    softness: 0.0,
    checks: Cooling::new(7.0, 7.0),
    thrift: 0.7,
    depth: Cooling::new(2.0, 1.0),
    is_polish: true,
};

/// Within a limit on the moves, later work cannot give way, so times are hard.
pub(super) const STEADY: Phase = Phase {
    heat_for_peaks: Cooling::new(0.07, 0.01),
    heat_for_sums: Cooling::new(0.15, 0.01),
    checks: Cooling::new(4.0, 5.0),
    ..POLISH
};

/// The figures above suit a sum that costs this much for each operation, in typical operations.
const USUAL_COST: f64 = 0.5;
/// The temperature and the thrift grow with that cost, to these powers.
const POWERS: (f64, f64) = (0.65, 0.5);
/// With time for fewer moves for each leg, a run could not mend what heat or a false estimate has
/// spoilt. So it is colder and harder, and has up to so many times more checks.
const MOVES_TO_COOL: f64 = 5_000.0;
const MOST_CARE: f64 = 4.0;
/// Nights make deep wells.
const EXTRA_HEAT_UNDER_CALENDARS: f64 = 1.5;
/// No one heat suits all shops. Threads differ by this factor each way, and repeated runs draw from a range.
const SPREAD: f64 = 1.5;
const REHEATS: Cooling = Cooling::new(0.2, 6.0);
/// Times are exact from this share of a run on.
const HARD_FROM: f64 = 0.8;
/// Moves for each leg in a sweep, where jobs are whole and where they are not.
const DENSITIES: (f64, f64) = (15.0, 6.0);
/// A run has at least so many sweeps, even if each must then skip most tasks.
const FEWEST_SWEEPS: f64 = 120.0;

/// What a sweep is like. Times are in typical operations.
#[derive(Clone, Copy)]
pub(super) struct Regime {
    pub heat: f64,
    pub softness: f64,
    /// A move is taken once it has passed so many checkpoints, each further from the last.
    pub checks: usize,
    /// How much the priced work counts in the guide.
    pub thrift: f64,
    /// Of the guide's zones.
    pub depth: f64,
    /// Moves for each leg.
    pub density: f64,
}

/// A phase, fitted to a shop and to the time that there is.
pub(super) struct Course {
    phase: &'static Phase,
    is_sum: bool,
    heat: Cooling,
    softness: f64,
    density: f64,
    /// A factor for the checks.
    care: f64,
}

impl Course {
    pub fn new(phase: &'static Phase, walk: &Walk, run: Run, random: &mut Random) -> Self {
        let (layout, is_sum) = (walk.layout, walk.problem.objective.has_job_sums());
        let mut heat = if is_sum { phase.heat_for_sums } else { phase.heat_for_peaks };
        let (mut softness, mut care) = (phase.softness, 1.0);
        let moves = walk.moves_for_a_leg(run.span);
        if !phase.is_polish {
            let variety = match run.is_repeat {
                true => REHEATS.at(random.unit()),
                false if run.number % 2 == 1 => 1.0 / SPREAD,
                false => SPREAD,
            };
            let for_nights = if layout.has_calendars { EXTRA_HEAT_UNDER_CALENDARS } else { 1.0 };
            let pace = (moves / MOVES_TO_COOL).min(1.0);
            let for_time = libm::pow(pace, 1.2);
            heat.last *= libm::pow(pace, 0.7);
            (softness, care) = (softness * pace.sqrt(), (1.0 / pace).min(MOST_CARE));
            heat.first = (heat.first * variety * for_nights * for_time).max(heat.last);
        }
        // Soft times are late, and would miss a pinned start.
        let has_pins = layout.rare.iter().any(|rare| rare.latest < i32::MAX);
        let most = if layout.sections.len() == 1 { DENSITIES.0 } else { DENSITIES.1 };
        let density = (moves / FEWEST_SWEEPS).min(most);
        Self { phase, is_sum, heat, softness: if has_pins { 0.0 } else { softness }, density, care }
    }

    pub fn at(&self, progress: f64, walk: &Walk) -> Regime {
        let work = walk.layout.ops.len() as f64 * f64::from(walk.layout.unit);
        let cost = (walk.best.0.cost / work).max(0.0) + 0.04 * USUAL_COST;
        let scale = if self.is_sum { cost / USUAL_COST } else { 1.0 };
        Regime {
            heat: self.heat.at(progress) * libm::pow(scale, POWERS.0),
            softness: self.softness * scale.min(1.0) * (1.0 - progress / HARD_FROM).max(0.0),
            checks: (self.care * self.phase.checks.at(progress)).round() as usize,
            thrift: self.phase.thrift * libm::pow(scale, POWERS.1),
            depth: self.phase.depth.at(progress),
            density: self.density,
        }
    }
}
