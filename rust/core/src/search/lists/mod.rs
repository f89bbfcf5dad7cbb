//! Simulated annealing on the plan's own list, with every trial timed in full.
//!
//! That is slow, but it reaches every plan under every rule. So it has the last word on small shops,
//! and on replans that must count their moves.

mod moves;
pub(super) mod steady;

use super::cooling::Cooling;
use super::exchange::Layout;
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::dispatch::Taste;
use crate::model::Time;
use crate::timing::{Batch, Breaches, Draft, Offer, Patience, Timer};
use crate::{Cost, INFEASIBLE, Part, Plan, as_float};

/// In typical operations.
const HEAT: Cooling = Cooling::new(0.12, 0.025);
const POLISHING_HEAT: Cooling = Cooling::new(0.03, 0.005);
/// Up to so many operations, a trial is cheap.
const FEW_OPERATIONS: usize = 30;

// The cost alone is full of plateaus. These pull towards schedules with room to spare.
const LOAD_WEIGHT: f64 = 0.35;
const FINISH_WEIGHT: f64 = 0.1;
const END_WEIGHT: f64 = 0.25;

/// What a plan is worth.
#[derive(Clone, Copy)]
struct Verdict {
    /// The value that is annealed, in ticks.
    guide: f64,
    /// With the penalty for the breaches.
    cost: Cost,
    breaches: Breaches,
}

struct Judge<'a> {
    problem: &'a Problem<'a>,
    /// What the guide charges for a breach, in typical operations.
    breach_price: f64,
    timer: Timer,
    batches: Vec<Batch>,
    /// By `[job][stage]`, in the last plan that was timed.
    starts: Vec<Time>,
    finishes: Vec<Time>,
    work: u64,
}

impl<'a> Judge<'a> {
    fn new(problem: &'a Problem<'a>, breach_price: f64) -> Self {
        let (timer, batches, finishes) = Default::default();
        let starts = vec![0; problem.shop.operations()];
        Self { problem, breach_price, timer, batches, starts, finishes, work: 0 }
    }

    /// The nominal nanoseconds spent since the last call.
    fn take_work(&mut self) -> u64 {
        150 + std::mem::take(&mut self.work) + self.timer.take_work()
    }

    /// Gives each operation that has no machine the one that suits it best.
    fn choose_machines(&mut self, plan: &mut Plan, thrift: f64) {
        let Some(last) = plan.operations.iter().rposition(|own| own.lacks_machine()) else {
            return;
        };
        let (mut draft, taste) =
            (Draft::new(self.problem.shop), self.problem.pricing.taste(thrift));
        for own in &mut plan.operations[..=last] {
            let score = |offer: &Offer| {
                let at = (own.stage(), offer.operation.machine());
                taste.score(at, offer.taken - offer.slot.setup, offer.slot)
            };
            let offer = match own.lacks_machine() {
                true => draft.best_offer((own.job(), own.stage()), false, score).map(|best| best.1),
                false => Some(draft.offer(*own, false)),
            };
            let Some(offer) = offer else { continue };
            *own = own.on(offer.operation.machine());
            draft.book(offer);
        }
        self.work += 300 + 25 * last as u64;
    }

    /// Completes and mends the plan. `None` if it has no valid times.
    fn judge(&mut self, plan: &mut Plan, thrift: f64) -> Option<Verdict> {
        let Problem { shop, objective, pricing, .. } = self.problem;
        self.choose_machines(plan, thrift);
        plan.mend_loads(shop, &mut self.batches);
        self.finishes.clear();
        self.finishes.resize(shop.machines(), 0);
        let (starts, finishes, mut load) = (&mut self.starts, &mut self.finishes, 0.0);
        let timed =
            self.timer.time((shop, plan), None::<&()>, Patience::short(shop), |own, slot| {
                let work = shop.stages[own.stage()].time(own.job(), own.machine()) + slot.setup;
                load += pricing.prices[own.stage()][own.machine()]
                    * (work * Time::from(!own.joins)) as f64;
                (starts[own.cell(shop)], finishes[own.machine_id(shop)]) = (slot.start, slot.end);
            });
        self.work += 8 * plan.operations.len() as u64;
        let (cost, breaches) = (objective.cost(shop, &timed.ends, timed.setup), timed.breaches);
        (cost < INFEASIBLE && timed.stuck.is_none()).then_some(())?;
        let sum = |times: &[Time]| times.iter().map(|&time| time as f64).sum::<f64>();
        let guide = as_float(cost) / pricing.tick
            + (LOAD_WEIGHT * load + FINISH_WEIGHT * sum(finishes)) / finishes.len() as f64
            + END_WEIGHT * sum(&timed.ends) / shop.jobs as f64
            + self.breach_price * pricing.unit * breaches.count as f64
            + self.breach_price.min(4.0) * breaches.excess as f64;
        Some(Verdict { guide, cost: cost + objective.penalty(shop, breaches), breaches })
    }

    /// Puts the plan that was last judged in order of start, so that neighbours in the list are
    /// neighbours in time. Where the order decides who waits for something, it must stay.
    fn tidy(&self, plan: &mut Plan) {
        let shop = self.problem.shop;
        let stages = plan.operations.chunk_by_mut(|one, next| one.stage() == next.stage());
        for listed in stages.take_while(|_| !shop.is_woven) {
            if shop.stages[listed[0].stage()].crews.is_none() {
                listed.sort_by_key(|own| self.starts[own.cell(shop)]);
            }
        }
    }
}

pub(super) struct Lists;

impl Neighbourhood for Lists {
    fn part(&self) -> Part {
        Part::Lists
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        match problem.shop.visits {
            _ if problem.is_exactly_additive() => 0.0,
            _ if problem.shop.has_ties && !Layout::fits(problem.shop) => 1.0,
            ..=FEW_OPERATIONS => 1.0,
            visits => 0.3 * FEW_OPERATIONS as f64 / visits as f64,
        }
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (shop, span, mut current) = (problem.shop, run.span, plan.clone());
        let is_bold = shop.visits <= FEW_OPERATIONS || run.number % 2 == 1;
        let heat = if is_bold { HEAT.reheated(run.reheat) } else { POLISHING_HEAT };
        if !shop.is_woven {
            current.sort_by_stage();
        }
        let mut judge = Judge::new(problem, libm::exp2(6.0 * worker.random.unit() - 1.0));
        let (mut trial, mut guide, mut thrift) = (current.clone(), f64::INFINITY, 0.0);
        let mut mover = moves::Mover::default();
        loop {
            let temperature = problem.pricing.unit * heat.at(worker.progress(span));
            let limit = guide + temperature * worker.random.exponential();
            match judge.judge(&mut trial, thrift) {
                Some(verdict) if verdict.guide <= limit || verdict.cost < worker.cost => {
                    guide = verdict.guide;
                    judge.tidy(&mut trial);
                    std::mem::swap(&mut current, &mut trial);
                    worker.offer(verdict.cost, || current.clone());
                }
                // Until there are valid times, any change is as good as none.
                None if guide == f64::INFINITY => std::mem::swap(&mut current, &mut trial),
                _ => {}
            }
            worker.spend(judge.take_work(), span).then_some(())?;
            trial.operations.clone_from(&current.operations);
            thrift = mover.change(shop, &mut trial, None, &mut worker.random);
        }
    }
}
