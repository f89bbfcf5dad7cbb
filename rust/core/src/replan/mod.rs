//! A new plan when things have changed: what has started stays, and the rest is solved again.
//!
//! [`as_it_went`] finds what has started. `Remainder` parts it from the rest, and joins the two.

mod past;
mod remainder;

pub use past::as_it_went;
pub(crate) use past::carried_forward;
pub(crate) use remainder::Remainder;
