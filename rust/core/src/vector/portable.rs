//! Eight lanes on any CPU.

use super::lanes::Lanes;
use super::{MAX_LANES, Rows};
use crate::decode::are_keys;
use std::array::from_fn;
use wide::i32x8;

#[derive(Clone, Copy)]
pub(super) struct Portable(i32x8);

macro_rules! lane_methods {
    ($($name:ident => |$a:ident, $b:ident| $body:expr),+ $(,)?) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            let ($a, $b) = (self.0, other.0);
            Self($body)
        }
    )+};
}

impl Portable {
    #[inline(always)]
    fn places(self, length: usize) -> [usize; 8] {
        let last = length.checked_sub(1).expect("no table is empty");
        self.0.to_array().map(|index| (index as u32 as usize).min(last))
    }
}

impl Lanes for Portable {
    const WIDTH: usize = 8;
    const ZERO: Self = Self(i32x8::ZERO);
    const ZEROS: Self::Widest = [Self::ZERO; 2];
    type Widest = [Self; 2];
    type Mask = Self;
    type Floats = wide::f32x8;

    lane_methods! {
        add => |a, b| a + b,
        sub => |a, b| a - b,
        mul => |a, b| a * b,
        min => |a, b| a.min(b),
        max => |a, b| a.max(b),
        and => |a, b| a & b,
        or => |a, b| a | b,
        shl => |a, b| a << b.as_array()[0],
        // Only values that are not negative are shifted right.
        shr => |a, b| a >> b.as_array()[0],
        eq => |a, b| a.simd_eq(b),
        lt => |a, b| a.simd_lt(b),
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self(i32x8::splat(value))
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self(mask.0.bitselect(yes.0, no.0))
    }

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        mask.0.to_bitmask()
    }

    #[inline(always)]
    fn to_array(self) -> [i32; MAX_LANES] {
        from_fn(|lane| self.0.as_array().get(lane).copied().unwrap_or(0))
    }

    #[inline(always)]
    fn load(values: &[i32]) -> Self {
        let values = &values[..8];
        Self(i32x8::new(from_fn(|lane| values[lane])))
    }

    #[inline(always)]
    fn look_up(table: &[i32], index: Self) -> Self {
        Self(i32x8::new(index.places(table.len()).map(|at| table[at])))
    }

    #[inline(always)]
    fn gather(table: &[Self], row: Self) -> Self {
        let rows = row.places(table.len());
        Self(i32x8::new(from_fn(|lane| table[rows[lane]].0.as_array()[lane])))
    }

    #[inline(always)]
    fn scatter(table: &mut [Self], row: Self, value: Self) {
        for (lane, at) in row.places(table.len()).into_iter().enumerate() {
            table[at].0.as_mut_array()[lane] = value.0.as_array()[lane];
        }
    }

    #[inline(always)]
    fn read_keys(rows: &Rows, factors: &[f64], out: &mut [Self]) -> bool {
        for (lane, row) in rows[..8].iter().enumerate() {
            for ((key, factor), gene) in row.iter().zip(factors).zip(&mut *out) {
                gene.0.as_mut_array()[lane] = (key * factor) as i32;
            }
        }
        rows[..8].iter().all(|row| are_keys(row))
    }
}
