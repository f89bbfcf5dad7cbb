use super::{Analysis, lower_bound};
use crate::budget::{Board, Span, Worker};
use crate::control::Limits;
use crate::random::Random;
use crate::solver::{Settings, solve};
use crate::testing::{Kind, dispatched, objective, shop};
use crate::vector::Level;
use crate::{Cost, INFEASIBLE, Objective, Part, Plan, Shop};

#[test]
fn no_plan_beats_the_bound_however_soon_it_is_cut_short() {
    for seed in 0..420 {
        let shop = shop(seed, if seed % 3 == 0 { Kind::plain(4) } else { Kind::real(3) });
        let objective = objective(seed, &shop);
        let limits = Limits::of_iterations(60);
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
            &Limits::of_iterations(1_000),
            &mut (),
        );
        assert_eq!(
            lower_bound(&shop, &Objective::MAKESPAN, &mut || true),
            outcome.unwrap().last.cost
        );
    }
}

/// The best plan that exact search finds without any of the relaxations.
pub(super) fn best_plan(shop: &Shop, objective: &Objective) -> Option<Plan> {
    let without = vec![Part::Packing, Part::Slots, Part::Sequences, Part::Shortlist];
    let settings = Settings { threads: Some(1), without, ..Settings::default() };
    let limits = Limits::of_iterations(300);
    Some(solve(shop, objective, None, &settings, &limits, &mut ()).ok()?.plan)
}

/// The bound before and after some steps of every relaxation. They know of no plan but `plan`.
fn relaxed(shop: &Shop, objective: &Objective, plan: Plan, level: Level) -> (Cost, Cost) {
    let (analysis, limits) =
        (Analysis::new(shop, objective, &mut || true), Limits::of_iterations(u64::MAX));
    let (mut board, mut terms) = (Board::new(&limits, &(), 0, plan), analysis.terms);
    board.terms = terms;
    let (span, observer) = (Span { begin: 0, end: u64::MAX }, &mut ());
    let mut worker = Worker::new(&board, observer, 0, span);
    for mut relaxation in analysis.relaxations(shop, objective, &[], level) {
        for _ in 0..4 {
            terms.raise(relaxation.term(), relaxation.advance(&mut worker, span).unwrap());
        }
    }
    (analysis.terms.total(), terms.total())
}

#[test]
fn no_relaxation_passes_the_optimum_at_any_magnitude() {
    let (mut raised, mut met) = (0, 0);
    for seed in 0..1_050 {
        let magnitude = [0, 0, -3, 2, 10][seed as usize % 5];
        let kind =
            if seed % 3 == 0 { Kind { setups: true, ..Kind::plain(4) } } else { Kind::real(3) };
        let shop = shop(seed, Kind { magnitude, ..kind });
        let objective = objective(seed, &shop);
        let Some(best) = best_plan(&shop, &objective) else { continue };
        // A poor plan leaves the relaxations free to overshoot.
        let poor = Some(dispatched(&shop, &mut Random::new(seed, 2)).0)
            .filter(|plan| plan.cost(&shop, &objective) < INFEASIBLE);
        let optimum = best.cost(&shop, &objective);
        let (before, after) = relaxed(&shop, &objective, poor.unwrap_or(best), Level::detect());
        assert!(after <= optimum, "{seed}: {after} > {optimum}");
        raised += usize::from(after > before);
        met += usize::from(after > before && after == optimum);
    }
    assert!(raised > 200 && met > 20, "{raised} {met}");
}

#[test]
fn every_width_gives_the_same_bound() {
    for seed in 0..28 {
        let shop = shop(seed, Kind { magnitude: 1, ..Kind::real(12) });
        let (objective, plan) =
            (objective(seed, &shop), dispatched(&shop, &mut Random::new(seed, 2)).0);
        if plan.cost(&shop, &objective) < INFEASIBLE {
            let bounds = [Level::Portable, Level::Avx2, Level::Avx512]
                .map(|level| relaxed(&shop, &objective, plan.clone(), level));
            assert_eq!(bounds, [bounds[0]; 3], "{seed}");
        }
    }
}
