//! The people who make a stage's setups.

use super::{Rule, Site};
use crate::InputError;
use crate::model::{Stage, Time};

pub(super) const RULE: Rule =
    Rule { fits: |spec, _| spec.crews != Some(0), admit: |_, _, _| Ok(()), apply };

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let can_bind = |&crews: &usize| crews < stage.machines && stage.setups.is_some();
    stage.crews = vec![0; site.spec().crews.filter(can_bind).unwrap_or(0)];
    Ok(())
}

/// When each crew is next free, soonest first. Empty if crews never hold a setup up.
pub trait Crews {
    /// When a setup can have a crew.
    fn first_free(&self) -> Time;

    /// Keeps the first free crew busy. A setup that pauses is still under way, and keeps its crew.
    fn engage(&mut self, until: Time);
}

impl Crews for [Time] {
    #[inline(always)]
    fn first_free(&self) -> Time {
        self.first().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn engage(&mut self, until: Time) {
        let mut at = 0;
        while at + 1 < self.len() && self[at + 1] < until {
            self[at] = self[at + 1];
            at += 1;
        }
        if let Some(crew) = self.get_mut(at) {
            *crew = until;
        }
    }
}
