//! Times a few jobs through a tied section, lap after lap, until no wait is too long.

use super::state::{Agenda, Cause, Choice};
use crate::model::{BARRED, NEVER, Time};
use std::ops::Range;

/// A group that needs more laps than this is nearly always chasing its own tail.
const MOST_LAPS: usize = 5;
/// A lone job only ever moves past breaks and the ends of shifts.
const MOST_LAPS_ALONE: usize = 60;
/// What the guide charges for missing one of a replan's deadlines, in typical operations.
const MISS: f64 = 1e4;

#[derive(Clone, Copy, Default)]
struct Cell {
    start: Time,
    end: Time,
    work: Time,
    end_from: Time,
    leave: Time,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// Each job, when it reaches the section, and when it reaches the stage in hand.
    members: Vec<(usize, Time, Time)>,
    /// By `[member][stage]`.
    cells: Vec<Cell>,
    floor: Vec<Time>,
}

impl Scratch {
    pub fn clear(&mut self) {
        self.members.clear();
    }

    pub fn add(&mut self, job: usize, arrival: Time) {
        self.members.push((job, arrival, arrival));
    }

    /// When a member reaches the next section.
    pub fn reached(&self, member: usize) -> Time {
        self.members[member].2
    }
}

impl<const RULES: bool> Agenda<'_, RULES> {
    pub fn pass_tied<const COMMITS: bool>(&mut self, stages: Range<usize>) -> Option<()> {
        let (mut group, totals) = (std::mem::take(&mut self.group), self.totals);
        group.cells.clear();
        group.cells.resize(group.members.len() * stages.len(), Cell::default());
        if stages.len() > 1 || COMMITS {
            group.floor.clone_from(&self.floor);
        }
        let laps = if group.members.len() > 1 { MOST_LAPS } else { MOST_LAPS_ALONE };
        let is_settled = (0..laps).any(|lap| {
            if lap > 0 {
                self.floor.copy_from_slice(&group.floor);
                self.totals = totals;
                group.members.iter_mut().for_each(|member| member.2 = member.1);
            }
            self.work += 20 + 25 * group.cells.len() as u64;
            for index in stages.clone() {
                let mut first = 0;
                while first < group.members.len() {
                    first = self.time_load::<COMMITS>(&mut group, first, index, &stages);
                }
            }
            stages.len() == 1 || self.look_back(&mut group, &stages)
        });
        let is_in_time = group.members.iter().all(|member| member.2 <= self.shop.horizon);
        if COMMITS && !(is_settled && is_in_time) {
            self.floor.copy_from_slice(&group.floor);
            self.totals = totals;
        }
        self.group = group;
        (is_settled && is_in_time).then_some(())
    }

    /// Times the member at `first` with those after it that fit its load. Returns the next member.
    #[inline(always)]
    fn time_load<const COMMITS: bool>(
        &mut self,
        group: &mut Scratch,
        first: usize,
        index: usize,
        stages: &Range<usize>,
    ) -> usize {
        let (stage, (job, _, arrival)) = (&self.shop.stages[index], group.members[first]);
        let cell = |member: usize| member * stages.len() + index - stages.start;
        let mut choice = self.choices[job * self.stages + index];
        if choice == Choice::BEST {
            choice = self.choose(job, index, arrival);
        }
        if choice == Choice::SKIP {
            if COMMITS {
                self.arrivals[job * self.stages + index] = arrival;
            }
            return first + 1;
        }
        let machine = choice.machine - self.bays[index].first_machine;
        let mut turn = self.turn((job, index), machine, arrival, choice.work);
        let (mut next, Cell { mut end_from, mut leave, .. }) =
            (first + 1, group.cells[cell(first)]);
        let (is_oven, opened) =
            (stage.is_oven(machine), self.sloped + self.machines + choice.machine);
        if let Some(ovens) = stage.ovens.as_ref().filter(|_| is_oven) {
            let mut room = ovens.room_beside(job, machine);
            while let Some(&(mate, _, arrival)) = group.members.get(next)
                && let work = stage.time(mate, machine)
                && work != BARRED
                && ovens.admits(mate, job, room)
            {
                let own = group.cells[cell(next)];
                (turn.arrival, turn.work) = (turn.arrival.max(arrival), turn.work.max(work));
                (end_from, leave) = (end_from.max(own.end_from), leave.max(own.leave));
                let at = mate * self.stages + index;
                if COMMITS || self.choices[at] == Choice::BEST {
                    self.choices[at] = Choice { machine: choice.machine, work };
                }
                (room, next) = (room - ovens.size[mate], next + 1);
            }
            turn.arrival = turn.arrival.max(self.floor[opened] + 1);
            self.totals.waste += self.prices[choice.machine] * turn.work as f64;
        }
        let (calendar, unpulled) = (stage.calendars.get(machine), turn.arrival);
        turn.end_from(end_from, calendar);
        let slot = self.slot(index, machine, turn);
        self.book((job, index), choice.machine, slot);
        self.floor[choice.machine] = slot.end.max(leave).min(NEVER);
        if is_oven {
            // A start matters only while it is the machine's free time.
            self.floor[opened] = if slot.end == slot.start { slot.start } else { -1 };
        }
        for member in first..next {
            let (job, _, reached) = &mut group.members[member];
            if COMMITS {
                let at = *job * self.stages + index;
                self.arrivals[at] = *reached;
                self.explain(at, turn, slot);
                if member > first {
                    self.causes[at] = Cause::Joins;
                } else if turn.arrival > unpulled && self.causes[at] == Cause::Arrival {
                    self.causes[at] = Cause::Next;
                }
            }
            if slot.start > stage.underway.deadline(*job) {
                self.totals.missed += 1;
                self.totals.waste += MISS * self.problem.pricing.unit;
            }
            *reached = stage.onward::<true>(*job, slot.end);
            let own = &mut group.cells[cell(member)];
            (own.start, own.end, own.work) = (slot.start, slot.end, turn.work);
            if !self.holds.is_empty() {
                self.release_holds(*job, index, slot.start);
            }
        }
        next
    }

    /// In a replan, frees the machines that the job has blocked from the start.
    fn release_holds(&mut self, job: usize, index: usize, start: Time) {
        for &(_, _, machine, transfer) in
            self.holds.iter().filter(|hold| (hold.0, hold.1) == (job, index))
        {
            self.floor[machine] =
                start.saturating_sub(transfer).max(self.floors[machine] - NEVER / 2);
        }
    }

    /// Passes each start back to the operation before it. Returns whether the lap stands.
    #[inline(always)]
    fn look_back(&mut self, group: &mut Scratch, stages: &Range<usize>) -> bool {
        let (mut stands, is_alone) = (true, group.members.len() == 1);
        for (&(job, ..), cells) in
            group.members.iter().zip(group.cells.chunks_exact_mut(stages.len()))
        {
            let mut next_start = 0;
            for (index, cell) in stages.clone().zip(cells).rev() {
                let (stage, machine) =
                    (&self.shop.stages[index], self.choices[job * self.stages + index].machine);
                if machine >= self.machines {
                    continue;
                }
                let leave = stage.steps.blocked_until(job, next_start);
                if leave > cell.leave.max(cell.end) {
                    (cell.leave, stands) = (leave, stands && is_alone);
                    self.floor[machine] = self.floor[machine].max(leave);
                }
                let end_from = next_start - stage.steps.max_wait(job);
                next_start = cell.start;
                if end_from > cell.end {
                    (cell.end_from, stands) = (end_from, false);
                    if stage.calendars.is_empty() {
                        next_start = end_from - cell.work;
                    }
                }
            }
        }
        stands
    }
}
