//! Vector loops over rows of slots. Every row ends in [`PADDING`] spare entries.

use crate::vector::{Floats, MAX_LANES};

pub(super) const PADDING: usize = 2 * MAX_LANES + 2;
pub(super) const UNREACHED: f32 = f32::INFINITY;

const COUNTING: [f32; MAX_LANES] =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
/// A window on this shuts off the lanes past the end of a row.
const BARRIERS: [[f32; MAX_LANES]; 2] = [[0.0; MAX_LANES], [UNREACHED; MAX_LANES]];

/// The starts of one way: the running price at each, that price after `whole` and `rest` slots more,
/// and the cost from the operation's end on.
pub(super) struct Starts<'a> {
    pub count: usize,
    pub prices: &'a [f32],
    pub whole: usize,
    pub rest: f32,
    pub part: f32,
    pub onward: &'a [f32],
}

impl Starts<'_> {
    #[inline(always)]
    pub fn cost(&self, at: usize) -> f32 {
        let (nearly, past) = (self.prices[at + self.whole], self.prices[at + self.whole + 1]);
        self.part * (nearly - self.prices[at] + self.rest * (past - nearly)) + self.onward[at]
    }

    /// Lowers each entry of `costs` to the [`Self::cost`] of that start.
    #[inline(always)]
    pub fn offer<F: Floats>(&self, costs: &mut [f32]) {
        let (rest, part, length) =
            (F::splat(self.rest), F::splat(self.part), self.count.next_multiple_of(F::WIDTH));
        let (begun, onward, costs) =
            (&self.prices[..length], &self.onward[..length], &mut costs[..length]);
        let (nearly, past) =
            (&self.prices[self.whole..][..length], &self.prices[self.whole + 1..][..length]);
        let mut at = 0;
        while at + F::WIDTH <= length {
            let (begun, nearly, past) =
                (F::load(&begun[at..]), F::load(&nearly[at..]), F::load(&past[at..]));
            let price = part.mul(nearly.sub(begun).add(rest.mul(past.sub(nearly))));
            let mut cost = price.add(F::load(&onward[at..]));
            if at + F::WIDTH > self.count {
                cost = cost.add(F::load(&BARRIERS.as_flattened()[MAX_LANES + at - self.count..]));
            }
            cost.min(F::load(&costs[at..])).store(&mut costs[at..]);
            at += F::WIDTH;
        }
    }
}

/// Sets each of the first `count` entries of `least` to the least of `width` costs from there on.
#[inline(always)]
pub(super) fn look_ahead<F: Floats>(costs: &[f32], least: &mut [f32], count: usize, width: usize) {
    if width >= count {
        let (length, mut ahead) = (count.next_multiple_of(F::WIDTH), F::splat(UNREACHED));
        for (costs, least) in costs[..length]
            .chunks_exact(F::WIDTH)
            .zip(least[..length].chunks_exact_mut(F::WIDTH))
            .rev()
        {
            let own = F::load(costs).least_onward();
            own.min(ahead).store(least);
            ahead = ahead.min(own.first());
        }
        return;
    }
    least.copy_from_slice(costs);
    let mut seen = 1;
    while seen < width {
        let step = seen.min(width - seen);
        for at in (0..count - step).step_by(F::WIDTH) {
            F::load(&least[at..]).min(F::load(&least[at + step..])).store(&mut least[at..]);
        }
        seen += step;
    }
}

/// Adds to running prices a price of `rise` a slot, for the first `length` slots.
#[inline(always)]
pub(super) fn raise<F: Floats>(running: &mut [f32], length: f32, rise: f32) {
    let (mut slots, length, rise) = (F::load(&COUNTING), F::splat(length), F::splat(rise));
    let count = running.len().saturating_sub(MAX_LANES).next_multiple_of(F::WIDTH);
    for totals in running[..count].chunks_exact_mut(F::WIDTH) {
        F::load(totals).add(rise.mul(slots.min(length))).store(totals);
        slots = slots.add(F::splat(F::WIDTH as f32));
    }
}
