//! A stand-in for any objective that is a sum of convex costs, one for each job's end.
//!
//! A greatest value becomes a sum of squares over the jobs that come near it. It is counted in
//! ticks of delay, so that one scale of temperature serves every objective.

use crate::search::Problem;
use crate::{Shop, Time, as_float};

/// Under a maximum, the mean end counts this much too, so that moves far from the peak are felt.
const WEIGHT_OF_MEAN_END: f64 = 0.12;

/// Squares of how far the jobs reach into a zone below the greatest value.
#[derive(Clone, Copy, Default)]
struct Peak {
    rate: f64,
    zone_from: Time,
    curvature: f64,
}

pub(super) struct Guide<'a> {
    shop: &'a Shop,
    tardiness: f64,
    tardy: f64,
    flow: f64,
    /// For every job's end, whatever its weight.
    end: f64,
    pub setup: f64,
    makespan: Peak,
    lateness: Peak,
}

impl Peak {
    /// Puts the zone below the greatest of `values`, with slopes that add up to the rate.
    fn aim(&mut self, values: impl Iterator<Item = Time> + Clone, depth: Time) {
        if self.rate > 0.0 {
            self.zone_from = values.clone().fold(0, Time::max) - depth;
            let inside: f64 = values.map(|value| (value - self.zone_from).max(0) as f64).sum();
            self.curvature = self.rate / inside.max(depth as f64);
        }
    }

    #[inline(always)]
    fn at(&self, value: Time) -> (f64, f64) {
        let inside = (value - self.zone_from).max(0) as f64;
        (0.5 * self.curvature * inside * inside, self.curvature * inside)
    }
}

impl<'a> Guide<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let (shop, w) = (problem.shop, &problem.objective.weights);
        let rate = |weight| as_float(weight) / problem.pricing.tick;
        let peak = |weight| Peak { rate: rate(weight), ..Peak::default() };
        Self {
            shop,
            tardiness: rate(w.total_tardiness),
            tardy: rate(w.tardy_jobs),
            flow: rate(w.total_flow_time),
            end: WEIGHT_OF_MEAN_END * rate(w.makespan + w.max_tardiness) / shop.jobs as f64,
            setup: rate(w.total_setup),
            makespan: peak(w.makespan),
            lateness: peak(w.max_tardiness),
        }
    }

    pub fn has_peaks(&self) -> bool {
        self.makespan.rate + self.lateness.rate > 0.0
    }

    /// Fits the zones, `depth` ticks deep, to a schedule.
    pub fn aim(&mut self, ends: &[Time], depth: Time) {
        self.makespan.aim(ends.iter().copied(), depth);
        self.lateness.aim(ends.iter().zip(&self.shop.due).map(|(end, due)| end - due), depth);
    }

    /// The job's cost, and its rise for each tick of delay.
    #[inline(always)]
    pub fn at(&self, job: usize, end: Time) -> (f64, f64) {
        let (late, weight) = (end - self.shop.due[job], self.shop.weight[job] as f64);
        let (is_late, linear) = (f64::from(late > 0), weight * self.flow + self.end);
        let mut value = weight * (self.tardiness * late.max(0) as f64 + self.tardy * is_late)
            + linear * end as f64;
        let mut slope = weight * self.tardiness * is_late + linear;
        if self.has_peaks() {
            let (last, latest) = (self.makespan.at(end), self.lateness.at(late));
            (value, slope) = (value + last.0 + latest.0, slope + last.1 + latest.1);
        }
        (value, slope)
    }
}
