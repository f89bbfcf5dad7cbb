//! The state of one annealing run, and what is done between its sweeps.

mod sweep;

use super::guide::{Guide, Standing};
use super::layout::{Layout, PRICE_UNIT};
use super::list::List;
use super::moves::Mover;
use super::outlook::Outlook;
use super::recipe::{Batch, Recipes};
use super::regime::Regime;
use super::screen::Screen;
use super::tether::Tether;
use super::timing::{Floor, Record, Softness, Timing};
use crate::anchor::Limit;
use crate::budget::Span;
use crate::search::Problem;
use crate::timing::Patience;
use crate::{Operation, Plan, Time};
use std::ops::Range;

/// Nominal nanoseconds for drawing a move, and for timing an operation.
const MOVE_NANOS: u64 = 110;
const STEP_NANOS: u64 = 12;
const THRESHOLDS: usize = 256;
/// The range of the price of a breach, and its factors after a sweep that ends with one and without.
const BREACH_PRICES: (f32, f32) = (0.05, 1e4);
const BREACH_FACTORS: (f32, f32) = (1.15, 0.95);

pub(super) struct Walk<'a> {
    pub problem: &'a Problem<'a>,
    pub layout: &'a Layout,
    pub list: List,
    mover: Mover<'a>,
    pub guide: Guide<'a>,
    outlook: Outlook<'a>,
    /// What the entries before the focus have left.
    settled: Floor,
    trial: Timing<'a>,
    /// For passes through the whole list.
    pub survey: Timing<'a>,
    records: Vec<Record>,
    /// By kind of batch.
    recipes: Vec<Recipes>,
    /// The quantiles of an exponential distribution.
    thresholds: [f32; THRESHOLDS],
    moves: u64,
    screen: Screen,
    pub best: (Standing, List),
    /// The least makespan that has been met.
    least_latest: i32,
    tether: Option<Tether<'a>>,
}

