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
