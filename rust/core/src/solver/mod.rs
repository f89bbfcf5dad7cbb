//! The default solver: an anytime search that stops when it meets its own lower bound.
//!
//! After construction it runs rounds of growing length, so that easy shops end early. A round
//! anneals from the best plan so far; between rounds exact search tries for a proof.

mod bounding;
mod incumbents;
mod portfolio;
mod replan;
mod steady;
mod team;

use crate::bounds::{Analysis, GoOn, sure_bound};
use crate::budget::{Board, Span, Worker, locked};
use crate::control::{Limits, Observer, Outcome};
use crate::exact::Packing;
use crate::search::{Problem, construct};
use crate::timing::Stuck;
use crate::vector::Level;
use crate::{INFEASIBLE, Objective, Part, Plan, Shop, as_float, exact};
use bounding::Bounding;
use portfolio::{Earnings, Portfolio};
pub use replan::{Replanned, Steadiness, replan};
use std::sync::Mutex;
use std::time::Duration;
use team::Team;

/// The first round takes this long, times the operations to the power 1.5.
const FIRST_ROUND_NANOS: u64 = 400;
const GROWTH: u64 = 4;
/// In first rounds. Past this, several runs do better than one longer run.
const LONGEST_ROUND: u64 = 256;
/// The general search's moves are dearer, and its rounds may grow that much longer.
const SLOWER_UNDER_RULES: u64 = 2;
/// Of one worker's time. The others only search.
const MOST_FOR_BOUNDS: f64 = 0.7;
/// Where no proof is near, a run shorter than this needs more of its time for the plan.
const PATIENT_NANOS: f64 = 3e9;
const WIDE_GAP: f64 = 0.15;

/// The search's parameters.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Decides every random draw.
    pub seed: u64,
    /// By default, all cores.
    pub threads: Option<usize>,
    /// The widest vectors to use. The result does not depend on it.
    pub level: Level,
    /// Parts that are switched off.
    pub without: Vec<Part>,
}

/// Keeps time back for handing the schedule over. When no limit is given, a run takes a second at
/// 60 operations, and never ten.
fn search_limits<'a>(shop: &Shop, limits: &Limits<'a>) -> Limits<'a> {
    let seconds = (shop.operations() as f64 / 60.0).sqrt().clamp(0.25, 9.0);
    let usual = limits.iterations.is_none().then(|| Duration::from_secs_f64(seconds));
    let handover = Duration::from_nanos(150 * shop.operations() as u64);
    Limits { time: limits.time.or(usual).map(|time| time.saturating_sub(handover)), ..*limits }
}

fn first_round_nanos(shop: &Shop) -> u64 {
    let operations = shop.operations() as u64;
    FIRST_ROUND_NANOS * operations * operations.isqrt().max(8)
}

/// Searches until a limit or a proof. The result is never worse than `initial`, which
/// must have valid times.
pub fn solve(
    shop: &Shop,
    objective: &Objective,
    initial: Option<Plan>,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, Stuck> {
    let limits = search_limits(shop, limits);
    let first = initial.map_or_else(|| construct::first_plan(shop, &limits), Ok);
    let mut team = open(shop, objective, &first, settings, &limits, observer)?;
    let analysis = analyse(shop, objective, &limits, &mut || team.board.report(observer));
    let problem = Problem::new(shop, objective, &analysis, &settings.without, settings.level);
    team.board.terms = analysis.terms;
    conclude(&problem, team, first.err(), observer)
}

/// The same, for a shop that has been analysed.
fn solve_analysed(
    problem: &Problem,
    initial: Option<Plan>,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, Stuck> {
    let first = initial.map_or_else(|| construct::first_plan(problem.shop, limits), Ok);
    let mut team = open(problem.shop, problem.objective, &first, settings, limits, observer)?;
    team.board.terms = problem.analysis.terms;
    conclude(problem, team, first.err(), observer)
}

/// Bounds may take a third of the time that is left; what they have by then is still true.
fn analyse<'a>(
    shop: &'a Shop,
    objective: &Objective,
    limits: &Limits,
    go_on: GoOn,
) -> Analysis<'a> {
    let mut own = limits.part(0, 1.0 / 3.0);
    own.time = own.time.map(|time| time + Duration::from_millis(2));
    Analysis::new(shop, objective, &mut || go_on() && !limits.is_late() && !own.is_late())
}

fn open<'a>(
    shop: &Shop,
    objective: &Objective,
    first: &Result<Plan, Stuck>,
    settings: &Settings,
    limits: &'a Limits,
    observer: &mut dyn Observer,
) -> Result<Team<'a>, Stuck> {
    let mut board = Board::new(limits, observer, settings.seed, Plan::default());
    board.sure_bound = sure_bound(shop, objective);
    match first {
        Ok(first) => board.adopt(first.cost(shop, objective), first.clone()),
        Err(stuck) if !exact::is_tiny(shop) && construct::is_hopeless(shop, stuck.job) => {
            return Err(Stuck { is_certain: false, ..*stuck });
        }
        Err(_) => {}
    }
    Ok(Team::new(board, settings))
}

fn conclude(
    problem: &Problem,
    mut team: Team,
    stuck: Option<Stuck>,
    observer: &mut dyn Observer,
) -> Result<Outcome, Stuck> {
    let Problem { shop, objective, .. } = *problem;
    team.board.raise_bound(0, observer);
    if !team.board.is_over() {
        improve(problem, &mut team, observer);
    }
    let (plan, last, history) = team.finish((shop, objective), observer);
    let stuck = (last.cost == INFEASIBLE).then(|| stuck.or(plan.timed(shop).stuck));
    let stuck =
        stuck.flatten().map(|stuck| Stuck { is_certain: last.bound == INFEASIBLE, ..stuck });
    stuck.map_or(Ok(Outcome { plan, last, history }), Err)
}

