//! Anneals a steady replan's two lines of plans side by side.

use super::team::Team;
use super::{GROWTH, first_round_nanos};
use crate::control::Observer;
use crate::search::{Held, Steady};

/// The best plans that have come of the old plan, and of one that was made without regard to it.
pub(super) struct Incumbents {
    pub near: Option<Held>,
    pub loose: Option<Held>,
}

impl Incumbents {
    pub fn best(&self) -> Option<&Held> {
        self.near.iter().chain(&self.loose).min_by_key(|held| held.rank())
    }

    /// The loose one is worth a turn if it leads, or has not too many moves to take back.
    fn is_loose_turn(&self, turn: usize, most_moves: usize) -> bool {
        let (Some(near), Some(loose)) = (&self.near, &self.loose) else {
            return self.near.is_none();
        };
        match loose.rank() < near.rank() {
            true => turn % 2 == 1 || (loose.excess == 0 && near.missed == loose.missed),
            false => turn % 2 == 1 && loose.moves / 3 <= most_moves.max(near.moves),
        }
    }

    pub fn offer(&mut self, is_loose: bool, new: Option<Held>) {
        let own = if is_loose { &mut self.loose } else { &mut self.near };
        *own = own.take().into_iter().chain(new).min_by_key(Held::rank);
    }

    /// Runs rounds until the team's clock reads `until`, or the best plan `is_enough`.
    pub fn anneal(
        &mut self,
        steady: &Steady,
        (team, observer): (&mut Team, &mut dyn Observer),
        until: u64,
        is_enough: impl Fn(&Held) -> bool,
    ) {
        let mut length = first_round_nanos(steady.problem.shop);
        for round in 0.. {
            let (board, Some(best)) = (&mut team.board, self.best()) else { return };
            if best.excess == 0 {
                board.adopt(best.cost, best.plan.clone());
                board.raise_bound(0, observer);
            }
            let left = board.remaining().min(until.saturating_sub(board.clock(board.work)));
            // At least one round runs, to take back needless moves.
            let is_done = is_enough(best) || (board.is_over() && (round > 0 || best.moves == 0));
            if is_done || left == 0 || !board.report(observer) {
                return;
            }
            if left < length.saturating_mul(1 + GROWTH) {
                length = left;
            }
            let found = team.round((team.threads, length), observer, |worker, span| {
                let is_loose = self.is_loose_turn(round + worker.index, steady.limit.most_moves);
                let from = if is_loose { &self.loose } else { &self.near };
                (is_loose, from.as_ref().and_then(|from| steady.improve(worker, span, from)))
            });
            found.into_iter().for_each(|(is_loose, new)| self.offer(is_loose, new));
            length = length.saturating_mul(GROWTH);
        }
    }
}
