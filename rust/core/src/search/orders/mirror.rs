//! The line with time running backwards.

use crate::search::pricing::Pricing;
use crate::{Objective, Plan, Shop};

/// The line with its stages reversed, and no release or ready times.
pub(in crate::search) struct Mirror {
    pub(super) shop: Shop,
    pub(super) pricing: Pricing,
}

impl Mirror {
    /// Larger shops get too few moves to repay the copy.
    const MOST_ENTRIES: usize = 100_000;

    /// `None` unless job orders do most of the search, as they do on identical machines.
    pub fn new(shop: &Shop, objective: &Objective, pricing: &Pricing) -> Option<Self> {
        let is_small = shop.jobs * shop.machines() <= Self::MOST_ENTRIES;
        let is_identical = pricing.is_identical.iter().all(|&is| is) && !shop.has_rules();
        (objective.is_makespan() && is_identical && shop.stages.len() > 1 && is_small).then(|| {
            let (mut shop, mut pricing) = (shop.clone(), pricing.clone());
            shop.stages.reverse();
            shop.stages.iter_mut().for_each(|stage| stage.ready.fill(0));
            shop.release.fill(0);
            pricing.prices.reverse();
            Self { shop, pricing }
        })
    }
}

/// The same sequences, read from the other end.
pub(super) fn mirrored(mut plan: Plan) -> Plan {
    plan.stages.reverse();
    plan.stages.iter_mut().for_each(|stage| stage.order.reverse());
    plan
}
