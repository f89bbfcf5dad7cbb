//! One module for each shop rule, with its data, its validation and its part in timing.

mod calendar;
mod crews;
mod hours;
mod ovens;
mod pattern;
mod setups;
mod steps;
mod underway;

pub use calendar::Calendar;
pub(super) use calendar::no_stretch_for;
pub use ovens::Ovens;
pub use setups::Setups;
pub use steps::Steps;
pub use underway::{Hold, Underway};

use super::scale::Scale;
use super::{ShopSpec, Stage, StageSpec};
use crate::InputError;

/// A rule's part in building a stage.
pub(super) struct Rule {
    /// Whether its tables have sizes that fit the shop. Callers explain wrong shapes in their own
    /// terms; this keeps any that slip by from panicking.
    pub fits: fn(&StageSpec, usize) -> bool,
    /// Checks its times, and refines the scale to hold them.
    pub admit: fn(&mut Scale, usize, &StageSpec) -> Result<(), InputError>,
    /// Adds itself to the stage, unless it can never bind.
    pub apply: fn(&mut Stage, &mut Site) -> Result<(), InputError>,
}

/// What a rule is built from.
pub(super) struct Site<'a> {
    pub shop: &'a ShopSpec<'a>,
    pub index: usize,
    pub scale: &'a Scale,
    pub size_scale: &'a Scale,
    /// The stages after this one, last first.
    pub later: &'a [Stage],
    /// How many more windows the shop's calendars may hold.
    pub windows_left: &'a mut usize,
}

impl<'a> Site<'a> {
    fn spec(&self) -> &'a StageSpec<'a> {
        &self.shop.stages[self.index]
    }
}

/// Each rule may rely on those before it.
pub(super) const RULES: [Rule; 5] =
    [setups::RULE, crews::RULE, ovens::RULE, calendar::RULE, steps::RULE];

/// The entries of some jobs; an empty table stays empty.
pub(super) fn of_jobs<T: Copy, C: FromIterator<T>>(table: &[T], jobs: &[usize]) -> C {
    jobs.iter().filter_map(|&job| table.get(job).copied()).collect()
}

/// The same, for entries that must be cloned.
pub(super) fn cloned_for<T: Clone>(table: &[T], jobs: &[usize]) -> Vec<T> {
    jobs.iter().filter_map(|&job| table.get(job).cloned()).collect()
}

#[cfg(test)]
mod tests;
