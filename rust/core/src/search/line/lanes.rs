//! Prices sixteen moves of one job at once: one vector lane for each place that it may go to.

use super::sequence::Sequence;
use super::tables::{DUE, EXTRAS, FLOW, RELEASE, TARDINESS};
use crate::vector::{Lanes, MAX_LANES};

/// The jobs at `from..from + length` go to begin at `first + lane`, but no later than `last`.
/// With a length of 0, one job swaps places with the job there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moves {
    pub from: usize,
    pub length: usize,
    pub first: usize,
    pub last: usize,
}

impl Moves {
    /// The first and last places that change in moves to `low..=high`.
    fn span(self, low: usize, high: usize) -> (usize, usize) {
        (self.from.min(low), self.from.max(high) + self.length.max(1) - 1)
    }

    /// Makes one of them, and returns the first and last places that have changed.
    pub fn make(self, order: &mut [usize], to: usize) -> (usize, usize) {
        let (first, last) = self.span(to, to);
        match self.length {
            0 => order.swap(self.from, to),
            length if to > self.from => order[first..=last].rotate_left(length),
            length => order[first..=last].rotate_right(length),
        }
        (first, last)
    }

    /// For each lane's target, the old place of the job that is then at `place`.
    #[inline(always)]
    fn sources<V: Lanes>(self, to: V, place: usize) -> V {
        let [at, from, length] =
            [V::splat(place as i32), V::splat(self.from as i32), V::splat(self.length as i32)];
        if self.length == 0 {
            return if place == self.from { to } else { V::select(at.eq(to), from, at) };
        }
        let rest = V::select(at.lt(to), at, at.sub(length));
        let stays = V::select(rest.lt(from), rest, rest.add(length));
        V::select(at.lt(to), stays, V::select(at.lt(to.add(length)), from.add(at).sub(to), stays))
    }
}

/// Working memory.
pub(super) struct Pricer<V> {
    free: Vec<V>,
    /// A job's row and setups, where the lanes have different jobs.
    row: Vec<V>,
    setups: Vec<V>,
}

/// Passes a job through the machines, and adds it to the cost. Entries come through `$lanes`.
macro_rules! pass {
    ($free:expr, $row:expr, $setups:expr, $cost:expr, $lanes:expr) => {{
        let (times, extras) = $row.split_at($free.len());
        let mut end = $lanes(extras[RELEASE]);
        for ((free, &time), &setup) in $free.iter_mut().zip(times).zip($setups) {
            end = end.max(if SETUPS { free.add($lanes(setup)) } else { *free }).add($lanes(time));
            *free = end;
        }
        $cost = match PEAK {
            true => $cost.max(end.add($lanes(extras[DUE]))),
            false => {
                let late = end.sub($lanes(extras[DUE])).max(V::ZERO);
                $cost.add(late.mul($lanes(extras[TARDINESS]))).add(end.mul($lanes(extras[FLOW])))
            }
        };
    }};
}

impl<V: Lanes> Pricer<V> {
    pub fn new(stages: usize) -> Self {
        Self {
            free: vec![V::ZERO; stages],
            row: vec![V::ZERO; stages + EXTRAS],
            setups: vec![V::ZERO; stages],
        }
    }

    /// The cost after each move. It does not depend on the width of the vectors.
    #[inline(always)]
    pub fn price<const PEAK: bool, const SETUPS: bool>(
        &mut self,
        sequence: &mut Sequence<PEAK, SETUPS>,
        moves: Moves,
    ) -> [i32; MAX_LANES] {
        let (tables, mut costs) = (sequence.tables, [0; MAX_LANES]);
        let targets: [i32; MAX_LANES] =
            std::array::from_fn(|lane| (moves.first + lane).min(moves.last) as i32);
        let (first, last) = moves.span(moves.first, moves.last);
        let alike_from = (last + 1 + usize::from(SETUPS)).min(tables.jobs);
        let end = if PEAK { alike_from } else { tables.jobs };
        sequence.work += (end - first + 2 * MAX_LANES) * (tables.stages + 2);
        for lanes in (0..MAX_LANES).step_by(V::WIDTH) {
            let (to, heads) = (V::load(&targets[lanes..]), sequence.heads(first));
            for (free, &head) in self.free.iter_mut().zip(heads) {
                *free = V::splat(head);
            }
            let (mut cost, mut before, order) =
                (V::splat(heads[tables.stages]), V::splat(first as i32 - 1), &sequence.order[..]);
            for place in first..alike_from {
                let sources = moves.sources(to, place);
                let pairs = if SETUPS { before.shl(V::splat(16)).or(sources) } else { sources };
                before = sources;
                let each = pairs.to_array();
                let own = |lane: usize| {
                    let (before, at) =
                        ((each[lane] >> 16) as usize, (each[lane] & 0xffff) as usize);
                    let row = tables.row(order[at]);
                    (row, if SETUPS { tables.setups(order, before, at) } else { row })
                };
                let (row, setups) = own(0);
                let mut others = !V::bits(pairs.eq(V::splat(each[0]))) & ((1 << V::WIDTH) - 1);
                if others == 0 {
                    pass!(self.free, row, setups, cost, V::splat);
                    continue;
                }
                spread(&mut self.row, row, None);
                spread(&mut self.setups, if SETUPS { setups } else { &[] }, None);
                while others != 0 {
                    let lane = others.trailing_zeros() as usize;
                    let (mask, (row, setups)) = (pairs.eq(V::splat(each[lane])), own(lane));
                    spread(&mut self.row, row, Some(mask));
                    spread(&mut self.setups, if SETUPS { setups } else { &[] }, Some(mask));
                    others &= !V::bits(mask);
                }
                pass!(self.free, self.row, &self.setups, cost, std::convert::identity::<V>);
            }
            for place in alike_from..end {
                let row = tables.row(order[place]);
                let setups = if SETUPS { tables.setups(order, place - 1, place) } else { row };
                pass!(self.free, row, setups, cost, V::splat);
            }
            if PEAK && end < tables.jobs {
                let tails = sequence.tails(end);
                cost = cost.max(V::splat(tails[tables.stages]));
                for (free, &tail) in self.free.iter().zip(tails) {
                    cost = cost.max(free.add(V::splat(tail)));
                }
            }
            costs[lanes..][..V::WIDTH].copy_from_slice(&cost.to_array()[..V::WIDTH]);
        }
        costs
    }
}

/// Gives the values to the lanes in a mask, or to all.
#[inline(always)]
fn spread<V: Lanes>(vectors: &mut [V], values: &[i32], mask: Option<V::Mask>) {
    for (vector, &value) in vectors.iter_mut().zip(values) {
        *vector = match mask {
            Some(mask) => V::select(mask, V::splat(value), *vector),
            None => V::splat(value),
        };
    }
}
