//! Prices of machine time, in whole numbers.

use crate::{Cost, Time};

/// What one machine's working time costs. Past the last slot it is free.
#[derive(Clone)]
pub(super) struct Tariff(Vec<Step>);

#[derive(Clone, Copy)]
struct Step {
    /// The price of all time before the slot.
    before: i64,
    per_tick: i64,
}

impl Tariff {
    /// From the price of a tick in each slot, which is `1 << bits` ticks long.
    pub fn new(prices: impl Iterator<Item = i64>, bits: u32) -> Self {
        let mut total = 0;
        let step = |per_tick: i64| {
            let step = Step { before: total, per_tick };
            total += per_tick << bits;
            step
        };
        Self(prices.chain([0]).map(step).collect())
    }

    /// The price of the first `worked` ticks.
    #[inline(always)]
    pub fn until(&self, worked: Time, bits: u32) -> i64 {
        let step = self.0[((worked >> bits) as usize).min(self.0.len() - 1)];
        step.before + step.per_tick * (worked & ((1 << bits) - 1))
    }

    /// The least price of `held` ticks that begin between `first` and `last`, at most a slot apart.
    #[inline(always)]
    pub fn least(&self, (first, last): (Time, Time), held: Time, bits: u32) -> i64 {
        let price = |from: Time| self.until(from + held, bits) - self.until(from, bits);
        if first == last {
            return price(first);
        }
        // The price is linear, but for where either end of the load passes into another slot.
        let bends = [last >> bits << bits, ((last + held) >> bits << bits) - held];
        let inner = bends.into_iter().filter(|&bend| bend > first).map(price);
        inner.fold(price(first).min(price(last)), i64::min)
    }
}

/// Prices for a shop without calendars. In a schedule whose peak is at most `peak`, each job pays at
/// least its due for the time that it has on the machines.
#[derive(Clone)]
pub(crate) struct Rents {
    pub peak: Time,
    pub dues: Vec<Cost>,
    /// By machine, with the worth of all its time under that peak.
    pub(super) tariffs: Vec<(Tariff, Cost)>,
    pub(super) bits: u32,
    pub(super) origin: Time,
}

impl Rents {
    /// The worth of a machine's time from `moment` on. Machines are numbered through the shop.
    #[inline]
    pub fn worth_from(&self, machine: usize, moment: Time) -> Cost {
        let (tariff, all) = &self.tariffs[machine];
        (all - Cost::from(tariff.until((moment - self.origin).max(0), self.bits))).max(0)
    }
}
