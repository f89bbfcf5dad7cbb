//! When an operation can start, end and leave.
//!
//! A [`Turn`] is all that one operation waits for, and gives its [`Slot`]. Every rule can only
//! delay, and a later input never gives an earlier output. So the decisions of a plan have least
//! valid times, if they have any, and some plan is optimal.
//!
//! A `Network` finds those times for any plan under any rules, and is their definition. A [`Floor`]
//! finds them faster in a stage where no operation moves one before it.

mod batch;
mod breaches;
mod clock;
mod draft;
mod floor;
mod network;
mod retimer;
mod settle;
mod timer;
mod turn;

pub(crate) use batch::Batch;
pub use breaches::Breaches;
pub(crate) use clock::{Clock, Wishes};
pub(crate) use draft::{Draft, Offer};
pub use floor::Floor;
pub(crate) use network::Network;
pub(crate) use retimer::{Retimed, Retimer};
pub(crate) use settle::Patience;
pub use settle::Stuck;
pub use timer::Timed;
pub(crate) use timer::Timer;
pub use turn::{Slot, Turn};

#[cfg(test)]
mod tests;
