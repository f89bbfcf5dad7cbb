//! The state of one annealing run, and its sweeps through the list.

use super::floor::{Floor, Step};
use super::guide::{Guide, Standing};
use super::layout::{Layout, NIL};
use super::list::{List, plan_of};
use super::moves::Mover;
use super::outlook::{self, Outlook, PROBES};
use super::recipe::{Batch, Draws, Recipes};
use super::timing::Timing;
use crate::budget::{Span, Worker};
use crate::random::Random;
use crate::search::Problem;
use crate::search::picks::Noise;
use crate::timing::Patience;
use crate::vector::{self, Eight, EightRoutine, Row};
use crate::{Plan, Time};

/// Nominal nanoseconds for a batch of moves, and for timing one step.
const BATCH_NANOS: u64 = 7_000;
const STEP_NANOS: u64 = 20;
/// A batch draws at most so many moves to fill its lanes.
const MOST_DRAWS: usize = 32;
/// The roulettes are brought up to date after so many batches.
const BATCHES_TO_LEARN: u64 = 400;
/// In temperatures, the most that one move earns for its recipe.
const MOST_CREDIT: f32 = 4.0;

pub(super) struct Walk<'a> {
    problem: &'a Problem<'a>,
    layout: &'a Layout,
    pub list: List,
    pub mover: Mover<'a>,
    pub timing: Timing<'a>,
    pub guide: Guide<'a>,
    /// Before the first step, after the settled ones, and after a trial.
    opening: Floor,
    settled: Floor,
    trial: Floor,
    probe: Floor,
    outlooks: Vec<Outlook>,
    /// Orders to price.
    orders: Vec<u32>,
    sweeps: u64,
    /// Whether this sweep has taken a move on an estimate.
    is_estimated: bool,
    /// By kind of batch.
    recipes: Vec<Recipes>,
    noise: Noise,
    batches: u64,
    pub best: (Standing, Vec<Step>),
}

/// Times some steps and then some more, and with a guide, prices the lanes.
struct Pass<'p, 'a> {
    timing: &'p mut Timing<'a>,
    floor: &'p mut Floor,
    steps: [&'p mut [Step]; 2],
    guide: Option<(&'p mut Guide<'a>, Option<&'p [u32]>)>,
}

impl EightRoutine for Pass<'_, '_> {
    #[inline(always)]
    fn run<V: Eight>(self) {
        for steps in self.steps {
            self.timing.run::<V>(self.floor, steps);
        }
        if let Some((guide, orders)) = self.guide {
            guide.price::<V>(&self.timing.ends, &self.floor.totals, orders);
        }
    }
}

impl<'a> Walk<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        layout: &'a Layout,
        plan: &Plan,
        random: &mut Random,
    ) -> Self {
        let shop = problem.shop;
        let mut walk = Self {
            problem,
            layout,
            list: List::default(),
            mover: Mover::new(shop, layout),
            timing: Timing::new(layout),
            guide: Guide::new(problem, layout),
            opening: Floor::new(layout),
            settled: Floor::default(),
            trial: Floor::default(),
            recipes: Batch::ALL.iter().map(|&batch| Recipes::new(shop, layout, batch)).collect(),
            probe: Floor::default(),
            outlooks: Vec::new(),
            orders: Vec::new(),
            sweeps: 0,
            is_estimated: false,
            noise: Noise::new(random),
            batches: 0,
            best: Default::default(),
        };
        // A plan that this search has made is best taken as it is listed, and any other by its times.
        let places: Vec<Time> = (0..plan.operations.len() as Time).collect();
        walk.list = List::new((shop, layout), plan, &places);
        let (mut least, mut starts) = (walk.appraise(), Vec::new());
        plan.walk_by(shop, None::<&()>, Patience::short(shop), |own, slot| {
            starts.push((own.stage(), slot.start))
        });
        let (stages, is_whole) = (shop.stages.len(), layout.sections.len() == 1);
        for last in (0..stages)
            .rev()
            .step_by(if is_whole { stages.div_ceil(4) } else { stages })
            .filter(|_| !starts.is_empty())
        {
            let keys: Vec<Time> =
                starts.iter().map(|&(stage, start)| start * Time::from(stage <= last)).collect();
            let known = std::mem::replace(&mut walk.list, List::new((shop, layout), plan, &keys));
            match walk.appraise() {
                standing if standing <= least => least = standing,
                _ => walk.list = known,
            }
        }
        walk.best = (walk.appraise(), walk.list.steps.clone());
        walk
    }

    /// About how long a sweep takes that skips nothing.
    pub fn sweep_nanos(&self) -> f64 {
        (self.layout.legs.len() as u64
            * (BATCH_NANOS + STEP_NANOS * self.list.steps.len() as u64 / 2)) as f64
    }

    pub fn best_plan(&self) -> Plan {
        plan_of(self.layout, &self.best.1)
    }

