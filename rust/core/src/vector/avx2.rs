//! Eight lanes.

use super::block::{Block, Input};
use super::lanes::{Lanes, binary_lane_methods};
use super::{MAX_LANES, Routine, Rows, transpose};
use crate::{Cost, Objective};
use std::arch::x86_64::*;
use std::mem::transmute;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx2(__m256i);

#[target_feature(enable = "avx2")]
pub(super) fn decode(
    block: &mut Block<Avx2>,
    input: Input,
    objectives: &[Objective],
    costs: &mut [[Cost; MAX_LANES]],
) -> Option<u32> {
    block.run(input, objectives, costs)
}

#[target_feature(enable = "avx2")]
pub(super) fn run<R: Routine>(routine: R) -> R::Output {
    routine.run::<Avx2>()
}

impl Avx2 {
    #[inline(always)]
    fn clamped(self, length: usize) -> __m256i {
        assert!((1..1 << 26).contains(&length));
        // SAFETY: the CPU has AVX2; see `Lanes`.
        unsafe { _mm256_min_epu32(self.0, _mm256_set1_epi32(length as i32 - 1)) }
    }

    /// Where each lane's own entry of a row lies in a table of vectors.
    #[inline(always)]
    fn offsets(self, rows: usize) -> __m256i {
        // SAFETY: the CPU has AVX2; see `Lanes`.
        unsafe {
            let lane = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            _mm256_or_si256(_mm256_slli_epi32::<3>(self.clamped(rows)), lane)
        }
    }
}

impl Lanes for Avx2 {
    const WIDTH: usize = 8;
    // SAFETY: any 32 bytes are a vector.
    const ZERO: Self = unsafe { transmute::<[i32; 8], Self>([0; 8]) };
    const ZEROS: Self::Widest = [Self::ZERO; 2];
    type Widest = [Self; 2];
    type Mask = Self;
    type Floats = super::floats::x86::Eight;

    binary_lane_methods! {
        add => _mm256_add_epi32,
        sub => _mm256_sub_epi32,
        mul => _mm256_mullo_epi32,
        min => _mm256_min_epi32,
        max => _mm256_max_epi32,
        and => _mm256_and_si256,
        or => _mm256_or_si256,
        shl => _mm256_sllv_epi32,
        shr => _mm256_srlv_epi32,
        eq => _mm256_cmpeq_epi32,
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        // SAFETY: the CPU has AVX2; see `Lanes`.
        Self(unsafe { _mm256_set1_epi32(value) })
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX2; see `Lanes`.
        Self(unsafe { _mm256_cmpgt_epi32(other.0, self.0) })
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        // SAFETY: the CPU has AVX2; see `Lanes`.
        Self(unsafe { _mm256_blendv_epi8(no.0, yes.0, mask.0) })
    }

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        // SAFETY: the CPU has AVX2; see `Lanes`.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(mask.0)) as u32 }
    }

    #[inline(always)]
    fn to_array(self) -> [i32; MAX_LANES] {
        // SAFETY: any 64 bytes are sixteen integers.
        unsafe { transmute([self, Self::ZERO]) }
    }

    #[inline(always)]
    fn load(values: &[i32]) -> Self {
        // SAFETY: the CPU has this instruction set, and the slice has an entry for each lane.
        Self(unsafe { _mm256_loadu_si256(values[..Self::WIDTH].as_ptr().cast()) })
    }

    #[inline(always)]
    fn look_up(table: &[i32], index: Self) -> Self {
        // SAFETY: the CPU has AVX2, and the indices are clamped to the table.
        Self(unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr(), index.clamped(table.len())) })
    }

    #[inline(always)]
    fn gather(table: &[Self], row: Self) -> Self {
        let offsets = row.offsets(table.len());
        // SAFETY: the CPU has AVX2, and the rows are clamped to the table.
        Self(unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), offsets) })
    }

    #[inline(always)]
    fn scatter(table: &mut [Self], row: Self, value: Self) {
        let (offsets, values) = (Self(row.offsets(table.len())).to_array(), value.to_array());
        for lane in 0..Self::WIDTH {
            // SAFETY: the rows are clamped to the table, which is eight integers a row.
            unsafe { *table.as_mut_ptr().cast::<i32>().add(offsets[lane] as usize) = values[lane] }
        }
    }

    #[inline(always)]
    fn read_keys(rows: &Rows, factors: &[f64], out: &mut [Self]) -> bool {
        let mut in_range = Self::splat(-1);
        transpose::in_tiles(
            rows,
            factors,
            out,
            #[inline(always)]
            |keys, factors| {
                // SAFETY: the CPU has AVX2, and each load covers half of an array of eight.
                unsafe {
                    let mut halves = [_mm_setzero_si128(); 2];
                    for half in 0..2 {
                        let keys = _mm256_loadu_pd(keys.as_ptr().add(4 * half));
                        let factors = _mm256_loadu_pd(factors.as_ptr().add(4 * half));
                        let low = _mm256_cmp_pd::<_CMP_GE_OQ>(keys, _mm256_setzero_pd());
                        let high = _mm256_cmp_pd::<_CMP_LE_OQ>(keys, _mm256_set1_pd(1.0));
                        in_range =
                            in_range.and(Self(_mm256_castpd_si256(_mm256_and_pd(low, high))));
                        halves[half] = _mm256_cvttpd_epi32(_mm256_mul_pd(keys, factors));
                    }
                    _mm256_set_m128i(halves[1], halves[0])
                }
            },
        );
        Self::bits(in_range) == 0xff
    }
}
