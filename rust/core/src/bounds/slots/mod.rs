//! Prices each machine's time, slot by slot, and lets every job find its own way through the stages.
//!
//! This Lagrangian relaxation takes any cost on a job's end, with calendars, transfers, waits and
//! ovens. It goes in epochs, each longer than the last, with smaller steps and shorter slots.

mod certificate;
mod market;
mod rows;
mod tariff;
mod ways;

use super::{Analysis, Peak, Relaxation, in_epoch};
use crate::budget::{Span, Term, Worker};
use crate::random::Random;
use crate::vector::{self, Lanes, Level, Routine};
use crate::{Cost, Objective, Shop, Time, as_float};
use certificate::Certificate;
use market::{Market, Urgency};
pub(crate) use tariff::Rents;
use ways::Ways;

/// In the first epoch, and the factor from one epoch to the next. A step is what one use adds to a
/// slot, in mean prices.
const PASSES: (f64, f64) = (16.0, 1.25);
const STEP: (f64, f64) = (0.6, 0.76);
const SLOTS: (f64, f64) = (24.0, 1.5);
const MOST_SLOTS: Time = 2_048;
/// With the certificate's copy, these take 40 MB.
const MOST_PRICES: Time = 1_000_000;
const MOST_CERTIFIED_SLOTS: Time = 32_768;
/// In typical operations. Shorter slots gain next to nothing.
const SHORTEST_SLOT: f64 = 0.1;
const MOST_EPOCHS: i32 = 20;
/// Prices are sought for a peak this much of the horizon past the bound.
const AIM: f64 = 0.005;

pub(super) struct Slots<'a> {
    analysis: &'a Analysis<'a>,
    shop: &'a Shop,
    objective: &'a Objective,
    /// `None` for the sums over jobs.
    peak: Option<&'a Peak<'a>>,
    level: Level,
    state: Option<State<'a>>,
    epoch: i32,
}

struct State<'a> {
    ways: Ways<'a>,
    market: Market,
    /// A least worth of all the time, from which steps are scaled. Under a peak, the worth itself.
    worth: f32,
    order: Vec<usize>,
    /// How many jobs have been served in this epoch.
    served: usize,
    /// By job, a fading sum of its first starts.
    starts: Vec<f32>,
    rents: Option<Rents>,
    random: Random,
}

impl<'a> Slots<'a> {
    pub fn new(
        (shop, objective, analysis): (&'a Shop, &'a Objective, &'a Analysis<'a>),
        peak: Option<&'a Peak<'a>>,
        level: Level,
    ) -> Self {
        Self { analysis, shop, objective, peak, level, state: None, epoch: 0 }
    }

    fn passes(&self) -> usize {
        in_epoch(PASSES, self.epoch) as usize
    }

    fn bits(&self, horizon: Time) -> u32 {
        let work: Time = self.shop.stages.iter().flat_map(|stage| &stage.fastest).sum();
        let visits: usize = self.analysis.makespan.stages.iter().map(|view| view.jobs.len()).sum();
        let shortest = SHORTEST_SLOT * work as f64 / visits.max(1) as f64;
        let most = MOST_SLOTS.min(MOST_PRICES / self.shop.machines() as Time).max(1);
        let slots = in_epoch(SLOTS, self.epoch);
        let width = (horizon as f64 / slots.min(most as f64)).max(shortest);
        (width as u64).max(1).ilog2()
    }

    /// `None` if time ran out, or the shop is too large.
    fn open(&self, worker: &mut Worker, span: Span) -> Option<State<'a>> {
        let (shop, ends) = (self.shop, worker.best().timed(self.shop).ends);
        let (first, last) = (shop.release.iter().min()?, ends.iter().max()?);
        let until = last + (last - first) / 8 + 1;
        let mut go_on = || worker.spend(300, span);
        let ways = Ways::new(shop, &self.analysis.makespan.stages, until, &mut go_on)?;
        let own = |job: usize| as_float(self.objective.job_cost(shop, job, ends[job], 0));
        let worth = match self.peak {
            Some(_) => 1.0,
            None => ((0..shop.jobs).map(own).sum::<f64>() / self.cost_unit()) as f32,
        };
        let bits = self.bits(ways.horizon);
        let price = worth / Market::new(&ways, bits, |_, _| 0.0).size() as f32;
        let market = Market::new(&ways, bits, |_, _| price);
        let (order, starts) = ((0..shop.jobs).collect(), vec![0.0; shop.jobs]);
        Some(State {
            ways,
            market,
            worth,
            order,
            served: 0,
            starts,
            rents: None,
            random: Random::new(0, 0),
        })
    }

    /// Prices are in this unit, which keeps them within the range of a float.
    fn cost_unit(&self) -> f64 {
        let w = &self.objective.weights;
        let heaviest = self.shop.weight.iter().copied().fold(1, i64::max) as f64;
        heaviest * as_float(w.total_tardiness + w.tardy_jobs + w.total_flow_time)
    }

    fn urgency(&self, ways: &Ways, job: usize, aim: Time) -> Urgency {
        let (shop, w) = (self.shop, &self.objective.weights);
        if let Some(peak) = self.peak {
            // All the time together is worth 1, so this is a deadline.
            let from = (aim - peak.offsets[job] - ways.origin) as f32;
            return Urgency { from, step: 2.0, slope: 1e3 / ways.horizon as f32, always: 0.0 };
        }
        let rate =
            |weight: Cost| (as_float(weight) * shop.weight[job] as f64 / self.cost_unit()) as f32;
        Urgency {
            from: (shop.due[job] - ways.origin) as f32,
            step: rate(w.tardy_jobs),
            slope: rate(w.total_tardiness),
            always: rate(w.total_flow_time),
        }
    }

    fn certify(
        &self,
        state: &mut State,
        prices: &[Vec<f32>],
        worker: &mut Worker,
        span: Span,
    ) -> Option<Cost> {
        let (ways, price_bits) = (&state.ways, state.market.bits);
        // Short slots lose less to rounding, and may take as long as the passes did.
        let budget = self.passes() as u64 * ways.pass_nanos(price_bits);
        let is_cheap = |&bits: &u32| {
            ways.horizon >> bits <= MOST_CERTIFIED_SLOTS && ways.certificate_nanos(bits) <= budget
        };
        let bits = (0..price_bits).find(is_cheap).unwrap_or(price_bits);
        let nanos = ways.certificate_nanos(bits) / self.shop.jobs as u64;
        let hoped = self.peak.map_or(0, |peak| peak.reached(self.shop, worker) - 1);
        let mut go_on = || worker.spend(nanos, span);
        let Some(peak) = self.peak else {
            let certificate = Certificate::new(ways, (prices, self.cost_unit()), price_bits, bits);
            let setups = self.objective.weights.total_setup
                * Cost::from(self.analysis.setups.iter().sum::<Time>());
            return Some(certificate.sums(self.objective, &mut go_on)? + setups);
        };
        let least_tail = |view: &super::StageView| {
            let tail = view.jobs.iter().map(|&job| view.tails[job]).min().unwrap_or(0);
            std::iter::repeat_n(tail, view.stage.machines)
        };
        let tails: Vec<Time> = peak.stages.iter().flat_map(least_tail).collect();
        let certificate = Certificate::new(ways, (prices, 1.0), price_bits, bits);
        let (bound, rents) = certificate.peak((&peak.offsets, &tails), hoped, &mut go_on)?;
        state.rents = (peak.is_level() && !self.shop.has_rules()).then_some(rents);
        Some(peak.cost(bound))
    }
}