    /// Times the whole list.
    pub fn appraise(&mut self) -> Standing {
        let Self { timing, guide, trial: floor, list, .. } = self;
        floor.copy_from(&self.opening);
        vector::run_eight(
            self.problem.level,
            Pass { timing, floor, steps: [&mut list.steps, &mut []], guide: None },
        );
        let has_setups = self.problem.objective.weights.total_setup > 0;
        let loads = list.loads(self.layout).take_while(|_| has_setups);
        guide.reset(&timing.ends, loads.map(|load| f64::from(load.1)).sum());
        vector::run_eight(
            self.problem.level,
            Pass { timing, floor, steps: [&mut [], &mut []], guide: Some((guide, None)) },
        );
        guide.standing(0)
    }

    /// Sorts the list by time, and fits the guide to it with zones of that depth.
    pub fn begin_sweep(&mut self, depth: f64) -> Standing {
        let (mut standing, old) = (self.appraise(), self.list.steps.clone());
        let has_claims = self.problem.shop.has_claims();
        self.list.sort_by_time(self.layout, &self.timing.ends, false);
        if has_claims {
            // Serving claims in order of time is nearly always as good or better.
            let sorted = self.appraise();
            if standing < sorted {
                self.list.steps = old;
                self.appraise();
                self.list.sort_by_time(self.layout, &self.timing.ends, true);
            } else {
                standing = sorted;
            }
        }
        self.keep_if_best(standing);
        self.guide.aim(&self.timing.ends, depth);
        self.settled.copy_from(&self.opening);
        (self.mover.editor.first, self.sweeps, self.is_estimated) = (0, self.sweeps + 1, false);
        self.timing.count += 6 * self.list.steps.len() as u64;
        standing
    }

    fn keep_if_best(&mut self, standing: Standing) {
        if standing < self.best.0 {
            self.best.0 = standing;
            self.best.1.clone_from(&self.list.steps);
        }
    }

    /// Goes through the list once, at a `heat` in typical operations. `density` is the batches for each
    /// task, and `for_operations` the share of them that move no whole jobs. `false` if time is up.
    pub fn sweep(
        &mut self,
        worker: &mut Worker,
        span: Span,
        heat: f64,
        density: f64,
        for_operations: f64,
    ) -> bool {
        let (layout, temperature) = (self.layout, heat as f32 * self.guide.unit);
        let legs_in_a_job = layout.legs.len() as f64 / layout.routes.len() as f64;
        let (mut credits, mut last_settled) = ([(); 2].map(|()| worker.random.unit()), 0);
        let (mut timed, mut head) = (0, 0);
        while let Some(&step) = self.list.steps.get(head) {
            let (leg, number) = (layout.leg_of(step.op), layout.op(step.op).leg);
            let share = density * f64::from(step.task) / leg.ops.len() as f64;
            credits[0] += share * for_operations;
            if number == layout.routes[leg.job as usize].start {
                credits[1] += share * (1.0 - for_operations) * legs_in_a_job;
            }
            for &batch in Batch::ALL.iter().rev() {
                while credits[batch as usize] >= 1.0 {
                    credits[batch as usize] -= 1.0;
                    self.settle(std::mem::replace(&mut timed, head)..head);
                    if head - last_settled > 8 + self.guide.open.len() / 16 {
                        let places = &self.list.places;
                        self.guide.settle(&self.timing.ends, |op| {
                            (places[op as usize].0 as usize) < head
                        });
                        last_settled = head;
                    }
                    self.try_batch(batch, temperature, &mut worker.random);
                    if !worker.spend(
                        BATCH_NANOS + STEP_NANOS * std::mem::take(&mut self.timing.count),
                        span,
                    ) {
                        return false;
                    }
                }
            }
            head += usize::from(self.list.steps[head].task);
        }
        worker.spend(STEP_NANOS * std::mem::take(&mut self.timing.count), span)
    }

    /// Takes the settled floor through some more tasks.
    pub fn settle(&mut self, places: std::ops::Range<usize>) {
        if !places.is_empty() {
            self.mover.editor.first = places.end as u32;
            let (timing, floor) = (&mut self.timing, &mut self.settled);
            vector::run_eight(
                self.problem.level,
                Pass { timing, floor, steps: [&mut self.list.steps[places], &mut []], guide: None },
            );
            (floor.totals.priced_work, floor.totals.setup) = Default::default();
        }
    }

