//! Solves within a number of moves from an old plan.

use super::incumbents::Incumbents;
use super::team::Team;
use super::{Settings, solve, solve_analysed};
use crate::anchor::Limit;
use crate::bounds::sure_bound;
use crate::budget::Board;
use crate::control::{Limits, Observer, Outcome, Unheard};
use crate::model::{NEVER, NONE};
use crate::replan::Remainder;
use crate::search::{Held, Problem, Steady};
use crate::timing::Stuck;
use crate::{Operation, Plan, Shop};

/// The share of a free search at the start, for its bound and in case it moves little.
const FOR_BOUND: f64 = 0.15;
/// Of what is then left.
const FOR_PORTFOLIO: f64 = 0.75;

/// The plan without its machines that will be gone.
fn without_lost_machines(shop: &Shop, mut plan: Plan) -> Plan {
    let lost =
        plan.operations.iter_mut().filter(|own| shop.stages[own.stage()].loses(own.machine()));
    lost.for_each(|own| *own = own.on(NONE));
    plan
}

/// `old`, but with the operations that are under way in front, and placed as in `other`.
fn with_front_of(shop: &Shop, old: &Plan, other: &Plan) -> Plan {
    let is_urgent = |own: Operation| {
        let stage = &shop.stages[own.stage()];
        stage.pins.latest(own.job()) < NEVER || stage.underway.awaits(own.job())
    };
    let (mut plan, mut rest) = (other.clone(), old.clone());
    plan.remove(shop, |own| !is_urgent(own));
    rest.remove(shop, is_urgent);
    plan.operations.append(&mut rest.operations);
    plan
}

/// `carried` is the old plan with the new jobs behind. The bound holds for any number of moves.
pub(super) fn solve_steadily(
    (rest, problem): (&Remainder, &Problem),
    limit @ Limit { anchor, most_moves }: Limit,
    carried: Plan,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, Stuck> {
    let Problem { shop, objective, .. } = *problem;
    let timed = carried.timed(shop);
    let has_choices = most_moves > 0 || anchor.size() < shop.visits || shop.has_claims();
    let is_settled = !has_choices && timed.stuck.is_none() && timed.breaches.count == 0;
    let mut board = Board::new(limits, observer, settings.seed, carried.clone());
    board.sure_bound = sure_bound(shop, objective);
    let mut team = Team::new(board, settings);
    let mut early = limits.part(0, FOR_BOUND);
    early.iterations = if is_settled { Some(0) } else { early.iterations };
    let initial = timed.stuck.is_none().then(|| carried.clone());
    let free = solve_analysed(problem, initial, settings, &early, &mut Unheard(observer))?;
    team.board.raise_bound(free.last.bound, observer);
    team.board.charge(free.last.iterations);
    let steady = Steady { problem, limit };
    let near =
        steady.hold(carried.clone()).or_else(|| steady.hold(without_lost_machines(shop, carried)));
    let mut plans = Incumbents { near, loose: steady.hold(free.plan.clone()) };

    let moves_are_free = plans.loose.as_ref().is_some_and(|loose| loose.moves <= most_moves);
    if let Some(near) = plans.near.as_ref().filter(|near| near.missed > 0) {
        plans.offer(true, steady.hold(with_front_of(shop, &near.plan, &free.plan)));
    }

    // Where the number of moves does not bind, the whole portfolio does better.
    if !is_settled && moves_are_free {
        let until = team.board.clock(team.board.work) + team.board.remaining() / 4;
        let is_sound = |held: &Held| held.excess == 0;
        plans.anneal(&steady, (&mut team, observer), until, is_sound);
        if let Some(best) =
            plans.best().filter(|_| !team.board.is_over() && team.board.report(observer))
        {
            let part = limits.part(team.board.iterations(), FOR_PORTFOLIO);
            let limits = Limits { target: None, ..part };
            let found = rest.around_frozen(anchor, &best.plan, |shop, first| {
                let found =
                    solve(shop, objective, first, settings, &limits, &mut Unheard(observer))
                        .ok()?;
                team.board.charge(found.last.iterations);
                if !anchor.has_frozen() {
                    team.board.raise_bound(found.last.bound, observer);
                }
                Some(found.plan)
            });
            if let Some(mut plan) = found {
                plans.offer(true, steady.hold(plan.clone()));
                // As listed, the frozen operations have first claim on the crews, however late they come.
                plan.fit_to(shop);
                plans.offer(true, steady.hold(plan));
            }
        }
    }
    plans.anneal(&steady, (&mut team, observer), u64::MAX, |_| is_settled);
    let Some(best) = plans.best() else { return Ok(free) };
    (team.board.cost, team.board.plan) = (best.cost, best.plan.clone());
    let (plan, last, history) = team.finish((shop, objective), observer);
    Ok(Outcome { plan, last, history })
}
