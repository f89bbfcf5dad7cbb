//! What a machine's time is worth, for choosing among machines.

use crate::bounds::Analysis;
use crate::dispatch::Taste;
use crate::timing::Slot;
use crate::{Objective, Shop, Time, as_float};

/// About how many jobs a local change delays.
const JOBS_DELAYED: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Pricing {
    /// By stage and machine: the Lagrangian price, with a mean of 1 in each stage.
    pub prices: Vec<Vec<f64>>,
    /// A typical operation's length, which sets the scale of temperatures.
    pub unit: f64,
    /// What it costs to delay the schedule by one tick, which turns costs into times.
    pub tick: f64,
    /// Whether the machines of each stage all take the same time for each job.
    pub is_identical: Vec<bool>,
}

impl Pricing {
    pub fn new(shop: &Shop, objective: &Objective, analysis: &Analysis, uses_prices: bool) -> Self {
        let mut prices: Vec<Vec<f64>> = shop.stages.iter().map(|s| vec![1.0; s.machines]).collect();
        for (prices, view) in
            prices.iter_mut().zip(&analysis.makespan.stages).filter(|_| uses_prices)
        {
            let mean = view.prices.iter().sum::<i64>() as f64 / prices.len() as f64;
            *prices = view.prices.iter().map(|&price| price as f64 / mean).collect();
        }
        let (mut work, mut operations) = (0.0, 0.0);
        for stage in &shop.stages {
            let visitors = stage.visitors().count() as f64;
            let setup = stage.setups.as_ref().map_or(0, |setups| setups.longest).min(shop.horizon);
            let processing = stage.fastest.iter().sum::<Time>() as f64;
            work += processing.max(visitors * setup as f64 / 8.0);
            operations += visitors;
        }
        let is_identical = shop.stages.iter().map(|stage| {
            stage.times.chunks_exact(stage.machines).all(|row| row.iter().all(|&t| t == row[0]))
        });
        let (unit, w) = ((work / operations).max(1.0), &objective.weights);
        let weight =
            shop.weight.iter().map(|&weight| weight as f64).sum::<f64>() / shop.jobs as f64;
        let by_job =
            as_float(w.total_tardiness + w.total_flow_time) + as_float(w.tardy_jobs) / (4.0 * unit);
        let tick = as_float(w.makespan + w.max_tardiness + w.total_setup)
            + JOBS_DELAYED * by_job * weight.max(1.0);
        Self { prices, unit, tick, is_identical: is_identical.collect() }
    }

    /// What a job in the first stage typically loses by taking its second-best machine.
    pub fn regret(&self, shop: &Shop) -> f64 {
        let regret = |job: usize| {
            let priced =
                shop.stages[0].options(job).map(|(at, time)| time as f64 * self.prices[0][at]);
            let none = (f64::INFINITY, f64::INFINITY);
            let (best, second) =
                priced.fold(none, |(best, second), new| (best.min(new), second.min(best.max(new))));
            if second.is_finite() { second - best } else { 0.0 }
        };
        (0..shop.jobs).map(regret).sum::<f64>() / shop.jobs as f64
    }

    /// Chooses by end time plus `thrift` times the priced work.
    pub fn taste(&self, thrift: f64) -> Thrifty<'_> {
        Thrifty { prices: &self.prices, thrift }
    }
}

pub(super) struct Thrifty<'a> {
    prices: &'a [Vec<f64>],
    thrift: f64,
}

impl Taste for Thrifty<'_> {
    #[inline(always)]
    fn score(&self, (stage, machine): (usize, usize), work: Time, slot: Slot) -> f64 {
        slot.end as f64 + self.thrift * self.prices[stage][machine] * (work + slot.setup) as f64
    }
}
