//! A plan's times, as tables.

use crate::timing::Slot;
use crate::{Plan, Shop, Time};
use std::cmp::Reverse;

/// Flat `[job][stage]` tables. A skipped stage has machine -1 and takes no time.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Timetable {
    /// The machine, or -1.
    pub machine: Vec<i64>,
    /// When the changeover begins.
    pub setup_start: Vec<Time>,
    /// When processing begins.
    pub start: Vec<Time>,
    /// When processing ends.
    pub end: Vec<Time>,
    /// The place in the stage's order, which tells zero-length operations apart.
    pub rank: Vec<i64>,
}

impl Plan {
    /// The earliest times of every operation and setup.
    pub fn timetable(&self, shop: &Shop) -> Timetable {
        let (stages, size) = (shop.stages.len(), shop.operations());
        let mut table = Timetable {
            machine: vec![-1; size],
            setup_start: vec![0; size],
            start: vec![0; size],
            end: vec![0; size],
            rank: vec![0; size],
        };
        let mut rank = 0;
        self.walk(shop, |stage, job, machine, slot| {
            let at = job * stages + stage;
            table.machine[at] = machine as i64;
            table.setup_start[at] = slot.setup_start;
            table.start[at] = slot.start;
            table.end[at] = slot.end;
            table.rank[at] = rank;
            rank += 1;
        });
        for at in (0..size).filter(|&at| table.machine[at] < 0) {
            let passes =
                if at % stages == 0 { shop.release[at / stages] } else { table.end[at - 1] };
            (table.setup_start[at], table.start[at], table.end[at]) = (passes, passes, passes);
        }
        table
    }

    /// The same, with each setup as late as its job and its crew allow. A setup made long before
    /// its job would tie the machine to that job when the plan is next revised.
    pub fn timetable_with_late_setups(&self, shop: &Shop) -> Timetable {
        let mut table = self.timetable(shop);
        if shop.stages.iter().all(|stage| stage.setups.is_none()) {
            return table;
        }
        let mut setups: Vec<Vec<(usize, usize, Slot)>> = vec![Vec::new(); shop.stages.len()];
        self.walk(shop, |stage, job, machine, slot| {
            if slot.setup > 0 {
                setups[stage].push((job, machine, slot));
            }
        });
        for (index, (stage, setups)) in shop.stages.iter().zip(&mut setups).enumerate() {
            if stage.crews.iter().any(|&free| free > 0) {
                continue;
            }
            // Backwards in time, each setup takes the crew that is next needed latest.
            setups.sort_by_key(|&(_, _, slot)| Reverse(slot.setup_end));
            let mut needed = vec![Time::MAX; stage.crews.len()];
            for &(job, machine, slot) in setups.iter() {
                let mut unlimited = Time::MAX;
                let crew = needed.iter_mut().max().unwrap_or(&mut unlimited);
                let deadline = slot.start.min(*crew);
                *crew = match stage.calendars.get(machine) {
                    Some(calendar) => calendar.latest_start(deadline, slot.setup),
                    None => deadline - slot.setup,
                };
                table.setup_start[job * shop.stages.len() + index] = *crew;
            }
        }
        table
    }
}
