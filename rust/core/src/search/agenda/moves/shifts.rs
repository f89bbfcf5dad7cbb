//! Moves that take tasks elsewhere in the list.

use super::super::state::{Agenda, Task};
use super::{Mover, like};
use crate::random::Random;
use std::ops::Range;

impl Mover {
    pub(super) fn shift_any<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let (task, group) = (agenda.tasks[from], agenda.group_at(from));
        let to = if agenda.is_fine { like(agenda, from, to, random)? } else { to };
        let is_within = group.contains(&to);
        let places = if group.len() > 1 && !is_within && random.below(4) > 0 {
            group
        } else {
            from..from + 1
        };
        let first = self.open(agenda, from, to);
        self.dragged.clear();
        self.dragged.extend(agenda.tasks[places.clone()].iter().map(|task| task.job));
        let index = task.from as usize + random.below(task.stages().len());
        let has_run =
            RULES && places.len() == 1 && !agenda.bays[index].takes_groups && random.below(3) == 0;
        if let Some(setups) = agenda.shop.stages[index].setups.as_ref().filter(|_| has_run) {
            // The jobs of its family that it would pass on its machine go along.
            let machine = |job: u32| agenda.choices[job as usize * agenda.stages + index].machine;
            let passed = (1..from.abs_diff(to))
                .map(|step| agenda.tasks[if to > from { from + step } else { from - step }]);
            let rivals = passed.filter(|other| {
                other.stages().contains(&index) && machine(other.job) == machine(task.job)
            });
            let is_kin = |other: &Task| {
                setups.family[other.job as usize] == setups.family[task.job as usize]
            };
            self.dragged.extend(rivals.take_while(is_kin).map(|other| other.job));
        }
        if is_within {
            let tasks = &mut self.change.tasks[from.min(to) - first..=from.max(to) - first];
            if from < to { tasks.rotate_left(1) } else { tasks.rotate_right(1) }
        } else {
            self.drag(agenda, places.start - first..places.end - first, to > from);
        }
        match random.below(10) {
            0..4 => {
                // Of a run's other jobs, only this stage is sure to be within the change.
                let stages = if has_run { index..index + 1 } else { task.stages() };
                (0..self.dragged.len())
                    .for_each(|at| self.free_machines(agenda, self.dragged[at], stages.clone()));
            }
            4..6 if agenda.tasks[to].stages().contains(&index) => {
                let (anchor, jobs) = (agenda.tasks[to].job, std::mem::take(&mut self.dragged));
                let machine = agenda.choices[anchor as usize * agenda.stages + index].machine;
                if jobs.len() == 1 && random.below(2) == 0 {
                    self.swap_machines(agenda, [task.job, anchor], index..index + 1);
                } else {
                    jobs.iter().for_each(|&job| self.assign(agenda, (job, index), machine));
                }
                self.dragged = jobs;
            }
            _ => {}
        }
        Some(())
    }

    /// Takes the tasks at `places` to the end of the change, or its start, with the tasks of the
    /// dragged jobs that they would pass.
    pub(super) fn drag<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        places: Range<usize>,
        is_later: bool,
    ) {
        let tasks = &mut self.change.tasks;
        let passed = if is_later { places.start..tasks.len() } else { 0..places.end };
        let (mut at, mut renamed) = (0, (u32::MAX, 0));
        self.held.clear();
        tasks.retain(|&task| {
            let goes = passed.contains(&at) && self.dragged.contains(&task.job);
            at += 1;
            if goes {
                if renamed.0 != task.group {
                    renamed = (task.group, agenda.fresh_group());
                }
                self.held.push(Task { group: renamed.1, ..task });
            }
            !goes
        });
        let at = if is_later { tasks.len() } else { 0 };
        tasks.splice(at..at, self.held.iter().copied());
    }

    pub(super) fn overtake<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        random: &mut Random,
    ) -> Option<()> {
        let task = agenda.tasks[from];
        let cut = agenda.bays[task.from as usize + random.below(task.stages().len())].section.start;
        let (is_later, distance) = (random.below(2) == 0, random.reach(self.near / 2));
        let to = if is_later { from + distance } else { from.checked_sub(distance)? };
        (cut > task.from as usize && to < agenda.tasks.len()).then_some(())?;
        let at = from - self.open(agenda, from, to);
        self.change.tasks[at].to = cut as u16;
        self.change
            .tasks
            .insert(at + 1, Task { from: cut as u16, group: agenda.fresh_group(), ..task });
        self.dragged.clear();
        self.dragged.push(task.job);
        let moved = at + usize::from(is_later);
        let stages = self.change.tasks[moved].stages();
        self.drag(agenda, moved..moved + 1, is_later);
        if random.below(3) == 0 {
            self.free_machines(agenda, task.job, stages);
        }
        Some(())
    }
}
