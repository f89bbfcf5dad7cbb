//! What a tick of delay costs, on each machine and resource along the list.

use super::super::guide::Guide;
use super::super::layout::{FAR, NIL};
use super::super::list::List;
use super::super::timing::Record;
use super::Outlook;

/// What is left of the slopes when they are worked out anew.
const MEMORY: f32 = 0.85;
/// In typical operations: a cause that came this much too early to hold an operation up takes none of
/// the blame.
const BLAME_RANGE: f32 = 3.3;

fn closeness(early: i32, range: f32) -> f32 {
    let near = (1.0 - early as f32 / range).max(0.0);
    near * near * near * near
}

impl Outlook<'_> {
    /// Works out the slopes, backwards through the `records` of a plan with those `ends`. Each
    /// operation shares out what its delay costs among the causes that came near to holding it up.
    pub fn measure(&mut self, guide: &mut Guide, list: &List, records: &[Record], ends: &[i32]) {
        let (layout, order_ends) = (self.layout, guide.order_ends(ends));
        let kept = if std::mem::replace(&mut self.has_slopes, true) { MEMORY } else { 0.0 };
        let blend = |known: &mut f32, new: f32| *known = kept * *known + (1.0 - kept) * new + 1e-20;
        let (range, step) = (BLAME_RANGE * layout.unit, layout.unit as i32);
        // A tick on a clock that stops is worth more than one of real time.
        let span = order_ends.iter().copied().fold(1, i32::max);
        let worth =
            |clock| span as f32 / layout.clocks.reading(clock, span).max(span / 8 + 1) as f32;
        let (mut by_op, mut by_slot) = (vec![0.0; ends.len()], vec![0.0; layout.opening.len()]);
        let mut lots = vec![0.0; order_ends.len()];
        let lasts = || layout.legs.iter().filter(|leg| leg.order != NIL);
        let nearness =
            |order: u32, op: u32| closeness(order_ends[order as usize] - ends[op as usize], range);
        lasts().for_each(|leg| lots[leg.order as usize] += nearness(leg.order, leg.ops.end - 1));
        for leg in lasts() {
            let (number, op) = (leg.order as usize, leg.ops.end - 1);
            let cost = |by: i32| guide.cost_of(&layout.orders[number], order_ends[number] + by);
            by_op[op as usize] = (cost(step) - cost(-step)) / (2 * step) as f32
                * nearness(leg.order, op)
                / lots[number].max(1.0)
                + guide.breach_price * f32::from(ends[op as usize] > leg.deadline);
        }
        let mut number = self.checkpoints.len() - 1;
        for (at, leader) in records.iter().enumerate().rev().filter(|own| own.1.load > 0) {
            let (load, choice) = (&records[at..][..leader.load as usize], |op: u32| {
                layout.choice(list.chosen[op as usize])
            });
            let (machine, takes) = (
                choice(leader.op).machine as usize,
                &layout.needs[choice(leader.op).needs as usize],
            );
            let mut blame = std::mem::take(&mut by_slot[machine]);
            for take in takes {
                let held =
                    by_slot[take.first as usize] * f32::from(take.count) / f32::from(take.units);
                (blame, by_slot[take.first as usize]) =
                    (blame + held, by_slot[take.first as usize] - held);
            }
            for own in load {
                blame += by_op[own.op as usize];
                // The machine before may be kept until this starts: blocked, or late so as to keep a wait.
                let (wait, unblocks) = (layout.op(own.op).wait, choice(own.op).unblocks);
                if unblocks || wait < FAR {
                    let spare =
                        if unblocks { 0 } else { ends[own.op as usize - 1] + wait - own.start };
                    let before = &mut by_slot[choice(own.op - 1).machine as usize];
                    let held = *before * closeness(spare.max(0), layout.unit);
                    (blame, *before) = (blame + held, *before - held);
                }
            }
            let last = load.iter().flat_map(|own| own.causes).fold(0, i32::max);
            let weight = |own: &Record, cause: usize| closeness(last - own.causes[cause], range);
            let for_units = if takes.is_empty() { 0.0 } else { weight(leader, 1) };
            let share = blame
                / load
                    .iter()
                    .map(|own| weight(own, 2))
                    .fold(weight(leader, 0) + for_units + 1e-9, |a, b| a + b);
            by_slot[machine] += share * weight(leader, 0);
            takes.iter().for_each(|take| {
                by_slot[take.first as usize] += share * for_units / takes.len() as f32
            });
            for own in load {
                let (passed, previous) = (share * weight(own, 2), choice(own.op).previous as usize);
                let parts = layout.rare.get(own.op as usize).map_or(&[][..], |rare| &rare.after);
                let last_op = |part: u32| layout.leg(part).ops.end as usize - 1;
                let latest = parts.iter().max_by_key(|&&(part, lag)| ends[last_op(part)] + lag);
                by_op[latest.map_or(previous, |arc| last_op(arc.0))] += passed;
            }
            let before = at.checked_sub(1).map_or(-1, |at| i64::from(records[at].place));
            while number > 0 && ((number - 1) * self.spacing) as i64 > before {
                number -= 1;
                let own = &mut self.checkpoints[number];
                for (prospect, &(slot, clock)) in own.machines.iter_mut().zip(&layout.machines) {
                    blend(&mut prospect.slope, by_slot[slot as usize] * worth(clock));
                }
                let slopes = layout.resources.iter().flat_map(|take| {
                    std::iter::repeat_n(
                        by_slot[take.first as usize] / f32::from(take.units),
                        take.units.into(),
                    )
                });
                own.units
                    .iter_mut()
                    .zip(slopes)
                    .for_each(|(unit, slope)| blend(&mut unit.0, slope));
                for (rate, machines) in own.rates.iter_mut().zip(&layout.stage_machines) {
                    *rate = machines.iter().map(|&at| own.machines[at].slope).sum::<f32>()
                        / machines.len() as f32;
                }
                // Later sweeps will even out the machines of a stage, so their slopes are one.
                for (&rate, machines) in
                    own.rates.iter().zip(&layout.stage_machines).filter(|_| !layout.is_shared)
                {
                    machines.iter().for_each(|&at| own.machines[at].slope = rate);
                }
                own.stiffness = own
                    .machines
                    .iter()
                    .map(|own| own.slope)
                    .chain(own.units.iter().map(|own| own.0))
                    .sum();
            }
        }
        let mut times: Vec<i32> = list
            .entries
            .iter()
            .map(|entry| ends[layout.leg(entry.leg).ops.end as usize - 1])
            .collect();
        times.sort_unstable();
        for (number, own) in self.checkpoints.iter_mut().enumerate() {
            own.time = times[(number * self.spacing).min(times.len() - 1)];
        }
        for (slope, leg) in
            guide.slopes.iter_mut().zip(&layout.legs).filter(|own| own.1.followers > 0)
        {
            let own = if leg.order == NIL {
                by_op[leg.ops.end as usize - 1]
            } else {
                0.5 * by_op[leg.ops.end as usize - 1]
            };
            blend(slope, own * worth(leg.next_clock) / leg.followers as f32);
        }
    }
}
