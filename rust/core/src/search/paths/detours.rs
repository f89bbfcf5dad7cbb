//! A stage's setups in small rows, so that all of a job's places on a machine are priced from one.

use crate::model::{NONE, Setups, Time};

/// A job in a machine's sequence, or either end of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Visit {
    pub job: u32,
    /// The ends have a family of their own, after the last.
    family: u16,
    /// The setup that comes before it.
    setup: u16,
}

/// Setups are rounded to sixteen bits.
pub(super) struct Detours<'a> {
    setups: &'a Setups,
    shift: u32,
    /// How many machines have rows of their own: one, or all.
    tables: usize,
    /// By family and table: for each other family, the setups from it and to it. Most jobs only
    /// ever try a few machines, so a row is made when it is first wanted.
    rows: Vec<Box<[[u16; 2]]>>,
    /// Nominal nanoseconds spent.
    pub work: u64,
}

impl<'a> Detours<'a> {
    /// `None` if the rows could grow too large.
    pub fn new(setups: &'a Setups, machines: usize) -> Option<Self> {
        let shift = (Time::BITS - setups.longest.leading_zeros()).saturating_sub(u16::BITS);
        let tables = if setups.is_shared() { 1 } else { machines };
        let count = setups.families.saturating_mul(tables);
        let rows = (count.saturating_mul(setups.families) <= 1 << 26).then(Box::default)?;
        Some(Self { setups, shift, tables, rows: vec![rows; count], work: 0 })
    }

    /// An empty sequence.
    pub fn ends(&self) -> [Visit; 2] {
        [Visit { job: u32::MAX, family: self.setups.families as u16, setup: 0 }; 2]
    }

    #[cold]
    fn fill(&mut self, family: usize, machine: usize) -> Box<[[u16; 2]]> {
        let Self { setups, shift, .. } = *self;
        let small = |from, to| (setups.changeover(machine, from, to).0 >> shift) as u16;
        self.work += 5 * setups.families as u64;
        let others = (0..setups.families).map(|other| [small(other, family), small(family, other)]);
        others.chain([[small(NONE, family), 0]]).collect()
    }

    #[inline(always)]
    fn row(&mut self, family: usize, machine: usize) -> &[[u16; 2]] {
        let at = family * self.tables + machine.min(self.tables - 1);
        if self.rows[at].is_empty() {
            self.rows[at] = self.fill(family, machine);
        }
        &self.rows[at]
    }

    /// The least that a job adds to a machine's setups, and before which of the visits.
    #[inline(always)]
    pub fn least(&mut self, job: usize, machine: usize, visits: &[Visit]) -> (Time, usize) {
        self.work += 16 + visits.len() as u64;
        let (shift, row) = (self.shift, self.row(self.setups.family[job], machine));
        let (mut into, mut least) = (row[usize::from(visits[0].family)][0], i64::MAX);
        for (place, visit) in (1..).zip(&visits[1..]) {
            let [next, onward] = row[usize::from(visit.family)];
            let detour = i64::from(into) + i64::from(onward) - i64::from(visit.setup);
            (into, least) = (next, least.min(detour << 32 | place));
        }
        (least >> 32 << shift, least as u32 as usize)
    }

    /// Puts a job before the visit at `place`, and returns what that adds to the setups.
    #[inline(always)]
    pub fn insert(
        &mut self,
        job: usize,
        machine: usize,
        visits: &mut Vec<Visit>,
        place: usize,
    ) -> Time {
        let family = self.setups.family[job];
        let row = self.row(family, machine);
        let setup = row[usize::from(visits[place - 1].family)][0];
        let onward = row[usize::from(visits[place].family)][1];
        let old = std::mem::replace(&mut visits[place].setup, onward);
        visits.insert(place, Visit { job: job as u32, family: family as u16, setup });
        (Time::from(setup) + Time::from(onward) - Time::from(old)) << self.shift
    }

    /// Takes out `length` visits from `place` on, and returns what that adds to the setups.
    #[inline(always)]
    pub fn remove(
        &mut self,
        machine: usize,
        visits: &mut Vec<Visit>,
        place: usize,
        length: usize,
    ) -> Time {
        let old: Time = visits[place..=place + length].iter().map(|v| Time::from(v.setup)).sum();
        visits.drain(place..place + length);
        if place + 1 < visits.len() {
            let row = self.row(visits[place].family.into(), machine);
            visits[place].setup = row[usize::from(visits[place - 1].family)][0];
        }
        (Time::from(visits[place].setup) - old) << self.shift
    }
}
