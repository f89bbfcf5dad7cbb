//! Setups that no schedule avoids.

use super::GoOn;
use crate::model::{Setups, Stage, Time};
use std::sync::Arc;

/// The cheapest ways into each family that visits a stage.
#[derive(Clone)]
pub(super) struct Changeovers {
    family: Arc<[usize]>,
    /// The visiting families, with the number of jobs in each.
    present: Vec<(usize, usize)>,
    machines: usize,
    stride: usize,
    /// By `[table][family]`: the least changeover from another visiting family.
    entry: Vec<Time>,
    /// By `[table][family]`: the least changeover from any other visiting job.
    least: Vec<Time>,
    /// The same, to any other visiting job.
    least_after: Vec<Time>,
}

impl Changeovers {
    pub fn new(stage: &Stage, setups: &Setups, go_on: GoOn) -> Option<Self> {
        let (families, tables) = (setups.families, setups.tables().max(1));
        let mut counts = vec![0; families];
        stage.visitors().for_each(|job| counts[setups.family[job]] += 1);
        let present: Vec<(usize, usize)> =
            counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect();
        let (mut entry, mut least) = (vec![0; tables * families], vec![0; tables * families]);
        let mut least_after = least.clone();
        for table in 0..setups.tables() {
            let (entry, least) = (&mut entry[table * families..], &mut least[table * families..]);
            present.iter().for_each(|&(to, _)| entry[to] = setups.longest);
            for (row, &(from, count)) in present.iter().enumerate() {
                if row % 64 == 0 && !go_on() {
                    return None;
                }
                let mut exit =
                    if count > 1 { setups.between(table, from, from) } else { setups.longest };
                for &(to, _) in present.iter().filter(|&&(to, _)| to != from) {
                    let setup = setups.between(table, from, to);
                    (entry[to], exit) = (entry[to].min(setup), exit.min(setup));
                }
                least_after[table * families + from] = if stage.ovens.is_some() { 0 } else { exit };
            }
            for &(to, count) in &present {
                let repeat = if count > 1 { setups.between(table, to, to) } else { Time::MAX };
                // A job that joins a load has no changeover of its own.
                least[to] = if stage.ovens.is_some() { 0 } else { entry[to].min(repeat) };
            }
        }
        let (family, stride) = (setups.family.clone(), if tables > 1 { families } else { 0 });
        Some(Self { family, present, machines: stage.machines, stride, entry, least, least_after })
    }

    /// The least changeover before the job, unless it is the machine's first.
    #[inline]
    pub fn least(&self, machine: usize, job: usize) -> Time {
        self.least[machine * self.stride + self.family[job]]
    }

    /// The least changeover after the job, unless it is the machine's last.
    pub fn least_after(&self, machine: usize, job: usize) -> Time {
        self.least_after[machine * self.stride + self.family[job]]
    }

    /// Priced time beyond [`Self::least`]: each family is entered from another at least once,
    /// except for those that open a machine.
    pub fn priced_entries(&self, prices: &[i64]) -> i128 {
        let extra = |&(family, _): &(usize, usize)| {
            let on = |machine: usize| {
                let at = machine * self.stride + family;
                i128::from(prices[machine]) * i128::from(self.entry[at] - self.least[at])
            };
            (0..self.machines).map(on).min().unwrap_or(0)
        };
        let mut extras: Vec<i128> = self.present.iter().map(extra).collect();
        extras.sort_unstable();
        extras.iter().rev().skip(self.machines).sum()
    }

    /// The least total changeover time of the stage.
    pub fn total(&self, setups: &Setups) -> Time {
        let over_machines = |cost: &dyn Fn(usize) -> Time| (0..self.machines).map(cost).min();
        let (mut total, mut savings) = (0, Vec::new());
        for &(family, count) in &self.present {
            let at = |machine: usize| machine * self.stride + family;
            let entry = over_machines(&|machine| self.entry[at(machine)]).unwrap_or(0);
            let least = over_machines(&|machine| self.least[at(machine)]).unwrap_or(0);
            let initial = over_machines(&|machine| setups.initial(machine, family)).unwrap_or(0);
            total += entry + least * (count as Time - 1);
            savings.push(entry - initial);
            savings.extend(std::iter::repeat_n(least - initial, count - 1));
        }
        // One job opens a machine for certain, and at most one opens each.
        savings.sort_unstable_by(|a, b| b.cmp(a));
        let optional = savings.iter().take(self.machines).skip(1).filter(|&&saving| saving > 0);
        total - savings.first().unwrap_or(&0) - optional.sum::<Time>()
    }
}
