//! What each operation holds, from the start of its setup to its end.

use super::{Resource, index};
use crate::error::{InputError, require};
use crate::model::rules::cloned_for;
use crate::model::scale::{Scale, place};
use crate::model::{NONE, Shop};
use rustc_hash::FxHashMap;

/// The most pairs of a row and an operation on a machine that it may match.
const MOST_MATCHES: usize = 50_000_000;

/// An amount of a resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Need {
    /// Its index in [`Shop::resources`].
    pub resource: usize,
    /// How much.
    pub amount: i64,
}

/// One stage's needs.
#[derive(Debug, Clone, Default)]
pub struct Needs {
    /// What any job holds on each machine; empty if nothing.
    by_machine: Vec<Vec<Need>>,
    /// What each job holds on one machine, or with [`NONE`], on any; empty if nothing.
    by_job: Vec<Vec<(usize, Need)>>,
}

impl Needs {
    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self { by_machine: self.by_machine.clone(), by_job: cloned_for(&self.by_job, jobs) }
    }

    /// Whether no operation here needs anything.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_machine.is_empty() && self.by_job.is_empty()
    }

    /// Adds what the job holds on the machine to `total`, which lists each resource once.
    #[inline]
    pub fn add_to(&self, total: &mut Vec<Need>, job: usize, machine: usize) {
        let own = self.by_job.get(job).into_iter().flatten();
        let own = own.filter(|row| row.0 == machine || row.0 == NONE).map(|row| &row.1);
        for need in self.by_machine.get(machine).into_iter().flatten().chain(own) {
            match total.iter_mut().find(|known| known.resource == need.resource) {
                Some(known) => known.amount = known.amount.saturating_add(need.amount),
                None => total.push(*need),
            }
        }
    }

    /// What the job holds on the machine.
    pub fn of(&self, job: usize, machine: usize) -> Vec<Need> {
        let mut total = Vec::new();
        self.add_to(&mut total, job, machine);
        total
    }

    fn keep(&mut self, is_kept: &[bool]) {
        self.by_machine.iter_mut().for_each(|rows| rows.retain(|need| is_kept[need.resource]));
        self.by_job.iter_mut().for_each(|rows| rows.retain(|row| is_kept[row.1.resource]));
        if self.by_machine.iter().all(Vec::is_empty) && self.by_job.iter().all(Vec::is_empty) {
            *self = Self::default();
        }
    }
}

/// Each row has a resource, a job, a stage, a machine and an amount. -1 matches all.
pub(super) fn apply(shop: &mut Shop, counts: &[f64], rows: &[[f64; 5]]) -> Result<(), InputError> {
    let (mut scale, amounts) = (Scale::new(), rows.iter().map(|row| row[4]).collect::<Vec<_>>());
    scale.admit(counts, false, place("resources", &[], &[]))?;
    scale.admit(&amounts, false, place("the amount of needs", &[], &[]))?;
    shop.rounded |= scale.rounded;
    require!(
        counts.iter().chain(&amounts).all(|&amount| scale.ticks(amount) <= scale.limit()),
        "resources: a count or an amount is too large beside the decimal ones; scale them down"
    );
    shop.resources = counts.iter().map(|&count| Resource::new(scale.ticks(count))).collect();
    let mut matches = 0;
    for &[resource, job, stage, machine, amount] in rows {
        let need = Need { resource: index(resource, counts.len())?, amount: scale.ticks(amount) };
        let job = if job < 0.0 { NONE } else { index(job, shop.jobs)? };
        let only = if machine < 0.0 { NONE } else { machine as usize };
        let first = if stage < 0.0 { 0 } else { index(stage, shop.stages.len())? };
        let count = if stage < 0.0 { NONE } else { 1 };
        for stage in shop.stages[first..].iter_mut().take(count).filter(|_| need.amount > 0) {
            if job != NONE {
                stage.needs.by_job.resize(shop.jobs, Vec::new());
                stage.needs.by_job[job].push((only, need));
                matches += stage.machines;
                continue;
            }
            stage.needs.by_machine.resize(stage.machines, Vec::new());
            for machine in (0..stage.machines).filter(|&machine| only == machine || only == NONE) {
                stage.needs.by_machine[machine].push(need);
                matches += shop.jobs;
            }
        }
        require!(
            matches <= MOST_MATCHES,
            "needs matches more than 50,000,000 times over all jobs and machines; use fewer rows"
        );
    }
    bar_and_prune(shop)
}

/// Bars each machine where a job needs more than there is, and drops what is never short.
fn bar_and_prune(shop: &mut Shop) -> Result<(), InputError> {
    let (mut most, mut total) = (FxHashMap::<(usize, usize), i64>::default(), Vec::new());
    let mut may_be_short = vec![false; shop.resources.len()];
    for (index, stage) in shop.stages.iter_mut().enumerate().filter(|s| !s.1.needs.is_empty()) {
        let mut is_too_much = vec![false; stage.times.len()];
        for job in stage.visitors() {
            for (machine, _) in stage.options(job) {
                total.clear();
                stage.needs.add_to(&mut total, job, machine);
                is_too_much[job * stage.machines + machine] = !shop_has(&shop.resources, &total);
                for need in &total {
                    let known = most.entry((need.resource, stage.ids[machine])).or_default();
                    *known = need.amount.max(*known);
                    may_be_short[need.resource] |= stage.is_oven(machine);
                }
            }
        }
        let (machines, needs) = (stage.machines, stage.needs.clone());
        let first_options: Vec<usize> =
            (0..shop.jobs).map(|job| stage.options(job).next().map_or(0, |own| own.0)).collect();
        if let Some(job) = stage.bar(|job, machine, _| is_too_much[job * machines + machine]) {
            let is_short = |need: &Need| !shop_has(&shop.resources, &[*need]);
            let short = needs.of(job, first_options[job]).into_iter().find(is_short);
            let cause = format!(
                "it needs more of {{resource {}}} than there is, or of something else, on every \
                 machine that it may use; raise the count, or lower the amount",
                short.map_or(0, |need| need.resource)
            );
            return Err(InputError::at(job, index, cause));
        }
    }
    let mut at_once = vec![0i64; shop.resources.len()];
    for ((resource, _), amount) in most {
        at_once[resource] = at_once[resource].saturating_add(amount);
        may_be_short[resource] |= at_once[resource] > shop.resources[resource].capacity;
    }
    if may_be_short.contains(&false) {
        shop.stated_needs = shop.stages.iter().map(|stage| stage.needs.clone()).collect();
    }
    shop.stages.iter_mut().for_each(|stage| stage.needs.keep(&may_be_short));
    Ok(())
}

fn shop_has(resources: &[Resource], needs: &[Need]) -> bool {
    needs.iter().all(|need| need.amount <= resources[need.resource].capacity)
}

impl Shop {
    /// Whether there is enough of each resource.
    pub(crate) fn can_supply(&self, needs: &[Need]) -> bool {
        shop_has(&self.resources, needs)
    }
}
