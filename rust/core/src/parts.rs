//! Names for the parts of the default solver.

use crate::InputError;

/// A part of the search that can be switched off, to measure what it contributes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// Lagrangian prices in the choice of machines.
    Prices,
    /// Annealing of job orders.
    Orders,
    /// Annealing of job orders on the mirrored line.
    Mirror,
    /// Annealing of the sum over paths.
    Paths,
    /// Moving a job in all stages at once, within `Paths`.
    Reroute,
    /// Annealing of one order with machines.
    Chain,
    /// Annealing of stage lists.
    Lists,
    /// Branch and bound on one stage's assignment.
    Packing,
    /// Annealing around the assignment that `Packing` finds.
    Follow,
    /// Branch and bound on whole schedules.
    Tree,
}

impl std::str::FromStr for Part {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        Ok(match name {
            "prices" => Self::Prices,
            "orders" => Self::Orders,
            "mirror" => Self::Mirror,
            "reroute" => Self::Reroute,
            "follow" => Self::Follow,
            "paths" => Self::Paths,
            "chain" => Self::Chain,
            "lists" => Self::Lists,
            "packing" => Self::Packing,
            "tree" => Self::Tree,
            _ => return Err(InputError::new(format!("the search has no part named {name:?}"))),
        })
    }
}
