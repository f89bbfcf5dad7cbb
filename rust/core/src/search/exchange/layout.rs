//! The shop as the search sees it: flat tables of 32-bit times.
//!
//! Short times are counted in parts of a tick, and where times are too long, several ticks count as
//! one. The search is then a little off, but what it hands over is always timed exactly.

mod build;

use super::clocks::{Clock, Clocks};
use super::units::Take;
use std::ops::Range;

/// No plan of interest gets this far, and seven times this still fits.
pub(super) const FAR: i32 = 1 << 28;
/// No index.
pub(super) const NIL: u32 = u32::MAX;
/// Prices are counted in parts of this.
pub(super) const PRICE_UNIT: f64 = 65_536.0;

/// An operation. Those of a job are numbered in a row.
#[derive(Clone)]
pub(super) struct Op {
    /// One for each machine of its stage.
    pub choices: Range<u32>,
    /// Operations of one kind need no changeover between them, or may share a load.
    pub kind: u32,
    pub leg: u32,
    pub stage: u16,
    /// The longest wait before it.
    pub wait: i32,
    pub is_in_oven: bool,
    /// The share of its machine that it takes up.
    pub bulk: f32,
}

/// What few operations have.
#[derive(Clone)]
pub(super) struct Rare {
    /// The last legs of the jobs that it waits for, with the lags.
    pub after: Vec<(u32, i32)>,
    /// What a pin allows as its start.
    pub earliest: i32,
    pub latest: i32,
    /// In a replan: whether its machine is set up for it, and one that it blocks.
    pub is_reserved: bool,
    pub holds: Option<Hold>,
}

/// A machine that a job blocks from the start.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub machine: usize,
    pub clock: Clock,
    pub transfer: i32,
    /// The slot that keeps when the jobs that block it have left, so far.
    pub departures: usize,
}

/// A job's operations in one section of stages. They are listed together.
#[derive(Clone)]
pub(super) struct Leg {
    pub ops: Range<u32>,
    pub job: u32,
    pub section: u16,
    /// Its first operation in an oven, and the order that it ends a lot of; or [`NIL`].
    pub oven: u32,
    pub order: u32,
    /// How many legs wait for it, and the clock of the first machine that they may use.
    pub followers: u32,
    pub next_clock: Clock,
    pub is_first: bool,
    pub has_waits: bool,
    /// Whether it has no waits, needs, forbidden changeovers or anything [`Rare`].
    pub is_plain: bool,
    pub deadline: i32,
}

/// An operation on a machine, with all that timing it usually takes.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The row of ends that it waits for, and how long after.
    pub previous: u32,
    pub lag: i32,
    /// Negative if it is barred.
    pub work: i32,
    /// The slot that says when the machine is free. The next one has its family.
    pub machine: u32,
    /// Where its row begins in [`Layout::setups`].
    pub setups: u32,
    /// One more than its family, or 0 where no changeover depends on it.
    pub family: i32,
    /// What a tick of the machine's time is worth.
    pub price: i32,
    pub clock: Clock,
    /// The clock on which it goes on once it has begun.
    pub running: Clock,
    /// Its place in [`Layout::needs`].
    pub needs: u32,
    pub crews: Take,
    /// Whether its end is more than a sum on the machine's clock.
    pub is_irregular: bool,
    pub is_unbroken: bool,
    /// Whether the crews' times are kept on that clock too.
    pub has_crews_on_clock: bool,
    /// Whether it blocks its machine, and whether the operation before it does.
    pub blocks: bool,
    pub unblocks: bool,
}

/// A job, or the lots of one order.
pub(super) struct Order {
    /// With several lots, the slot of their latest end. The next one counts those that are left.
    pub slot: u32,
    pub ended: i32,
    pub due: i32,
    pub release: i32,
    /// The least time from its release to its end.
    pub lead: i32,
    pub weight: f32,
}

