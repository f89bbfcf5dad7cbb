//! Ways to find better plans. Each works within the span that it is given.

pub mod chain;
pub mod construct;
pub mod cooling;
pub mod lists;
pub mod orders;
pub mod paths;
mod picks;
mod pricing;

use crate::bounds::Analysis;
use crate::{Objective, Part, Shop};
use pricing::Pricing;

/// What every part of the search reads.
pub(crate) struct Problem<'a> {
    pub shop: &'a Shop,
    pub objective: &'a Objective,
    pub analysis: &'a Analysis<'a>,
    pricing: Pricing,
    has_setups: bool,
    mirror: Option<orders::Mirror>,
    pub without: &'a [Part],
}

impl<'a> Problem<'a> {
    pub fn new(
        shop: &'a Shop,
        objective: &'a Objective,
        analysis: &'a Analysis,
        without: &'a [Part],
    ) -> Self {
        let uses = |part: Part| !without.contains(&part);
        let pricing = Pricing::new(shop, objective, analysis, uses(Part::Prices));
        let mirror =
            uses(Part::Mirror).then(|| orders::Mirror::new(shop, objective, &pricing)).flatten();
        let has_setups = shop.stages.iter().any(|stage| stage.setups.is_some());
        Self { shop, objective, analysis, pricing, has_setups, mirror, without }
    }

    /// Whether every stage's machines are alike, and order alone decides the schedule.
    pub fn is_identical(&self) -> bool {
        !self.has_setups && self.pricing.is_identical.iter().all(|&is| is)
    }

    pub fn uses(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }
}
