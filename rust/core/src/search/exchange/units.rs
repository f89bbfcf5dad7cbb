//! Resources and crews, as units that are each free from some time on.

use super::floor::Step;
use super::layout::Layout;
use crate::model::{Need, Resource, Shop, Stage, Time};
use rustc_hash::FxHashMap;

/// The most units of one resource, and the most for each of its smallest claims.
const MOST_UNITS: i64 = 256;
const FINEST: i64 = 8;

/// A claim on `count` of the `units` that begin at `first` in the floor, where the soonest comes first.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Take {
    pub first: u32,
    pub units: u16,
    pub count: u16,
}

pub(super) struct Units {
    /// By resource: its units, and its capacity.
    resources: Vec<(Take, i64)>,
    /// By stage; it has no units if crews hold nothing up.
    pub crews: Vec<Take>,
    /// Each different list of claims once. The first is empty.
    pub lists: Vec<Vec<Take>>,
    numbers: FxHashMap<Vec<Need>, u32>,
    needs: Vec<Need>,
}

fn common_divisor(one: i64, other: i64) -> i64 {
    if other == 0 { one } else { common_divisor(other, one % other) }
}

impl Units {
    pub fn new(shop: &Shop) -> Self {
        // By resource: what divides all its amounts, and the least of them.
        let (mut amounts, mut needs) = (vec![(0, i64::MAX); shop.resources.len()], Vec::new());
        for stage in shop.stages.iter().filter(|stage| !stage.needs.is_empty()) {
            for (job, machine) in
                stage.visitors().flat_map(|job| stage.options(job).map(move |own| (job, own.0)))
            {
                needs.clear();
                stage.needs.add_to(&mut needs, job, machine);
                for &Need { resource, amount } in &needs {
                    let (divisor, least) = amounts[resource];
                    amounts[resource] = (common_divisor(divisor, amount), least.min(amount));
                }
            }
        }
        let mut next = 0;
        let mut place = |units: i64| {
            next += units as u32;
            Take { first: next - units as u32, units: units as u16, count: 1 }
        };
        let resources = shop.resources.iter().zip(amounts).map(|(resource, (divisor, least))| {
            let whole = resource.capacity.checked_div(divisor).unwrap_or(0);
            (
                place(whole.min(FINEST * (resource.capacity / least)).min(MOST_UNITS)),
                whole * divisor,
            )
        });
        let resources = resources.collect();
        let crews = shop
            .stages
            .iter()
            .map(|stage| place(stage.crews.as_ref().map_or(0, |crews| crews.capacity)));
        Self {
            resources,
            crews: crews.collect(),
            lists: vec![Vec::new()],
            numbers: FxHashMap::default(),
            needs,
        }
    }

    /// When each unit is free at first.
    pub fn opening<'a>(&'a self, shop: &'a Shop) -> impl Iterator<Item = Time> + 'a {
        let frees = |resource: &'a Resource, units: u16, capacity: i64| {
            let amount = move |count: u16| {
                (i128::from(count) * i128::from(capacity) / i128::from(units)) as i64
            };
            (1..=units).map(move |count| resource.free_for(amount(count)))
        };
        let resources = shop.resources.iter().zip(&self.resources);
        let crews = shop.stages.iter().filter_map(|stage| stage.crews.as_ref());
        let resources = resources
            .flat_map(move |(resource, (take, capacity))| frees(resource, take.units, *capacity));
        resources
            .chain(crews.flat_map(move |crews| frees(crews, crews.capacity as u16, crews.capacity)))
    }

    /// The number of the list of what the job holds on the machine.
    pub fn list_for(&mut self, stage: &Stage, job: usize, machine: usize) -> u32 {
        self.needs.clear();
        stage.needs.add_to(&mut self.needs, job, machine);
        if self.needs.is_empty() {
            return 0;
        }
        if !self.numbers.contains_key(&self.needs) {
            let take = |need: &Need| {
                let (take, capacity) = self.resources[need.resource];
                let count =
                    (need.amount as u128 * u128::from(take.units)).div_ceil(capacity as u128);
                Take { count: count as u16, ..take }
            };
            self.numbers.insert(self.needs.clone(), self.lists.len() as u32);
            self.lists.push(self.needs.iter().map(take).collect());
        }
        self.numbers[&self.needs]
    }
}

/// What the jobs of a load hold together.
#[inline]
pub(super) fn gather_takes(layout: &Layout, load: &[Step], takes: &mut Vec<Take>) {
    takes.clear();
    for take in load.iter().flat_map(|step| &layout.needs[layout.choice_of(step).needs as usize]) {
        match takes.iter_mut().find(|known| known.first == take.first) {
            Some(known) => known.count = known.count.saturating_add(take.count),
            None => takes.push(*take),
        }
    }
}
