//! The state of one annealing run, and its sweeps through the list.

use super::floor::{Floor, Step, Timing};
use super::guide::{Guide, Standing};
use super::layout::Layout;
use super::list::{List, plan_of};
use super::moves::Mover;
use super::recipe::{Draws, Recipes};
use super::tune;
use crate::budget::{Span, Worker};
use crate::random::Random;
use crate::search::Problem;
use crate::search::picks::Noise;
use crate::timing::Patience;
use crate::vector::{self, Eight, EightRoutine};
use crate::{Plan, Time};

/// Nominal nanoseconds for a batch of moves, and for timing one step.
const BATCH_NANOS: u64 = 1_500;
const STEP_NANOS: u64 = 6;
/// A batch draws at most so many moves to fill its lanes.
const MOST_DRAWS: usize = 32;
/// The roulettes are brought up to date after so many batches.
const BATCHES_TO_LEARN: u64 = 400;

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
    /// For moves of single operations, and of whole jobs.
    recipes: [Recipes; 2],
    noise: Noise,
    batches: u64,
    accepted: [u64; 3],
    pub best: (Standing, Vec<Step>),
}

/// Times some steps and then some more, and with a guide, prices the lanes.
struct Pass<'p, 'a> {
    timing: &'p mut Timing<'a>,
    floor: &'p mut Floor,
    steps: [&'p mut [Step]; 2],
    guide: Option<&'p mut Guide<'a>>,
}

impl EightRoutine for Pass<'_, '_> {
    #[inline(always)]
    fn run<V: Eight>(self) {
        for steps in self.steps {
            self.timing.run::<V>(self.floor, steps);
        }
        if let Some(guide) = self.guide {
            guide.price::<V>(&self.timing.ends, &self.floor.totals);
        }
    }
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a Problem<'a>, layout: &'a Layout, plan: &Plan, random: &mut Random) -> Self {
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
            recipes: [false, true].map(|moves_jobs| Recipes::new(shop, layout, moves_jobs)),
            noise: Noise::new(random),
            batches: 0,
            accepted: [0; 3],
            best: Default::default(),
        };
        // A plan that this search has made is best taken as it is listed, and any other by its times.
        let places: Vec<Time> = (0..plan.operations.len() as Time).collect();
        walk.list = List::new((shop, layout), plan, &places);
        let (as_listed, mut starts) = (walk.appraise(), Vec::new());
        plan.walk_by(shop, None::<&()>, Patience::short(shop), |_, slot| starts.push(slot.start));
        if !starts.is_empty() {
            let listed = std::mem::replace(&mut walk.list, List::new((shop, layout), plan, &starts));
            if as_listed < walk.appraise() {
                walk.list = listed;
            }
        }
        walk.best = (walk.appraise(), walk.list.steps.clone());
        walk
    }

    /// About how long a sweep takes that skips nothing.
    pub fn sweep_nanos(&self) -> f64 {
        (self.layout.legs.len() as u64 * (BATCH_NANOS + STEP_NANOS * self.list.steps.len() as u64 / 2)) as f64
    }

    pub fn best_plan(&self) -> Plan {
        plan_of(self.layout, &self.best.1)
    }

    /// Times the whole list.
    pub fn appraise(&mut self) -> Standing {
        let Self { timing, guide, trial: floor, list, .. } = self;
        floor.copy_from(&self.opening);
        vector::run_eight(self.problem.level, Pass { timing, floor, steps: [&mut list.steps, &mut []], guide: None });
        let has_setups = self.problem.objective.weights.total_setup > 0;
        let loads = list.loads(self.layout).take_while(|_| has_setups);
        guide.reset(&timing.ends, loads.map(|load| f64::from(load.1)).sum());
        vector::run_eight(self.problem.level, Pass { timing, floor, steps: [&mut [], &mut []], guide: Some(guide) });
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
        self.mover.editor.first = 0;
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
    pub fn sweep(&mut self, worker: &mut Worker, span: Span, heat: f64, density: f64, for_operations: f64) -> bool {
        let (layout, temperature) = (self.layout, heat as f32 * self.guide.unit);
        let legs_in_a_job = layout.legs.len() as f64 / layout.routes.len() as f64;
        let (mut credits, mut last_settled) = ([worker.random.unit(), worker.random.unit()], 0);
        let (mut timed, mut head) = (0, 0);
        while let Some(&step) = self.list.steps.get(head) {
            let (leg, number) = (layout.leg_of(step.op), layout.op(step.op).leg);
            let share = density * f64::from(step.task) / leg.ops.len() as f64;
            credits[0] += share * for_operations;
            if number == layout.routes[leg.job as usize].start {
                credits[1] += share * (1.0 - for_operations) * legs_in_a_job;
            }
            for moves_jobs in [1, 0] {
                while credits[moves_jobs] >= 1.0 {
                    credits[moves_jobs] -= 1.0;
                    self.settle(std::mem::replace(&mut timed, head)..head);
                    if head - last_settled > 8 + self.guide.open.len() / 16 {
                        let places = &self.list.places;
                        self.guide.settle(&self.timing.ends, |op| (places[op as usize].0 as usize) < head);
                        last_settled = head;
                    }
                    self.try_batch(moves_jobs, temperature, &mut worker.random);
                    if !worker.spend(BATCH_NANOS + STEP_NANOS * std::mem::take(&mut self.timing.count), span) {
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
            vector::run_eight(self.problem.level, Pass { timing, floor, steps: [&mut self.list.steps[places], &mut []], guide: None });
            (floor.totals.priced_work, floor.totals.setup) = Default::default();
        }
    }

    /// Fills the lanes after the first with moves, and prices them. Returns how each was drawn, and
    /// how many lanes are in use.
    pub fn price_moves(&mut self, moves_jobs: usize, random: &mut Random) -> ([Draws; 16], usize) {
        let Self { list, mover, timing, guide, trial: floor, .. } = self;
        let (mut draws, mut lanes, thrifts) = ([Draws::default(); 16], 1, random.bits());
        for _ in 0..MOST_DRAWS {
            let recipe;
            (recipe, draws[lanes]) = self.recipes[moves_jobs].draw(random);
            if mover.propose(list, recipe, random).is_none() {
                mover.editor.discard();
            } else if mover.editor.finish(list, lanes) {
                timing.thrifts[lanes] = [0.0, 2.0, 6.0, 20.0][(thrifts >> (2 * lanes) & 3) as usize];
                lanes += 1;
                if lanes == 16 {
                    break;
                }
            }
        }
        let end = mover.editor.merge(list);
        floor.copy_from(&self.settled);
        let steps = [&mut mover.editor.merged[..], &mut list.steps[end..]];
        vector::run_eight(self.problem.level, Pass { timing, floor, steps, guide: Some(guide) });
        (draws, lanes)
    }

    fn try_batch(&mut self, moves_jobs: usize, temperature: f32, random: &mut Random) {
        let (draws, lanes) = self.price_moves(moves_jobs, random);
        let rises = &self.guide.prices.guide.0[..lanes];
        let lane = self.noise.draw_among(rises, temperature, random);
        if lane > 0 {
            let (standing, rise) = (self.guide.standing(lane), rises[lane]);
            self.accepted[if rise == 0.0 { 2 } else { moves_jobs }] += 1;
            self.recipes[moves_jobs].credit(draws[lane], rise.abs().min(tune("CAP", 4.0) as f32 * temperature));
            self.accept(lane);
            self.keep_if_best(standing);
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

    pub fn show(&self) -> String {
        let wheels = if tune("SHOW", 0.0) > 1.0 { format!("\n{}{}", self.recipes[0].show(), self.recipes[1].show()) } else { String::new() };
        format!("batches {} accepted {:?}{wheels}", self.batches, self.accepted)
    }
}
