//! Sixteen changes to a job order.

use crate::random::Random;
use crate::search::picks::shift;
use crate::vector::{Lanes, MAX_LANES};

/// A swap or a shift for each lane, all within the same halves.
#[derive(Default)]
pub(super) struct Moves {
    pub swaps: bool,
    pub touches: [bool; 2],
    pub from: [i32; MAX_LANES],
    pub to: [i32; MAX_LANES],
}

impl Moves {
    pub fn draw(jobs: usize, random: &mut Random) -> Self {
        let (half, kind) = (jobs / 2, random.below(3));
        let touches = [kind != 0, kind != 1];
        let mut moves = Self {
            swaps: random.below(10) < if kind == 2 { 9 } else { 6 },
            touches,
            ..Self::default()
        };
        for lane in 0..MAX_LANES {
            let (first, length) = if touches[0] { (0, half) } else { (half, jobs - half) };
            let (from, to) = match (touches, random.below(2)) {
                ([true, true], 0) => (random.below(half), half + random.below(jobs - half)),
                ([true, true], _) => (half + random.below(jobs - half), random.below(half)),
                (_, 0) => (first + random.below(length), first + random.below(length)),
                _ => <[usize; 2]>::from(random.pair(length)).map(|at| first + at).into(),
            };
            (moves.from[lane], moves.to[lane]) = (from as i32, to as i32);
        }
        moves
    }

    pub fn make(&self, lane: usize, order: &mut [usize]) {
        let (from, to) = (self.from[lane] as usize, self.to[lane] as usize);
        if self.swaps { order.swap(from, to) } else { shift(order, from, to) }
    }

    /// The old place of the job that each lane's move puts at `place`.
    #[inline(always)]
    pub fn sources<V: Lanes>(&self, (from, to): (V, V), place: usize) -> V {
        let (at, one) = (V::splat(place as i32), V::splat(1));
        let rest = V::select(to.lt(at), at.sub(one), at);
        let others = if self.swaps {
            V::select(at.eq(from), to, at)
        } else {
            V::select(rest.lt(from), rest, rest.add(one))
        };
        V::select(at.eq(to), from, others)
    }
}
