//! What each lane's plan costs, and the smoother value that is annealed in its place.
//!
//! The guide is counted in ticks of delay, so that one scale of temperature serves every objective.
//! Only its difference from the first lane, which holds the current plan, is worked out.

use super::floor::Totals;
use super::layout::{Layout, Order};
use crate::as_float;
use crate::search::Problem;
use crate::vector::{Eight, Row, Sixteen, SixteenFloats};

/// Under a maximum, the mean end counts this much too, so that moves far from the peak are felt.
const WEIGHT_OF_MEAN_END: f64 = 0.12;
/// In typical operations, the price of a task that has no valid times.
const PRICE_OF_FAULT: f32 = 1e4;

/// A greatest value, and the squares of how far the orders reach into a zone below it.
#[derive(Clone, Copy, Default)]
struct Peak {
    rate: f32,
    zone_from: i32,
    curvature: f32,
    /// Among the orders that are settled.
    settled: i32,
}

/// How good a plan is. The lesser is the better.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Standing {
    pub faults: i32,
    pub breaches: i32,
    pub excess: i32,
    /// The objective, in the guide's unit.
    pub cost: f64,
}

/// By lane.
#[derive(Default)]
pub(super) struct Prices {
    pub guide: Row<f32>,
    /// The rise of the measures that are sums.
    pub sums: Row<f32>,
    peaks: [Row; 2],
    faults: Row,
    breaches: Row,
    excess: Row,
}

pub(super) struct Guide<'a> {
    layout: &'a Layout,
    /// A typical operation's length.
    pub unit: f32,
    tardiness: f32,
    tardy: f32,
    flow: f32,
    setup: f32,
    /// For every order's end, whatever its weight.
    end: f32,
    /// The makespan, and the greatest tardiness.
    peaks: [Peak; 2],
    /// A late order's cost rises to its full over so many ticks.
    ramp: i32,
    /// For a tick by which a limit is missed. A breach costs as a typical operation's worth of those.
    pub breach_price: f32,
    /// The orders that can still change.
    pub open: Vec<u32>,
    /// The measures that are sums, in the current plan.
    pub sums: f64,
    pub prices: Prices,
}

fn end_in_first_lane(order: &Order, ends: &[Row]) -> i32 {
    order.lasts.iter().map(|&last| ends[last as usize].0[0]).fold(order.ended, i32::max)
}

impl<'a> Guide<'a> {
    pub fn new(problem: &Problem, layout: &'a Layout) -> Self {
        let (w, tick) = (&problem.objective.weights, layout.tick as f64);
        let rate = |weight| (as_float(weight) / problem.pricing.tick) as f32;
        let peak = |weight| Peak { rate: rate(weight), ..Peak::default() };
        let unit = (problem.pricing.unit / tick).max(1.0) as f32;
        Self {
            layout,
            unit,
            tardiness: rate(w.total_tardiness),
            tardy: rate(w.tardy_jobs) / tick as f32,
            flow: rate(w.total_flow_time),
            setup: rate(w.total_setup),
            end: WEIGHT_OF_MEAN_END as f32 * rate(w.makespan + w.max_tardiness)
                / layout.orders.len() as f32,
            peaks: [peak(w.makespan), peak(w.max_tardiness)],
            ramp: 1,
            breach_price: 1.0,
            open: Vec::new(),
            sums: 0.0,
            prices: Prices::default(),
        }
    }

    /// Starts from a plan whose `ends` are known, with `setup` in all, and opens every order.
    pub fn reset(&mut self, ends: &[Row], setup: f64) {
        self.open.clear();
        self.open.extend(0..self.layout.orders.len() as u32);
        self.peaks.iter_mut().for_each(|peak| peak.settled = 0);
        let cost = |order: &Order| {
            let end = f64::from(end_in_first_lane(order, ends));
            let late = (end - f64::from(order.due)).max(0.0);
            f64::from(order.weight)
                * (f64::from(self.tardiness) * late
                    + f64::from(self.tardy) * f64::from(late > 0.0)
                    + f64::from(self.flow) * (end - f64::from(order.release)))
        };
        self.sums =
            self.layout.orders.iter().map(cost).sum::<f64>() + f64::from(self.setup) * setup;
    }

    /// Puts each zone, `depth` typical operations deep, below its peak, with slopes that add up to its rate.
    pub fn aim(&mut self, ends: &[Row], depth: f64) {
        let depth = (depth * f64::from(self.unit)) as i32 + 1;
        self.ramp = depth + 1;
        for (by_due, peak) in self.peaks.iter_mut().enumerate().filter(|own| own.1.rate > 0.0) {
            let values =
                self.layout.orders.iter().map(|own| {
                    end_in_first_lane(own, ends).saturating_sub(own.due * by_due as i32)
                });
            peak.zone_from = values.clone().fold(0, i32::max) - depth;
            let inside: f32 =
                values.map(|value| value.saturating_sub(peak.zone_from).max(0) as f32).sum();
            peak.curvature = 0.5 * peak.rate / inside.max(depth as f32);
        }
    }