impl<'a> Walk<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        layout: &'a Layout,
        plan: &Plan,
        limit: Option<Limit<'a>>,
    ) -> Self {
        let shop = problem.shop;
        let quantile = |at: usize| -libm::log((at as f64 + 0.5) / THRESHOLDS as f64) as f32;
        // A plan that this search has made is best taken as it is listed, and any other by its times.
        let places: Vec<Time> = (0..plan.operations.len() as Time).collect();
        let mut walk = Self {
            problem,
            layout,
            list: List::new(shop, layout, plan, &places, false),
            mover: Mover::new(shop, layout),
            guide: Guide::new(problem, layout),
            outlook: Outlook::new(layout, Timing::new(shop, layout)),
            settled: Floor::new(layout),
            trial: Timing::new(shop, layout),
            survey: Timing::new(shop, layout),
            records: Vec::new(),
            recipes: Batch::ALL.iter().map(|&batch| Recipes::new(shop, layout, batch)).collect(),
            thresholds: std::array::from_fn(quantile),
            moves: 0,
            screen: Screen::new(),
            best: Default::default(),
            least_latest: if problem.objective.is_makespan() { i32::MAX } else { 0 },
            tether: limit.map(|limit| Tether::new(shop, layout, limit)),
        };
        let (mut least, mut starts) = (walk.appraise(), Vec::new());
        plan.walk_by(shop, None::<&()>, Patience::short(shop), |own, slot| {
            starts.push((own.stage(), slot.start - slot.setup))
        });
        // A leg is listed by its start in one of its stages, or in the last before that.
        let longest = layout.sections.iter().map(Range::len).max().unwrap_or(1);
        let steps = (0..longest).rev().step_by(longest.div_ceil(4)).map(|step| (step, false));
        for (step, keeps_lines) in steps.chain([(longest, true)]).filter(|_| !starts.is_empty()) {
            let key = |(own, &(stage, start)): (&Operation, &(usize, Time))| {
                let leg = layout.leg(layout.op(layout.cell(own.job() as u32, stage as u16)).leg);
                let first = usize::from(layout.op(leg.ops.start).stage);
                let last = layout.sections[usize::from(leg.section)].start + step;
                start * Time::from(stage <= last.max(first))
            };
            let keys: Vec<Time> = plan.operations.iter().zip(&starts).map(key).collect();
            let list = List::new(shop, layout, plan, &keys, keeps_lines);
            let known = std::mem::replace(&mut walk.list, list);
            match walk.appraise() {
                standing if standing <= least => least = standing,
                _ => walk.list = known,
            }
        }
        walk.best = (walk.appraise(), walk.list.clone());
        walk
    }

    /// About how many moves there is time for.
    pub fn moves_for_a_leg(&self, span: Span) -> f64 {
        let is_plain = !self.layout.has_ovens && self.layout.legs[0].is_plain;
        let steps = (4 * self.layout.machines.len()).max(20) * if is_plain { 1 } else { 2 };
        let nanos = MOVE_NANOS + STEP_NANOS * steps as u64;
        span.length() as f64 / (nanos as f64 * self.layout.legs.len() as f64)
    }

    fn record_best(&mut self) {
        self.survey.softness = Softness::default();
        self.survey.record(&self.guide, &mut self.best.1, &mut self.records);
    }

    /// The best plan as it is listed, for another walk to go on from.
    pub fn best_listing(&mut self) -> Plan {
        self.record_best();
        self.best.1.plan(self.layout, &self.records)
    }

    /// The same for the timing core. Crews and resources have filled idle times, so its order is that
    /// of the claims.
    pub fn best_plan(&mut self) -> Plan {
        self.record_best();
        if self.problem.shop.has_claims() {
            self.records.sort_by_key(|record| record.claim);
        }
        self.best.1.plan(self.layout, &self.records)
    }

    /// Times the whole list exactly.
    pub fn appraise(&mut self) -> Standing {
        let Self { survey, guide, list, records, .. } = self;
        survey.softness = Softness::default();
        survey.record(guide, list, records);
        survey.undo.clear();
        let standing = guide.standing(&survey.ends, &survey.floor.totals);
        let Some(tether) = &mut self.tether else { return standing };
        let count = tether.count_exactly(list.plan(self.layout, records));
        Standing { overreach: tether.excess(count), moves: count.moves, ..standing }
    }

    /// Appraises the list, and keeps it if it is the best.
    pub fn review(&mut self) -> Standing {
        let standing = self.appraise();
        if standing < self.best.0 {
            self.best = (standing, self.list.clone());
        }
        if standing.faults + standing.breaches == 0 {
            self.least_latest = self.least_latest.min(self.survey.floor.totals.latest);
        }
        standing
    }

    /// Sorts the list by time, and fits the guide and the slopes to it.
    pub fn begin_sweep(&mut self, regime: Regime) {
        let (standing, layout) = (self.review(), self.layout);
        let old = self.problem.shop.has_claims().then(|| self.list.clone());
        self.list.sort_by_time(layout, &self.records, false);
        // Serving claims in order of time is nearly always as good or better.
        if let Some(old) = old.filter(|_| standing < self.review()) {
            self.list = old;
            self.appraise();
            self.list.sort_by_time(layout, &self.records, true);
        }
        let factor = if standing.breaches > 0 { BREACH_FACTORS.0 } else { BREACH_FACTORS.1 };
        self.guide.breach_price =
            (self.guide.breach_price * factor).clamp(BREACH_PRICES.0, BREACH_PRICES.1);
        if let Some(tether) = &mut self.tether {
            let count = tether.count_of(&self.list);
            tether.adopt(count);
            tether.adjust_price(regime.heat as f32 * layout.unit, standing.cost as f32);
        }
        self.guide.thrift = regime.thrift / PRICE_UNIT;
        let Self { survey, guide, list, records, outlook, trial, .. } = self;
        let softness = Softness::new(regime.softness * f64::from(layout.unit));
        (survey.softness, trial.softness, outlook.current.softness) =
            (softness, softness, softness);
        survey.record(guide, list, records);
        guide.aim(&guide.order_ends(&survey.ends), regime.depth);
        outlook.measure(guide, list, records, &survey.ends);
        self.settled = Floor::new(layout);
        outlook.restart(&self.settled, 0);
        self.mover.editor.first = 0;
        survey.count += 16 * layout.ops.len() as u64;
    }
}
