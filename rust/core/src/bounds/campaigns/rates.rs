//! Prices of time in whole numbers, and the least that a stretch of it can cost.

/// Lengths are rounded down to so many parts of a slot.
pub(super) const PARTS: usize = 16;
/// No cost, and no sum of prices over all slots, passes this. Four of them fit an `i32`.
pub(super) const DEAREST: i32 = 1 << 28;

/// The price of a part in each slot. Time before the first slot and from the last on is free.
#[derive(Default)]
pub(super) struct Rates {
    /// Both begin and end with `margin` free slots.
    per_part: Vec<i32>,
    before: Vec<i32>,
    margin: usize,
    /// How many parts past its slot's beginning a moment can be.
    leeway: i32,
}

impl Rates {
    /// No stretch is longer than `longest` parts. Slots are `1 << bits` ticks long.
    pub fn set(&mut self, per_part: impl Iterator<Item = i32>, longest: usize, bits: u32) {
        self.margin = longest / PARTS + 4;
        self.leeway = PARTS as i32 - (PARTS as i64 >> bits) as i32;
        let free = std::iter::repeat_n(0, self.margin);
        self.per_part.clear();
        self.per_part.extend(free.clone().chain(per_part).chain(free));
        let mut total = 0;
        self.before.clear();
        self.before.extend(self.per_part.iter().map(|&rate| {
            let before = total;
            total += rate * PARTS as i32;
            before
        }));
    }

    /// For each slot from `first` on, the least price of `length` parts that begin in it.
    #[inline(always)]
    pub fn beginning_in(&self, first: usize, length: usize, least: &mut [i32]) {
        let (at, count, rest) = (self.margin + first, least.len(), (length % PARTS) as i32);
        let end = at + length / PARTS;
        let (begun, own) = (&self.before[at..][..count], &self.per_part[at..][..count]);
        let (nearly, last) = (&self.before[end..][..count], &self.per_part[end..][..count]);
        let next = &self.per_part[end + 1..][..count];
        for at in 0..count {
            // A later start trades parts of its own slot for parts of the two that it can end in.
            let slope = (last[at].min(next[at]) - own[at]).min(0);
            least[at] = (nearly[at] - begun[at] + rest * last[at] + self.leeway * slope).max(0);
        }
    }

    /// In slots, the moment that [`Self::beginning_in`] has priced.
    pub fn cheapest_beginning(&self, slot: usize, length: usize) -> f32 {
        let (at, end) = (self.margin + slot, self.margin + slot + length / PARTS);
        self.moment(slot, self.per_part[end].min(self.per_part[end + 1]) < self.per_part[at])
    }

    /// The same for [`Self::ending_in`].
    pub fn cheapest_end(&self, slot: usize, length: usize) -> f32 {
        let (at, begin) = (self.margin + slot, self.margin + slot - length / PARTS);
        self.moment(slot, self.per_part[at] < self.per_part[begin].max(self.per_part[begin - 1]))
    }

    fn moment(&self, slot: usize, is_late: bool) -> f32 {
        slot as f32 + if is_late { self.leeway as f32 / PARTS as f32 } else { 0.0 }
    }

    /// For each slot, the least price of `length` parts that end in it.
    #[inline(always)]
    pub fn ending_in(&self, length: usize, least: &mut [i32]) {
        let (at, count, rest) = (self.margin, least.len(), (length % PARTS) as i32);
        let begin = at - length / PARTS;
        let (ended, own) = (&self.before[at..][..count], &self.per_part[at..][..count]);
        let (nearly, next) = (&self.before[begin..][..count], &self.per_part[begin..][..count]);
        let first = &self.per_part[begin - 1..][..count];
        for at in 0..count {
            let slope = (own[at] - first[at].max(next[at])).min(0);
            least[at] = (ended[at] - nearly[at] + rest * first[at] + self.leeway * slope).max(0);
        }
    }
}