    /// Closes the orders that `is_settled(operation)` holds for in all their lots.
    pub fn settle(&mut self, ends: &[Row], is_settled: impl Fn(u32) -> bool) {
        let Self { layout, peaks, .. } = self;
        self.open.retain(|&order| {
            let order = &layout.orders[order as usize];
            let is_open = !order.lasts.iter().all(|&last| is_settled(last));
            if !is_open {
                let end = end_in_first_lane(order, ends);
                peaks[0].settled = peaks[0].settled.max(end);
                peaks[1].settled = peaks[1].settled.max(end.saturating_sub(order.due));
            }
            is_open
        });
    }

    /// Prices some `orders`, or else all that are open.
    #[inline(always)]
    pub fn price<V: Eight>(&mut self, ends: &[Row], totals: &Totals, orders: Option<&[u32]>) {
        let (zero, splat, none) =
            (Sixteen::<V>::ZERO, Sixteen::<V>::splat, SixteenFloats::<V>::splat(0.0));
        let mut sums = none.plus(self.setup, Sixteen::load(&totals.setup).beside_first());
        let (mut smooth, mut delays) = (SixteenFloats::load(&totals.priced_work), none);
        let mut greatest = [splat(self.peaks[0].settled), splat(self.peaks[1].settled)];
        for &order in orders.unwrap_or(&self.open) {
            let order = &self.layout.orders[order as usize];
            let mut end = splat(order.ended);
            for &last in &order.lasts {
                end = end.max(Sixteen::load(&ends[last as usize]));
            }
            let (delay, late) = (end.beside_first().to_floats(), end.sub(splat(order.due)));
            delays = delays.add(delay);
            if self.flow > 0.0 {
                sums = sums.add(delay.mul(SixteenFloats::splat(self.flow * order.weight)));
            }
            if self.tardiness > 0.0 {
                sums = sums.plus(self.tardiness * order.weight, late.max(zero).beside_first());
            }
            if self.tardy > 0.0 {
                let (rate, is_late) =
                    (self.tardy * order.weight, zero.lt(late).and(splat(1)).beside_first());
                let ramp = late.max(zero).min(splat(self.ramp)).beside_first();
                sums = sums.plus(rate, is_late);
                smooth =
                    smooth.plus(0.5 * rate / self.ramp as f32, ramp).plus(-0.5 * rate, is_late);
            }
            for (at, value) in [(0, end), (1, late)] {
                let peak = &self.peaks[at];
                if peak.rate > 0.0 {
                    greatest[at] = greatest[at].max(value);
                    let inside = value.sub(splat(peak.zone_from)).max(zero);
                    let rise = inside.beside_first();
                    let squares = rise.to_floats().mul(inside.add(inside.sub(rise)).to_floats());
                    smooth = smooth.add(squares.mul(SixteenFloats::splat(peak.curvature)));
                }
            }
        }
        let (mut breaches, mut excess) = (Sixteen::load(&totals.forbidden), zero);
        for &(row, latest) in &self.layout.limits {
            let late = Sixteen::load(&ends[row]).sub(splat(latest)).max(zero);
            (breaches, excess) =
                (breaches.sub(zero.lt(late)), excess.add(late).min(splat(1 << 30)));
        }
        let (prices, faults) = (&mut self.prices, Sixteen::load(&totals.faults));
        let guide = sums.add(smooth).add(delays.mul(SixteenFloats::splat(self.end)));
        greatest[0].store(&mut prices.peaks[0]);
        greatest[1].store(&mut prices.peaks[1]);
        guide
            .plus(self.breach_price * self.unit, breaches.beside_first())
            .plus(self.breach_price, excess.beside_first())
            .plus(PRICE_OF_FAULT * self.unit * self.breach_price.max(1.0), faults.beside_first())
            .store(&mut prices.guide);
        sums.store(&mut prices.sums);
        faults.store(&mut prices.faults);
        breaches.store(&mut prices.breaches);
        excess.store(&mut prices.excess);
    }

    /// A lane's, as last priced.
    pub fn standing(&self, lane: usize) -> Standing {
        let own = &self.prices;
        let peak = |at: usize| f64::from(self.peaks[at].rate) * f64::from(own.peaks[at].0[lane]);
        Standing {
            faults: own.faults.0[lane],
            breaches: own.breaches.0[lane],
            excess: own.excess.0[lane],
            cost: self.sums + f64::from(own.sums.0[lane]) + peak(0) + peak(1),
        }
    }
}
