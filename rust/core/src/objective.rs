//! What a schedule costs.

use crate::error::{InputError, require};
use crate::model::{Shop, Time};
use crate::timing::Breaches;

/// An objective value. It is a whole number, so that "meets the bound" is exact.
pub type Cost = i128;

/// The cost of a plan that has no valid times.
pub const INFEASIBLE: Cost = 1 << 126;

/// The whole-number coefficient of each measure.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Weights {
    /// The last end.
    pub makespan: Cost,
    /// Weighted time past due.
    pub total_tardiness: Cost,
    /// The longest time past due.
    pub max_tardiness: Cost,
    /// The weight of the late jobs.
    pub tardy_jobs: Cost,
    /// Weighted time from release to end.
    pub total_flow_time: Cost,
    /// Changeover time.
    pub total_setup: Cost,
}

/// A weighted sum of measures that cannot overflow on the shop it was made for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Objective {
    /// The coefficients.
    pub weights: Weights,
    is_makespan: bool,
}

impl Objective {
    /// The plain makespan, in ticks.
    pub const MAKESPAN: Self = Self {
        weights: Weights {
            makespan: 1,
            total_tardiness: 0,
            max_tardiness: 0,
            tardy_jobs: 0,
            total_flow_time: 0,
            total_setup: 0,
        },
        is_makespan: true,
    };

    /// Checks the coefficients against the shop.
    pub fn new(shop: &Shop, weights: Weights) -> Result<Self, InputError> {
        if weights == Self::MAKESPAN.weights {
            return Ok(Self::MAKESPAN);
        }
        let w = weights;
        let all = [
            w.makespan,
            w.total_tardiness,
            w.max_tardiness,
            w.tardy_jobs,
            w.total_flow_time,
            w.total_setup,
        ];
        require!(all.iter().all(|&weight| weight >= 0), "objective: a weight is negative");
        let job_weights: f64 = shop.weight.iter().map(|&weight| weight as f64).sum();
        let coefficients: f64 = all.iter().map(|&weight| weight as f64).sum();
        require!(
            coefficients * (job_weights + 1.0) * (shop.horizon as f64 + 1.0) < 1e36,
            "objective: its value could overflow; use smaller weights or fewer decimal places"
        );
        Ok(Self { weights, is_makespan: false })
    }

    /// Whether the cost is the makespan in ticks, and nothing else.
    #[inline]
    pub fn is_makespan(&self) -> bool {
        self.is_makespan
    }

    /// Whether any measure adds up over the jobs' ends.
    pub(crate) fn has_job_sums(&self) -> bool {
        let w = &self.weights;
        w.total_tardiness + w.tardy_jobs + w.total_flow_time > 0
    }

    /// Just the measures that are sums.
    pub fn without_peaks(&self) -> Self {
        Self {
            weights: Weights { makespan: 0, max_tardiness: 0, ..self.weights },
            is_makespan: false,
        }
    }

    /// Whether due times count.
    pub fn uses_due(&self) -> bool {
        let w = &self.weights;
        w.total_tardiness > 0 || w.max_tardiness > 0 || w.tardy_jobs > 0
    }

    /// More than any schedule costs that has no breach.
    pub fn ceiling(&self, shop: &Shop) -> Cost {
        self.cost(shop, &vec![shop.horizon; shop.jobs], shop.horizon) + 1
    }

    /// What breaches add: a multiple of the ceiling that rises with their count, and then their excess.
    pub fn penalty(&self, shop: &Shop, breaches: Breaches) -> Cost {
        if breaches.count == 0 {
            return 0;
        }
        let (ceiling, most) = (self.ceiling(shop), INFEASIBLE / 2);
        // Where costs are huge, the excess is told apart only as far as there is room.
        let room = most / ceiling / (2 * shop.operations() + shop.jobs + 1) as Cost;
        let grades = (Cost::from(shop.horizon) + 1).min(room).max(1);
        let grade = breaches.count as Cost * grades + Cost::from(breaches.excess).min(grades - 1);
        ceiling.saturating_mul(grade).min(most)
    }

    /// What one job adds to the measures that are sums, with `setup` before its operations.
    #[inline]
    pub fn job_cost(&self, shop: &Shop, job: usize, end: Time, setup: Time) -> Cost {
        let (w, late) = (&self.weights, (end - shop.due[job]).max(0));
        let unweighted = w.total_tardiness * Cost::from(late)
            + w.tardy_jobs * Cost::from(late > 0)
            + w.total_flow_time * Cost::from(end - shop.release[job]);
        unweighted * Cost::from(shop.weight[job]) + w.total_setup * Cost::from(setup)
    }

    /// The cost of a schedule whose jobs end at `ends`.
    #[inline]
    pub fn cost(&self, shop: &Shop, ends: &[Time], total_setup: Time) -> Cost {
        if shop.can_fail && ends.iter().any(|&end| end > shop.horizon) {
            return INFEASIBLE;
        }
        self.cost_of_any(shop, ends, total_setup)
    }

    /// The same, for a schedule that may idle past the horizon.
    #[inline]
    pub fn cost_of_any(&self, shop: &Shop, ends: &[Time], total_setup: Time) -> Cost {
        if self.is_makespan {
            return ends.iter().copied().fold(0, Time::max).into();
        }
        let (w, ends) = (&self.weights, &*shop.lots.order_ends(ends));
        let mut cost = w.total_setup * Cost::from(total_setup);
        let weighted = |from: &[Time], measure: fn(Time) -> Time| -> Cost {
            let jobs = ends.iter().zip(from).zip(&shop.weight);
            jobs.map(|((end, from), &weight)| Cost::from(measure(end - from)) * Cost::from(weight))
                .sum()
        };
        if w.makespan > 0 {
            cost += w.makespan * Cost::from(ends.iter().copied().fold(0, Time::max));
        }
        if w.total_tardiness > 0 {
            cost += w.total_tardiness * weighted(&shop.due, |late| late.max(0));
        }
        if w.max_tardiness > 0 {
            let lateness = ends.iter().zip(&shop.due).map(|(end, due)| end - due);
            cost += w.max_tardiness * Cost::from(lateness.fold(0, Time::max));
        }
        if w.tardy_jobs > 0 {
            cost += w.tardy_jobs * weighted(&shop.due, |late| Time::from(late > 0));
        }
        if w.total_flow_time > 0 {
            cost += w.total_flow_time * weighted(&shop.release, |flow| flow);
        }
        cost
    }
}

/// The nearest float. Converting 128 bits is a library call, which small costs are spared.
#[inline]
pub fn as_float(cost: Cost) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(cost: Cost) -> f64 {
        cost as f64
    }
    i64::try_from(cost).map_or_else(|_| wide(cost), |narrow| narrow as f64)
}
