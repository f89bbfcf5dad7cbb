//! Sixteen lanes in one vector or two, so that results do not depend on the width.

use crate::vector::{Lanes, MAX_LANES};

#[derive(Clone, Copy)]
pub(super) struct Wide<V: Lanes>(V::Widest);

macro_rules! each {
    (|$half:ident| $value:expr) => {{
        let mut halves = V::ZEROS;
        for $half in 0..MAX_LANES / V::WIDTH {
            halves[$half] = $value;
        }
        Self(halves)
    }};
}

macro_rules! binary {
    ($($name:ident),+) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            each!(|half| self.0[half].$name(other.0[half]))
        }
    )+};
}

impl<V: Lanes> Wide<V> {
    pub const ZERO: Self = Self(V::ZEROS);

    binary!(add, sub, mul, max, and);

    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        each!(|_half| V::splat(value))
    }

    /// The values from `at` on.
    #[inline(always)]
    pub fn load(values: &[i32], at: usize) -> Self {
        // Unlike a range, this is one comparison.
        let values = values.windows(MAX_LANES).nth(at).expect("there is a value for each lane");
        each!(|half| V::load(&values[half * V::WIDTH..]))
    }

    #[inline(always)]
    pub fn look_up(table: &[i32], index: Self) -> Self {
        each!(|half| V::look_up(table, index.0[half]))
    }

    /// A bit for each lane that is less than the other's.
    #[inline(always)]
    pub fn below(self, other: Self) -> u32 {
        let mut bits = 0;
        for half in 0..MAX_LANES / V::WIDTH {
            bits |= V::bits(self.0[half].lt(other.0[half])) << (half * V::WIDTH);
        }
        bits
    }

    #[inline(always)]
    pub fn to_array(self) -> [i32; MAX_LANES] {
        let mut values = self.0[0].to_array();
        if V::WIDTH < MAX_LANES {
            values[V::WIDTH..].copy_from_slice(&self.0[1].to_array()[..MAX_LANES - V::WIDTH]);
        }
        values
    }
}
