//! Moves of whole loads, and between them.

use super::super::state::{Agenda, Task};
use super::{Mover, may_share};
use crate::random::Random;

impl Mover {
    pub(super) fn transplant<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let (own, host) = (agenda.group_at(from), agenda.group_at(to));
        let distance =
            Some(host.start as isize - own.start as isize).filter(|&distance| distance != 0)?;
        // The other group may come the other way.
        let back = if random.below(3) == 0 { host } else { 0..0 };
        self.dragged.clear();
        self.dragged.extend(own.clone().chain(back).map(|at| agenda.tasks[at].job));
        let way = |job: u32| {
            let at = self.dragged.iter().position(|&dragged| dragged == job)?;
            Some(if at < own.len() { distance } else { -distance })
        };
        let (mut first, mut last) = (from, from);
        for &job in &self.dragged {
            let ((begin, end), way) = (agenda.extent[job as usize], way(job)?);
            first = first.min((begin as usize).saturating_add_signed(way.min(0)));
            last = last
                .max((end as usize).saturating_add_signed(way.max(0)).min(agenda.tasks.len() - 1));
        }
        let places = agenda.group_at(first).start..agenda.group_at(last).end;
        let mut at = 0;
        self.keyed.clear();
        for group in agenda.tasks[places.clone()].chunk_by(|task, next| task.group == next.group) {
            for &task in group {
                let way = way(task.job).unwrap_or(0);
                self.keyed.push((4 * (at + way) + way.signum(), task));
            }
            at += group.len() as isize;
        }
        self.keyed.sort_by_key(|entry| entry.0);
        for group in self.keyed.chunk_by(|one, next| one.0 == next.0) {
            let number = if group[0].0 % 4 == 0 { group[0].1.group } else { agenda.fresh_group() };
            self.change.tasks.extend(group.iter().map(|entry| Task { group: number, ..entry.1 }));
        }
        self.change.places = places;
        if random.below(3) > 0 {
            (0..self.dragged.len())
                .for_each(|at| self.free_machines(agenda, self.dragged[at], 0..agenda.stages));
        }
        Some(())
    }

    pub(super) fn join<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        from: usize,
        to: usize,
        random: &mut Random,
    ) -> Option<()> {
        let from = (from..agenda.tasks.len())
            .find(|&at| agenda.bays[agenda.tasks[at].from as usize].takes_groups)?;
        let task = agenda.tasks[from];
        let is_host = |&at: &usize| {
            let host = agenda.tasks[at];
            host.from == task.from && host.group != task.group && may_share(agenda, host, task.job)
        };
        let to = if to > from {
            (to..agenda.tasks.len()).take(4 * self.near).find(is_host)
        } else {
            (0..=to).rev().take(4 * self.near).find(is_host)
        }?;
        let (host, at) = (agenda.tasks[to].group, from - self.open(agenda, from, to));
        self.dragged.clear();
        self.dragged.push(task.job);
        self.drag(agenda, at..at + 1, to > from);
        let tasks = &mut self.change.tasks;
        tasks.retain(|other| (other.job, other.from) != (task.job, task.from));
        let (first, count) =
            (tasks.iter().position(|other| other.group == host)?, agenda.group_at(to).len());
        tasks.insert(first + 1 + random.below(count), Task { group: host, ..task });
        if random.below(3) > 0 {
            self.free_machines(agenda, task.job, task.stages());
        }
        Some(())
    }
}
