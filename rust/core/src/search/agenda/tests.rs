use super::moves::Mover;
use super::state::Agenda;
use crate::random::Random;
use crate::search::Problem;
use crate::testing::{Kind, dispatched, objective, shop, with_problem};

/// The guide's value, from the timing rule and the agenda's plan alone.
fn from_scratch<const RULES: bool>(agenda: &Agenda<RULES>) -> f64 {
    let (shop, plan, mut waste) = (agenda.shop, agenda.plan(), 0.0);
    let mut loads = vec![0; agenda.machines];
    let timed = plan.walk(shop, |stage, job, machine, slot| {
        let (at, work) =
            (agenda.bays[stage].first_machine + machine, shop.stages[stage].time(job, machine));
        let shared = if plan.stages[stage].joins(job) { loads[at] } else { 0 };
        loads[at] = work.max(shared);
        waste += agenda.prices[at] * (loads[at] - shared + slot.setup) as f64
            + agenda.guide.setup * slot.setup as f64;
    });
    assert_eq!((timed.stuck, &timed.ends), (None, &agenda.ends));
    assert_eq!(timed.cost(shop, agenda.problem.objective), agenda.cost());
    waste
        + timed.ends.iter().enumerate().map(|(job, &end)| agenda.guide.at(job, end).0).sum::<f64>()
}

/// Makes random moves, and returns how many were priced just as a retiming prices them, and how many not.
fn walk<const RULES: bool>(problem: &Problem, seed: u64, is_convex: bool) -> [usize; 2] {
    let (random, mut counts) = (&mut Random::new(seed, 1), [0; 2]);
    let (plan, dispatcher) = dispatched(problem.shop, random);
    let mut agenda = Agenda::<RULES>::new(problem, &plan);
    if dispatcher.stuck.is_some() || agenda.commit(None).is_none() {
        return counts;
    }
    let ends = agenda.ends.clone();
    if agenda.is_fine {
        agenda.tidy();
    }
    agenda.guide.aim(&ends, 20);
    agenda.commit(None).unwrap();
    assert_eq!(agenda.ends, ends);
    let (mut mover, mut value) = (Mover::new(&agenda, true), from_scratch(&agenda));
    for _ in 0..60 {
        if mover.propose(&mut agenda, random).is_none() {
            continue;
        }
        let Some(rise) = agenda.price(&mover.change, f64::INFINITY) else {
            mover.take_back(&mut agenda);
            continue;
        };
        // The slopes must not refuse a move that passes.
        assert!(!is_convex || agenda.price(&mover.change, rise + 1e-6).is_some(), "{seed}");
        if agenda.commit(Some(&mover.change)).is_none() {
            break;
        }
        let before = std::mem::replace(&mut value, from_scratch(&agenda));
        counts[usize::from((value - before - rise).abs() > 1e-6)] += 1;
    }
    counts
}

#[test]
fn a_move_is_priced_as_a_retiming_from_scratch_prices_it() {
    for seed in 0..280 {
        let kind = Kind { setups: seed % 2 == 1, transfers: seed % 2 == 1, ..Kind::plain(14) };
        let shop = shop(seed, kind);
        let objective = objective(seed / 2, &shop);
        with_problem(&shop, &objective, |problem| {
            let is_convex = objective.weights.tardy_jobs == 0;
            let walk = if shop.has_rules() { walk::<true> } else { walk::<false> };
            let [right, wrong] = walk(problem, seed, is_convex);
            assert!(right > 0 && wrong == 0, "{seed}");
        });
    }
}

#[test]
fn so_it_is_under_all_rules() {
    let mut all_right = 0;
    for seed in 0..420 {
        let shop = shop(seed, Kind::real(10));
        with_problem(&shop, &objective(seed, &shop), |problem| {
            let [right, wrong] = walk::<true>(problem, seed, false);
            assert_eq!(wrong, 0, "{seed}");
            all_right += right;
        });
    }
    assert!(all_right > 5_000);
}
