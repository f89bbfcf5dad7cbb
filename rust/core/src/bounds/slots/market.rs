//! Looks for good prices, in floats and on rounded times. Nothing here need be exact.
//!
//! Each job in turn takes its cheapest way, and the slots that it uses get dearer at once, which keeps
//! the next from crowding in. After a pass over the jobs all slots get cheaper by as much as one use
//! adds. The mean of the prices over many passes is what counts.

use super::rows::{self, PADDING, Starts, UNREACHED};
use super::ways::{Visit, WHOLE, Way, Ways};
use crate::Time;
use crate::vector::Floats;

/// What is left of a change a slot away, and of the drift a pass later.
const BLUR: f32 = 0.85;
const MOMENTUM: f32 = 0.9;
/// Keeps fading values out of the range in which floats are slow.
const NOT_SUBNORMAL: f32 = 1e-25;

/// The prices of one machine's working time, by slot.
struct Stall {
    prices: Vec<f32>,
    /// The sum of the prices before each slot, padded for the longest load.
    running: Vec<f32>,
    sum_over_passes: Vec<f32>,
    /// The prices when the pass began, and how fast they have been moving.
    before: Vec<f32>,
    drift: Vec<f32>,
}

/// A way, in slots.
struct Rounded {
    first: usize,
    count: usize,
    machine: usize,
    worked: usize,
    held: f32,
    part: f32,
    /// The slot in which the first start can go on to the next stage.
    onward: usize,
}

pub(super) struct Market {
    /// Slots are two to this power long.
    pub bits: u32,
    slots: usize,
    stalls: Vec<Stall>,
    passes: usize,
    /// Of all the time, when the pass began.
    worth: f32,
    /// For each of a job's operations and by slot: the cost from a start there to the job's end, and
    /// the least of those that a job can wait for when it is ready there.
    starts: Vec<Vec<f32>>,
    readies: Vec<Vec<f32>>,
}

/// What a job's end costs: nothing before `from`, then `step`, and `slope` for each tick past it,
/// on top of `always` for each tick.
#[derive(Clone, Copy, Default)]
pub(super) struct Urgency {
    pub from: f32,
    pub step: f32,
    pub slope: f32,
    pub always: f32,
}

impl Urgency {
    #[inline(always)]
    fn at(self, end: f32) -> f32 {
        self.always * end
            + if end > self.from { self.step + self.slope * (end - self.from) } else { 0.0 }
    }
}

impl Market {
    /// `price(machine, slot)` gives the opening prices.
    pub fn new(ways: &Ways, bits: u32, price: impl Fn(usize, usize) -> f32) -> Self {
        let in_slots = |time: Time| ((time.max(1) - 1) >> bits) as usize + 1;
        let slots = in_slots(ways.horizon);
        let mut longest = vec![0; ways.calendars.len()];
        for way in &ways.ways {
            longest[way.machine as usize] = way.held.max(longest[way.machine as usize]);
        }
        let stall = |(machine, &longest): (usize, &Time)| {
            let count = in_slots(ways.worked_by(machine, ways.horizon));
            let mut stall = Stall {
                prices: (0..count).map(|slot| price(machine, slot)).collect(),
                running: vec![0.0; count + in_slots(longest).min(slots) + PADDING + 4],
                sum_over_passes: vec![0.0; count],
                before: (0..count).map(|slot| price(machine, slot)).collect(),
                drift: vec![0.0; count],
            };
            stall.add_up();
            stall
        };
        let rows = vec![vec![UNREACHED; slots + 1 + PADDING]; ways.shop.stages.len() + 1];
        let stalls: Vec<Stall> = longest.iter().enumerate().map(stall).collect();
        let worth = stalls.iter().map(Stall::worth).sum();
        Self { bits, slots, stalls, passes: 0, worth, starts: rows.clone(), readies: rows }
    }

    /// The mean prices over the passes.
    pub fn means(&self) -> Vec<Vec<f32>> {
        let mean = |sum: &f32| sum / self.passes.max(1) as f32;
        self.stalls.iter().map(|stall| stall.sum_over_passes.iter().map(mean).collect()).collect()
    }

    /// The worth of all the time.
    pub fn worth(&self) -> f32 {
        self.worth
    }

    /// The number of prices.
    pub fn size(&self) -> usize {
        self.stalls.iter().map(|stall| stall.prices.len()).sum()
    }

    /// Ends a pass, in which a use added `step`. The prices are then multiplied by `factor`.
    pub fn close_pass(&mut self, step: f32, factor: f32) {
        self.stalls.iter_mut().for_each(|stall| stall.close_pass(step, factor));
        (self.passes, self.worth) = (self.passes + 1, self.stalls.iter().map(Stall::worth).sum());
    }

    #[inline(always)]
    fn nearest(&self, time: Time) -> usize {
        ((time + (1 << self.bits >> 1)) >> self.bits) as usize
    }

