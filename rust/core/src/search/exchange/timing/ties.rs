//! Parts before their assembly, pins, and what a replan has promised.

use super::super::layout::Choice;
use super::Timing;

impl Timing<'_> {
    /// When the job lets the operation start.
    #[inline(always)]
    pub(super) fn arrival<const GENERAL: bool>(&self, op: u32, choice: &Choice) -> i32 {
        let mut arrival = self.ends[choice.previous as usize] + choice.lag;
        if GENERAL && let Some(rare) = self.layout.rare.get(op as usize) {
            for &(part, lag) in &rare.after {
                arrival = arrival.max(self.ends[self.layout.leg(part).ops.end as usize - 1] + lag);
            }
            arrival = arrival.max(rare.earliest);
        }
        arrival
    }

    /// Counts a start that is too late, and a machine that was kept for the job but has gone to another.
    /// The operation found its `machine` and its resources `free` then.
    #[inline(always)]
    pub(super) fn heed_rare(&mut self, op: u32, machine: usize, free: i32, start: i32) {
        let (layout, slots, totals) = (self.layout, &mut self.floor.slots, &mut self.floor.totals);
        let rare = &layout.rare[op as usize];
        if start > rare.latest {
            totals.note_breach(start - rare.latest);
        }
        totals.faults += i32::from(rare.is_reserved && free > layout.opening[machine]);
        if let Some(hold) = rare.holds {
            // Only the jobs that block the machine may have moved its free time on.
            let left = layout.opening[hold.machine].max(slots[hold.departures]);
            totals.faults += i32::from(slots[hold.machine] > left);
            let leaves = layout.clocks.reading(hold.clock, (start - hold.transfer).max(0));
            for slot in [hold.machine, hold.departures] {
                slots[slot] = slots[slot].max(leaves);
            }
        }
    }
}