#[derive(Default)]
pub(crate) struct Layout {
    /// The ticks here in one of the shop's.
    pub(super) scale: f64,
    /// A typical operation's length.
    pub(super) unit: f32,
    /// What the objective charges for a tick of setup.
    pub(super) setup_price: i64,
    pub(super) ops: Vec<Op>,
    /// By `[job][stage]`, or [`NIL`].
    cells: Vec<u32>,
    pub(super) stages: usize,
    pub(super) rare: Vec<Rare>,
    pub(super) legs: Vec<Leg>,
    /// By job.
    pub(super) routes: Vec<Range<u32>>,
    pub(super) choices: Vec<Choice>,
    /// Rows by [`Choice::family`] of the job before. The first is all 0. A forbidden changeover is negative.
    pub(super) setups: Vec<i32>,
    /// The first is empty.
    pub(super) needs: Vec<Vec<Take>>,
    /// The floor before any work: two slots for each machine, then the resources' units, then the rest.
    pub(super) opening: Vec<i32>,
    /// Each machine's first slot, with its clock.
    pub(super) machines: Vec<(u32, Clock)>,
    /// By stage, the places of its machines among those.
    pub(super) stage_machines: Vec<Vec<usize>>,
    pub(super) resources: Vec<Take>,
    pub(super) first_unit: usize,
    /// Whether any machine works in several stages.
    pub(super) is_shared: bool,
    pub(super) has_calendars: bool,
    pub(super) has_setups: bool,
    pub(super) has_ovens: bool,
    /// The runs of stages that make a leg.
    pub(super) sections: Vec<Range<usize>>,
    pub(super) clocks: Clocks,
    pub(super) orders: Vec<Order>,
}

impl Layout {
    pub(super) fn ops_of(&self, job: usize) -> Range<u32> {
        let legs = &self.routes[job];
        self.leg(legs.start).ops.start..self.leg(legs.end - 1).ops.end
    }

    #[inline(always)]
    pub(super) fn op(&self, op: u32) -> &Op {
        &self.ops[op as usize]
    }

    #[inline(always)]
    pub(super) fn leg(&self, leg: u32) -> &Leg {
        &self.legs[leg as usize]
    }

    #[inline(always)]
    pub(super) fn job_of(&self, op: u32) -> usize {
        self.leg(self.op(op).leg).job as usize
    }

    #[inline(always)]
    pub(super) fn choice(&self, choice: u32) -> &Choice {
        &self.choices[choice as usize]
    }

    /// The job's operation in a stage, or [`NIL`].
    #[inline(always)]
    pub(super) fn cell(&self, job: u32, stage: u16) -> u32 {
        self.cells[job as usize * self.stages + usize::from(stage)]
    }

    #[inline(always)]
    pub(super) fn op_in(&self, leg: u32, stage: u16) -> Option<u32> {
        let leg = self.leg(leg);
        Some(self.cell(leg.job, stage)).filter(|op| leg.ops.contains(op))
    }

    /// The operation's choice of the machine that `other` has by its choice `theirs`, if it may use that.
    #[inline(always)]
    pub(super) fn choice_like(&self, op: u32, other: u32, theirs: u32) -> Option<u32> {
        let (op, other) = (self.op(op), self.op(other));
        let own = match op.stage == other.stage {
            true => op.choices.start + theirs - other.choices.start,
            false => {
                let machine = self.choice(theirs).machine;
                op.choices.clone().find(|&own| self.choice(own).machine == machine)?
            }
        };
        (self.choice(own).work >= 0).then_some(own)
    }

    /// The legs that must be listed before this one.
    pub(super) fn predecessors(&self, leg: u32) -> impl Iterator<Item = u32> {
        let own = self.leg(leg);
        let parts = self.rare.get(own.ops.start as usize).into_iter().flat_map(|rare| &rare.after);
        parts.map(|arc| arc.0).chain((!own.is_first).then(|| leg - 1))
    }
}
