//! Longest waits. A task is timed in laps, each of which holds back the operations whose jobs waited
//! too long in the lap before.

use super::super::layout::{Choice, FAR, Layout};
use super::super::list::{Entry, OPEN};
use super::super::loads::Step;
use super::{Floor, Timing};

/// A task that needs more laps than this is nearly always chasing its own tail.
const MOST_LAPS: usize = 8;

/// Working memory.
pub(super) struct Laps {
    before: Floor,
    /// By operation: its start, and the least end that the wait after it allows.
    starts: Vec<i32>,
    pulls: Vec<i32>,
}

impl Laps {
    pub fn new(layout: &Layout) -> Self {
        let zeros = vec![0; layout.ops.len()];
        Self { before: Floor::new(layout), starts: zeros.clone(), pulls: zeros }
    }

    #[inline(always)]
    pub fn note(&mut self, load: &[Step], start: i32) {
        load.iter().for_each(|step| self.starts[step.op as usize] = start);
    }
}

/// On the machine's clock, the earliest start from which the operation ends at `end` or later.
#[inline(always)]
pub(super) fn earliest_to_end_from(layout: &Layout, choice: &Choice, end: i32) -> i32 {
    let (clocks, Choice { clock, running, work, .. }) = (&layout.clocks, *choice);
    if end == 0 {
        return 0;
    }
    if choice.is_unbroken || work == 0 {
        return clocks.reading(clock, (end - work).max(0));
    }
    // Its last tick must begin no sooner than a tick before the end.
    let tick = layout.scale.max(1.0) as i32;
    let from = clocks.reading(running, (end - tick).max(0)) + tick - work;
    if clock == running { from } else { clocks.reading(clock, clocks.start(running, from.max(0))) }
}

impl Timing<'_> {
    #[inline(always)]
    pub(super) fn time_in_laps<const CLOCKS: bool>(
        &mut self,
        steps: &[Step],
        rest: &[Entry],
        chosen: &mut [u32],
    ) {
        let (layout, recorded) = (self.layout, self.records.as_ref().map_or(0, Vec::len));
        self.laps.before.copy_from(&self.floor);
        steps.iter().for_each(|step| self.laps.pulls[step.op as usize] = 0);
        for lap in 0.. {
            self.time_steps::<CLOCKS, true>(steps, rest, chosen);
            let (Laps { starts, pulls, .. }, mut is_late) = (&mut self.laps, false);
            for step in steps.iter().rev().filter(|step| layout.op(step.op).wait < FAR) {
                let op = step.op as usize;
                let pull = starts[op] - layout.op(step.op).wait;
                pulls[op - 1] = pulls[op - 1].max(pull);
                if self.ends[op - 1] < pull {
                    is_late = true;
                    if !CLOCKS {
                        // Then a whole row of waits is settled in one lap.
                        starts[op - 1] += pull - self.ends[op - 1];
                    }
                }
            }
            if !is_late || lap == MOST_LAPS {
                self.floor.totals.faults += i32::from(is_late);
                return;
            }
            self.floor.copy_from(&self.laps.before);
            self.records.iter_mut().for_each(|records| records.truncate(recorded));
        }
    }

    /// The least end of a load. A job cannot go on before its next machine is set up, and knowing that
    /// mostly saves a lap.
    #[inline(always)]
    pub(super) fn pull_on<const CLOCKS: bool>(&self, load: &[Step], chosen: &[u32]) -> i32 {
        let (layout, slots, mut pull) = (self.layout, &self.floor.slots, 0);
        for op in load.iter().map(|step| step.op as usize) {
            pull = pull.max(self.laps.pulls[op]);
            let wait = layout.ops.get(op + 1).map_or(FAR, |next| next.wait);
            if wait < FAR && chosen[op + 1] != OPEN {
                let next = layout.choice(chosen[op + 1]);
                let (slot, row) = (next.machine as usize, next.setups as usize);
                let mut ready = slots[slot];
                if !layout.is_shared && !layout.ops[op + 1].is_in_oven {
                    ready += layout.setups[row + slots[slot + 1] as usize].max(0);
                }
                ready = if CLOCKS { layout.clocks.start(next.clock, ready) } else { ready };
                pull = pull.max(ready - wait);
            }
        }
        pull
    }
}
