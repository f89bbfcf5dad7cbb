//! Random numbers that are the same on every CPU.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

/// A SplitMix64 stream. Its whole state is the seed, so a stream is restarted, not saved.
#[derive(Debug, Clone)]
pub(crate) struct Random(SplitMix64);

impl Random {
    /// The stream of `seed` that is numbered `stream`.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mixed = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
        Self(SplitMix64::seed_from_u64(mixed(mixed(seed) ^ stream)))
    }

    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `0..count`.
    #[inline(always)]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// A distance from 1 to `limit`, with each power of two about as likely as the next.
    pub fn reach(&mut self, limit: usize) -> usize {
        let power = 1 + self.below(limit.ilog2() as usize + 1);
        1 + self.below(limit.min(1 << power))
    }

    /// Two places in a list, more often near than far, and different if the list allows.
    pub fn pair(&mut self, length: usize) -> (usize, usize) {
        self.pair_within(length, length)
    }

    /// A [`Self::pair`] that is at most `farthest` apart.
    pub fn pair_within(&mut self, length: usize, farthest: usize) -> (usize, usize) {
        let distance = if length > 1 { self.reach(farthest.min(length - 1)) } else { 0 };
        let low = self.below(length - distance);
        if self.bits() & 1 == 0 { (low, low + distance) } else { (low + distance, low) }
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as i64 as f64 / (1u64 << 53) as f64
    }

    /// Exponential with mean 1. The platform's logarithm may differ in its last bit; libm's does not.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(1.0 - self.unit())
    }
}
