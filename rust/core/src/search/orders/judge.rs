//! What a job order is worth.

use super::mirror::mirrored;
use super::twins::{self, Twins};
use crate::dispatch::{Dispatcher, SoonestFree};
use crate::search::Problem;
use crate::search::construct::dispatch_nanos;
use crate::search::pricing::Pricing;
use crate::{Cost, INFEASIBLE, Plan, Shop, Time, as_float};

/// The last machines' mean end varies far less with luck than their latest does.
const FINISH_WEIGHT: f64 = 6.0;

/// Values job orders, on the line or on its mirror.
pub(super) struct Judge<'a> {
    problem: &'a Problem<'a>,
    shop: &'a Shop,
    pricing: &'a Pricing,
    is_mirrored: bool,
    pub thrift: f64,
    dispatcher: Dispatcher,
    twins: Option<Twins>,
}

impl<'a> Judge<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        shop: &'a Shop,
        pricing: &'a Pricing,
        is_mirrored: bool,
    ) -> Self {
        let twins = twins::suits(shop, &pricing.is_identical).then(Twins::default);
        Self {
            problem,
            shop,
            pricing,
            is_mirrored,
            thrift: 0.0,
            dispatcher: Dispatcher::default(),
            twins,
        }
    }

    /// The nominal cost of one value.
    pub fn nanos(&self) -> u64 {
        if self.twins.is_some() {
            100 + 5 * self.shop.operations() as u64
        } else {
            dispatch_nanos(self.shop)
        }
    }

    /// A guiding value, and the cost as far as this side of the mirror can tell.
    pub fn value(&mut self, order: &[usize]) -> (f64, Cost) {
        let Problem { shop: real, objective, .. } = self.problem;
        let (ends, setup, finish) = if let Some(twins) = &mut self.twins {
            twins.run(self.shop, order);
            (&twins.ends, 0, twins.mean_finish)
        } else {
            self.dispatcher.run(self.shop, order, &self.pricing.taste(self.thrift), &mut ());
            let free = &self.dispatcher.floor.free;
            let finish = free.iter().map(|&end| end as f64).sum::<f64>() / free.len() as f64;
            (&self.dispatcher.ends, self.dispatcher.total_setup, finish)
        };
        let cost = match self.is_mirrored {
            true => {
                ends.iter().zip(&real.release).map(|(end, at)| end + at).fold(0, Time::max).into()
            }
            false if self.dispatcher.stuck.is_some() => INFEASIBLE,
            false => objective.cost(real, ends, setup),
        };
        let smoothing = if objective.weights.makespan > 0 { FINISH_WEIGHT * finish } else { 0.0 };
        (as_float(cost) / self.pricing.tick + smoothing, cost)
    }

    /// The order's plan on the real line; an empty one if some job finds no place.
    pub fn plan(&mut self, order: &[usize]) -> Plan {
        let mut plan = Plan::empty(self.shop);
        match self.twins {
            Some(_) => self.dispatcher.run(self.shop, order, &SoonestFree, &mut plan),
            None => {
                self.dispatcher.run(self.shop, order, &self.pricing.taste(self.thrift), &mut plan)
            }
        }
        if self.dispatcher.stuck.is_some() {
            return Plan::empty(self.shop);
        }
        if self.is_mirrored { mirrored(plan) } else { plan }
    }
}
