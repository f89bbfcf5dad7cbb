//! Draws one move among many by Boltzmann's weights: the least of cost less Gumbel noise.

use super::sequence::Move;
use super::wide::Wide;
use crate::random::Random;
use crate::search::picks::Noise;
use crate::vector::{Lanes, MAX_LANES};

const DRAWS: usize = Noise::DRAWS;

/// What is told the costs of moves, sixteen at a time. Lane `k` has the move `k` places later.
pub(super) trait Judge {
    /// Turns to the next sixteen moves. Only those that cost less than this need be heard.
    fn limits<V: Lanes>(&mut self) -> Wide<V>;

    /// Hears the lanes that have a bit.
    fn hear(&mut self, first: Move, lanes: u32, costs: &[i32; MAX_LANES]);
}

pub(super) struct Draw {
    noise: Vec<f64>,
    temperature: f64,
    /// The noise at this temperature, rounded up, by which whole lanes are screened.
    allowances: Vec<i32>,
    /// The first lane's noise, and how far it goes on each time.
    at: usize,
    step: usize,
    /// The least cost less noise so far, and a whole number above it.
    least: f64,
    ceiling: i32,
    /// The move drawn and its cost, or `None` to stay.
    pub chosen: Option<(Move, i32)>,
}

impl Draw {
    pub fn new(random: &mut Random) -> Self {
        Self {
            noise: Noise::new(random).0,
            temperature: 0.0,
            allowances: Vec::new(),
            at: 0,
            step: 0,
            least: 0.0,
            ceiling: 0,
            chosen: None,
        }
    }

    pub fn heat_to(&mut self, temperature: f64) {
        // Costs are below 2^30, and with noise must stay below 2^31.
        self.temperature = temperature.min(f64::from(1 << 24));
        self.allowances.clear();
        self.allowances.extend(self.noise.iter().map(|own| (own * self.temperature).ceil() as i32));
    }

    /// Begins a draw in which staying costs `current`.
    #[inline(always)]
    pub fn begin(&mut self, current: i32, random: &mut Random) {
        let bits = random.bits() as usize;
        (self.at, self.step, self.chosen) = (bits % DRAWS, (bits / DRAWS % DRAWS) | 1, None);
        let own = bits / (DRAWS * DRAWS) % DRAWS;
        self.least = f64::from(current) - self.temperature * self.noise[own];
        self.ceiling = current - self.allowances[own] + 1;
    }
}

impl Judge for Draw {
    #[inline(always)]
    fn limits<V: Lanes>(&mut self) -> Wide<V> {
        self.at = (self.at + self.step) % DRAWS;
        Wide::load(&self.allowances, self.at).add(Wide::splat(self.ceiling))
    }

    #[inline]
    fn hear(&mut self, first: Move, mut lanes: u32, costs: &[i32; MAX_LANES]) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % MAX_LANES;
            let value = f64::from(costs[lane]) - self.temperature * self.noise[self.at + lane];
            if value < self.least {
                self.chosen = Some((Move { first: first.first + lane, ..first }, costs[lane]));
                (self.least, self.ceiling) = (value, value as i32 + 1);
            }
            lanes &= lanes - 1;
        }
    }
}
