//! A line's data as small whole numbers. Rounding only blurs the guide, as does counting all of a
//! job's transfers at its end.

use crate::model::NONE;
use crate::search::Problem;
use crate::{Time, as_float};

/// These rows follow the stages' times.
pub(super) const RELEASE: usize = 0;
/// For a makespan, the tail; otherwise the due time.
pub(super) const DUE: usize = 1;
pub(super) const TARDINESS: usize = 2;
pub(super) const FLOW: usize = 3;
pub(super) const EXTRAS: usize = 4;

const MOST_SETUPS: usize = 8_000_000;
/// A typical weight, unless all rates are small whole numbers.
const WEIGHT_STEPS: f64 = 8.0;

pub(super) struct Tables {
    pub jobs: usize,
    pub stages: usize,
    /// Whether the cost is the makespan with tails, and not a sum over the jobs.
    pub is_peak: bool,
    /// By `[stage or extra][job]`. Here and below, one more job stands for none.
    pub rows: Vec<i32>,
    /// By `[job before][job][stage]`. Empty without setups.
    pub setups: Vec<i32>,
    /// Forwards and backwards, whether a job holds its last machine until it starts in each stage.
    /// All bits are set if so, and none if not.
    pub blocks: [Vec<i32>; 2],
    pub ready: Vec<i32>,
    /// What delaying a typical job by a typical operation costs.
    pub unit: f64,
}

impl Tables {
    /// Whether the tables would be of a fair size.
    pub fn are_small(problem: &Problem) -> bool {
        let shop = problem.shop;
        shop.jobs < 1 << 14 && (!problem.has_setups || shop.jobs * shop.operations() <= MOST_SETUPS)
    }

    pub fn new(problem: &Problem) -> Self {
        let (shop, w, jobs) = (problem.shop, &problem.objective.weights, problem.shop.jobs);
        let (stages, is_peak) = (&shop.stages, problem.objective.is_makespan());
        // A late job is charged for as if it were late by a typical operation.
        let tardiness = as_float(w.total_tardiness) + as_float(w.tardy_jobs) / problem.pricing.unit;
        let rates = |job: usize| {
            [tardiness, as_float(w.total_flow_time)].map(|rate| rate * shop.weight[job] as f64)
        };
        let mean = (0..jobs).flat_map(rates).sum::<f64>() / jobs as f64;
        let is_whole =
            mean <= WEIGHT_STEPS && (0..jobs).flat_map(rates).all(|rate| rate.fract() == 0.0);
        let factor = if is_whole { 1.0 } else { WEIGHT_STEPS / mean };
        let weights = |job: usize| rates(job).map(|rate| (rate * factor).ceil() as i32);
        let way =
            |job: usize| -> Time { stages.iter().map(|stage| stage.steps.transfer(job)).sum() };

        let has_blocking = problem.has_blocking();
        // A path takes a job's time once going down the jobs, and a stage's once going across.
        // With blocking it can also go back up, and so cross many times.
        let longest = |job: usize| {
            let own =
                stages.iter().map(|s| s.fastest[job] + s.setups.as_ref().map_or(0, |s| s.longest));
            if has_blocking { own.sum() } else { own.fold(0, Time::max) }
        };
        let across: Time =
            stages.iter().map(|s| s.ready[0] + s.fastest.iter().fold(0, |a, &b| b.max(a))).sum();
        let margins = (0..jobs)
            .map(|job| shop.release[job] + problem.tail(job) + way(job))
            .fold(0, Time::max);
        let horizon = (0..jobs).map(longest).sum::<Time>() + across + 2 * margins;
        let total_weight: i64 = (0..jobs).flat_map(weights).map(i64::from).sum();
        let most = horizon as f64 * if is_peak { 1.0 } else { total_weight as f64 };
        let tick = (most / f64::from(1 << 30)).ceil().max(1.0) as Time;
        let small = |time: Time| (time.clamp(0, horizon) / tick) as i32;

        let mut rows = vec![0; (stages.len() + EXTRAS) * (jobs + 1)];
        for job in 0..jobs {
            let due = if is_peak { problem.tail(job) + way(job) } else { shop.due[job] - way(job) };
            let times = stages.iter().map(|stage| stage.fastest[job]);
            let own = times.chain([shop.release[job], due]).map(small).chain(weights(job));
            own.enumerate().for_each(|(row, value)| rows[row * (jobs + 1) + job] = value);
        }
        let mut setups = Vec::new();
        for before in (0..jobs).chain([NONE]).filter(|_| problem.has_setups) {
            for job in 0..jobs {
                setups.extend(stages.iter().map(|stage| small(stage.setup(0, before, job))));
            }
            setups.extend(stages.iter().map(|_| 0));
        }
        let steps = problem.real_shop().stages[..stages.len() - 1].iter();
        let steps = steps.map(|stage| -i32::from(stage.steps.blocking));
        let blocks = [
            [0].into_iter().chain(steps.clone()).collect(),
            [0].into_iter().chain(steps.rev()).collect(),
        ];
        let weight = if is_peak { 1.0 } else { total_weight as f64 / jobs as f64 };
        let (ready, unit) = (
            stages.iter().map(|s| small(s.ready[0])).collect(),
            weight * problem.pricing.unit / tick as f64,
        );
        Self { jobs, stages: stages.len(), is_peak, rows, setups, blocks, ready, unit }
    }

    pub fn has_setups(&self) -> bool {
        !self.setups.is_empty()
    }
}
