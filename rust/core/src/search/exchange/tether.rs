//! Holds a walk near to an old plan, by a price on each operation that has left its place there.
//!
//! The price starts high, so that the first moves go to the largest gains. It falls while the walk is
//! within its limit and rises while it is not, so that one move can be traded for another.

use super::layout::{Layout, NIL};
use super::list::List;
use crate::anchor::Limit;
use crate::{Operation, Plan, Shop};

/// In temperatures. At a lower price, the limit is used up on moves that chance alone has made.
const LEAST_PRICE: f32 = 1.0;
/// At first, all the moves that are allowed cost this share of the plan's cost.
const FIRST_SHARE: f32 = 0.5;
/// The price's factors after a sweep that ends past the limit, and after one that does not.
const FACTORS: (f32, f32) = (1.15, 0.85);
/// A frozen operation that gives way costs as so many moves.
const MOVES_FOR_A_THAW: f32 = 30.0;

/// Where the old plan had an operation.
#[derive(Clone, Copy)]
pub(super) struct Home {
    /// [`NIL`] for one that is new.
    pub choice: u32,
    pub load: u32,
    /// Its neighbours on that machine, or [`NIL`].
    pub before: u32,
    pub after: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub moves: usize,
    pub thawed: usize,
}

pub(super) struct Tether<'a> {
    shop: &'a Shop,
    layout: &'a Layout,
    limit: Limit<'a>,
    /// By operation.
    pub homes: Vec<Home>,
    pub is_away: Vec<bool>,
    pub count: Count,
    price: f32,
    /// The list that was last counted, with the cells of its moves.
    listed: Plan,
    cells: Vec<usize>,
}

impl<'a> Tether<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout, limit: Limit<'a>) -> Self {
        let nowhere = Home { choice: NIL, load: 0, before: NIL, after: NIL };
        let (mut homes, mut lasts) = (vec![nowhere; layout.ops.len()], vec![NIL; shop.machines()]);
        for (own, load) in limit.anchor.loads(shop) {
            let op = layout.cell(own.job() as u32, own.stage() as u16);
            let before = std::mem::replace(&mut lasts[own.machine_id(shop)], op);
            let choice = layout.op(op).choices.start + own.machine() as u32;
            homes[op as usize] = Home { choice, load: load as u32, before, after: NIL };
            homes.get_mut(before as usize).into_iter().for_each(|home| home.after = op);
        }
        let (is_away, (count, listed, cells)) = (vec![false; homes.len()], Default::default());
        Self { shop, layout, limit, homes, is_away, count, price: f32::NAN, listed, cells }
    }

    pub fn excess(&self, count: Count) -> usize {
        self.limit.excess(count.moves, count.thawed)
    }

    /// What the guide is charged. A move past the limit counts twice.
    pub fn fine(&self, count: Count) -> f32 {
        let past = count.moves.saturating_sub(self.limit.most_moves) as f32;
        let counted = if self.limit.most_moves == usize::MAX { 0.0 } else { count.moves as f32 };
        self.price * (counted + past + MOVES_FOR_A_THAW * count.thawed as f32)
    }

    /// The most that a change may save in fines, if it has touched these operations. Work that is
    /// at home is taken to leave it.
    pub fn most_saved(&self, touched: impl Iterator<Item = u32>) -> f32 {
        let (mut away, mut is_free) = (0, false);
        for op in touched {
            away += usize::from(self.is_away[op as usize]);
            is_free |= self.homes[op as usize].choice == NIL;
        }
        let Count { moves, thawed } = self.count;
        let moves = (moves + usize::from(away == 0 && !is_free)).saturating_sub(away);
        self.fine(self.count) - self.fine(Count { moves, thawed: thawed.saturating_sub(away + 1) })
    }

    /// Of a list that has been timed, so that its machines and loads are settled.
    pub fn count_of(&mut self, list: &List) -> Count {
        let (layout, operations) = (self.layout, &mut self.listed.operations);
        operations.clear();
        for entry in &list.entries {
            let leg = layout.leg(entry.leg);
            operations.extend(leg.ops.clone().map(|op| {
                let own = layout.op(op);
                let machine = (list.chosen[op as usize] - own.choices.start) as usize;
                let mut listed = Operation::new(leg.job as usize, own.stage.into(), machine);
                listed.joins = entry.joins && op == leg.oven;
                listed
            }));
        }
        self.count_plan()
    }

    pub fn count_exactly(&mut self, plan: Plan) -> Count {
        self.listed = plan;
        self.count_plan()
    }

    fn count_plan(&mut self) -> Count {
        let moves = self.limit.anchor.moves(self.shop, &self.listed);
        self.cells = moves.cells;
        Count { moves: self.cells.len(), thawed: moves.thawed }
    }

    /// Takes what was last counted as the current plan.
    pub fn adopt(&mut self, count: Count) {
        self.count = count;
        self.is_away.fill(false);
        for &cell in &self.cells {
            let (job, stage) = (cell / self.layout.stages, cell % self.layout.stages);
            self.is_away[self.layout.cell(job as u32, stage as u16) as usize] = true;
        }
    }

    /// Before each sweep. `cost` is the guide's, and sets the first price.
    pub fn adjust_price(&mut self, temperature: f32, cost: f32) {
        let factor = if self.excess(self.count) > 0 { FACTORS.0 } else { FACTORS.1 };
        let first = FIRST_SHARE * cost / self.limit.most_moves.clamp(1, self.homes.len()) as f32;
        let price = if self.price.is_nan() { first } else { self.price * factor };
        self.price = price.min(cost).max(LEAST_PRICE * temperature);
    }
}
