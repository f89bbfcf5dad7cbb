//! Moves that put one job in the place of another, or beside it.

use super::super::state::{Agenda, Task};
use super::{Mover, may_share};
use crate::random::Random;
use std::ops::Range;

impl Mover {
    pub(super) fn swap<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let (one, other) = (agenda.tasks[from], agenda.tasks[to]);
        let between = &agenda.tasks[(from.min(to) + 1).min(from.max(to))..from.max(to)];
        let is_whole = one.stages().len() == agenda.stages;
        if one.stages() != other.stages()
            || (!is_whole
                && between.iter().any(|task| task.job == one.job || task.job == other.job))
        {
            return self.follow(agenda, from, to, random);
        }
        let first = self.open(agenda, from, to);
        (self.change.tasks[from - first].job, self.change.tasks[to - first].job) =
            (other.job, one.job);
        self.trade_machines(agenda, [one.job, other.job], one.stages(), random);
        Some(())
    }

    /// Two jobs that have swapped places mostly swap machines too.
    fn trade_machines<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        jobs: [u32; 2],
        stages: Range<usize>,
        random: &mut Random,
    ) {
        let index = stages.start + random.below(stages.len());
        match random.below(8) {
            0 => jobs.into_iter().for_each(|job| self.free_machines(agenda, job, stages.clone())),
            1 | 2 => self.swap_machines(agenda, jobs, index..index + 1),
            _ => self.swap_machines(agenda, jobs, stages),
        }
    }

    pub(super) fn follow<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let (job, anchor) = (agenda.tasks[from].job, agenda.tasks[to].job);
        (job != anchor).then_some(())?;
        let (mine, theirs) = (agenda.extent[job as usize], agenda.extent[anchor as usize]);
        self.open(agenda, mine.0.min(theirs.0) as usize, mine.1.max(theirs.1) as usize);
        if random.below(2) == 0 {
            for task in
                self.change.tasks.iter_mut().filter(|task| task.job == job || task.job == anchor)
            {
                task.job ^= job ^ anchor;
            }
            self.trade_machines(agenda, [job, anchor], 0..agenda.stages, random);
            return Some(());
        }
        std::mem::swap(&mut self.held, &mut self.change.tasks);
        self.change.tasks.clear();
        for group in self.held.chunk_by(|task, next| RULES && task.group == next.group) {
            let first = self.change.tasks.len();
            self.change.tasks.extend(group.iter().filter(|task| task.job != job));
            if let Some(&task) = group.iter().find(|task| task.job == anchor) {
                let joins = may_share(agenda, task, job);
                let at = if to > from || joins { self.change.tasks.len() } else { first };
                let group = if joins { task.group } else { agenda.fresh_group() };
                self.change.tasks.insert(at, Task { job, group, ..task });
            }
        }
        if random.below(4) > 0 {
            self.free_machines(agenda, job, 0..agenda.stages);
        }
        Some(())
    }
}
