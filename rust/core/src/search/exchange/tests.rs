use super::list::plan_of;
use super::recipe::Batch;
use super::walk::Walk;
use crate::INFEASIBLE;
use crate::random::Random;
use crate::testing::{Kind, dispatched, objective, shop, with_problem};

/// Takes any move that the lanes find valid, and holds each plan to the timing core.
///
/// Returns how many plans there were, and how many of them the lanes timed later than the core.
fn walk_at_random(kind: Kind, whole_jobs: bool) -> (usize, usize) {
    let (mut plans, mut later) = (0, 0);
    for seed in 0..120 {
        let (shop, random) = (shop(seed, kind), &mut Random::new(seed, 1));
        let (plan, dispatcher) = dispatched(&shop, random);
        if dispatcher.stuck.is_some() {
            continue;
        }
        with_problem(&shop, &objective(seed, &shop), |problem| {
            let layout = problem.layout(whole_jobs).expect("the shop is small");
            let mut walk = Walk::new(problem, layout, &plan, random);
            for round in 0..30 {
                walk.begin_sweep(1.0);
                let batch = if whole_jobs { Batch::Jobs } else { Batch::ALL[round % 2] };
                let (_, lanes, end) = walk.draw_moves(batch, random);
                if lanes == 1 {
                    continue;
                }
                walk.price(end);
                let lane = 1 + random.below(lanes - 1);
                let priced = walk.guide.standing(lane);
                if priced.faults > 0 {
                    continue;
                }
                walk.accept(lane);
                let again = walk.appraise();
                assert_eq!((priced.faults, priced.breaches), (again.faults, again.breaches), "{seed}");
                assert!((priced.cost - again.cost).abs() <= 1e-3 * (1.0 + again.cost), "{seed}");
                let timed = plan_of(layout, &walk.list.steps).timed(&shop);
                assert!(timed.cost(&shop, problem.objective) < INFEASIBLE, "{seed}");
                let ends = layout.orders.iter().map(|own| {
                    i64::from(walk.timing.ends[own.lasts[0] as usize].0[0]) * layout.tick
                });
                plans += 1;
                let pairs = ends.zip(timed.ends.iter().copied());
                assert!(pairs.clone().all(|(lane, core)| lane >= core), "{seed} {round} {:?}", pairs.collect::<Vec<_>>());
                later += usize::from(pairs.clone().any(|(lane, core)| lane > core));
            }
        });
    }
    (plans, later)
}

#[test]
fn lanes_time_a_shop_with_setups_and_transfers_exactly() {
    for whole_jobs in [false, true] {
        let kind = Kind { setups: true, transfers: true, ..Kind::plain(9) };
        let (plans, later) = walk_at_random(kind, whole_jobs);
        assert!(plans > 2_000 && later == 0, "{later} of {plans}");
    }
}

#[test]
fn lanes_agree_with_the_timing_core_under_all_rules_and_ties() {
    for kind in [Kind::real(7), Kind { ties: true, ..Kind::plain(7) }, Kind { ties: true, ..Kind::real(7) }] {
        let (plans, later) = walk_at_random(kind, false);
        assert!(plans > 1_000 && later * 6 < plans, "{later} of {plans}");
    }
}
