use super::clocks::{Clocks, gaps_of};
use super::regime::Regime;
use super::walk::Walk;
use crate::INFEASIBLE;
use crate::random::Random;
use crate::testing::{Kind, dispatched, objective, shop, with_problem};

/// So hot that nearly every move with valid times is taken.
const MOLTEN: Regime =
    Regime { heat: 100.0, softness: 0.0, checks: 2, thrift: 1.0, depth: 1.0, density: 1.0 };

/// Walks at random, and holds each plan to the timing core. Returns how many of them differed from the last.
fn walk_at_random(kind: Kind, whole_jobs: bool) -> usize {
    let mut plans = 0;
    for seed in 0..120 {
        let (shop, random) = (shop(seed, kind), &mut Random::new(seed, 1));
        let (mut plan, dispatcher) = dispatched(&shop, random);
        if dispatcher.stuck.is_some() {
            continue;
        }
        with_problem(&shop, &objective(seed, &shop), |problem| {
            let layout = problem.layout(whole_jobs).expect("the shop is small");
            let mut walk = Walk::new(problem, layout, &plan, None);
            for _ in 0..20 {
                walk.begin_sweep(MOLTEN);
                walk.sweep(MOLTEN, random, |_| true);
                walk.best = (walk.appraise(), walk.list.clone());
                if walk.best.0.faults > 0 {
                    continue;
                }
                let before = std::mem::replace(&mut plan, walk.best_plan());
                plans += usize::from(plan.operations != before.operations);
                let timed = plan.timed(&shop);
                assert!(timed.cost(&shop, problem.objective) < INFEASIBLE, "{seed}");
                let ends = walk.guide.order_ends(&walk.survey.ends);
                for (&own, &true_end) in ends.iter().zip(&timed.ends) {
                    let (own, true_end) = (f64::from(own), true_end as f64 * layout.scale);
                    // The search remembers only some of the idle times of crews and resources.
                    assert!(own == true_end || (shop.has_claims() && own > true_end), "{seed}");
                }
            }
        });
    }
    plans
}

#[test]
fn a_shop_with_setups_and_transfers_is_timed_exactly() {
    let kind = Kind { setups: true, transfers: true, ..Kind::plain(9) };
    assert!(walk_at_random(kind, false) > 2_000 && walk_at_random(kind, true) > 2_000);
}

/// The search makes no exception for work of no length, which holds nothing and makes a load of its own.
#[test]
fn timing_agrees_with_the_core_under_all_rules_and_ties() {
    for (kind, ties) in [(Kind::real(7), false), (Kind::plain(7), true), (Kind::real(7), true)] {
        assert!(walk_at_random(Kind { ties, least_time: 1.0, ..kind }, false) > 1_000);
    }
    assert!(walk_at_random(Kind { least_time: 1.0, ..Kind::real(7) }, true) > 1_000);
}

#[test]
fn a_clock_counts_the_ticks_in_which_work_may_start() {
    let mut count = 0;
    for shop in (0..40).map(|seed| shop(seed, Kind::real(3))) {
        for calendar in shop.stages.iter().flat_map(|stage| stage.calendars.iter()) {
            let [gaps, _] = gaps_of(calendar, 0..400, |time| time as i32, 1_000).expect("few gaps");
            let clocks = Clocks::new(&[Vec::new(), gaps], 400);
            let open = (0..300).filter(|&moment| calendar.window(moment.into()).0 == moment.into());
            for (reading, moment) in (0..).zip(open) {
                let clock = clocks.clock(1);
                assert_eq!(clocks.reading(clock, moment), reading);
                assert_eq!(clocks.start(clock, reading), moment);
                assert_eq!(clocks.end(clock, reading + 1), moment + 1);
                let (closing, behind) = clocks.window(clock, reading);
                assert!(closing > reading && behind == moment - reading);
                count += 1;
            }
        }
    }
    assert!(count > 10_000);
}
