//! The paper's genetic algorithm, EVOLVE.

use crate::bounds::sure_bound;
use crate::control::{Limits, Observer, Outcome, Progress};
use crate::decode::{Decoder, Evaluator, check_keys, decode, scalar_nanos};
use crate::error::{InputError, require};
use crate::random::Random;
use crate::vector::Level;
use crate::{Cost, INFEASIBLE, Objective, Plan, Shop};

const ELITES: usize = 2;
/// Genes made between two looks at the clock.
const GENES_BETWEEN_CHECKS: usize = 1 << 18;
const NANOS_BETWEEN_CHECKS: usize = 1_000_000;

/// The GA's parameters.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// Chromosomes in each generation.
    pub population: usize,
    /// The chance that a pair is crossed.
    pub crossover_rate: f64,
    /// The chance that a gene is redrawn.
    pub mutation_rate: f64,
    /// With the generation's number, this decides every random draw.
    pub seed: u64,
}

/// What a population needs in order to be evaluated.
#[derive(Clone, Copy)]
pub struct Habitat<'a> {
    /// The instance.
    pub shop: &'a Shop,
    /// The instance's evaluator.
    pub evaluator: &'a Evaluator,
    /// What to minimise.
    pub objective: Objective,
    /// The widest vector path to use.
    pub level: Level,
    /// The most threads to use; by default, all cores.
    pub threads: Option<usize>,
}

/// One population under one decoder. Its keys and its generation number are its whole state.
#[derive(Debug, Clone)]
pub struct Population {
    decoder: Decoder,
    settings: Settings,
    /// The number of generations bred.
    pub generation: u64,
    /// `[chromosome][gene]`.
    pub keys: Vec<f64>,
    /// Each chromosome's cost.
    pub costs: Vec<Cost>,
    spare_keys: Vec<f64>,
}

impl Population {
    /// A population with no chromosomes yet.
    pub fn new(decoder: Decoder, settings: Settings) -> Result<Self, InputError> {
        let rates = [settings.crossover_rate, settings.mutation_rate];
        require!(settings.population >= ELITES, "population must be at least {ELITES}");
        require!(rates.iter().all(|rate| (0.0..=1.0).contains(rate)), "rates must lie in [0, 1]");
        Ok(Self {
            decoder,
            settings,
            generation: 0,
            keys: vec![],
            costs: vec![],
            spare_keys: vec![],
        })
    }

