//! Rules that tie jobs and machines to one another, across stages.

mod conflicts;
mod lots;
mod needs;
mod pins;
mod precedence;
mod resource;
mod same_machine;

pub use lots::Lots;
pub use needs::{Need, Needs};
pub use pins::Pins;
pub use precedence::Precedence;
pub use resource::Resource;

use super::scale::{Scale, place};
use super::{NEVER, Shop, TieSpec};
use crate::error::{InputError, require};

/// The rows of a flat table.
fn rows<const WIDTH: usize>(table: &[f64]) -> &[[f64; WIDTH]] {
    table.as_chunks().0
}

/// An entry that must number one of `count` things. Callers explain a wrong one in their own terms.
fn index(value: f64, count: usize) -> Result<usize, InputError> {
    require!((0.0..count as f64).contains(&value), "a tie names {value}, which is out of range");
    Ok(value as usize)
}

/// Checks the ties' times, and refines the scale to hold them.
pub(super) fn admit(scale: &mut Scale, spec: &TieSpec) -> Result<(), InputError> {
    let lags: Vec<f64> = rows::<3>(spec.after).iter().map(|row| row[2]).collect();
    let starts: Vec<f64> = rows::<4>(spec.pinned).iter().map(|row| row[3]).collect();
    scale.admit(&lags, false, place("the lag of after", &[], &[]))?;
    scale.admit(&starts, true, place("the start of pinned", &[], &[]))?;
    scale.admit(spec.deadline, true, place("deadline", &[], &[]))
}

/// Adds the ties to a shop that has its stages.
pub(super) fn apply(shop: &mut Shop, spec: &TieSpec, scale: &Scale) -> Result<(), InputError> {
    require!(
        [spec.deadline, spec.lot_of].iter().all(|table| [0, shop.jobs].contains(&table.len())),
        "the instance's tables do not agree in size"
    );
    same_machine::apply(shop, rows(spec.same_machine))?;
    needs::apply(shop, spec.resources, rows(spec.needs))?;
    pins::apply(shop, rows(spec.pinned), scale)?;
    shop.after = Precedence::read(shop.jobs, rows(spec.after), scale)?;
    lots::apply(shop, spec.lot_of)?;
    if spec.deadline.iter().any(|deadline| deadline.is_finite()) {
        shop.deadline = scale.table(spec.deadline, NEVER);
    }
    Ok(())
}
