//! Chooses a machine for an operation that a move has left open.

use super::super::layout::PRICE_UNIT;
use super::super::list::{Entry, OPEN};
use super::Timing;

/// The machines of a stage whose next jobs are looked for.
const MOST_LOOKED_FOR: usize = 32;

impl Timing<'_> {
    /// The machine on which it would end soonest, with some regard to the work and the changeovers that
    /// it adds there. `rest` is what follows it in the list.
    #[inline(never)]
    pub(super) fn choose(&mut self, op: u32, rest: &[Entry], chosen: &[u32]) -> u32 {
        let (layout, own) = (self.layout, self.layout.op(op));
        let first = layout.choice(own.choices.start);
        // By machine, the row of setups of its next job.
        let mut rows = [0; MOST_LOOKED_FOR];
        if first.setups != 0 && self.thrift > 0.0 {
            let sight = (2 * own.choices.len() * layout.sections.len()).min(rest.len());
            for next in rest[..sight].iter().rev().filter_map(|e| layout.op_in(e.leg, own.stage)) {
                let choice = chosen[next as usize];
                let machine = choice.wrapping_sub(layout.op(next).choices.start) as usize;
                if choice != OPEN && machine < MOST_LOOKED_FOR {
                    rows[machine] = layout.choice(choice).setups;
                }
            }
        }
        let (arrival, mut best) = (self.arrival::<true>(op, first), (f32::INFINITY, 0));
        for (machine, number) in own.choices.clone().enumerate() {
            let (choice, row) = (layout.choice(number), rows.get(machine).map_or(0, |&row| row));
            if choice.work < 0 {
                continue;
            }
            let slot = choice.machine as usize;
            let (mut free, family) = (self.floor.slots[slot], self.floor.slots[slot + 1]);
            let setup_in = |row: u32, from: i32| layout.setups[row as usize + from as usize];
            let (setup, onward) = (setup_in(choice.setups, family), setup_in(row, choice.family));
            let reading = |time: i32| match layout.has_calendars {
                true => layout.clocks.reading(choice.clock, time),
                false => time,
            };
            for take in &layout.needs[choice.needs as usize] {
                free = free.max(reading(take.free(&self.floor.slots)));
            }
            let mut end = (free + setup).max(reading(arrival)) + choice.work;
            if layout.has_calendars {
                end = layout.clocks.end(choice.clock, end);
            }
            let added = i64::from(setup + onward - setup_in(row, family));
            let price = (i64::from(choice.price) * (i64::from(choice.work) + added)
                + layout.setup_price * added) as f32;
            let is_unfit = (setup < 0) | (onward < 0) | (self.blockers[slot] > 0);
            let score =
                end as f32 + self.thrift / PRICE_UNIT as f32 * price + f32::from(is_unfit) * 1e12;
            best = std::hint::select_unpredictable(score < best.0, (score, number), best);
        }
        self.count += 2 * own.choices.len() as u64;
        best.1
    }

    /// The oven that is ready soonest. A load needs one before it is known when its jobs arrive.
    pub(super) fn choose_oven(&self, op: u32) -> u32 {
        let (layout, slots) = (self.layout, &self.floor.slots);
        let choices = layout.op(op).choices.clone();
        let ready = |&number: &u32| {
            let choice = layout.choice(number);
            let (slot, row) = (choice.machine as usize, choice.setups as usize);
            let end = slots[slot] + layout.setups[row + slots[slot + 1] as usize] + choice.work;
            (choice.work < 0, layout.clocks.end(choice.clock, end.max(0)))
        };
        choices.clone().min_by_key(ready).unwrap_or(choices.start)
    }
}