    fn evaluate<'k>(
        &self,
        habitat: &Habitat,
        observer: &mut dyn Observer,
        count: usize,
        row: impl Fn(usize) -> &'k [f64] + Sync,
    ) -> Option<Vec<Cost>> {
        let Habitat { shop, evaluator, objective, level, threads } = *habitat;
        let (task, mut costs) = ((shop, &[objective][..], self.decoder), vec![0; count]);
        evaluator
            .run(task, (level, threads), observer, row, |_, cost| cost, &mut costs)
            .then_some(costs)
    }

    /// Adds chromosomes while there is room, and then puts them in place of the worst.
    pub fn inject(&mut self, habitat: &Habitat, keys: &[f64]) -> Result<(), InputError> {
        let (genes, size) = (habitat.shop.operations(), self.settings.population);
        check_keys(keys, genes)?;
        let count = keys.len() / genes;
        require!(count <= size, "keys: {count} chromosomes do not fit a population of {size}");
        let row = |index: usize| &keys[index * genes..][..genes];
        let costs = self.evaluate(habitat, &mut (), count, row).unwrap_or_default();
        let mut worst_last: Vec<usize> = (0..self.costs.len()).collect();
        worst_last.sort_by_key(|&index| self.costs[index]);
        for (index, cost) in costs.into_iter().enumerate() {
            if self.costs.len() < size {
                self.keys.extend_from_slice(row(index));
                self.costs.push(cost);
            } else if let Some(worst) = worst_last.pop() {
                self.keys[worst * genes..][..genes].copy_from_slice(row(index));
                self.costs[worst] = cost;
            }
        }
        Ok(())
    }

    /// Draws the first generation, or as much of it (at least one) as the observer allows.
    fn populate(&mut self, habitat: &Habitat, observer: &mut dyn Observer) -> bool {
        let (genes, size) = (habitat.shop.operations(), self.settings.population);
        while self.costs.len() < size {
            let first = self.costs.len();
            if first > 0 && !observer.go_on() {
                return false;
            }
            let mut keys = Vec::new();
            for index in
                first..size.min(first + (NANOS_BETWEEN_CHECKS / scalar_nanos(habitat.shop)).max(1))
            {
                let mut random = Random::new(self.settings.seed, !(index as u64));
                keys.extend((0..genes).map(|_| random.unit()));
            }
            if self.inject(habitat, &keys).is_err() {
                return false;
            }
        }
        true
    }

    /// The best two, ties to the lower index.
    fn elites(&self) -> [usize; ELITES] {
        let best = self.best();
        let others = (0..self.costs.len()).filter(|&index| index != best);
        [best, others.min_by_key(|&index| self.costs[index]).unwrap_or(best)]
    }

    fn best(&self) -> usize {
        (0..self.costs.len()).min_by_key(|&index| self.costs[index]).unwrap_or(0)
    }

    /// Running sums of fitness: the worst cost less one's own, or 1 each if all are equal.
    fn wheel(&self) -> Vec<f64> {
        let worst = self.costs.iter().copied().filter(|&cost| cost < INFEASIBLE).max().unwrap_or(0);
        let floor = f64::from(self.costs.iter().all(|&cost| cost >= worst));
        let mut total = 0.0;
        let running_sum = |&cost: &Cost| {
            total += crate::objective::as_float((worst - cost).max(0)) + floor;
            total
        };
        self.costs.iter().map(running_sum).collect()
    }

    /// Breeds the next generation. If the observer objects, nothing changes.
    fn breed(&mut self, habitat: &Habitat, observer: &mut dyn Observer) -> bool {
        let Settings { population, crossover_rate, mutation_rate, seed } = self.settings;
        let genes = habitat.shop.operations();
        let mut random = Random::new(seed, self.generation);
        let mut keys = std::mem::take(&mut self.spare_keys);
        keys.clear();
        let (mut costs, mut changed) = (Vec::with_capacity(population), Vec::new());
        let row = |index: usize| &self.keys[index * genes..][..genes];
        for elite in self.elites() {
            keys.extend_from_slice(row(elite));
            costs.push(self.costs[elite]);
        }
        let wheel = self.wheel();
        let spin = |random: &mut Random| {
            let stop = random.unit() * wheel[population - 1];
            wheel.partition_point(|&sum| sum <= stop).min(population - 1)
        };
        // The gap to the next redrawn gene is geometric, which spares a draw for every gene.
        let gap_scale = -1.0 / libm::log1p(-mutation_rate);
        let gap = |random: &mut Random| match mutation_rate > 0.0 {
            true => (random.exponential() * gap_scale) as usize,
            false => usize::MAX,
        };
        let mut next_mutation = keys.len().saturating_add(gap(&mut random));
        let mut next_check = GENES_BETWEEN_CHECKS;
        while costs.len() < population {
            let (mother, father) = (spin(&mut random), spin(&mut random));
            let is_crossed = random.unit() < crossover_rate && genes > 1;
            let cut = if is_crossed { 1 + random.below(genes - 1) } else { genes };
            let room = population - costs.len();
            for (front, back) in [(mother, father), (father, mother)].into_iter().take(room) {
                keys.extend_from_slice(&row(front)[..cut]);
                keys.extend_from_slice(&row(back)[cut..]);
                if (is_crossed && front != back) || next_mutation < keys.len() {
                    changed.push(costs.len());
                }
                while next_mutation < keys.len() {
                    keys[next_mutation] = random.unit();
                    next_mutation = (next_mutation + 1).saturating_add(gap(&mut random));
                }
                costs.push(self.costs[front]);
            }
            if keys.len() >= next_check {
                next_check = keys.len() + GENES_BETWEEN_CHECKS;
                if !observer.go_on() {
                    return false;
                }
            }
        }
        let child = |index: usize| &keys[changed[index] * genes..][..genes];
        let Some(new_costs) = self.evaluate(habitat, observer, changed.len(), child) else {
            return false;
        };
        changed.iter().zip(new_costs).for_each(|(&index, cost)| costs[index] = cost);
        self.spare_keys = std::mem::replace(&mut self.keys, keys);
        self.costs = costs;
        self.generation += 1;
        true
    }

    fn best_plan(&self, shop: &Shop) -> Result<Plan, InputError> {
        let genes = shop.operations();
        decode(shop, self.decoder, &self.keys[self.best() * genes..][..genes])
    }
}

/// Adds the time limit to an observer.
struct Timed<'a>(&'a Limits<'a>, &'a mut dyn Observer);

impl Observer for Timed<'_> {
    fn go_on(&mut self) -> bool {
        !self.0.is_late() && self.1.go_on()
    }
}

/// Breeds the populations side by side until a limit is met. An iteration is a generation,
/// counted from the first. Only costs below `to_beat` are reported as improvements.
pub fn evolve(
    populations: &mut [Population],
    habitat: &Habitat,
    (mut bound, to_beat): (Cost, Cost),
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, InputError> {
    let mut goes_on = true;
    for population in populations.iter_mut() {
        goes_on = goes_on && population.populate(habitat, &mut Timed(limits, observer));
    }
    let mut history: Vec<Progress> = Vec::new();
    loop {
        let generation = populations.iter().map(|p| p.generation).min().unwrap_or(0);
        let leaders = populations.iter().filter_map(|p| Some((*p.costs.get(p.best())?, p)));
        let Some((cost, leader)) = leaders.min_by_key(|&(cost, _)| cost) else {
            return Err(InputError::new("the GA needs at least one population"));
        };
        if cost.min(to_beat) < bound {
            observer.refuted(bound, cost.min(to_beat));
            bound = sure_bound(habitat.shop, &habitat.objective);
            bound *= Cost::from(bound <= cost.min(to_beat));
            history.iter_mut().for_each(|step| step.bound = bound);
        }
        if cost < history.last().map_or(to_beat.min(INFEASIBLE), |last| last.cost) {
            let progress = limits.progress(cost, bound, generation);
            history.push(progress);
            if observer.wants_plans() {
                goes_on &= observer.improved(progress, &leader.best_plan(habitat.shop)?);
            }
        }
        let is_spent = limits.iterations.is_some_and(|most| generation >= most);
        let mut timed = Timed(limits, observer);
        if !goes_on || is_spent || limits.is_met_by(cost.min(to_beat)) || !timed.go_on() {
            let last = limits.progress(cost, bound, generation);
            return Ok(Outcome { plan: leader.best_plan(habitat.shop)?, last, history });
        }
        let mut behind = populations.iter_mut().filter(|p| p.generation == generation);
        goes_on = behind.all(|population| population.breed(habitat, &mut timed));
    }
}