    /// `None` if no start of the way ends within the horizon.
    #[inline(always)]
    fn round(&self, way: &Way, visit: &Visit) -> Option<Rounded> {
        let first = self.nearest(way.from);
        let onward = first + self.nearest(way.end - way.from + visit.transfer);
        let count =
            (self.nearest(way.to - 1) + 1 - first).min((self.slots + 1).checked_sub(onward)?);
        let held = (way.held as f32 / (1i64 << self.bits) as f32).min(self.slots as f32);
        let (machine, worked) = (way.machine as usize, self.nearest(way.worked));
        let part = way.part as f32 / WHOLE as f32;
        (count > 0).then_some(Rounded { first, count, machine, worked, held, part, onward })
    }

    #[inline(always)]
    fn starts_of<'s>(&'s self, way: &Rounded, onward: &'s [f32]) -> Starts<'s> {
        let whole = way.held as usize;
        Starts {
            count: way.count,
            prices: &self.stalls[way.machine].running[way.worked..],
            whole,
            rest: way.held - whole as f32,
            part: way.part,
            onward: &onward[way.onward..],
        }
    }

    /// Sends a job along its cheapest way, whose slots get dearer by `step`. Returns its start.
    #[inline(always)]
    pub fn serve<F: Floats>(
        &mut self,
        ways: &Ways,
        job: usize,
        urgency: Urgency,
        step: f32,
    ) -> f32 {
        let (visits, slots, width) = (&ways.visits[job], self.slots, (1i64 << self.bits) as f32);
        for (slot, cost) in self.readies[visits.len()][..=slots].iter_mut().enumerate() {
            *cost = urgency.at(slot as i32 as f32 * width);
        }
        for (at, visit) in visits.iter().enumerate().rev() {
            let mut costs = std::mem::take(&mut self.starts[at]);
            costs.fill(UNREACHED);
            for way in ways.of(visit) {
                if let Some(way) = self.round(way, visit) {
                    self.starts_of(&way, &self.readies[at + 1]).offer::<F>(&mut costs[way.first..]);
                }
            }
            let patience = at.checked_sub(1).map_or(slots, |before| {
                self.nearest(visits[before].max_wait - visits[before].transfer)
            });
            rows::look_ahead::<F>(&costs, &mut self.readies[at], slots + 1, patience + 1);
            self.starts[at] = costs;
        }
        let (mut ready, mut first_start) = (0, slots);
        if self.readies[0][0] > urgency.at(slots as f32 * width) {
            return slots as f32;
        }
        for (at, visit) in visits.iter().enumerate() {
            let least = self.readies[at][ready];
            let start =
                ready + self.starts[at][ready..].iter().take_while(|&&cost| cost > least).count();
            let mut covering = ways.of(visit).iter().filter_map(|way| self.round(way, visit));
            let Some(way) = covering.find(|way| {
                (way.first..way.first + way.count).contains(&start)
                    && self.starts_of(way, &self.readies[at + 1]).cost(start - way.first) <= least
            }) else {
                break;
            };
            self.stalls[way.machine].raise::<F>(
                way.worked + start - way.first,
                way.held,
                step * way.part,
            );
            (ready, first_start) = (way.onward + start - way.first, first_start.min(start));
        }
        first_start as f32
    }
}

impl Stall {
    fn worth(&self) -> f32 {
        self.running[self.prices.len()]
    }

    /// A change that is wide and lasting is seldom noise, so the prices are pushed on along it.
    fn close_pass(&mut self, step: f32, factor: f32) {
        let blurred = |wide: f32, own: f32| BLUR * wide + (1.0 - BLUR) * own + NOT_SUBNORMAL;
        let mut wide = 0.0;
        for (price, before) in self.prices.iter_mut().zip(&mut self.before) {
            *price = (*price - step).max(0.0);
            wide = blurred(wide, *price - *before);
            *before = wide;
        }
        for at in (0..self.prices.len()).rev() {
            wide = blurred(wide, self.before[at]);
            self.drift[at] = MOMENTUM * (self.drift[at] + wide);
            let price = factor * (self.prices[at] + self.drift[at]).max(0.0);
            (self.prices[at], self.before[at]) = (price, price);
            self.sum_over_passes[at] += price;
        }
        self.add_up();
    }

    fn add_up(&mut self) {
        let mut total = 0.0;
        for (at, running) in self.running.iter_mut().enumerate() {
            *running = total;
            total += self.prices.get(at).unwrap_or(&0.0);
        }
    }

    #[inline(always)]
    fn raise<F: Floats>(&mut self, first: usize, length: f32, rise: f32) {
        let slots = self.prices.iter_mut().skip(first).take(length as usize + 1);
        slots.enumerate().for_each(|(at, price)| *price += rise * (length - at as f32).min(1.0));
        let priced = self.prices.len().saturating_sub(first) as f32;
        rows::raise::<F>(&mut self.running[first..], length.min(priced), rise);
    }
}
