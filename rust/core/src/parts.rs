//! Names for the parts of the default solver.

use crate::InputError;

macro_rules! parts {
    ($($(#[$doc:meta])+ $part:ident),+ $(,)?) => {
        /// A part of the search that can be switched off, to measure what it contributes.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Part {
            $($(#[$doc])+ $part),+
        }

        impl std::str::FromStr for Part {
            type Err = InputError;

            fn from_str(name: &str) -> Result<Self, InputError> {
                let known = [$((stringify!($part), Self::$part)),+];
                let found = known.into_iter().find(|part| part.0.eq_ignore_ascii_case(name));
                found.map(|part| part.1).ok_or_else(|| InputError::new(format!("the search has no part named {name:?}")))
            }
        }
    };
}

parts! {
    /// Lagrangian prices in the choice of machines.
    Prices,
    /// Searching the shop without the rules that may be mild.
    Relaxing,
    /// Sharing out the time by what each neighbourhood has earned.
    Earnings,
    /// Annealing of a tour of the jobs.
    Tour,
    /// Annealing of one job order in vector lanes.
    Line,
    /// Annealing of job orders.
    Orders,
    /// Annealing of a job order that is dispatched from both ends.
    Halves,
    /// Annealing of the sum over paths.
    Paths,
    /// Moving a job in all stages at once, within `Paths`.
    Reroute,
    /// String exchange on the list of operations.
    Exchange,
    /// Annealing of that list, with each trial timed in full.
    Lists,
    /// The bound that prices each machine's time, slot by slot.
    Slots,
    /// The bound in which each machine chooses its own sequence.
    Sequences,
    /// Dispatching the jobs in the order that the prices of `Slots` give them.
    Hints,
    /// Pruning `Tree` by the prices of `Slots`.
    Rents,
    /// Pruning `Tree` by a list of the plans that the tightest stage may have.
    Shortlist,
    /// Branch and bound on one stage's assignment.
    Packing,
    /// Annealing around the assignment that `Packing` finds.
    Follow,
    /// Branch and bound on whole schedules.
    Tree,
}
