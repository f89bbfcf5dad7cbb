//! Random changes to the agenda, which know loads and families.

mod loads;
mod machines;
mod pairs;
mod shifts;

use super::state::{Agenda, Task};
use super::trial::Change;
use crate::random::Random;
use crate::search::picks::any_thrift;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// One operation takes another machine, or another's.
    Machine,
    /// A task, its group or its run of one family goes elsewhere in the list.
    Shift,
    /// Two jobs take each other's places in one run of stages.
    Swap,
    /// A job goes beside another in every stage, or takes its place.
    Follow,
    /// Part of a task overtakes its neighbours, or lets them by.
    Overtake,
    /// A job or a group goes earlier or later by the same distance in all its stages.
    Transplant,
    /// A job joins another load.
    Join,
}

pub(super) struct Mover {
    kinds: Vec<Kind>,
    /// How many tasks apart two jobs that compete for a machine usually are.
    near: usize,
    /// The jobs that a shift takes along.
    dragged: Vec<u32>,
    held: Vec<Task>,
    keyed: Vec<(isize, Task)>,
    pub change: Change,
}

impl Mover {
    pub fn new<const RULES: bool>(agenda: &Agenda<RULES>, overtakes: bool) -> Self {
        let shop = agenda.shop;
        let has_choice = shop.stages.iter().any(|stage| stage.machines > 1);
        let has_ovens = agenda.bays.iter().any(|bay| bay.takes_groups);
        let shares = [
            (Kind::Machine, 3 * usize::from(has_choice)),
            (Kind::Shift, 5),
            (Kind::Swap, 8),
            (Kind::Follow, if has_ovens { 4 } else { 1 }),
            (
                Kind::Overtake,
                2 * usize::from(overtakes && shop.sections.len() > 1 && !agenda.is_fine),
            ),
            (Kind::Transplant, 6 * usize::from(agenda.is_fine)),
            (Kind::Join, 3 * usize::from(has_ovens)),
        ];
        let kinds =
            shares.into_iter().flat_map(|(kind, share)| std::iter::repeat_n(kind, share)).collect();
        let near = (3 * agenda.machines / agenda.stages).max(8) * agenda.tasks.len() / shop.jobs;
        Self {
            kinds,
            near,
            dragged: Vec::new(),
            held: Vec::new(),
            keyed: Vec::new(),
            change: Change::default(),
        }
    }

    /// Sets up a change. `None` if the draw came to nothing, in which case nothing has changed.
    pub fn propose<const RULES: bool>(
        &mut self,
        agenda: &mut Agenda<RULES>,
        random: &mut Random,
    ) -> Option<()> {
        self.change.undo.clear();
        self.change.tasks.clear();
        agenda.trial.thrift = any_thrift(random);
        let count = agenda.tasks.len();
        // A move costs in proportion to its reach, and far ones seldom pass.
        let (from, to) = if random.below(4) == 0 {
            random.pair(count)
        } else {
            random.pair_within(count, self.near)
        };
        match self.kinds[random.below(self.kinds.len())] {
            Kind::Machine => self.change_machine(agenda, from, to, random),
            Kind::Shift => self.shift_any(agenda, from, to, random),
            Kind::Swap => self.swap(agenda, from, like(agenda, from, to, random)?, random),
            Kind::Follow => self.follow(agenda, from, like(agenda, from, to, random)?, random),
            Kind::Overtake => self.overtake(agenda, from, random),
            Kind::Transplant => {
                self.transplant(agenda, from, like(agenda, from, to, random)?, random)
            }
            Kind::Join => self.join(agenda, from, to, random),
        }?;
        self.change.tasks.dedup_by(|next, task| {
            let is_plain = |task: &Task| !agenda.bays[task.from as usize].takes_groups;
            let merges =
                next.job == task.job && !agenda.is_fine && is_plain(next) && is_plain(task);
            task.to = if merges { next.to } else { task.to };
            merges
        });
        Some(())
    }

    pub fn take_back<const RULES: bool>(&self, agenda: &mut Agenda<RULES>) {
        self.change.undo.iter().for_each(|&(at, choice)| agenda.choices[at] = choice);
    }

    /// Makes the change span the groups at two places and all between, as they are.
    fn open<const RULES: bool>(
        &mut self,
        agenda: &Agenda<RULES>,
        one: usize,
        other: usize,
    ) -> usize {
        let places = agenda.group_at(one.min(other)).start..agenda.group_at(one.max(other)).end;
        self.change.tasks.extend_from_slice(&agenda.tasks[places.clone()]);
        self.change.places = places;
        self.change.places.start
    }
}

/// Whether the job's family would let it into the load of a task.
fn may_share<const RULES: bool>(agenda: &Agenda<RULES>, task: Task, job: u32) -> bool {
    let mut ovens =
        agenda.shop.stages[task.stages()].iter().filter_map(|stage| stage.ovens.as_ref());
    RULES && ovens.any(|ovens| ovens.recipe(job as usize) == ovens.recipe(task.job as usize))
}

/// The place of a task near `to` that has stages in common with the one at `from`. Where those have
/// families, it is mostly of the same family.
fn like<const RULES: bool>(
    agenda: &Agenda<RULES>,
    from: usize,
    to: usize,
    random: &mut Random,
) -> Option<usize> {
    let task = agenda.tasks[from];
    let index = task.from as usize + random.below(task.stages().len());
    let (stage, job) = (&agenda.shop.stages[index], task.job as usize);
    stage.visits(job).then_some(())?;
    let setups = stage
        .setups
        .as_ref()
        .filter(|setups| RULES && 2 * setups.families <= agenda.shop.jobs && random.below(2) == 0);
    let is_like = |&at: &usize| {
        let other = agenda.tasks[at];
        other.stages().contains(&index)
            && stage.visits(other.job as usize)
            && setups.is_none_or(|setups| setups.family[other.job as usize] == setups.family[job])
    };
    match to > from {
        true => (to..agenda.tasks.len()).take(64).find(is_like),
        false => (0..=to).rev().take(64).find(is_like).filter(|&at| at != from),
    }
}