    /// Fills the lanes after the first with moves. Returns how each was drawn, how many lanes are in
    /// use, and the place from which on they are all as the list.
    pub fn draw_moves(&mut self, batch: Batch, random: &mut Random) -> ([Draws; 16], usize, usize) {
        let Self { list, mover, timing, .. } = self;
        let (recipes, thrifts) = (&mut self.recipes[batch as usize], random.bits());
        for (lane, thrift) in timing.thrifts.iter_mut().enumerate() {
            *thrift = [0.0, 2.0, 6.0, 20.0][(thrifts >> (2 * lane) & 3) as usize];
        }
        let rest = list.steps.len() - mover.editor.first as usize;
        let (mut draws, mut lanes) = ([Draws::default(); 16], 1);
        for _ in 0..MOST_DRAWS {
            let recipe;
            (recipe, draws[lanes]) = recipes.draw(random);
            if mover.propose(list, recipe, random).is_none() {
                mover.editor.discard();
            }
            let steps = mover.editor.finish(list, lanes);
            // With the lane's share of the pass, in steps that are listed anew.
            recipes.charge(
                draws[lanes],
                2.0 + steps as f32 + if steps > 0 { rest.min(200) as f32 / 80.0 } else { 0.0 },
            );
            lanes += usize::from(steps > 0);
            if lanes == 16 {
                break;
            }
        }
        (draws, lanes, mover.editor.merge(list))
    }

    /// Times the lanes that have been drawn to the end of the list, and prices them.
    pub fn price(&mut self, end: usize) {
        let Self { list, mover, timing, guide, trial: floor, .. } = self;
        floor.copy_from(&self.settled);
        let steps = [&mut mover.editor.merged[..], &mut list.steps[end..]];
        vector::run_eight(
            self.problem.level,
            Pass { timing, floor, steps, guide: Some((guide, None)) },
        );
    }

    /// The same as far as the next outlook, if that saves much. Returns the estimated rises.
    fn estimate(&mut self, end: usize) -> Option<Row<f32>> {
        let Self { list, mover, timing, guide, trial: floor, probe, orders, layout, .. } = self;
        let spacing = 2 * layout.stations.len().max(2 * layout.stations_of.len());
        let (number, level) = ((end + spacing).div_ceil(spacing), self.problem.level);
        let is_plain = layout.limits.is_empty() && layout.orders.len() == layout.routes.len();
        (is_plain && layout.sections.len() == 1 && (number + 3) * spacing < list.steps.len())
            .then_some(())?;
        let cut = list.places[list.steps[number * spacing].op as usize].1 as usize;
        (cut >= end).then_some(())?;
        let ended = |orders: &mut Vec<u32>, steps: &[Step]| {
            orders.clear();
            orders.extend(
                steps.iter().map(|step| layout.op(step.op).order).filter(|&order| order != NIL),
            );
        };
        ended(orders, &list.steps[mover.editor.first as usize..cut]);
        floor.copy_from(&self.settled);
        let steps = [&mut mover.editor.merged[..], &mut list.steps[end..cut]];
        vector::run_eight(level, Pass { timing, floor, steps, guide: Some((guide, Some(orders))) });
        let mut rises = guide.prices.guide;
        self.outlooks.resize(self.outlooks.len().max(number + 1), Outlook::default());
        let outlook = &mut self.outlooks[number];
        if outlook.sweep != self.sweeps {
            let (machines, delay) = (layout.stations.len(), guide.unit as i32 + 1);
            outlook.sweep = self.sweeps;
            ended(orders, &list.steps[cut..]);
            for first in (0..machines).step_by(PROBES) {
                outlook::prepare(probe, floor, first, delay);
                let steps = [&mut list.steps[cut..], &mut []];
                vector::run_eight(
                    level,
                    Pass { timing, floor: probe, steps, guide: Some((guide, Some(orders))) },
                );
                outlook.note(machines, first, delay, &guide.prices.guide);
            }
        }
        outlook.add_to(&mut rises, floor);
        Some(rises)
    }

    fn try_batch(&mut self, batch: Batch, temperature: f32, random: &mut Random) {
        let (draws, lanes, end) = self.draw_moves(batch, random);
        if lanes == 1 {
            return;
        }
        let estimate = self.estimate(end);
        let rises = estimate.unwrap_or_else(|| {
            self.price(end);
            self.guide.prices.guide
        });
        let lane = self.noise.draw_among(&rises.0[..lanes], temperature, random);
        if lane > 0 {
            let (standing, rise) = (self.guide.standing(lane), rises.0[lane]);
            self.is_estimated |= estimate.is_some();
            self.recipes[batch as usize]
                .credit(draws[lane], rise.abs().min(MOST_CREDIT * temperature));
            self.accept(lane);
            if !self.is_estimated {
                self.keep_if_best(standing);
            }
        }
        self.batches += 1;
        if self.batches.is_multiple_of(BATCHES_TO_LEARN) {
            self.recipes.iter_mut().for_each(|recipes| recipes.update(random));
        }
    }

    pub fn accept(&mut self, lane: usize) {
        self.guide.sums += f64::from(self.guide.prices.sums.0[lane]);
        self.mover.editor.commit(&mut self.list, lane);
    }
}
