//! When an operation can start, end and leave.
//!
//! A [`Turn`] is all that one operation waits for, and gives its [`Slot`]. Every rule can only
//! delay, and a later input never gives an earlier output. So the decisions of a plan have least
//! valid times, if they have any, and some plan is optimal.
//!
//! A `Network` finds those times for any plan. A [`Floor`] finds them faster where operations are
//! appended one by one and move nothing before them, and a `Passage` does so with whole jobs.

mod clock;
mod floor;
mod network;
mod passage;
mod settle;
mod turn;

pub(crate) use clock::{Clock, Wishes};
pub use floor::Floor;
pub(crate) use network::Network;
pub(crate) use passage::{Bay, Passage};
pub(crate) use settle::Patience;
pub use settle::Stuck;
pub use turn::{Slot, Turn};

#[cfg(test)]
mod tests;
