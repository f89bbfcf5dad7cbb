//! The flowspan engine: hybrid flow shops with unrelated parallel machines.
//!
//! A [`Shop`] is validated once. Every method yields a [`Plan`], which the timing rule in
//! [`timing`] turns into a [`Timetable`].

#![deny(missing_docs, unsafe_code)]
#![deny(clippy::undocumented_unsafe_blocks)]
// Jobs, stages and machines index several parallel tables at once.
#![allow(clippy::needless_range_loop)]

mod anchor;
pub mod bounds;
mod budget;
pub mod control;
pub mod decode;
mod dispatch;
mod error;
mod exact;
pub mod ga;
pub mod model;
mod objective;
mod parts;
mod plan;
mod random;
pub mod replan;
mod search;
pub mod solver;
mod sort;
pub mod stopwatch;
#[cfg(test)]
mod testing;
pub mod threads;
mod timetable;
pub mod timing;
#[allow(unsafe_code)]
pub mod vector;

pub use error::InputError;
pub use model::{Shop, Stage, Time};
pub use objective::{Cost, INFEASIBLE, Objective, Weights, as_float};
pub use parts::Part;
pub use plan::{Operation, Plan};
pub use timetable::Timetable;
pub use timing::Timed;
