//! Turns any prices into a true bound, in whole numbers.
//!
//! No two loads share a moment of a machine, so in any schedule the jobs together pay no more for
//! their machines than all the time is worth. Each job pays at least what its cheapest way through
//! the stages costs. Starts are taken a slot at a time, and each slot counts with the least price, the
//! earliest end and the longest wait of any start in it.

use super::tariff::{Rents, Tariff};
use super::ways::{Visit, WHOLE, Way, Ways};
use crate::bounds::GoOn;
use crate::model::{NEVER, Time};
use crate::{Cost, Objective};
use std::collections::VecDeque;

const UNREACHED: i64 = i64::MAX;
/// All the time is scaled to be worth about this power of two.
const WORTH_BITS: i32 = 58;
/// Scaled costs are capped here, which can only lower a bound.
const DEAREST: Cost = 1 << 100;

pub(super) struct Certificate<'a> {
    ways: &'a Ways<'a>,
    pub tariffs: Vec<Tariff>,
    /// Prices are costs times two to this power.
    scale: i32,
    /// The slots of the prices, and of the starts, are two to these powers long.
    price_bits: u32,
    bits: u32,
    /// By slot, the least that the job has paid if it starts its next operation there.
    paid: Vec<i64>,
    next: Vec<i64>,
    /// Starts whose waits are still open, as the last slot that they reach and what they paid.
    waiting: VecDeque<(usize, i64)>,
}

impl<'a> Certificate<'a> {
    /// `prices` are by machine and slot, in a `unit` of cost. `bits` is at most `price_bits`.
    pub fn new(
        ways: &'a Ways,
        (prices, unit): (&[Vec<f32>], f64),
        price_bits: u32,
        bits: u32,
    ) -> Self {
        assert!(bits <= price_bits);
        let sound =
            |&price: &f32| if price.is_finite() { unit * f64::from(price.max(0.0)) } else { 0.0 };
        let worth: f64 = prices.iter().flatten().map(sound).sum();
        let scale = (WORTH_BITS - libm::frexp(worth).1).clamp(-120, 60);
        let factor = libm::exp2(f64::from(scale) - f64::from(price_bits));
        let tariff = |prices: &Vec<f32>| {
            Tariff::new(prices.iter().map(|price| (sound(price) * factor) as i64), price_bits)
        };
        let slots = vec![0; ((ways.horizon - 1) >> bits) as usize + 1];
        let (tariffs, waiting) = (prices.iter().map(tariff).collect(), VecDeque::new());
        Self { ways, tariffs, scale, price_bits, bits, paid: slots.clone(), next: slots, waiting }
    }

    /// Calls `visit(first start, last start, paid)` for each slot of the way that the job can reach.
    #[inline(always)]
    fn for_each_slot(&self, way: &Way, mut visit: impl FnMut(Time, Time, i64)) {
        let (tariff, bits) = (&self.tariffs[way.machine as usize], self.bits);
        for slot in way.from >> bits..=(way.to - 1) >> bits {
            let paid = self.paid[slot as usize];
            if paid != UNREACHED {
                let (first, last) =
                    (way.from.max(slot << bits), way.to.min((slot + 1) << bits) - 1);
                let worked = (way.worked + first - way.from, way.worked + last - way.from);
                let price = match tariff.least(worked, way.held, self.price_bits) {
                    price if way.part == WHOLE => price,
                    price => price / i64::from(WHOLE) * i64::from(way.part),
                };
                visit(first, last, paid + price);
            }
        }
    }

    /// Takes `paid` from this operation to the next.
    fn pass(&mut self, visit: &Visit) {
        let (mut next, mut waiting) =
            (std::mem::take(&mut self.next), std::mem::take(&mut self.waiting));
        let (bits, slots) = (self.bits, next.len());
        next.fill(UNREACHED);
        for way in self.ways.of(visit) {
            let slot =
                |start: Time, after: Time| ((start + way.end - way.from + after) >> bits) as usize;
            if visit.max_wait == NEVER {
                self.for_each_slot(way, |first, _, paid| {
                    if let Some(known) = next.get_mut(slot(first, visit.transfer)) {
                        *known = paid.min(*known);
                    }
                });
                continue;
            }
            let mut filled = 0;
            let mut fill_until = |end: usize, waiting: &mut VecDeque<(usize, i64)>| {
                while let Some(&(last, paid)) = waiting.front().filter(|_| filled < end.min(slots))
                {
                    if last < filled {
                        waiting.pop_front();
                    } else {
                        (next[filled], filled) = (next[filled].min(paid), filled + 1);
                    }
                }
                filled = end;
            };
            waiting.clear();
            self.for_each_slot(way, |first, last, paid| {
                fill_until(slot(first, visit.transfer), &mut waiting);
                while waiting.back().is_some_and(|earlier| earlier.1 >= paid) {
                    waiting.pop_back();
                }
                waiting.push_back((slot(last, visit.max_wait), paid));
            });
            fill_until(slots, &mut waiting);
        }
        if visit.max_wait == NEVER {
            least_so_far(&mut next);
        }
        (self.next, self.waiting) = (std::mem::replace(&mut self.paid, next), waiting);
    }

