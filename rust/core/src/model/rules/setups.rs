//! A stage's changeover tables.

use super::{Rule, Site, of_jobs};
use crate::InputError;
use crate::model::scale::{Scale, place};
use crate::model::{NONE, Stage, StageSpec, Time};
use std::sync::Arc;

/// Changeover times. A table shared by all machines is stored once, with a stride of 0.
#[derive(Debug, Clone)]
pub struct Setups {
    /// Each job's family.
    pub family: Arc<[usize]>,
    /// The side of the tables.
    pub families: usize,
    between: Arc<[Time]>,
    between_stride: usize,
    initial: Vec<Time>,
    initial_stride: usize,
    /// The longest changeover.
    pub longest: Time,
    /// Whether any is forbidden.
    pub forbids: bool,
}

/// A table's entry for a changeover that is forbidden.
const FORBIDDEN: Time = -1;

pub(super) const RULE: Rule = Rule { fits, admit, apply };

fn fits(spec: &StageSpec, jobs: usize) -> bool {
    let (machines, side) = (spec.machines, spec.families);
    let has_tables = !(spec.setup.is_empty() && spec.initial_setup.is_empty());
    let is_listed = |&family: &i64| (0..side as i64).contains(&family);
    side <= 1 << 24
        && [0, jobs].contains(&spec.family.len())
        && [0, side * side, machines * side * side].contains(&spec.setup.len())
        && [0, side, machines * side].contains(&spec.initial_setup.len())
        && (!has_tables || spec.family.iter().all(is_listed))
        && (!has_tables || !spec.family.is_empty() || jobs <= side)
}

fn admit(scale: &mut Scale, index: usize, spec: &StageSpec) -> Result<(), InputError> {
    let (at, sides) = ([index], [spec.families; 2]);
    let depth = if spec.setup.len() > sides[0] * sides[0] { 2 } else { 1 };
    scale.admit(spec.setup, true, place("setup", &at, &sides[..depth]))?;
    let depth = usize::from(spec.initial_setup.len() > sides[0]);
    scale.admit(spec.initial_setup, true, place("initial_setup", &at, &sides[..depth]))
}

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let (spec, scale) = (site.spec(), site.scale);
    let (between, initial) =
        (scale.table(spec.setup, FORBIDDEN), scale.table(spec.initial_setup, FORBIDDEN));
    let stride = |table: &[Time], size: usize| if table.len() > size { size } else { 0 };
    let entries = between.iter().chain(&initial);
    let (least, longest) =
        entries.fold((0, 0), |(least, most), &own| (own.min(least), own.max(most)));
    let has_tables = |own: &StageSpec| !(own.setup.is_empty() && own.initial_setup.is_empty());
    if site.shop.stages.iter().any(has_tables) {
        stage.family = families(spec, site.shop.jobs);
    }
    stage.setups = ((least, longest) != (0, 0)).then(|| Setups {
        family: stage.family.clone(),
        forbids: least == FORBIDDEN,
        families: spec.families,
        between_stride: stride(&between, spec.families * spec.families),
        initial_stride: stride(&initial, spec.families),
        between: between.into(),
        initial,
        longest,
    });
    Ok(())
}

/// Each job's family in a stage.
pub(super) fn families(spec: &StageSpec, jobs: usize) -> Arc<[usize]> {
    (0..jobs).map(|job| spec.family.get(job).map_or(job, |&family| family as usize)).collect()
}

impl Setups {
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self { family: of_jobs(&self.family, jobs), ..self.clone() }
    }

    /// Makes each machine open as it stands: in a family, or with `None`, set up for its next job.
    /// A machine that is not listed has had no job.
    pub(crate) fn open_in(&mut self, machines: usize, standing: &[(usize, Option<usize>)]) {
        let side = self.families;
        let opening = |at: usize| self.entry(at / side, NONE, at % side);
        let mut initial: Vec<Time> = (0..machines * side).map(opening).collect();
        for &(machine, family) in standing {
            for (to, time) in initial[machine * side..][..side].iter_mut().enumerate() {
                *time = family.map_or(0, |from| self.entry(machine, from, to));
            }
        }
        (self.initial, self.initial_stride) = (initial, side);
    }

    #[inline(always)]
    fn entry(&self, machine: usize, from: usize, to: usize) -> Time {
        let entry = match from {
            NONE => self.initial.get(machine * self.initial_stride + to),
            _ => self.between.get(machine * self.between_stride + from * self.families + to),
        };
        entry.copied().unwrap_or(0)
    }

    /// The changeover from a family, or [`NONE`], to another, and whether it is forbidden.
    #[inline(always)]
    pub fn changeover(&self, machine: usize, from: usize, to: usize) -> (Time, bool) {
        let entry = self.entry(machine, from, to);
        (entry.max(0), entry == FORBIDDEN)
    }

    /// The changeover from one family to another.
    #[inline(always)]
    pub fn between(&self, machine: usize, from: usize, to: usize) -> Time {
        let index = machine * self.between_stride + from * self.families + to;
        self.between.get(index).map_or(0, |&time| time.max(0))
    }

    /// The setup before a machine's first job.
    #[inline(always)]
    pub fn initial(&self, machine: usize, family: usize) -> Time {
        self.entry(machine, NONE, family).max(0)
    }

    /// The setup before `job` on a machine that last ran `previous` (or [`NONE`]).
    #[inline(always)]
    pub fn before(&self, machine: usize, previous: usize, job: usize) -> Time {
        if previous == NONE {
            self.initial(machine, self.family[job])
        } else {
            self.between(machine, self.family[previous], self.family[job])
        }
    }

    /// Whether all machines have the same tables.
    pub fn is_shared(&self) -> bool {
        self.between_stride + self.initial_stride == 0
    }

    /// How many different `[from][to]` tables there are: none, one, or one for each machine.
    pub fn tables(&self) -> usize {
        self.between.len() / (self.families * self.families)
    }
}
