//! `exp(beta * time)` by table.

use crate::Time;

const HALF_BITS: u32 = 8;
const SIDE: usize = 1 << HALF_BITS;

/// Times are rounded to sixteen bits, and looked up as a product of two entries.
pub(super) struct Powers {
    shift: u32,
    low: [f64; SIDE],
    high: [f64; SIDE],
}

impl Powers {
    /// For times up to `longest`. Any time past the table, or negative, gets the last entry.
    pub fn new(beta: f64, longest: Time) -> Self {
        let shift = (Time::BITS - longest.leading_zeros()).saturating_sub(2 * HALF_BITS);
        let (mut low, mut high) = ([1.0; SIDE], [1.0; SIDE]);
        let step = beta * (1u64 << shift) as f64;
        let (low_step, high_step) = (libm::exp(step), libm::exp(step * SIDE as f64));
        for at in 1..SIDE {
            (low[at], high[at]) = (low[at - 1] * low_step, high[at - 1] * high_step);
        }
        Self { shift, low, high }
    }

    #[inline(always)]
    pub fn of(&self, time: Time) -> f64 {
        let index = (time as u64 >> self.shift).min((SIDE * SIDE - 1) as u64) as usize;
        self.low[index % SIDE] * self.high[index / SIDE]
    }
}