fn improve(problem: &Problem, team: &mut Team, observer: &mut dyn Observer) {
    let operations = problem.shop.operations() as u64;
    let (threads, provers) = (team.threads, team.threads.min(2));
    let step = construct::longest_step_nanos(problem.shop);
    if !team.board.has_time_for(2 * step) {
        return;
    }
    let builders = if operations > 2_000 { threads.min(construct::THRIFTS.len()) } else { 1 };
    team.round((builders, team.board.remaining() / 2), observer, |worker, span| {
        construct::try_rules(problem, worker, span, builders);
    });
    let Problem { shop, objective, analysis, without, .. } = *problem;
    let mut length = first_round_nanos(shop);
    let is_slow = shop.is_tied() || !(problem.is_exactly_additive() || exact::is_tiny(shop));
    let longest =
        length.saturating_mul(LONGEST_ROUND * if is_slow { SLOWER_UNDER_RULES } else { 1 });
    // The general search needs long runs to cool, and so gets fewer rounds.
    let growth =
        if problem.is_exactly_additive() || exact::is_tiny(shop) { GROWTH } else { 2 * GROWTH };
    if !problem.is_exactly_additive() {
        // There must be rounds enough to learn which neighbourhood earns.
        length = length.min(team.board.remaining() / 30).max(1);
    }
    let mut portfolio = Portfolio::new(problem);
    let bounding = Mutex::new(Bounding::new(problem));
    let patience = (team.board.remaining() as f64 / PATIENT_NANOS).clamp(0.3, 1.0);
    // Enumeration starts afresh each time, so it saves up for ever longer runs.
    let (mut saved, mut last_proof, mut last_length) = (0, 0u64, 0);
    for number in 0.. {
        let board = &team.board;
        if board.is_over() || board.remaining() == 0 || !board.has_time_for(step) {
            return;
        }
        let next = length.saturating_mul(growth).min(longest);
        if board.remaining() < length.saturating_add(next) {
            length = board.remaining();
        }
        (portfolio.round, portfolio.is_long) = (number, length >= longest / GROWTH);
        portfolio.is_repeat = std::mem::replace(&mut last_length, length) > length / 3;
        let (before, bounds_now) = (board.cost, number > 0 && !board.is_refuted);
        let is_far = as_float(board.bound) < (1.0 - WIDE_GAP) * as_float(board.cost);
        let for_bounds = MOST_FOR_BOUNDS / if threads > 1 { 1.0 } else { 2.0 }
            * if is_far { patience } else { 1.0 };
        let earnings = team.round((threads, length), observer, |worker, span| {
            if worker.index + 1 == threads && bounds_now && worker.cost < INFEASIBLE {
                locked(&bounding).run(worker, span, worker.part(span, for_bounds));
            }
            portfolio.run(worker, span, worker.best().clone())
        });
        portfolio.credit(&earnings);
        let gain = if number > 0 && before < INFEASIBLE { before - team.board.cost } else { 0 };
        // The next round is longer, and will gain less.
        let mut bounding = locked(&bounding);
        bounding.search_rate = as_float(gain) / (2 * GROWTH) as f64 / length.max(1) as f64;
        let rents = bounding.rents().filter(|_| problem.uses(Part::Rents));
        let proof = exact::Problem { shop, objective, analysis, without, rents };
        let share = exact::share_of_time(&proof, team.board.bound, team.board.cost);
        let turn = (length as f64 * share) as u64;
        saved += turn;
        let is_due = !exact::can_enumerate(&proof) || saved >= last_proof.saturating_mul(2);
        if turn > 0 && is_due && !team.board.is_over() && !team.board.is_refuted {
            (last_proof, saved) = (saved, 0);
            team.round((threads, last_proof), observer, |worker, span| {
                let proves = worker.index < provers;
                let packing =
                    proves.then(|| exact::try_to_prove(&proof, worker, span, provers)).flatten();
                let packing = packing.filter(|_| problem.uses(Part::Follow) && !shop.has_rules());
                while worker.spend(100, span) {
                    let span = Span { begin: worker.now(), end: span.end.min(worker.now() + turn) };
                    match &packing {
                        Some(packing) => follow(problem, &portfolio, worker, span, packing),
                        None => portfolio.run(worker, span, worker.best().clone()),
                    };
                }
            });
        }
        length = next;
    }
}

/// Anneals the schedules that keep a packing of the tightest stage.
fn follow(
    problem: &Problem,
    like: &Portfolio,
    worker: &mut Worker,
    span: Span,
    packing: &Packing,
) -> Earnings {
    let (mut shop, mut plan) = (problem.shop.clone(), worker.best().clone());
    shop.stages[packing.stage].confine(&packing.machines);
    let packed = plan.operations.iter_mut().filter(|own| own.stage() == packing.stage);
    packed.for_each(|own| *own = own.on(packing.machines[own.job()]));
    worker.offer(plan.cost(&shop, problem.objective), || plan.clone());
    let Problem { objective, analysis, without, level, .. } = *problem;
    let confined = Problem::new(&shop, objective, analysis, without, level);
    let mut portfolio = Portfolio::new(&confined);
    (portfolio.round, portfolio.is_long) = (like.round, like.is_long);
    portfolio.run(worker, span, plan)
}

#[cfg(test)]
mod tests;
