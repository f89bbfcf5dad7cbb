//! The vector paths against the scalar one, and the search against its own bound, with overflow
//! checks on.

use flowspan_core::control::Limits;
use flowspan_core::decode::{Decoder, Evaluator, decode};
use flowspan_core::model::{ShopSpec, StageSpec};
use flowspan_core::solver::{Settings, solve};
use flowspan_core::vector::Level;
use flowspan_core::{Objective, Shop, Weights};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Shops of every scale, with zero times, barred machines and skipped stages.
fn shops(most_jobs: usize, has_rules: bool) -> impl Strategy<Value = Shop> {
    let sizes = (1..=most_jobs, vec(1..7usize, 1..4), 1..45u32);
    let drawn = sizes.prop_flat_map(|(jobs, machines, bits)| {
        let time = (0..1u64 << bits).prop_map(|time| time as f64);
        let cell = prop_oneof![6 => time.clone(), 1 => Just(0.0), 2 => Just(f64::INFINITY)];
        let times: Vec<_> = machines.iter().map(|count| vec(cell.clone(), jobs * count)).collect();
        (Just(jobs), times, vec(time, jobs + 9))
    });
    drawn.prop_map(move |(jobs, mut times, others)| {
        let first_machines = times[0].len() / jobs;
        times[0].iter_mut().step_by(first_machines).for_each(|time| *time = time.min(others[0]));
        let stop = [others[0].min(others[1]), others[0].max(others[1])];
        let family: Vec<i64> = (0..jobs as i64).map(|job| job % 3).collect();
        let stages = times.iter().enumerate().map(|(index, times)| {
            let machines = times.len() / jobs;
            StageSpec {
                machines,
                times,
                family: &family,
                families: 3,
                ready: &others[..machines],
                setup: if has_rules { &others[..9] } else { &[] },
                crews: (index == 1).then_some(1),
                breaks: if has_rules && index == 2 { vec![&stop; machines] } else { vec![] },
                ..StageSpec::default()
            }
        });
        let spec = ShopSpec {
            jobs,
            stages: stages.collect(),
            release: &others[9..],
            due: &others[..jobs],
            ..ShopSpec::default()
        };
        Shop::new(&spec).expect("the drawn shop is valid")
    })
}

fn keys() -> impl Strategy<Value = Vec<f64>> {
    let nearly_tied = (0..4u64).prop_map(|step| f64::from_bits(0.5f64.to_bits() + step));
    vec(prop_oneof![8 => 0.0..1.0, 1 => nearly_tied, 1 => Just(0.0), 1 => Just(1.0)], 120 + 37)
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn vector_paths_equal_the_scalar_plans(shop in prop_oneof![shops(40, false), shops(40, true)], keys in keys(), count in 1..37usize) {
        let row = |index: usize| &keys[index..][..shop.operations()];
        let sums = Weights { total_tardiness: 2, total_flow_time: 1, total_setup: 5, ..Weights::default() };
        for objective in [Objective::MAKESPAN, Objective::new(&shop, sums)?] {
            for decoder in [Decoder::AssignFirst, Decoder::SequenceFirst] {
                let cost = |index| decode(&shop, decoder, row(index)).map(|plan| plan.cost(&shop, &objective));
                let expected = (0..count).map(cost).collect::<Result<Vec<_>, _>>()?;
                for level in [Level::Scalar, Level::Portable, Level::Avx2, Level::Avx512] {
                    let (mut costs, task) = (vec![0; count], (&shop, &[objective][..], decoder));
                    let is_done = Evaluator::default().run(task, (level, None), &mut (), row, |_, cost| cost, &mut costs);
                    prop_assert!(is_done);
                    prop_assert_eq!(&costs, &expected);
                }
            }
        }
    }

    #[test]
    fn the_search_reports_its_plan_truly(
        shop in prop_oneof![shops(25, false), shops(25, true)],
        sums in any::<bool>(),
    ) {
        let weights = Weights { total_tardiness: 1, total_setup: 3, ..Weights::default() };
        let objective = if sums { Objective::new(&shop, weights)? } else { Objective::MAKESPAN };
        let limits = Limits::of_iterations(60);
        let outcome = solve(&shop, &objective, None, &Settings::default(), &limits, &mut ()).expect("it has no rule that can fail");
        prop_assert_eq!(outcome.plan.cost(&shop, &objective), outcome.last.cost);
        prop_assert!(outcome.last.bound <= outcome.last.cost);
    }
}
