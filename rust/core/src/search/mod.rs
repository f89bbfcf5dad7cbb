//! The default solver: an anytime search that stops when it meets its own lower bound.
//!
//! After construction it runs rounds of growing length, so that easy shops end early. A round
//! anneals from the best plan so far; between rounds exact search tries for a proof.

mod chain;
mod construct;
mod cooling;
mod lists;
mod orders;
mod paths;
mod picks;
mod pricing;
mod round;
mod team;
mod worker;

use crate::bounds::Analysis;
use crate::control::{Limits, Observer, Outcome};
use crate::{InputError, Objective, Plan, Shop, exact, threads};
use pricing::Pricing;
use round::Round;
use std::time::Duration;
use team::Team;
pub(crate) use worker::{Span, Worker};

/// The first round takes this long, times the operations to the power 1.5.
const FIRST_ROUND_NANOS: u64 = 400;
const GROWTH: u64 = 4;
/// In first rounds. Past this, several runs do better than one longer run.
const LONGEST_ROUND: u64 = 256;

/// A part of the search that can be switched off, to measure what it contributes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// Lagrangian prices in the choice of machines.
    Prices,
    /// Annealing of job orders.
    Orders,
    /// Annealing of job orders on the mirrored line.
    Mirror,
    /// Annealing of the sum over paths.
    Paths,
    /// Moving a job in all stages at once, within `Paths`.
    Reroute,
    /// Annealing of one order with machines.
    Chain,
    /// Annealing of stage lists.
    Lists,
    /// Branch and bound on one stage's assignment.
    Packing,
    /// Annealing around the assignment that `Packing` finds.
    Follow,
    /// Branch and bound on whole schedules.
    Tree,
}

impl std::str::FromStr for Part {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        Ok(match name {
            "prices" => Self::Prices,
            "orders" => Self::Orders,
            "mirror" => Self::Mirror,
            "reroute" => Self::Reroute,
            "follow" => Self::Follow,
            "paths" => Self::Paths,
            "chain" => Self::Chain,
            "lists" => Self::Lists,
            "packing" => Self::Packing,
            "tree" => Self::Tree,
            _ => return Err(InputError(format!("the search has no part named {name:?}"))),
        })
    }
}

/// The search's parameters.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Decides every random draw.
    pub seed: u64,
    /// By default, all cores.
    pub threads: Option<usize>,
    /// Parts that are switched off.
    pub without: Vec<Part>,
}

/// What every part of the search reads.
pub(crate) struct Problem<'a> {
    pub shop: &'a Shop,
    pub objective: &'a Objective,
    pub analysis: &'a Analysis<'a>,
    pricing: Pricing,
    has_setups: bool,
    mirror: Option<orders::Mirror>,
    settings: &'a Settings,
}

impl<'a> Problem<'a> {
    fn new(
        shop: &'a Shop,
        objective: &'a Objective,
        analysis: &'a Analysis,
        settings: &'a Settings,
    ) -> Self {
        let uses = |part: Part| !settings.without.contains(&part);
        let pricing = Pricing::new(shop, objective, analysis, uses(Part::Prices));
        let mirror =
            uses(Part::Mirror).then(|| orders::Mirror::new(shop, objective, &pricing)).flatten();
        let has_setups = shop.stages.iter().any(|stage| stage.setups.is_some());
        Self { shop, objective, analysis, pricing, has_setups, mirror, settings }
    }

    /// Whether every stage's machines are alike, and order alone decides the schedule.
    fn is_identical(&self) -> bool {
        !self.has_setups && self.pricing.is_identical.iter().all(|&is| is)
    }

    pub fn uses(&self, part: Part) -> bool {
        !self.settings.without.contains(&part)
    }
}

/// The time taken when no limit is given: a second at 60 operations, and never ten.
fn default_time(shop: &Shop) -> Duration {
    Duration::from_secs_f64((shop.operations() as f64 / 60.0).sqrt().clamp(0.25, 9.0))
}

/// Time kept back for handing the schedule over.
fn handover_time(shop: &Shop) -> Duration {
    Duration::from_nanos(150 * shop.operations() as u64)
}

/// Searches until a limit or a proof. The result is never worse than `initial`.
pub fn solve(
    shop: &Shop,
    objective: &Objective,
    initial: Option<Plan>,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Outcome {
    let time = limits.time.or(limits.iterations.is_none().then(|| default_time(shop)));
    let limits = Limits { time: time.map(|t| t.saturating_sub(handover_time(shop))), ..*limits };
    let threads = settings.threads.unwrap_or_else(threads::available).max(1);
    let mut team = Team::new(&limits, observer, settings.seed, threads);
    let first = initial.unwrap_or_else(|| construct::first_plan(shop, &limits));
    team.adopt(first.cost(shop, objective), first);

    // Bounds may take a third of the time; what they have by then is still true.
    let for_bounds =
        Limits { time: limits.time.map(|time| time / 3 + Duration::from_millis(2)), ..limits };
    let analysis =
        Analysis::new(shop, objective, &mut || team.report(observer) && !for_bounds.is_late());
    team.bound = analysis.bound;
    if !team.is_over() {
        improve(&Problem::new(shop, objective, &analysis, settings), &mut team, observer);
    }
    let (plan, last, history) = team.finish(observer);
    Outcome { plan, last, history }
}

fn improve(problem: &Problem, team: &mut Team, observer: &mut dyn Observer) {
    let operations = problem.shop.operations() as u64;
    let (threads, provers) = (team.threads, team.threads.min(2));
    let step = construct::longest_step_nanos(problem.shop);
    if !team.has_time_for(2 * step) {
        return;
    }
    let builders = if operations > 2_000 { threads.min(construct::THRIFTS.len()) } else { 1 };
    team.round((builders, team.remaining() / 2), observer, |worker, span| {
        construct::try_rules(problem, worker, span, builders);
    });
    let mut length = FIRST_ROUND_NANOS * operations * operations.isqrt().max(8);
    let longest = length.saturating_mul(LONGEST_ROUND);
    for number in 0.. {
        if team.is_over() || team.remaining() == 0 || !team.has_time_for(step) {
            return;
        }
        let next = length.saturating_mul(GROWTH).min(longest);
        if team.remaining() < length.saturating_add(next) {
            length = team.remaining();
        }
        let round = Round { number, is_repeat: length >= longest / GROWTH };
        team.round((threads, length), observer, |worker, span| {
            round.anneal(problem, worker, span, worker.best().clone());
        });
        let share = exact::share_of_time(problem, team.bound, team.cost);
        if share > 0.0 && !team.is_over() {
            team.round((threads, (length as f64 * share) as u64), observer, |worker, span| {
                let proves = worker.index < provers;
                match proves.then(|| exact::try_to_prove(problem, worker, span, provers)).flatten()
                {
                    Some(packing) => round.follow(problem, worker, span, &packing),
                    None => round.anneal(problem, worker, span, worker.best().clone()),
                }
            });
        }
        length = next;
    }
}
