use super::lanes::{Moves, Pricer};
use super::sequence::Sequence;
use super::tables::Tables;
use crate::random::Random;
use crate::search::Problem;
use crate::search::picks::plan_in_order;
use crate::testing::{Kind, shop, shuffled, with_problem};
use crate::vector::{self, Lanes, Level, MAX_LANES, Routine};
use crate::{Objective, Weights};

struct Walk<'a, const PEAK: bool, const SETUPS: bool>(&'a Problem<'a>, u64);

impl<const PEAK: bool, const SETUPS: bool> Routine for Walk<'_, PEAK, SETUPS> {
    type Output = ();

    fn run<V: Lanes>(self) {
        let (problem, random, jobs) = (self.0, &mut Random::new(self.1, 1), self.0.shop.jobs);
        let tables = Tables::new(problem);
        let (mut sequence, mut pricer) = (
            Sequence::<PEAK, SETUPS>::new(&tables, shuffled(jobs, random)),
            Pricer::<V>::new(tables.stages),
        );
        let retimed = |order: &[usize]| problem.cost_of(&plan_in_order(problem.shop, order));
        for _ in 0..12 {
            let length = random.below(4);
            let end = jobs - length.max(1);
            let (from, first) = (random.below(end + 1), random.below(end + 1));
            let moves = Moves { from, length, first, last: end.min(first + MAX_LANES - 1) };
            let (costs, before) = (pricer.price(&mut sequence, moves), sequence.cost());
            for to in first..=moves.last {
                let mut order = sequence.order.clone();
                moves.make(&mut order, to);
                assert_eq!(
                    i128::from(costs[to - first] - before),
                    retimed(&order) - retimed(&sequence.order)
                );
            }
            let (low, high) = moves.make(&mut sequence.order, moves.last);
            sequence.outdate(low, high);
        }
    }
}

#[test]
fn each_lane_is_priced_as_a_retiming_from_scratch_prices_it() {
    for seed in 0..60 {
        let shop = shop(seed, Kind::line(5 + seed as usize / 2, seed % 2 == 1));
        let sums = Objective::new(
            &shop,
            Weights { total_tardiness: 2, total_flow_time: 1, ..Weights::default() },
        )
        .unwrap();
        let has_setups = shop.stages.iter().any(|stage| stage.setups.is_some());
        for level in [Level::Portable, Level::Avx2, Level::Avx512] {
            with_problem(&shop, &Objective::MAKESPAN, |problem| match has_setups {
                true => vector::run(level, Walk::<true, true>(problem, seed)),
                false => vector::run(level, Walk::<true, false>(problem, seed)),
            });
            with_problem(&shop, &sums, |problem| match has_setups {
                true => vector::run(level, Walk::<false, true>(problem, seed)),
                false => vector::run(level, Walk::<false, false>(problem, seed)),
            });
        }
    }
}
