//! A plan's times, as tables.

use crate::timing::{Clock, Patience, Slot, Stuck, Wishes};
use crate::{Plan, Shop, Time};
use std::cmp::Reverse;

/// Flat `[job][stage]` tables. A skipped stage has machine -1 and takes no time.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Timetable {
    /// The machine, or -1.
    pub machine: Vec<i64>,
    /// When the changeover begins.
    pub setup_start: Vec<Time>,
    /// When processing begins.
    pub start: Vec<Time>,
    /// When processing ends.
    pub end: Vec<Time>,
    /// The place in the plan's list, which tells zero-length operations apart.
    pub rank: Vec<i64>,
}

impl Timetable {
    /// A table in which every job skips every stage.
    pub(crate) fn blank(shop: &Shop) -> Self {
        let zeros = || vec![0; shop.operations()];
        let machine = vec![-1; shop.operations()];
        Self { machine, setup_start: zeros(), start: zeros(), end: zeros(), rank: zeros() }
    }

    /// Each job's end. Facts need not keep to the order of the stages.
    pub(crate) fn job_ends(&self, shop: &Shop) -> Vec<Time> {
        let end = |at: usize| self.end[at] * Time::from(self.machine[at] >= 0);
        let stages = shop.stages.len();
        (0..shop.jobs)
            .map(|job| (0..stages).map(|at| end(job * stages + at)).fold(0, Time::max))
            .collect()
    }

    /// Gives each skipped stage the moment at which its job last ended.
    pub(crate) fn pass_skipped_stages(&mut self, shop: &Shop) {
        let stages = shop.stages.len();
        for at in (0..self.machine.len()).filter(|&at| self.machine[at] < 0) {
            let passes =
                if at % stages == 0 { shop.release[at / stages] } else { self.end[at - 1] };
            (self.setup_start[at], self.start[at], self.end[at]) = (passes, passes, passes);
        }
    }
}

impl Plan {
    /// The earliest times of every operation and setup.
    pub fn timetable(&self, shop: &Shop) -> Result<Timetable, Stuck> {
        self.timetable_by(shop, None::<&()>)
    }

    /// The earliest times that are no earlier than those in `[job][stage]` tables.
    pub fn timetable_from(
        &self,
        shop: &Shop,
        setup_start: &[Time],
        start: &[Time],
    ) -> Result<Timetable, Stuck> {
        self.timetable_by(shop, Some(&Wishes { setup_start, start }))
    }

    pub(crate) fn timetable_by(
        &self,
        shop: &Shop,
        clock: Option<&impl Clock>,
    ) -> Result<Timetable, Stuck> {
        let (mut table, mut rank) = (Timetable::blank(shop), 0);
        let timed = self.walk_by(shop, clock, Patience::full(shop), |own, slot| {
            let at = own.cell(shop);
            table.machine[at] = own.machine() as i64;
            table.setup_start[at] = slot.setup_start;
            table.start[at] = slot.start;
            table.end[at] = slot.end;
            table.rank[at] = rank;
            rank += 1;
        });
        table.pass_skipped_stages(shop);
        timed.stuck.map_or(Ok(table), Err)
    }

    /// The same, with each setup as late as its job and its crew allow. A setup made long before
    /// its job would tie the machine to that job when the plan is next revised.
    pub fn timetable_with_late_setups(&self, shop: &Shop) -> Result<Timetable, Stuck> {
        let mut table = self.timetable(shop)?;
        if shop.stages.iter().all(|stage| stage.setups.is_none()) {
            return Ok(table);
        }
        let mut setups: Vec<Vec<(usize, usize, Slot)>> = vec![Vec::new(); shop.stages.len()];
        self.walk(shop, |own, slot| {
            if slot.setup > 0 {
                setups[own.stage()].push((own.job(), own.machine(), slot));
            }
        });
        for (index, (stage, setups)) in shop.stages.iter().zip(&mut setups).enumerate() {
            if stage.crews.as_ref().is_some_and(|crews| crews.held_until() > 0) {
                continue;
            }
            // Backwards in time, each setup takes the crew that is next needed latest.
            setups.sort_by_key(|&(_, _, slot)| Reverse(slot.setup_end));
            let mut needed =
                vec![Time::MAX; stage.crews.as_ref().map_or(0, |crews| crews.capacity as usize)];
            for &(job, machine, slot) in setups.iter() {
                let mut unlimited = Time::MAX;
                let crew = needed.iter_mut().max().unwrap_or(&mut unlimited);
                let deadline = slot.start.min(*crew);
                *crew = match stage.calendars.get(machine) {
                    Some(calendar) => calendar.latest_setup(deadline, slot.setup),
                    None => deadline - slot.setup,
                };
                table.setup_start[job * shop.stages.len() + index] = *crew;
            }
        }
        let mut begun = vec![0; shop.machines()];
        for own in &self.operations {
            let (time, load) =
                (&mut table.setup_start[own.cell(shop)], &mut begun[own.machine_id(shop)]);
            if own.joins { *time = *load } else { *load = *time }
        }
        Ok(table)
    }
}
