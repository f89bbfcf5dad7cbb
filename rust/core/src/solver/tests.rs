use super::{Settings, solve_analysed};
use crate::bounds::{Analysis, sure_bound};
use crate::budget::Term;
use crate::control::{Limits, Observer};
use crate::search::{Problem, construct};
use crate::testing::{Kind, shop};
use crate::{Cost, Objective};

#[derive(Default)]
struct Witness(Vec<(Cost, Cost)>);

impl Observer for Witness {
    fn refuted(&mut self, bound: Cost, cost: Cost) {
        self.0.push((bound, cost));
    }
}

#[test]
fn a_false_bound_neither_stops_the_search_nor_is_reported() {
    let (objective, limits) = (&Objective::MAKESPAN, Limits::of_iterations(400));
    for seed in 0..20 {
        let shop = shop(seed, Kind { setups: true, ..Kind::plain(14) });
        let first = construct::first_plan(&shop, &limits).unwrap().cost(&shop, objective);
        let mut analysis = Analysis::new(&shop, objective, &mut || true);
        analysis.terms.raise(Term::Makespan, first + 1);
        let settings = Settings { threads: Some(1 + seed as usize % 2), ..Settings::default() };
        let problem = Problem::new(&shop, objective, &analysis, &[], settings.level);
        let witness = &mut Witness::default();
        let found = solve_analysed(&problem, None, &settings, &limits, witness).unwrap();
        assert_eq!(witness.0, [(first + 1, first)]);
        assert!(found.last.cost < first, "{seed}");
        assert_eq!(found.last.bound, sure_bound(&shop, objective));
        assert!(found.history.iter().all(|step| step.bound <= found.last.cost));
    }
}
