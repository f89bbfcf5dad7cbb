//! The campaigns that earn one machine the most: a longest path over slots and families.
//!
//! A campaign lasts from the slot in which its setup ends to that of its last start. Each job of the
//! family offers a fee for a start in each slot, and starts at most once. So it pays no more than its
//! fee in the first slot, and every rise of the fee from there on.

use super::grid::{Changeover, Grid};
use super::rates::Rates;

const UNREACHED: i64 = i64::MIN / 2;

/// A family's turn on the machine.
pub(super) struct Campaign {
    pub family: usize,
    pub first: usize,
    pub last: usize,
    /// In parts of a slot, the setup that was paid for at the prices of time.
    pub setup: usize,
}

/// Tables are by `[family][slot]`.
#[derive(Default)]
pub(super) struct Path {
    fees: Vec<i32>,
    rises: Vec<i32>,
    /// By `[setup][slot]`, what a setup costs that ends there.
    setups: Vec<i32>,
    /// The most that has been earned when the machine is set up for the family.
    earned: Vec<i64>,
    /// The most that has been earned by campaigns that have ended, with the last one's family and
    /// slot. Each slot has two entries, and only the second counts the starts within it.
    free: Vec<(i64, Option<(u32, u32)>)>,
    pub campaigns: Vec<Campaign>,
}

impl Path {
    /// `fees` are laid out as the grid's costs. Returns the most that the machine can earn.
    #[inline(always)]
    pub fn solve(&mut self, grid: &Grid, fees: &[i32], rates: &Rates) -> i64 {
        self.tabulate(grid, fees, rates);
        let slots = grid.slots;
        self.earned.resize(grid.families.len() * slots, 0);
        self.free.clear();
        // Only a loose family can come before a changeover without a campaign of its own.
        self.free.resize(2 * slots, (if grid.loose.is_empty() { UNREACHED } else { 0 }, None));
        for slot in 0..slots {
            if slot > 0 && self.free[2 * slot - 1].0 > self.free[2 * slot].0 {
                self.free[2 * slot] = self.free[2 * slot - 1];
            }
            self.free[2 * slot + 1] = self.free[2 * slot];
            for (index, family) in grid.families.iter().enumerate() {
                let at = index * slots + slot;
                let mut entered = -i64::from(family.opening);
                for way in &family.nearest {
                    entered = entered.max(self.by_nearest(way, slot, slots));
                }
                if let Some(way) = &family.other {
                    entered = entered.max(self.by_other(way, slot, slots));
                }
                let stayed = if slot > 0 { self.earned[at - 1] } else { UNREACHED };
                self.earned[at] =
                    (entered + i64::from(self.fees[at])).max(stayed + i64::from(self.rises[at]));
                if let Some(free) = self.free.get_mut(2 * slot + (2 * family.shortest).max(1))
                    && self.earned[at] > free.0
                {
                    *free = (self.earned[at], Some((index as u32, slot as u32)));
                }
            }
        }
        self.trace(grid)
    }

    #[inline(always)]
    fn tabulate(&mut self, grid: &Grid, fees: &[i32], rates: &Rates) {
        let slots = grid.slots;
        for table in [&mut self.fees, &mut self.rises] {
            table.clear();
            table.resize(grid.families.len() * slots, 0);
        }
        let tables = self.fees.chunks_exact_mut(slots).zip(self.rises.chunks_exact_mut(slots));
        for (family, (sums, rises)) in grid.families.iter().zip(tables) {
            for row in &grid.rows[family.rows.clone()] {
                let own = &fees[row.cells.clone()];
                sums[row.first..].iter_mut().zip(own).for_each(|(sum, fee)| *sum += fee);
                rises[row.first] += own[0];
                for ((rise, fee), before) in
                    rises[row.first + 1..].iter_mut().zip(&own[1..]).zip(own)
                {
                    *rise += (fee - before).max(0);
                }
            }
        }
        self.setups.resize(grid.setups.len() * slots, 0);
        for (&(length, cost), row) in grid.setups.iter().zip(self.setups.chunks_exact_mut(slots)) {
            rates.ending_in(length, row);
            row[slots - 1] = 0;
            row.iter_mut().for_each(|price| *price += cost);
        }
    }

    #[inline(always)]
    fn by_nearest(&self, way: &Changeover, slot: usize, slots: usize) -> i64 {
        let Some(left) = slot.checked_sub(way.lag) else { return UNREACHED };
        self.earned[way.from * slots + left] - i64::from(self.setups[way.setup * slots + slot])
    }

    #[inline(always)]
    fn by_other(&self, way: &Changeover, slot: usize, slots: usize) -> i64 {
        self.before_other(way, slot).0 - i64::from(self.setups[way.setup * slots + slot])
    }

    #[inline(always)]
    fn before_other(&self, way: &Changeover, slot: usize) -> (i64, Option<(u32, u32)>) {
        let at = (2 * slot).checked_sub((2 * way.lag).max(1) - 1);
        at.map_or((UNREACHED, None), |at| self.free[at])
    }

    /// Lists the best path's campaigns, and returns what they earn.
    fn trace(&mut self, grid: &Grid) -> i64 {
        let (slots, end) = (grid.slots, grid.slots - 1);
        let earned = |family: &usize| self.earned[family * slots + end];
        let last = (0..grid.families.len()).max_by_key(earned).filter(|last| earned(last) > 0);
        let (mut total, mut next) = (last.as_ref().map_or(0, earned), last.map(|own| (own, end)));
        self.campaigns.clear();
        while let Some((index, last)) = next {
            let (family, row) = (&grid.families[index], index * slots);
            let has_stayed = |&slot: &usize| {
                let at = row + slot;
                self.earned[at] == self.earned[at - 1] + i64::from(self.rises[at])
            };
            let first = last - (1..=last).rev().take_while(has_stayed).count();
            let entered = self.earned[row + first] - i64::from(self.fees[row + first]);
            let nearest =
                family.nearest.iter().find(|way| self.by_nearest(way, first, slots) == entered);
            let other = family.other.filter(|way| self.by_other(way, first, slots) == entered);
            next = match (nearest, other) {
                (Some(way), _) => Some((way.from, first - way.lag)),
                (_, Some(way)) => self
                    .before_other(&way, first)
                    .1
                    .map(|(from, last)| (from as usize, last as usize)),
                _ => None,
            };
            let setup = nearest.or(other.as_ref()).map_or(0, |way| grid.setups[way.setup].0);
            self.campaigns.push(Campaign { family: index, first, last, setup });
        }
        // The last slot has no end, so any family can still have a campaign in it.
        for (index, family) in grid.families.iter().enumerate() {
            let gain = self.fees[index * slots + end] - family.entry;
            if gain > 0 {
                total += i64::from(gain);
                self.campaigns.push(Campaign { family: index, first: end, last: end, setup: 0 });
            }
        }
        total
    }
}
