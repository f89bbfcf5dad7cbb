//! Sixteen lanes.

use super::block::{Block, Input};
use super::lanes::{Lanes, binary_lane_methods};
use super::{MAX_LANES, Routine, Rows, transpose};
use crate::decode::are_keys;
use crate::{Cost, Objective};
use std::arch::x86_64::*;
use std::mem::transmute;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx512(__m512i);

#[target_feature(enable = "avx2,avx512f")]
pub(super) fn decode(
    block: &mut Block<Avx512>,
    input: Input,
    objectives: &[Objective],
    costs: &mut [[Cost; MAX_LANES]],
) -> Option<u32> {
    block.run(input, objectives, costs)
}

#[target_feature(enable = "avx2,avx512f")]
pub(super) fn run<R: Routine>(routine: R) -> R::Output {
    routine.run::<Avx512>()
}

impl Avx512 {
    #[inline(always)]
    fn clamped(self, length: usize) -> __m512i {
        assert!((1..1 << 26).contains(&length));
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        unsafe { _mm512_min_epu32(self.0, _mm512_set1_epi32(length as i32 - 1)) }
    }

    /// Where each lane's own entry of a row lies in a table of vectors.
    #[inline(always)]
    fn offsets(self, rows: usize) -> __m512i {
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        unsafe {
            let lane = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            _mm512_or_si512(_mm512_slli_epi32::<4>(self.clamped(rows)), lane)
        }
    }
}

impl Lanes for Avx512 {
    const WIDTH: usize = 16;
    // SAFETY: any 64 bytes are a vector.
    const ZERO: Self = unsafe { transmute::<[i32; 16], Self>([0; 16]) };
    const ZEROS: Self::Widest = [Self::ZERO; 1];
    type Widest = [Self; 1];
    type Mask = __mmask16;
    type Floats = super::floats::x86::Sixteen;

    binary_lane_methods! {
        add => _mm512_add_epi32,
        sub => _mm512_sub_epi32,
        mul => _mm512_mullo_epi32,
        min => _mm512_min_epi32,
        max => _mm512_max_epi32,
        and => _mm512_and_si512,
        or => _mm512_or_si512,
        shl => _mm512_sllv_epi32,
        shr => _mm512_srlv_epi32,
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        Self(unsafe { _mm512_set1_epi32(value) })
    }

    #[inline(always)]
    fn eq(self, other: Self) -> __mmask16 {
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        unsafe { _mm512_cmpeq_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn lt(self, other: Self) -> __mmask16 {
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        unsafe { _mm512_cmplt_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn select(mask: __mmask16, yes: Self, no: Self) -> Self {
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        Self(unsafe { _mm512_mask_blend_epi32(mask, no.0, yes.0) })
    }

    #[inline(always)]
    fn bits(mask: __mmask16) -> u32 {
        mask.into()
    }

    #[inline(always)]
    fn to_array(self) -> [i32; MAX_LANES] {
        // SAFETY: any 64 bytes are sixteen integers.
        unsafe { transmute(self) }
    }

    #[inline(always)]
    fn load(values: &[i32]) -> Self {
        // SAFETY: the CPU has this instruction set, and the slice has an entry for each lane.
        Self(unsafe { _mm512_loadu_si512(values[..Self::WIDTH].as_ptr().cast()) })
    }

    #[inline(always)]
    fn look_up(table: &[i32], index: Self) -> Self {
        // SAFETY: the CPU has AVX-512F, and the indices are clamped to the table.
        Self(unsafe { _mm512_i32gather_epi32::<4>(index.clamped(table.len()), table.as_ptr()) })
    }

    #[inline(always)]
    fn gather(table: &[Self], row: Self) -> Self {
        let offsets = row.offsets(table.len());
        // SAFETY: the CPU has AVX-512F, and the rows are clamped to the table.
        Self(unsafe { _mm512_i32gather_epi32::<4>(offsets, table.as_ptr().cast()) })
    }

    #[inline(always)]
    fn scatter(table: &mut [Self], row: Self, value: Self) {
        let offsets = row.offsets(table.len());
        // SAFETY: the CPU has AVX-512F, and the rows are clamped to the table.
        unsafe { _mm512_i32scatter_epi32::<4>(table.as_mut_ptr().cast(), offsets, value.0) }
    }

    #[inline(always)]
    fn read_keys(rows: &Rows, factors: &[f64], out: &mut [Self]) -> bool {
        // As unsigned bits, every key in range is at most 1.0, and so is nothing else.
        let mut highest = Self::ZERO.0;
        transpose::in_tiles(
            rows,
            factors,
            out,
            #[inline(always)]
            |keys, factors| {
                // SAFETY: the CPU has AVX-512F, and each load covers one array of eight.
                unsafe {
                    let keys = _mm512_loadu_pd(keys.as_ptr());
                    highest = _mm512_max_epu64(highest, _mm512_castpd_si512(keys));
                    _mm512_cvttpd_epi32(_mm512_mul_pd(keys, _mm512_loadu_pd(factors.as_ptr())))
                }
            },
        );
        // SAFETY: the CPU has AVX-512F; see `Lanes`.
        let highest = unsafe { _mm512_reduce_max_epu64(highest) };
        // The one key that fails that test wrongly is -0.0.
        highest <= 1f64.to_bits() || rows.iter().all(|row| are_keys(row))
    }
}
