//! Passes over most of the moves that look hopeless, before they are timed.
//!
//! Moves are classed by what is known of them at a glance. A class is timed about as often as it has
//! repaid the effort, so a sign that says nothing in some shop does no harm there.

use std::cmp::Ordering;

const GUESSES: usize = 16;
const REACHES: usize = 8;
const SORTS: usize = 12;
/// A class that earns this many times the mean for its effort has all its moves timed.
const BAR: f32 = 1.1;
/// Every class has at least this share of them timed.
const LEAST_CHANCE: f32 = 0.03;
/// A class is taken to be ordinary until it should have earned this much.
const BENEFIT_OF_DOUBT: f32 = 4.0;
/// What is left of the records after an update.
const MEMORY: f32 = 0.95;

/// What is known of a move before it is timed.
pub(super) struct Glance {
    /// Its cost at a first guess, in typical operations.
    pub guess: f32,
    /// How many checkpoints it spans.
    pub reach: usize,
    /// Whether its strings begin with one family.
    pub is_among_kin: bool,
    pub moves_jobs: bool,
    pub change_in_loads: Ordering,
}

impl Glance {
    #[inline(always)]
    pub fn class(&self) -> usize {
        let size = ((8.0 * self.guess.abs()) as u32).saturating_add(1).ilog2();
        let guess = 2 * (size as usize).min(GUESSES / 2 - 1) + usize::from(self.guess < 0.0);
        let reach = ((self.reach + 1).ilog2() as usize).min(REACHES - 1);
        let sort = 4 * (self.change_in_loads as isize + 1) as usize
            + 2 * usize::from(self.is_among_kin)
            + usize::from(self.moves_jobs);
        (sort * REACHES + reach) * GUESSES + guess
    }
}

#[derive(Clone, Copy)]
struct Class {
    effort: f32,
    earned: f32,
    chance: f32,
}

pub(super) struct Screen {
    classes: Vec<Class>,
    /// Of all moves, timed or not.
    effort: f32,
}

impl Screen {
    pub fn new() -> Self {
        let class = Class { effort: 0.0, earned: 0.0, chance: 1.0 };
        Self { classes: vec![class; GUESSES * REACHES * SORTS], effort: 0.0 }
    }

    /// `luck` is drawn from 0 to 1.
    #[inline(always)]
    pub fn admits(&self, class: usize, luck: f32) -> bool {
        luck <= self.classes[class].chance
    }

    /// Counts the timing of a move.
    #[inline(always)]
    pub fn note(&mut self, class: usize, effort: f32, earned: f32) {
        let own = &mut self.classes[class];
        (own.effort, own.earned) = (own.effort + effort, own.earned + earned);
    }

    /// Counts all that a move has taken.
    #[inline(always)]
    pub fn charge(&mut self, effort: f32) {
        self.effort += effort;
    }

    pub fn update(&mut self) {
        let earned: f32 = self.classes.iter().map(|own| own.earned).sum();
        let usual = (earned + 1.0) / self.effort;
        for own in &mut self.classes {
            let repaid = (own.earned + BENEFIT_OF_DOUBT) / (usual * own.effort + BENEFIT_OF_DOUBT);
            own.chance = (repaid * repaid / (BAR * BAR)).max(LEAST_CHANCE);
            // The small terms keep the floats from turning subnormal, and slow.
            (own.effort, own.earned) = (own.effort * MEMORY + 1e-9, own.earned * MEMORY + 1e-9);
        }
        self.effort *= MEMORY;
    }
}