/// The rest of an epoch's passes.
struct Passes<'s, 'a, 'w> {
    slots: &'s Slots<'a>,
    state: &'s mut State<'a>,
    worker: &'s mut Worker<'w>,
    span: Span,
}

impl Routine for Passes<'_, '_, '_> {
    /// `None` if the span ended first.
    type Output = Option<()>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Option<()> {
        let Self {
            slots,
            state: State { ways, market, worth, order, served, starts, random, .. },
            worker,
            span,
        } = self;
        let (jobs, size) = (order.len(), market.size() as f32);
        let nanos = ways.pass_nanos(market.bits) / jobs as u64;
        let aim =
            slots.peak.map_or(0, |peak| peak.known(worker) + (AIM * ways.horizon as f64) as Time);
        let (passes, relative) = (slots.passes(), in_epoch(STEP, slots.epoch) as f32);
        while *served < passes * jobs {
            let step = relative * market.worth().max(0.1 * *worth) / size;
            for at in *served % jobs..jobs {
                worker.spend(nanos, span).then_some(())?;
                order.swap(at, at + random.below(jobs - at));
                let job = order[at];
                let urgency = slots.urgency(ways, job, aim);
                starts[job] =
                    0.9 * starts[job] + market.serve::<V::Floats>(ways, job, urgency, step);
                *served += 1;
            }
            let factor = if slots.peak.is_some() { 1.0 / market.worth().max(0.5) } else { 1.0 };
            market.close_pass(step, factor);
            worker.charge(4 * size as u64);
        }
        Some(())
    }
}

impl Relaxation for Slots<'_> {
    fn term(&self) -> Term {
        self.peak.map_or(Term::Sums, |peak| peak.term)
    }

    fn next_nanos(&self) -> Option<u64> {
        let Some(State { ways, market, .. }) = &self.state else {
            let options = self.shop.jobs * self.shop.machines();
            return (self.epoch == 0).then_some(2_000 * options as u64);
        };
        let nanos = self.passes() as u64 * ways.pass_nanos(market.bits);
        (self.epoch < MOST_EPOCHS).then_some(nanos + ways.certificate_nanos(market.bits))
    }

    fn starts(&self) -> Option<&[f32]> {
        self.state.as_ref().map(|state| &state.starts[..])
    }

    fn rents(&self) -> Option<&Rents> {
        self.state.as_ref()?.rents.as_ref()
    }

    fn advance(&mut self, worker: &mut Worker, span: Span) -> Option<Cost> {
        let Some(mut state) = self.state.take().or_else(|| self.open(worker, span)) else {
            // With time left, the shop was too large.
            self.epoch = if worker.spend(0, span) { MOST_EPOCHS } else { 0 };
            return None;
        };
        let bound =
            vector::run(self.level, Passes { slots: self, state: &mut state, worker, span })
                .and_then(|()| {
                    let prices = state.market.means();
                    let bound = self.certify(&mut state, &prices, worker, span)?;
                    self.epoch += 1;
                    let bits = self.bits(state.ways.horizon).min(state.market.bits);
                    let split = state.market.bits - bits;
                    let price = |machine: usize, slot: usize| {
                        prices[machine][slot >> split] / (1 << split) as f32
                    };
                    (state.market, state.served) = (Market::new(&state.ways, bits, price), 0);
                    Some(bound)
                });
        self.state = Some(state);
        bound
    }
}

#[cfg(test)]
mod tests;
