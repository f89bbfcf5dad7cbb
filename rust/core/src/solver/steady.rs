//! Solves within a number of moves from an old plan.

use super::team::Team;
use super::{GROWTH, Settings, analyse_and_solve, first_round_nanos, handover_time, time_of};
use crate::anchor::Anchor;
use crate::budget::Board;
use crate::control::{Limits, Observer, Outcome};
use crate::model::NONE;
use crate::search::{Held, Problem, Steady};
use crate::timing::Stuck;
use crate::{Objective, Plan, Shop, threads};

/// The first part in so many goes to a free search, for its bound and in case it moves little.
const PARTS: u32 = 4;

/// Lets a run be stopped, but keeps its plans to itself.
struct Unheard<'a>(&'a mut dyn Observer);

impl Observer for Unheard<'_> {
    fn go_on(&mut self) -> bool {
        self.0.go_on()
    }
}

/// The plan without its machines that will be gone.
fn without_lost_machines(shop: &Shop, mut plan: Plan) -> Plan {
    for (stage, planned) in shop.stages.iter().zip(&mut plan.stages) {
        planned
            .machine
            .iter_mut()
            .filter(|machine| stage.loses(**machine))
            .for_each(|machine| *machine = NONE);
    }
    plan
}

/// `carried` is the old plan with the new jobs behind. The bound holds for any number of moves.
pub(super) fn solve_steadily(
    (shop, objective): (&Shop, &Objective),
    (anchor, most_moves): (&Anchor, usize),
    carried: Plan,
    settings: &Settings,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, Stuck> {
    let timed = carried.walk(shop, |_, _, _, _| {});
    let operations: usize = shop.stages.iter().map(|stage| stage.visitors().count()).sum();
    let has_choices = most_moves > 0
        || anchor.size() < operations
        || shop.stages.iter().any(|stage| !stage.crews.is_empty());
    let is_settled = !has_choices && timed.stuck.is_none() && timed.missed == 0;
    let (time, begun) = (time_of(shop, limits), limits.started.elapsed());
    let early = Limits {
        time: time.map(|time| begun + time.saturating_sub(begun) / PARTS),
        iterations: if is_settled {
            Some(0)
        } else {
            limits.iterations.map(|all| all / u64::from(PARTS))
        },
        ..*limits
    };
    let initial = timed.stuck.is_none().then(|| carried.clone());
    let (analysis, free) =
        analyse_and_solve(shop, objective, initial, settings, &early, &mut Unheard(observer))?;

    let limits =
        Limits { time: time.map(|time| time.saturating_sub(handover_time(shop))), ..*limits };
    let threads = settings.threads.unwrap_or_else(threads::available).max(1);
    let mut team =
        Team { board: Board::new(&limits, observer, settings.seed, free.plan.clone()), threads };
    team.board.resume(free.last);
    let problem = Problem::new(shop, objective, &analysis, &settings.without, settings.level);
    let steady = Steady { problem: &problem, anchor, most_moves };
    let loose = steady.hold(free.plan.clone());
    let near =
        steady.hold(carried.clone()).or_else(|| steady.hold(without_lost_machines(shop, carried)));
    let Some(mut best) = near.into_iter().chain(loose.clone()).min_by_key(Held::rank) else {
        return Ok(free);
    };
    let loose = loose.filter(|loose| loose.moves / 3 <= most_moves.max(best.moves));
    let mut length = first_round_nanos(shop);
    for round in 0.. {
        let board = &mut team.board;
        if best.excess == 0 {
            board.adopt(best.cost, best.plan.clone());
        }
        // At least one round runs, to take back needless moves.
        let is_done = is_settled || (board.is_over() && (round > 0 || best.moves == 0));
        if is_done || board.remaining() == 0 || !board.report(observer) {
            break;
        }
        if board.remaining() < length.saturating_mul(1 + GROWTH) {
            length = board.remaining();
        }
        let found = team.round((threads, length), observer, |worker, span| {
            let from = loose.as_ref().filter(|_| (round + worker.index) % 2 == 1);
            steady.improve(worker, span, from.unwrap_or(&best))
        });
        best = found
            .into_iter()
            .flatten()
            .fold(best, |best, new| std::cmp::min_by_key(best, new, Held::rank));
        length = length.saturating_mul(GROWTH);
    }
    (team.board.cost, team.board.plan) = (best.cost, best.plan);
    let (plan, last, history) = team.board.finish(observer);
    Ok(Outcome { plan, last, history })
}
