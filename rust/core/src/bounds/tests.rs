use super::lower_bound;
use crate::control::Limits;
use crate::solver::{Settings, solve};
use crate::testing::{Kind, objective, shop};
use crate::{Objective, Part};

#[test]
fn no_plan_beats_the_bound_however_soon_it_is_cut_short() {
    for seed in 0..420 {
        let shop = shop(seed, if seed % 3 == 0 { Kind::plain(4) } else { Kind::real(3) });
        let objective = objective(seed, &shop);
        let limits = Limits { iterations: Some(60), ..Limits::none() };
        let settings =
            Settings { threads: Some(1), without: vec![Part::Packing], ..Settings::default() };
        let Ok(outcome) = solve(&shop, &objective, None, &settings, &limits, &mut ()) else {
            continue;
        };
        for mut steps in [0, 3, 10, 40, i32::MAX] {
            let mut go_on = || {
                steps -= 1;
                steps >= 0
            };
            assert!(
                lower_bound(&shop, &objective, &mut go_on) <= outcome.plan.cost(&shop, &objective),
                "{seed}"
            );
        }
    }
}

#[test]
fn a_lone_job_is_bounded_exactly() {
    for seed in 0..100 {
        let shop = shop(seed, Kind { transfers: true, ..Kind::plain(1) });
        let outcome = solve(
            &shop,
            &Objective::MAKESPAN,
            None,
            &Settings::default(),
            &Limits::none(),
            &mut (),
        );
        assert_eq!(
            lower_bound(&shop, &Objective::MAKESPAN, &mut || true),
            outcome.unwrap().last.cost
        );
    }
}
