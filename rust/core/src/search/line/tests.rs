use super::draw::Judge;
use super::lanes::Sweep;
use super::sequence::{FIRST, Move, Sequence};
use super::tables::Tables;
use super::wide::Wide;
use crate::random::Random;
use crate::search::Problem;
use crate::search::picks::plan_in_order;
use crate::testing::{Kind, shop, shuffled, with_problem};
use crate::vector::{self, Lanes, Level, MAX_LANES, Routine};
use crate::{Objective, Weights};
use std::cell::Cell;

/// Lists the moves that cost less than a limit.
struct Listener(i32, Vec<(Move, i32)>);

impl Judge for Listener {
    fn limits<V: Lanes>(&mut self) -> Wide<V> {
        Wide::splat(self.0)
    }

    fn hear(&mut self, first: Move, lanes: u32, costs: &[i32; MAX_LANES]) {
        for lane in (0..MAX_LANES).filter(|lane| lanes >> lane & 1 == 1) {
            self.1.push((Move { first: first.first + lane, ..first }, costs[lane]));
        }
    }
}

struct Walk<'a, const SETUPS: bool>(&'a Problem<'a>, &'a Tables, u64);

impl<const SETUPS: bool> Routine for Walk<'_, SETUPS> {
    type Output = ();

    fn run<V: Lanes>(self) {
        let (problem, tables, random) = (self.0, self.1, &mut Random::new(self.2, 1));
        let (jobs, mut order) = (tables.jobs, shuffled(tables.jobs, random));
        let mut sequence = Sequence::new(tables, &order);
        let fronts = vec![Cell::new(Wide::<V>::ZERO); 2 * tables.stages];
        let (front, spare) = fronts.split_at(tables.stages);
        let retimed = |order: &[usize]| problem.cost_of(&plan_in_order(problem.shop, order)) as i32;
        let offset = sequence.cost() - retimed(&order);
        let changed = |order: &[usize], change: Move| {
            let (before, rest) = order.split_at(change.first - FIRST);
            let (left, rest) = rest.split_at(change.left);
            let (gap, rest) = rest.split_at(change.gap);
            let (right, after) = rest.split_at(change.right);
            [before, right, gap, left, after].concat()
        };
        for _ in 0..12 {
            let mut listener = Listener(retimed(&order) + offset + random.below(20) as i32, vec![]);
            let [left, gap, right] = [1, 0, 1].map(|least| least + random.below(jobs / 3));
            let first = FIRST + random.below(jobs + 1 - left - gap - right);
            let mut priced = vec![Move { first, left, gap, right }];
            if tables.is_peak {
                let is_back = random.below(2) == 0;
                let sweep = Sweep { first, length: left, reach: right, is_back };
                sweep.price::<V, SETUPS>(&mut sequence, [front, spare], &mut listener);
                let jump = |over: usize| match is_back {
                    true => Move { first: first - over, left: over, gap: 0, right: left },
                    false => Move { first, left, gap: 0, right: over },
                };
                priced = (1..=right).map(jump).collect();
            } else {
                priced[0].price::<V, SETUPS>(&mut sequence, front, &mut listener);
            }
            let lanes = |own: Move| (own.first..).map(move |first| Move { first, ..own });
            let mut expected: Vec<_> = (priced.into_iter())
                .flat_map(|own| lanes(own).take(MAX_LANES))
                .filter(|own| own.first >= FIRST && own.end() <= FIRST + jobs)
                .map(|own| (own, retimed(&changed(&order, own)) + offset))
                .collect();
            expected.retain(|own| own.1 < listener.0);
            assert_eq!(listener.1, expected, "{}", self.2);
            if let Some(&(change, _)) = expected.get(random.below(expected.len())) {
                sequence.make(change);
                order = changed(&order, change);
            }
        }
    }
}

#[test]
fn the_lanes_find_just_the_moves_that_a_retiming_from_scratch_puts_below_the_limit() {
    for seed in 0..60 {
        let kind = Kind::line(3 + seed as usize / 2, seed % 2 == 1);
        let shop = shop(seed, Kind { blocking: seed % 3 > 0, ..kind });
        let weights = Weights { total_tardiness: 2, total_flow_time: 1, ..Weights::default() };
        for objective in [Objective::MAKESPAN, Objective::new(&shop, weights).unwrap()] {
            with_problem(&shop, &objective, |problem| {
                let tables = &Tables::new(problem);
                for level in [Level::Portable, Level::Avx2, Level::Avx512] {
                    match tables.has_setups() {
                        true => vector::run(level, Walk::<true>(problem, tables, seed)),
                        false => vector::run(level, Walk::<false>(problem, tables, seed)),
                    }
                }
            });
        }
    }
}
