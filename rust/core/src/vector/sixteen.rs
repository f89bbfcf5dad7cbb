//! Sixteen lanes on every CPU, as two vectors of eight, so that results never depend on the CPU.

use super::{Floats, Lanes};

/// A vector of eight whose masks are vectors too.
pub(crate) trait Eight: Lanes<Mask = Self> {
    /// Sets the first eight values.
    fn store(self, values: &mut [i32]);
    fn to_floats(self) -> Self::Floats;
    /// In each lane, its own value in the lane that the low three bits of `lanes` name.
    fn pick(self, lanes: Self) -> Self;
}

/// Sixteen values in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row<T = i32>(pub [T; 16]);

#[derive(Clone, Copy)]
pub(crate) struct Sixteen<V>([V; 2]);

#[derive(Clone, Copy)]
pub(crate) struct SixteenFloats<V: Eight>([V::Floats; 2]);

const BITS: Row =
    Row([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);

macro_rules! by_halves {
    ($($name:ident),+) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            Self([self.0[0].$name(other.0[0]), self.0[1].$name(other.0[1])])
        }
    )+};
}

impl<V: Eight> Sixteen<V> {
    pub const ZERO: Self = Self([V::ZERO; 2]);

    by_halves!(add, sub, min, max, and, or, eq, lt);

    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        Self([V::splat(value); 2])
    }

    #[inline(always)]
    pub fn load(row: &Row) -> Self {
        Self([V::load(&row.0[..8]), V::load(&row.0[8..])])
    }

    #[inline(always)]
    pub fn store(self, row: &mut Row) {
        self.0[0].store(&mut row.0[..8]);
        self.0[1].store(&mut row.0[8..]);
    }

    /// The mask of the lanes whose bits are set.
    #[inline(always)]
    pub fn mask(lanes: u16) -> Self {
        Self::splat(lanes.into()).and(Self::load(&BITS)).eq(Self::load(&BITS))
    }

    /// For a mask, whether any lane is set.
    #[inline(always)]
    pub fn any(self) -> bool {
        V::bits(self.0[0].or(self.0[1])) != 0
    }

    /// For a mask, `yes` where it is set, and `no` elsewhere.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        Self([V::select(self.0[0], yes.0[0], no.0[0]), V::select(self.0[1], yes.0[1], no.0[1])])
    }

    /// `table[index]` in each lane. It is faster if the table `is_narrow`: every index is below sixteen,
    /// and it has that many entries.
    #[inline(always)]
    pub fn look_up(self, table: &[i32], is_narrow: bool) -> Self {
        if !is_narrow {
            return Self([V::look_up(table, self.0[0]), V::look_up(table, self.0[1])]);
        }
        let (low, high) = (V::load(&table[..8]), V::load(&table[8..16]));
        let (lows, highs) = (
            [low.pick(self.0[0]), low.pick(self.0[1])],
            [high.pick(self.0[0]), high.pick(self.0[1])],
        );
        self.lt(Self::splat(8)).select(Self(lows), Self(highs))
    }

    /// Each lane less the first.
    #[inline(always)]
    pub fn beside_first(self) -> Self {
        self.sub(Self::splat(self.0[0].to_array()[0]))
    }

    #[inline(always)]
    pub fn to_floats(self) -> SixteenFloats<V> {
        SixteenFloats([self.0[0].to_floats(), self.0[1].to_floats()])
    }
}

impl<V: Eight> SixteenFloats<V> {
    by_halves!(add, mul);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([V::Floats::splat(value); 2])
    }

    #[inline(always)]
    pub fn load(row: &Row<f32>) -> Self {
        Self([V::Floats::load(&row.0[..8]), V::Floats::load(&row.0[8..])])
    }

    #[inline(always)]
    pub fn store(self, row: &mut Row<f32>) {
        self.0[0].store(&mut row.0[..8]);
        self.0[1].store(&mut row.0[8..]);
    }

    /// Adds `rate` times `values`.
    #[inline(always)]
    pub fn plus(self, rate: f32, values: Sixteen<V>) -> Self {
        self.add(values.to_floats().mul(Self::splat(rate)))
    }
}