    /// Calls `finish(end, paid)` for the ways to end the job, but not for all that others beat.
    pub fn route(&mut self, job: usize, mut finish: impl FnMut(Time, i64)) {
        let Some((last, before)) = self.ways.visits[job].split_last() else {
            return finish(self.ways.shop.release[job] - self.ways.origin, 0);
        };
        self.paid.fill(0);
        before.iter().for_each(|visit| self.pass(visit));
        for way in self.ways.of(last) {
            let mut least = UNREACHED;
            self.for_each_slot(way, |first, _, paid| {
                if paid < least {
                    least = paid;
                    finish(first + way.end - way.from, paid);
                }
            });
        }
    }

    /// A bound on the sum of the jobs' own costs. `None` if time runs out.
    pub fn sums(mut self, objective: &Objective, go_on: GoOn) -> Option<Cost> {
        let (ways, scale) = (self.ways, self.scale);
        let mut total = -self.worths(|_| NEVER).sum::<Cost>();
        for job in 0..ways.shop.jobs {
            go_on().then_some(())?;
            let cost = |end: Time| {
                let end = (ways.origin + end).min(ways.shop.horizon).max(ways.shop.release[job]);
                let cost = objective.job_cost(ways.shop, job, end, 0);
                let scaled =
                    if scale < 0 { cost >> -scale } else { cost.saturating_mul(1 << scale) };
                scaled.min(DEAREST)
            };
            // A job that starts anything past the horizon may pay nothing, but ends there at best.
            let mut least = cost(ways.horizon);
            self.route(job, |end, paid| least = least.min(cost(end) + Cost::from(paid)));
            total += least;
        }
        let total = total.max(0);
        Some(if scale < 0 { total << -scale } else { (total + (1 << scale) - 1) >> scale })
    }

    /// A bound on the latest of the jobs' ends plus their offsets. By machine, `tails` has the least
    /// that this adds to the end of a load. The rents are for a peak of `hoped`. `None` if time runs out.
    pub fn peak(
        mut self,
        (offsets, tails): (&[Time], &[Time]),
        hoped: Time,
        go_on: GoOn,
    ) -> Option<(Time, Rents)> {
        let (ways, bits, slots) = (self.ways, self.bits, self.paid.len());
        // Peaks are tried in slots, up to where the most urgent job passes the horizon.
        let first = offsets.iter().copied().max()?;
        let last_of = |slot: usize| first + ((slot as Time + 1) << bits) - 1;
        let (mut totals, mut least) = (vec![0; slots], vec![0; slots]);
        let (hoped_slot, mut dues) =
            (((hoped - ways.origin - first).max(0) >> bits) as usize, Vec::new());
        for (job, offset) in offsets.iter().enumerate() {
            go_on().then_some(())?;
            least.fill(UNREACHED);
            let mut finish = |end: Time, paid: i64| {
                if let Some(known) = least.get_mut(((end + offset - first).max(0) >> bits) as usize)
                {
                    *known = paid.min(*known);
                }
            };
            finish(ways.horizon, 0);
            self.route(job, finish);
            least_so_far(&mut least);
            dues.push(least.get(hoped_slot).map_or(0, |&paid| paid.into()));
            totals.iter_mut().zip(&least).for_each(|(total, &paid)| *total += Cost::from(paid));
        }
        let is_refuted = |&slot: &usize| {
            totals[slot] > self.worths(|machine| last_of(slot) - tails[machine]).sum()
        };
        // Jobs pay less, and time is worth more, the later the peak.
        let refuted = (0..slots).collect::<Vec<_>>().partition_point(is_refuted);
        let bound = refuted.checked_sub(1).map_or(0, |slot| ways.origin + last_of(slot) + 1);
        let worths: Vec<Cost> =
            self.worths(|machine| hoped - ways.origin - tails[machine]).collect();
        let tariffs = self.tariffs.into_iter().zip(worths).collect();
        Some((
            bound,
            Rents { peak: hoped, dues, tariffs, bits: self.price_bits, origin: ways.origin },
        ))
    }

    /// What each machine's time is worth, up to the moment by which its loads have ended.
    fn worths(&self, moment: impl Fn(usize) -> Time) -> impl Iterator<Item = Cost> {
        let worth = move |(machine, tariff): (usize, &Tariff)| {
            let worked = match moment(machine) {
                NEVER => NEVER,
                moment => {
                    self.ways.worked_by(machine, moment.max(0)) + self.ways.overhangs[machine]
                }
            };
            Cost::from(tariff.until(worked, self.price_bits))
        };
        self.tariffs.iter().enumerate().map(worth)
    }
}

fn least_so_far(values: &mut [i64]) {
    let mut least = UNREACHED;
    for value in values {
        least = least.min(*value);
        *value = least;
    }
}
