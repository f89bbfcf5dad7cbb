//! The vector operations that the kernels are written in.

use super::{MAX_LANES, Rows};

/// A vector of 32-bit integers.
///
/// Implementations use their instruction set unchecked. They are private to the vector module,
/// and their methods are reached only through `run` and `Kernel::run`, after the CPU has been checked.
pub(crate) trait Lanes: Copy {
    const WIDTH: usize;
    const ZERO: Self;
    const ZEROS: Self::Widest;
    /// As many vectors as have [`MAX_LANES`] lanes.
    type Widest: Copy + std::ops::IndexMut<usize, Output = Self>;
    type Mask: Copy;
    type Floats: super::Floats;

    fn splat(value: i32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// Every lane of `bits` must be the same.
    fn shl(self, bits: Self) -> Self;
    fn shr(self, bits: Self) -> Self;
    fn eq(self, other: Self) -> Self::Mask;
    fn lt(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// One bit for each lane.
    fn bits(mask: Self::Mask) -> u32;
    fn to_array(self) -> [i32; MAX_LANES];
    /// The first `WIDTH` values.
    fn load(values: &[i32]) -> Self;
    /// `table[index]` in each lane. Indices are clamped to the table.
    fn look_up(table: &[i32], index: Self) -> Self;
    /// Each lane's own entry of `table[row]`. Rows are clamped to the table.
    fn gather(table: &[Self], row: Self) -> Self;
    /// Sets each lane's own entry of `table[row]`. Rows are clamped to the table.
    fn scatter(table: &mut [Self], row: Self, value: Self);
    /// Sets lane `l` of `out[g]` to `floor(rows[l][g] * factors[g])`.
    /// Returns whether all those keys lie in [0, 1].
    fn read_keys(rows: &Rows, factors: &[f64], out: &mut [Self]) -> bool;
}

/// Implements `Lanes` methods that are one intrinsic on two vectors.
#[cfg(target_arch = "x86_64")]
macro_rules! binary_lane_methods {
    ($($name:ident => $intrinsic:ident),+ $(,)?) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: the CPU has this instruction set; see `Lanes`.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    )+};
}
#[cfg(target_arch = "x86_64")]
pub(super) use binary_lane_methods;
