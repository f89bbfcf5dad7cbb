use super::list::plan_of;
use super::recipe::Batch;
use super::walk::Walk;
use crate::INFEASIBLE;
use crate::random::Random;
use crate::testing::{Kind, dispatched, objective, shop, with_problem};

/// Takes any move that the lanes find valid, and holds each plan to the timing core.
///
/// Returns how many plans there were.
fn walk_at_random(kind: Kind, whole_jobs: bool) -> usize {
    let mut plans = 0;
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
                assert_eq!(
                    (priced.faults, priced.breaches),
                    (again.faults, again.breaches),
                    "{seed}"
                );
                assert!((priced.cost - again.cost).abs() <= 1e-3 * (1.0 + again.cost), "{seed}");
                let timed = plan_of(layout, &walk.list.steps).timed(&shop);
                assert!(timed.cost(&shop, problem.objective) < INFEASIBLE, "{seed}");
                let ends = layout.orders.iter().map(|own| {
                    i64::from(walk.timing.ends[own.lasts[0] as usize].0[0]) * layout.tick
                });
                plans += 1;
                assert!(ends.eq(timed.ends.iter().copied()), "{seed}");
            }
        });
    }
    plans
}

#[test]
fn lanes_time_a_shop_with_setups_and_transfers_exactly() {
    let kind = Kind { setups: true, transfers: true, ..Kind::plain(9) };
    assert!(walk_at_random(kind, false) > 2_000 && walk_at_random(kind, true) > 2_000);
}

/// The lanes make no exception for work of no length, which holds nothing and makes a load of its own.
#[test]
fn lanes_agree_with_the_timing_core_under_all_rules_and_ties() {
    for (kind, ties) in [(Kind::real(7), false), (Kind::plain(7), true), (Kind::real(7), true)] {
        assert!(walk_at_random(Kind { ties, least_time: 1.0, ..kind }, false) > 1_000);
    }
}
