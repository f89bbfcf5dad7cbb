//! Jobs that are the lots of one order, which counts once, at the end of its last lot.
//!
//! The lots share the order's weight. So a sum over jobs, each at its order's end, is the true cost,
//! and the same sum with each at its own end is a lower bound.

use super::index;
use crate::InputError;
use crate::model::rules::cloned_for;
use crate::model::{Shop, Time};
use std::borrow::Cow;

/// Weights are counted this much finer, so that lots can share them about evenly.
const SHARES: i64 = 60;

/// The jobs' orders.
#[derive(Debug, Clone, Default)]
pub struct Lots {
    /// By job; empty if each is an order of its own.
    order: Vec<usize>,
    /// By order: in a replan, the end of the lots that are no longer planned.
    ended: Vec<Time>,
}

/// `lot_of` numbers each job's order, below the number of jobs.
pub(super) fn apply(shop: &mut Shop, lot_of: &[f64]) -> Result<(), InputError> {
    let order = lot_of.iter().map(|&order| index(order, shop.jobs)).collect::<Result<_, _>>()?;
    let lots = Lots { order, ended: vec![0; lot_of.len()] };
    let mut totals = vec![0; lot_of.len()];
    if lots.counts().iter().any(|&count| count > 1) {
        (0..shop.jobs).for_each(|job| totals[lots.order[job]] = SHARES * shop.weight[job]);
        (shop.weight, shop.weight_scale) = (lots.shares(totals), SHARES * shop.weight_scale);
        shop.lots = lots;
    }
    Ok(())
}

impl Lots {
    fn counts(&self) -> Vec<i64> {
        let mut counts = vec![0; self.ended.len()];
        self.order.iter().for_each(|&order| counts[order] += 1);
        counts
    }

    /// Each job's share of its order's weight.
    fn shares(&self, mut totals: Vec<i64>) -> Vec<i64> {
        let mut counts = self.counts();
        let share = |&order: &usize| {
            let share = totals[order] / counts[order];
            (totals[order], counts[order]) = (totals[order] - share, counts[order] - 1);
            share
        };
        self.order.iter().map(share).collect()
    }

    /// The lots and weights of some jobs, which take over the weight of the lots that are left out.
    pub(crate) fn of_jobs(&self, weight: &[i64], jobs: &[usize]) -> (Self, Vec<i64>) {
        let lots = Self { order: cloned_for(&self.order, jobs), ended: self.ended.clone() };
        let mut totals = vec![0; self.ended.len()];
        self.order.iter().zip(weight).for_each(|(&order, weight)| totals[order] += weight);
        let weight = if self.is_empty() { cloned_for(weight, jobs) } else { lots.shares(totals) };
        (lots, weight)
    }

    /// Whether each job is an order of its own.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// A number that the lots of one order share.
    pub fn order_of(&self, job: usize) -> usize {
        self.order.get(job).copied().unwrap_or(job)
    }

    /// The order cannot end before this.
    pub fn ended(&self, order: usize) -> Time {
        self.ended.get(order).copied().unwrap_or(0)
    }

    pub(crate) fn note_end(&mut self, order: usize, end: Time) {
        if let Some(ended) = self.ended.get_mut(order) {
            *ended = end.max(*ended);
        }
    }

    /// By job, the end of its order.
    #[inline]
    pub fn order_ends<'a>(&self, ends: &'a [Time]) -> Cow<'a, [Time]> {
        if self.is_empty() {
            return ends.into();
        }
        let mut last = self.ended.clone();
        self.order.iter().zip(ends).for_each(|(&order, &end)| last[order] = end.max(last[order]));
        self.order.iter().map(|&order| last[order]).collect()
    }
}
