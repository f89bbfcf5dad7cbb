//! Vectors of 32-bit floats. Every width gives the same results, to the bit.

/// The same holds as for [`super::Lanes`], through which alone these are reached.
pub(crate) trait Floats: Copy {
    const WIDTH: usize;

    fn splat(value: f32) -> Self;
    /// The first `WIDTH` values.
    fn load(values: &[f32]) -> Self;
    fn store(self, values: &mut [f32]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// Neither may be NaN.
    fn min(self, other: Self) -> Self;
    /// In each lane, the least of it and the later ones.
    fn least_onward(self) -> Self;
    /// The first lane's value in all.
    fn first(self) -> Self;
}

impl Floats for wide::f32x8 {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::splat(value)
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        Self::new(*values.first_chunk().expect("there is a value for each lane"))
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        *values.first_chunk_mut().expect("there is a place for each lane") = self.to_array();
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.fast_min(other)
    }

    #[inline(always)]
    fn least_onward(self) -> Self {
        let mut values = self.to_array();
        for lane in (0..7).rev() {
            values[lane] =
                if values[lane] < values[lane + 1] { values[lane] } else { values[lane + 1] };
        }
        Self::new(values)
    }

    #[inline(always)]
    fn first(self) -> Self {
        Self::splat(self.to_array()[0])
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use super::Floats;
    use crate::vector::lanes::binary_lane_methods;
    use std::arch::x86_64::*;

    /// `$from` takes an index for each lane, and gives the vector's values at those.
    macro_rules! floats {
        ($name:ident($vector:ty), $width:literal, $steps:expr, |$own:ident, $at:ident| $from:expr,
         $splat:ident, $load:ident, $store:ident, $add:ident, $sub:ident, $mul:ident, $min:ident) => {
            #[derive(Clone, Copy)]
            pub(crate) struct $name($vector);

            impl $name {
                #[inline(always)]
                fn permuted(self, lanes: [i32; $width]) -> Self {
                    let ($own, $at) = (self.0, lanes.as_ptr().cast());
                    // SAFETY: the CPU has this instruction set, and there is an index for each lane.
                    Self(unsafe { $from })
                }
            }

            impl Floats for $name {
                const WIDTH: usize = $width;

                binary_lane_methods! { add => $add, sub => $sub, mul => $mul, min => $min }

                #[inline(always)]
                fn splat(value: f32) -> Self {
                    // SAFETY: the CPU has this instruction set; see `Lanes`.
                    Self(unsafe { $splat(value) })
                }

                #[inline(always)]
                fn load(values: &[f32]) -> Self {
                    // SAFETY: the CPU has this instruction set, and the slice has an entry for each lane.
                    Self(unsafe { $load(values[..$width].as_ptr()) })
                }

                #[inline(always)]
                fn store(self, values: &mut [f32]) {
                    // SAFETY: the CPU has this instruction set, and the slice has an entry for each lane.
                    unsafe { $store(values[..$width].as_mut_ptr(), self.0) }
                }

                #[inline(always)]
                fn least_onward(mut self) -> Self {
                    for lanes in const { $steps } {
                        self = self.min(self.permuted(lanes));
                    }
                    self
                }

                #[inline(always)]
                fn first(self) -> Self {
                    self.permuted([0; $width])
                }
            }
        };
    }

    /// Each lane's number plus `step`, but not past the last.
    const fn ahead<const WIDTH: usize>(step: usize) -> [i32; WIDTH] {
        let (mut lanes, mut lane) = ([WIDTH as i32 - 1; WIDTH], 0);
        while lane + step < WIDTH {
            lanes[lane] = (lane + step) as i32;
            lane += 1;
        }
        lanes
    }

    floats! {
        Eight(__m256), 8, [ahead(1), ahead(2), ahead(4)],
        |own, lanes| _mm256_permutevar8x32_ps(own, _mm256_loadu_si256(lanes)),
        _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
        _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_min_ps
    }

    floats! {
        Sixteen(__m512), 16, [ahead(1), ahead(2), ahead(4), ahead(8)],
        |own, lanes| _mm512_permutexvar_ps(_mm512_loadu_si512(lanes), own),
        _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps,
        _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps, _mm512_min_ps
    }
}
