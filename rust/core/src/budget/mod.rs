//! The time that a search is given, and where it leaves what it finds.
//!
//! Under an iteration budget the clock that paces a worker is the work it has done, and workers
//! learn from each other only between rounds, so a run is repeatable. Otherwise it is real time.

mod board;
mod terms;
mod worker;

pub(crate) use board::{Board, locked};
pub(crate) use terms::{Term, Terms};
pub(crate) use worker::{Finding, Span, Worker};
