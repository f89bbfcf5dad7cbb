//! A new plan when things have changed: what has begun stays, and the rest is solved again.
//!
//! The caller states the [`Past`]. `Remainder` parts it from the rest, and joins the two.

mod past;
mod remainder;
mod simulation;

pub use past::{Past, Trace};
pub(crate) use remainder::Remainder;
pub use simulation::{SUMMARY_COLUMNS, Simulation};
