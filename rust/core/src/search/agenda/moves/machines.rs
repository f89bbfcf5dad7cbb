//! Changes of machine, alone or along with another move.

use super::super::state::{Agenda, Choice};
use super::{Mover, like};
use crate::model::BARRED;
use crate::random::Random;
use crate::search::picks::any_machine;
use std::ops::Range;

impl Mover {
    fn set<const RULES: bool>(&mut self, agenda: &mut Agenda<RULES>, at: usize, choice: Choice) {
        if agenda.choices[at] != Choice::SKIP && agenda.choices[at] != choice {
            if self.change.undo.iter().all(|old| old.0 != at) {
                self.change.undo.push((at, agenda.choices[at]));
            }
            agenda.choices[at] = choice;
            agenda.trial.has_open_choices |= choice == Choice::BEST;
        }
    }

    /// Puts the operation on a machine, numbered through the shop, if it may go there.
    pub(super) fn assign<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        (job, index): (u32, usize),
        machine: usize,
    ) {
        if machine < agenda.machines {
            let work = agenda.shop.stages[index]
                .time(job as usize, machine - agenda.bays[index].first_machine);
            if work != BARRED {
                self.set(agenda, job as usize * agenda.stages + index, Choice { machine, work });
            }
        }
    }

    pub(super) fn free_machines<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        job: u32,
        stages: Range<usize>,
    ) {
        for index in stages.filter(|&index| agenda.shop.stages[index].choices[job as usize] > 1) {
            self.set(agenda, job as usize * agenda.stages + index, Choice::BEST);
        }
    }

    pub(super) fn swap_machines<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        jobs: [u32; 2],
        stages: Range<usize>,
    ) {
        for index in stages.filter(|&index| agenda.shop.stages[index].machines > 1) {
            let [mine, theirs] =
                jobs.map(|job| agenda.choices[job as usize * agenda.stages + index].machine);
            self.assign(agenda, (jobs[0], index), theirs);
            self.assign(agenda, (jobs[1], index), mine);
        }
    }

    pub(super) fn change_machine<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let task = agenda.tasks[from];
        let index = task.from as usize + random.below(task.stages().len());
        let other = if random.below(3) == 0 { from } else { like(agenda, from, to, random)? };
        if other == from || !agenda.tasks[other].stages().contains(&index) {
            let machine = any_machine(&agenda.shop.stages[index], task.job as usize, random);
            self.assign(
                agenda,
                (task.job, index),
                machine.saturating_add(agenda.bays[index].first_machine),
            );
        } else {
            self.swap_machines(agenda, [task.job, agenda.tasks[other].job], index..index + 1);
        }
        (!self.change.undo.is_empty()).then(|| _ = self.open(agenda, from, other))
    }
}
