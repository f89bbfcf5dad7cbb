//! Times one task on the floor in hand.

use super::state::{Agenda, Cause, Choice, Task};
use crate::model::{Crews, NONE, Time};
use crate::timing::{Slot, Turn};

impl<const RULES: bool> Agenda<'_, RULES> {
    /// What the job would wait for on a machine, which is numbered within its stage.
    #[inline(always)]
    pub fn turn(
        &self,
        (job, index): (usize, usize),
        machine: usize,
        arrival: Time,
        work: Time,
    ) -> Turn {
        let (stage, bay) = (&self.shop.stages[index], &self.bays[index]);
        let at = bay.first_machine + machine;
        let mut turn = Turn { free: self.floor[at], crew: 0, setup: 0, arrival, work };
        if RULES && let Some(setups) = &stage.setups {
            turn.setup = setups.after(machine, self.floor[self.sloped + at] as usize, job);
            turn.crew = self.floor[bay.crews.clone()].first_free();
        }
        turn
    }

    /// The times of a turn. Most fall within the stretch of working time that the last one did.
    #[inline(always)]
    pub fn slot(&mut self, index: usize, machine: usize, turn: Turn) -> Slot {
        let plain = turn.slot(None);
        let Some(calendar) = self.shop.stages[index].calendars.get(machine).filter(|_| RULES)
        else {
            return plain;
        };
        let window = &mut self.windows[self.bays[index].first_machine + machine];
        if window.0 <= plain.setup_start && plain.end < window.1 {
            return plain;
        }
        *window = calendar.window(plain.setup_start);
        if window.0 <= plain.setup_start && plain.end < window.1 {
            plain
        } else {
            turn.slot(Some(calendar))
        }
    }

    /// Gives the operation the machine that suits it best.
    pub fn choose(&mut self, job: usize, index: usize, arrival: Time) -> Choice {
        let (stage, prices) = (&self.shop.stages[index], &self.problem.pricing.prices[index]);
        let (mut least, mut chosen) = (f64::INFINITY, Choice::SKIP);
        for (machine, work) in stage.options(job) {
            let slot = self
                .turn((job, index), machine, arrival, work)
                .slot(stage.calendars.get(machine).filter(|_| RULES));
            let score =
                slot.end as f64 + self.trial.thrift * prices[machine] * (work + slot.setup) as f64;
            if score < least {
                (least, chosen) =
                    (score, Choice { machine: self.bays[index].first_machine + machine, work });
            }
        }
        self.work += (stage.machines * if RULES { 12 } else { 3 }) as u64;
        self.choices[job * self.stages + index] = chosen;
        chosen
    }

    /// Books a slot under rules.
    #[inline(always)]
    pub fn book(&mut self, (job, index): (usize, usize), machine: usize, slot: Slot) {
        self.floor[machine] = slot.end;
        if let Some(setups) = &self.shop.stages[index].setups {
            self.floor[self.sloped + machine] = setups.family[job] as Time;
            if slot.setup > 0 {
                self.floor[self.bays[index].crews.clone()].engage(slot.setup_end);
                self.totals.setup += slot.setup;
                self.totals.waste += (self.guide.setup + self.prices[machine]) * slot.setup as f64;
            }
        }
    }

    /// Remembers why an operation got its slot.
    #[inline(always)]
    pub fn explain(&mut self, at: usize, turn: Turn, slot: Slot) {
        let setup = (slot.setup > 0).then_some(match slot.setup_start {
            start if start == turn.free => Cause::Machine,
            start if start == turn.crew => Cause::Crew,
            _ => Cause::Calendar,
        });
        self.setup_causes[at] = setup;
        self.causes[at] = match slot.start {
            start if start == turn.arrival => Cause::Arrival,
            start if start == setup.map_or(turn.free, |_| slot.setup_end) => Cause::Machine,
            _ => Cause::Calendar,
        };
    }

    /// Times a job in stages that are not tied, and returns when it reaches the next.
    #[inline(always)]
    pub fn pass<const COMMITS: bool>(
        &mut self,
        job: usize,
        stages: std::ops::Range<usize>,
        mut time: Time,
    ) -> Time {
        let first = job * self.stages;
        self.work += stages.len() as u64 * if RULES { 12 } else { 2 };
        if !RULES && !self.trial.has_open_choices {
            let (cells, floor) = (first + stages.start..first + stages.end, &mut self.floor[..]);
            let notes =
                self.arrivals[cells.clone()].iter_mut().zip(&mut self.causes[cells.clone()]);
            for (choice, (arrival, cause)) in self.choices[cells].iter().zip(notes) {
                if COMMITS {
                    *arrival = time;
                }
                if let Some(free) = floor.get_mut(choice.machine) {
                    if COMMITS {
                        *cause = if *free > time { Cause::Machine } else { Cause::Arrival };
                    }
                    time = time.max(*free) + choice.work;
                    *free = time;
                }
            }
            return time;
        }
        for index in stages {
            let mut choice = self.choices[first + index];
            if COMMITS {
                self.arrivals[first + index] = time;
            }
            if choice.machine >= NONE - 1 {
                choice =
                    if choice == Choice::BEST { self.choose(job, index, time) } else { choice };
                if choice == Choice::SKIP {
                    continue;
                }
            }
            let (stage, machine) =
                (&self.shop.stages[index], choice.machine - self.bays[index].first_machine);
            let turn = self.turn((job, index), machine, time, choice.work);
            let slot = self.slot(index, machine, turn);
            if COMMITS {
                self.explain(first + index, turn, slot);
            }
            self.book((job, index), choice.machine, slot);
            time = stage.onward::<RULES>(job, slot.end);
        }
        time
    }

    /// Times the group that begins `tasks`. Returns its size, or `None` if it has no valid times.
    #[inline(always)]
    pub fn time_group<const COMMITS: bool>(&mut self, tasks: &[Task]) -> Option<usize> {
        let (task, job) = (tasks[0], tasks[0].job as usize);
        if RULES && self.bays[task.from as usize].takes_groups {
            let members =
                &tasks[..tasks.iter().take_while(|other| other.group == task.group).count()];
            self.group.clear();
            for &member in members {
                let arrival = self.set_out::<COMMITS>(member);
                self.group.add(member.job as usize, arrival);
            }
            self.pass_tied::<COMMITS>(task.stages())?;
            for (at, &member) in members.iter().enumerate() {
                self.arrive::<COMMITS>(member, self.group.reached(at));
            }
            return Some(members.len());
        }
        let (mut time, mut from) = (self.set_out::<COMMITS>(task), task.from as usize);
        while RULES && self.shop.can_fail && from < task.to as usize {
            let stages = self.bays[from].section.clone();
            if self.bays[from].is_tied {
                self.group.clear();
                self.group.add(job, time);
                self.pass_tied::<COMMITS>(stages.clone())?;
                time = self.group.reached(0);
            } else {
                time = self.pass::<COMMITS>(job, stages.clone(), time);
            }
            from = stages.end;
            (time <= self.shop.horizon).then_some(())?;
        }
        time = self.pass::<COMMITS>(job, from..task.to as usize, time);
        self.arrive::<COMMITS>(task, time);
        Some(1)
    }
}
