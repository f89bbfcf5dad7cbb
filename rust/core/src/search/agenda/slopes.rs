//! Carries each job's urgency backwards, along whatever decided each start.

use super::state::{Agenda, Cause, Task};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Scratch {
    current: Vec<f64>,
    carried: Vec<f64>,
    urgencies: Vec<(Task, f64)>,
}

impl<const RULES: bool> Agenda<'_, RULES> {
    /// Works out the slopes before mark `last`, after a change from place `changed` on.
    pub fn weigh(&mut self, last: usize, mut changed: usize) {
        let (size, mut slopes) = (self.sloped, std::mem::take(&mut self.slopes));
        if last + 1 == self.marks.len() {
            slopes[last * size..].fill(0.0);
        }
        let Scratch { mut current, mut carried, mut urgencies } =
            std::mem::take(&mut self.weighing);
        current.clear();
        current.extend_from_slice(&slopes[last * size..][..size]);
        for mark in (0..last).rev() {
            let (first, mut end) = (self.marks[mark].at, self.marks[mark + 1].at);
            while end > first {
                let group = self.group_at(end - 1);
                end = group.start;
                let urgency = |agenda: &Self, task: Task| {
                    agenda.arrival_slopes[task.job as usize * agenda.stages + task.from as usize]
                };
                let later_tasks = self.tasks[group.clone()].iter().filter(|task| task.from > 0);
                urgencies.clear();
                urgencies.extend(later_tasks.map(|&task| (task, urgency(self, task))));
                match RULES {
                    true => self.weigh_group(group, &mut current, &mut carried),
                    false => self.weigh_plain(self.tasks[end], &mut current),
                }
                for &(task, _) in
                    urgencies.iter().filter(|&&(task, old)| urgency(self, task) != old)
                {
                    changed = changed.min(self.extent[task.job as usize].0 as usize);
                }
            }
            let marked = &mut slopes[mark * size..][..size];
            if first < changed && *marked == current {
                break;
            }
            marked.copy_from_slice(&current);
        }
        (self.slopes, self.weighing) = (slopes, Scratch { current, carried, urgencies });
    }

    /// The slope for the moment at which the job is through the task.
    #[inline(always)]
    fn urgency_after(&self, task: Task) -> f64 {
        let (job, next) = (task.job as usize, task.to as usize);
        if next == self.stages {
            self.values[job].1
        } else {
            self.arrival_slopes[job * self.stages + next]
        }
    }

    #[inline(always)]
    fn weigh_plain(&mut self, task: Task, slopes: &mut [f64]) {
        let (mut carried, first) = (self.urgency_after(task), task.job as usize * self.stages);
        let cells = first + task.from as usize..first + task.to as usize;
        self.work += 3 * cells.len() as u64;
        let operations = self.choices[cells.clone()].iter().zip(&self.causes[cells.clone()]);
        for ((choice, &cause), arrival) in operations.zip(&mut self.arrival_slopes[cells]).rev() {
            if let Some(slope) = slopes.get_mut(choice.machine) {
                let (total, mask) = (
                    (*slope + carried).to_bits(),
                    u64::from(cause == Cause::Machine).wrapping_neg(),
                );
                (*slope, carried) = (f64::from_bits(total & mask), f64::from_bits(total & !mask));
            }
            *arrival = carried;
        }
    }

    /// `carried` is working memory.
    fn weigh_group(&mut self, group: Range<usize>, slopes: &mut [f64], carried: &mut Vec<f64>) {
        carried.clear();
        carried.extend(self.tasks[group.clone()].iter().map(|&task| self.urgency_after(task)));
        for index in self.tasks[group.start].stages().rev() {
            // A load's urgency, and its job that arrives last.
            let (mut total, mut latest) = (0.0, None::<(usize, usize)>);
            self.work += 10 * group.len() as u64;
            for member in (0..group.len()).rev() {
                let at = self.tasks[group.start + member].job as usize * self.stages + index;
                let machine = self.choices[at].machine;
                if machine >= self.machines {
                    continue;
                }
                total += std::mem::take(&mut carried[member]);
                latest = latest
                    .filter(|known| self.arrivals[known.1] > self.arrivals[at])
                    .or(Some((member, at)));
                if self.causes[at] == Cause::Joins {
                    continue;
                }
                total += std::mem::take(&mut slopes[machine]);
                let crews = self.bays[index].crews.clone();
                // Whichever crew is taken, each is about as likely to hold up what follows.
                let mut of_setup = match self.setup_causes[at] {
                    Some(_) if !crews.is_empty() => {
                        let all: f64 = slopes[crews.clone()].iter().sum();
                        slopes[crews.clone()]
                            .fill((all - all / crews.len() as f64) / crews.len() as f64);
                        all / crews.len() as f64
                    }
                    _ => 0.0,
                };
                match (self.causes[at], latest.take()) {
                    (Cause::Arrival, Some((member, _))) => carried[member] = total,
                    (Cause::Machine, _) => of_setup += total,
                    (Cause::Next, _) => {
                        let later = at + 1..at - index + self.bays[index].section.end;
                        let mut pulling =
                            later.filter(|&at| self.choices[at].machine < self.machines);
                        if let Some(at) = pulling.find(|&at| self.causes[at] != Cause::Next)
                            && matches!(self.causes[at], Cause::Machine | Cause::Joins)
                        {
                            slopes[self.choices[at].machine] += total;
                        }
                    }
                    _ => {}
                }
                match self.setup_causes[at] {
                    None | Some(Cause::Machine) => slopes[machine] = of_setup,
                    Some(Cause::Crew) => slopes[crews.start] += of_setup,
                    _ => {}
                }
                total = 0.0;
            }
            for (task, &slope) in self.tasks[group.clone()].iter().zip(&*carried) {
                self.arrival_slopes[task.job as usize * self.stages + index] = slope;
            }
        }
    }
}
