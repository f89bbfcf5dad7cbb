//! Turns chromosomes, which lie gene after gene in memory, into one vector for each gene.

use super::Rows;
use super::lanes::Lanes;
use std::arch::x86_64::*;

/// Eight values from `first` on, padded with zeros.
#[inline(always)]
fn eight(values: &[f64], first: usize) -> [f64; 8] {
    match values[first..].first_chunk() {
        Some(chunk) => *chunk,
        None => std::array::from_fn(|at| values.get(first + at).copied().unwrap_or(0.0)),
    }
}

/// Applies `convert(keys, factors)` to eight genes at a time, and transposes the results in
/// tiles of eight by eight. `out` has at least eight entries, and one for each gene.
#[inline(always)]
pub(super) fn in_tiles<V: Lanes>(
    rows: &Rows,
    factors: &[f64],
    out: &mut [V],
    mut convert: impl FnMut(&[f64; 8], &[f64; 8]) -> __m256i,
) {
    let genes = factors.len();
    for part in 0..V::WIDTH / 8 {
        for tile in 0..genes.div_ceil(8) {
            // The last tile overlaps the one before it, so that no load passes the end.
            let first = (8 * tile).min(genes.saturating_sub(8));
            let factors = eight(factors, first);
            // SAFETY: every `Lanes` type implies AVX2. Each store fills one of the
            // `WIDTH / 8` parts of a vector in `out`, and a prefetch never faults.
            unsafe {
                let mut lines = [_mm256_setzero_si256(); 8];
                for lane in 0..8 {
                    let row = rows[8 * part + lane];
                    // In a batch, this lane's next chromosome lies one block further on.
                    let next = row.as_ptr().wrapping_add(V::WIDTH * genes + first);
                    _mm_prefetch::<_MM_HINT_T1>(next.cast());
                    lines[lane] = convert(&eight(row, first), &factors);
                }
                for (column, vector) in transposed(lines).into_iter().zip(&mut out[first..][..8]) {
                    _mm256_storeu_si256((&raw mut *vector).cast::<__m256i>().add(part), column);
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
