//! Turns chromosomes, which lie gene after gene in memory, into one vector for each gene.

use super::lanes::Lanes;
use super::{MAX_LANES, Rows};
use std::arch::x86_64::*;

/// Applies `convert(keys, factors)` to eight genes at a time, and transposes the results in
/// tiles of eight by eight. `out` has at least eight entries, and one for each gene.
#[inline(always)]
pub(super) fn in_tiles<V: Lanes>(
    rows: &Rows,
    factors: &[f64],
    out: &mut [V],
    mut convert: impl FnMut(&[f64; 8], &[f64; 8]) -> __m256i,
) {
    let (mut padded_rows, mut padded_factors) = ([[0.0; 8]; MAX_LANES], [0.0; 8]);
    let (mut rows, mut factors) = (*rows, factors);
    if factors.len() < 8 {
        for (row, padded) in rows.iter_mut().zip(&mut padded_rows) {
            padded[..row.len()].copy_from_slice(row);
            *row = padded;
        }
        padded_factors[..factors.len()].copy_from_slice(factors);
        factors = &padded_factors;
    }
    let genes = factors.len();
    assert!(out.len() >= genes && rows.iter().all(|row| row.len() == genes));
    for part in 0..V::WIDTH / 8 {
        let starts: [*const f64; 8] = std::array::from_fn(|lane| rows[8 * part + lane].as_ptr());
        for tile in 0..genes.div_ceil(8) {
            // The last tile overlaps the one before it, so that no load passes the end.
            let first = (8 * tile).min(genes - 8);
            // SAFETY: every `Lanes` type implies AVX2. `first + 8 <= genes`, which the assertion
            // ties to the rows and to `out`. Each store fills one of the `WIDTH / 8` parts of a
            // vector, and a prefetch never faults.
            unsafe {
                let factors = factors.as_ptr().add(first).cast::<[f64; 8]>().read();
                let mut lines = [_mm256_setzero_si256(); 8];
                macro_rules! read_lanes {
                    ($($lane:literal)+) => {$(
                        let keys = starts[$lane].add(first);
                        // In a batch, this lane's next chromosome lies one block further on.
                        _mm_prefetch::<_MM_HINT_T1>(keys.wrapping_add(V::WIDTH * genes).cast());
                        lines[$lane] = convert(&*keys.cast(), &factors);
                    )+};
                }
                read_lanes!(0 1 2 3 4 5 6 7);
                for (gene, column) in transposed(lines).into_iter().enumerate() {
                    let vector = out.as_mut_ptr().add(first + gene);
                    _mm256_storeu_si256(vector.cast::<__m256i>().add(part), column);
                }
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn transposed(lines: [__m256i; 8]) -> [__m256i; 8] {
    let (mut pairs, mut quads, mut columns) = (lines, lines, lines);
    for at in [0, 2, 4, 6] {
        pairs[at] = _mm256_unpacklo_epi32(lines[at], lines[at + 1]);
        pairs[at + 1] = _mm256_unpackhi_epi32(lines[at], lines[at + 1]);
    }
    for (to, from) in [(0, 0), (2, 1), (4, 4), (6, 5)] {
        quads[to] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
        quads[to + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
    }
    for at in 0..4 {
        columns[at] = _mm256_permute2x128_si256::<0x20>(quads[at], quads[at + 4]);
        columns[at + 4] = _mm256_permute2x128_si256::<0x31>(quads[at], quads[at + 4]);
    }
    columns
}
