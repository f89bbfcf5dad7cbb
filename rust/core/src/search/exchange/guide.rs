//! What a plan costs, and the smoother value that is annealed in its place.
//!
//! The guide is counted in ticks of delay, so that one scale of temperature serves every objective.
//! It is a sum over the orders and the operations, so a stretch of the list has a share of its own.

use super::layout::{Layout, NIL, Order};
use crate::as_float;
use crate::search::Problem;

/// Under a maximum, the mean end counts this much too, so that moves far from the peak are felt.
const WEIGHT_OF_MEAN_END: f32 = 0.06;
/// In typical operations, the price of a task that has no valid times.
const PRICE_OF_FAULT: f64 = 1e4;

/// What a stretch of the list adds up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// Of the orders that have ended, and of the jobs that are between two legs.
    pub cost: f64,
    /// The priced work and setups, and the setups alone.
    pub work: i64,
    pub setup: i64,
    pub latest: i32,
    /// Tasks that have no valid times.
    pub faults: i32,
    /// Forbidden changeovers and limits that are missed, and by how much.
    pub breaches: i32,
    pub excess: i64,
}

impl Totals {
    pub fn note_breach(&mut self, excess: i32) {
        (self.breaches, self.excess) = (self.breaches + 1, self.excess + i64::from(excess));
    }
}

/// How good a plan is. The lesser is the better.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Standing {
    pub faults: i32,
    pub breaches: i32,
    /// In a steady replan, how far it is past its limit.
    pub overreach: usize,
    pub excess: i64,
    /// The objective, in the guide's unit.
    pub cost: f64,
    pub moves: usize,
}

/// A greatest value is guided by the squares of how far the orders reach into a zone below it.
#[derive(Clone, Copy, Default)]
struct Peak {
    rate: f32,
    zone_from: i32,
    curvature: f32,
}

impl Peak {
    #[inline(always)]
    fn cost_of(&self, value: i32) -> f32 {
        let inside = (value - self.zone_from).max(0) as f32;
        self.curvature * inside * inside
    }
}

pub(super) struct Guide<'a> {
    layout: &'a Layout,
    tardiness: f32,
    tardy: f32,
    flow: f32,
    pub setup: f32,
    /// For the priced work.
    pub thrift: f64,
    /// For every order's end, whatever its weight.
    end: f32,
    makespan: Peak,
    lateness: Peak,
    /// A late order's cost rises to its full over so many ticks.
    ramp: i32,
    /// For a tick by which a limit is missed. A breach costs as a typical operation's worth of those.
    pub breach_price: f32,
    /// By leg: what a tick of its end costs each leg that waits for it.
    pub slopes: Vec<f32>,
}

impl<'a> Guide<'a> {
    pub fn new(problem: &Problem, layout: &'a Layout) -> Self {
        let w = &problem.objective.weights;
        let rate = |weight| (as_float(weight) / problem.pricing.tick) as f32;
        let peak = |weight| Peak { rate: rate(weight), ..Peak::default() };
        Self {
            layout,
            tardiness: rate(w.total_tardiness),
            tardy: rate(w.tardy_jobs) * layout.scale as f32,
            flow: rate(w.total_flow_time),
            setup: rate(w.total_setup),
            end: WEIGHT_OF_MEAN_END * rate(w.makespan + w.max_tardiness)
                / layout.orders.len() as f32,
            makespan: peak(w.makespan),
            lateness: peak(w.max_tardiness),
            thrift: 0.0,
            ramp: 1,
            breach_price: 1.0,
            slopes: vec![0.0; layout.legs.len()],
        }
    }

    /// Each order's end, from those of the operations.
    pub fn order_ends(&self, ends: &[i32]) -> Vec<i32> {
        let mut latest: Vec<i32> = self.layout.orders.iter().map(|order| order.ended).collect();
        for leg in self.layout.legs.iter().filter(|leg| leg.order != NIL) {
            let own = &mut latest[leg.order as usize];
            *own = ends[leg.ops.end as usize - 1].max(*own);
        }
        latest
    }

    /// Puts each zone, `depth` typical operations deep, below its peak, with slopes that add up to its rate.
    pub fn aim(&mut self, order_ends: &[i32], depth: f64) {
        let depth = (depth * f64::from(self.layout.unit)) as i32 + 1;
        self.ramp = depth + 1;
        for (by_due, peak) in [(0, &mut self.makespan), (1, &mut self.lateness)] {
            let orders = self.layout.orders.iter().zip(order_ends);
            let values = orders.map(|(order, end)| end - order.due * by_due);
            peak.zone_from = values.clone().fold(0, i32::max) - depth;
            let inside: f32 = values.map(|value| (value - peak.zone_from).max(0) as f32).sum();
            peak.curvature = 0.5 * peak.rate / inside.max(depth as f32);
        }
    }

    #[inline(always)]
    pub fn cost_of(&self, order: &Order, end: i32) -> f32 {
        let late = (end - order.due).max(0);
        let mut cost = order.weight * (self.tardiness * late as f32 + self.flow * end as f32)
            + self.end * end as f32
            + self.makespan.cost_of(end);
        if self.tardy + self.lateness.rate > 0.0 {
            let share = f32::from(late > 0) + late.min(self.ramp) as f32 / self.ramp as f32;
            cost +=
                0.5 * self.tardy * order.weight * share + self.lateness.cost_of(end - order.due);
        }
        cost
    }

    /// What a leg's end is expected to cost one of its followers. It is given back when that is timed.
    #[inline(always)]
    pub fn carried(&self, leg: u32, end: i32) -> f64 {
        f64::from(self.slopes[leg as usize]) * f64::from(end)
    }

    /// How much more one stretch costs than another.
    #[inline(always)]
    pub fn rise(&self, new: &Totals, old: &Totals) -> f64 {
        let rise = new.cost - old.cost
            + (new.work - old.work) as f64 * self.thrift
            + (new.setup - old.setup) as f64 * f64::from(self.setup);
        if new.faults | new.breaches | old.faults | old.breaches == 0 {
            return rise;
        }
        let (price, unit) = (f64::from(self.breach_price), f64::from(self.layout.unit));
        rise + price
            * (unit * f64::from(new.breaches - old.breaches) + (new.excess - old.excess) as f64)
            + PRICE_OF_FAULT * unit * price.max(1.0) * f64::from(new.faults - old.faults)
    }

    /// A plan's, from its exact times.
    pub fn standing(&self, ends: &[i32], totals: &Totals) -> Standing {
        let (mut cost, mut makespan, mut lateness) = (0.0, 0, 0);
        for (order, end) in self.layout.orders.iter().zip(self.order_ends(ends)) {
            let late = (end - order.due).max(0);
            (makespan, lateness) = (makespan.max(end), lateness.max(late));
            cost += f64::from(order.weight)
                * (f64::from(self.tardiness) * f64::from(late)
                    + f64::from(self.tardy) * f64::from(late > 0)
                    + f64::from(self.flow) * f64::from(end - order.release));
        }
        cost += f64::from(self.makespan.rate) * f64::from(makespan)
            + f64::from(self.lateness.rate) * f64::from(lateness)
            + f64::from(self.setup) * totals.setup as f64;
        let Totals { faults, breaches, excess, .. } = *totals;
        Standing { faults, breaches, excess, cost, ..Standing::default() }
    }
}
