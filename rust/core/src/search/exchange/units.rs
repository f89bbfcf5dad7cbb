//! Resources and crews, as units that are each free from some time on.

use crate::model::{Need, Shop, Stage, Time};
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
    /// Each different list of claims once. The first is empty.
    pub lists: Vec<Vec<Take>>,
    numbers: FxHashMap<Vec<Need>, u32>,
    needs: Vec<Need>,
}

fn common_divisor(one: i64, other: i64) -> i64 {
    if other == 0 { one } else { common_divisor(other, one % other) }
}

impl Units {
    /// The first unit gets the slot `first`.
    pub fn new(shop: &Shop, first: usize) -> Self {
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
        let mut next = first as u32;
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
        Self { resources, lists: vec![Vec::new()], numbers: FxHashMap::default(), needs }
    }

    pub fn resources(&self) -> impl Iterator<Item = Take> {
        self.resources.iter().map(|resource| resource.0)
    }

    /// When each unit is free at first.
    pub fn opening(&self, shop: &Shop) -> impl Iterator<Item = Time> {
        shop.resources.iter().zip(&self.resources).flat_map(|(resource, &(take, capacity))| {
            let amount = move |count: u16| {
                (i128::from(count) * i128::from(capacity) / i128::from(take.units)) as i64
            };
            (1..=take.units).map(move |count| resource.free_for(amount(count)))
        })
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

impl Take {
    /// When enough units are free.
    #[inline(always)]
    pub fn free(self, floor: &[i32]) -> i32 {
        floor[self.first as usize + usize::from(self.count.min(self.units)) - 1]
    }

    /// Holds the units that have waited least, which leaves the others to work that is listed later but
    /// can start sooner. They stay in order.
    #[inline(always)]
    pub fn hold(self, floor: &mut [i32], from: i32, until: i32) {
        let units = &mut floor[self.first as usize..][..self.units.into()];
        let free = units.iter().filter(|&&unit| unit <= from).count();
        let units = &mut units[free.saturating_sub(self.count.into())..];
        for at in 0..units.len() {
            let later = units.get(at + usize::from(self.count)).copied().unwrap_or(i32::MAX);
            units[at] = units[at].max(until).min(later);
        }
    }

    /// Books a crew for a setup on a machine that is `free`, and returns when the setup begins.
    ///
    /// Setups do not come in the order of the list, since each begins when its own machine is free. So
    /// the crews' latest idle time is kept, after their units, and a setup that fits there fills it.
    /// `reading` takes the crews' times to the machine's clock, and `moment` back.
    #[inline(always)]
    pub fn book_crew(
        self,
        floor: &mut [i32],
        (free, setup): (i32, i32),
        reading: impl Fn(i32) -> i32,
        moment: impl Fn(i32) -> i32,
    ) -> i32 {
        let slots = &mut floor[self.first as usize..][..usize::from(self.units) + 2];
        let (units, idle) = slots.split_at_mut(self.units.into());
        let (begin, sooner) = (free.max(reading(units[0])), free.max(reading(idle[0])));
        if sooner < begin && sooner + setup <= reading(idle[1]) {
            idle[0] = moment(sooner + setup);
            return sooner;
        }
        // The crew that has waited least takes it.
        let taken = units[1..].iter().take_while(|&&unit| reading(unit) <= begin).count();
        if 2 * (begin - reading(units[taken])) >= setup {
            (idle[0], idle[1]) = (units[taken], moment(begin));
        }
        let until = moment(begin + setup);
        for at in taken..units.len() {
            units[at] = units[at].max(until).min(units.get(at + 1).copied().unwrap_or(i32::MAX));
        }
        begin
    }
}

/// Adds a job's claims to those of its load.
#[inline]
pub(super) fn add_takes(takes: &mut Vec<Take>, more: &[Take]) {
    for take in more {
        match takes.iter_mut().find(|known| known.first == take.first) {
            Some(known) => known.count = known.count.saturating_add(take.count),
            None => takes.push(*take),
        }
    }
}
