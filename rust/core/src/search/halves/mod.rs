//! Anneals one job order for the makespan of identical machines, in vector lanes.
//!
//! An order controls the start of a schedule far better than its end. So the first half of it is
//! dispatched forwards, and the second backwards from the end. In each stage, the machines that
//! come free soonest from one side meet those that come free latest from the other.

mod half;
mod moves;

use super::cooling::Cooling;
use super::picks::{Noise, order_of_starts};
use super::{Neighbourhood, Problem, Run};
use crate::budget::Worker;
use crate::plan::{Plan, Recorder};
use crate::vector::{self, Lanes, MAX_LANES, Routine};
use crate::{Part, Shop, Stage};
use half::End;
use moves::Moves;

/// Larger shops get too few moves for the order to settle.
const MOST_JOBS: usize = 2_000;
/// In typical operations: the temperature, and the depth of the zone below the makespan in which a
/// machine adds its square to the guide.
const HEAT: Cooling = Cooling::new(0.024, 0.006);
const DEPTH: Cooling = Cooling::new(1.8, 0.6);
/// Keeps the sum of squares within a lane.
const MOST_DEPTH: i32 = 1_000;
const MOST_MACHINES: usize = 2_000;
const STEPS_BETWEEN_AIMS: usize = 128;

/// Runs the body for each machine's length through both halves, and each half's own longest path.
/// It is no function, since a closure would not get the vector instructions.
macro_rules! for_each_length {
    ($shop:expr, $first:expr, $second:expr, |$length:ident| $body:block) => {{
        let (first, second, mut at) = (&$first, &$second, 0);
        for machines in $shop.stages.iter().map(|stage| stage.machines) {
            for machine in 0..machines {
                let $length = first[at + machine].add(second[at + machines - 1 - machine]);
                $body
            }
            at += machines;
        }
        for $length in [first[at], second[at]] {
            $body
        }
    }};
}

pub(super) struct Halves;

impl Halves {
    pub fn suits(problem: &Problem) -> bool {
        let shop = problem.shop;
        let is_open =
            |stage: &Stage| !stage.choices.contains(&0) && stage.underway.reserved.is_empty();
        let is_busy = shop
            .stages
            .iter()
            .all(|stage| is_open(stage) && shop.jobs >= 2 * stage.machines.max(2));
        let is_small = shop.jobs <= MOST_JOBS && shop.machines() <= MOST_MACHINES;
        problem.is_identical()
            && is_busy
            && is_small
            && shop.stages.len() > 1
            && !problem.is_line()
            && problem.uses(Part::Halves)
    }
}

impl Neighbourhood for Halves {
    fn part(&self) -> Part {
        Part::Halves
    }

    fn is_relaxed(&self) -> bool {
        true
    }

    fn prior_weight(&self, problem: &Problem) -> f64 {
        2.5 * f64::from(Self::suits(problem)) * problem.likeness()
    }

    fn improve(
        &self,
        problem: &Problem,
        worker: &mut Worker,
        run: Run,
        plan: &Plan,
    ) -> Option<Plan> {
        let (shop, (ends, tick)) = (problem.shop, End::both(problem));
        let (order, unit) = (
            order_of_starts(shop, plan, shop.stages.len() / 2),
            problem.pricing.unit / tick as f64,
        );
        let (_, order) =
            vector::run(problem.level, Anneal { problem, worker, run, ends: &ends, unit, order });
        let plan = plan_of(shop, &ends, &order);
        problem.offer(worker, problem.cost_of(&plan), || plan.clone());
        Some(plan)
    }
}

fn plan_of(shop: &Shop, ends: &[End; 2], order: &[usize]) -> Plan {
    let (mut plan, (first, second)) = (Plan::default(), order.split_at(shop.jobs / 2));
    let mut machines = vec![Vec::new(); shop.stages.len()];
    ends[0].lines(first.iter().copied(), |stage, lines| {
        for (machine, jobs) in lines {
            machines[stage].push(machine);
            jobs.into_iter().for_each(|job| plan.record(stage, job, machine));
        }
    });
    ends[1].lines(second.iter().rev().copied(), |stage, lines| {
        for (&machine, (_, jobs)) in machines[stage].iter().zip(lines.into_iter().rev()) {
            jobs.into_iter().rev().for_each(|job| plan.record(stage, job, machine));
        }
    });
    plan.sort_by_stage();
    plan
}

struct Anneal<'a, 'w> {
    problem: &'a Problem<'a>,
    worker: &'a mut Worker<'w>,
    run: Run,
    ends: &'a [End; 2],
    unit: f64,
    order: Vec<usize>,
}

impl Routine for Anneal<'_, '_> {
    /// The least makespan, and its order.
    type Output = (i32, Vec<usize>);

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { problem, worker, run: Run { span, reheat, .. }, ends, unit, mut order } = self;
        let (shop, jobs, size) = (problem.shop, problem.shop.jobs, problem.shop.machines() + 1);
        let (noise, mut best) = (Noise::new(&mut worker.random), (i32::MAX, order.clone()));
        // By end, its free times as the order stands, and under the moves in each run of lanes.
        let mut current = [vec![0; size], vec![0; size]];
        let mut tried = [(); 2].map(|()| vec![V::ZERO; size * MAX_LANES / V::WIDTH]);
        let (mut queue, mut entries) = (vec![V::ZERO; jobs], [Vec::new(), Vec::new()]);
        let (mut guide, mut zone_from, mut temperature, mut is_changed) = (0, 0, 0.0, true);
        for step in 0.. {
            let moves = match step {
                0 => Moves { touches: [true; 2], ..Moves::default() },
                _ => Moves::draw(jobs, &mut worker.random),
            };
            if std::mem::take(&mut is_changed) {
                for (entries, end) in entries.iter_mut().zip(ends) {
                    entries.clear();
                    entries.extend(order.iter().map(|&job| end.arrivals[job]));
                }
            }
            let (mut guides, mut makespans) = ([0; MAX_LANES], [0; MAX_LANES]);
            for (run, lanes) in (0..MAX_LANES).step_by(V::WIDTH).enumerate() {
                let places = (V::load(&moves.from[lanes..]), V::load(&moves.to[lanes..]));
                for side in 0..2 {
                    let (queue, free) =
                        (&mut queue[..(jobs + side) / 2], &mut tried[side][run * size..][..size]);
                    if moves.touches[side] {
                        for (at, entry) in queue.iter_mut().enumerate() {
                            let place = if side == 0 { at } else { jobs - 1 - at };
                            *entry = V::look_up(&entries[side], moves.sources(places, place));
                        }
                        ends[side].run(queue, free);
                    } else {
                        for (free, &time) in free.iter_mut().zip(&current[side]) {
                            *free = V::splat(time);
                        }
                    }
                }
                let (mut sum, mut makespan) = (V::ZERO, V::ZERO);
                for_each_length!(shop, tried[0][run * size..], tried[1][run * size..], |length| {
                    let inside =
                        length.sub(V::splat(zone_from)).max(V::ZERO).min(V::splat(MOST_DEPTH));
                    (sum, makespan) = (sum.add(inside.mul(inside)), makespan.max(length));
                });
                guides[lanes..][..V::WIDTH].copy_from_slice(&sum.to_array()[..V::WIDTH]);
                makespans[lanes..][..V::WIDTH].copy_from_slice(&makespan.to_array()[..V::WIDTH]);
            }
            if let Some(lane) = (0..MAX_LANES)
                .min_by_key(|&lane| makespans[lane])
                .filter(|&lane| makespans[lane] < best.0)
            {
                best = (makespans[lane], order.clone());
                moves.make(lane, &mut best.1);
            }
            let lanes = guides
                .into_iter()
                .enumerate()
                .filter(|&(lane, _)| moves.from[lane] != moves.to[lane]);
            let chosen = noise
                .draw(guide, lanes, temperature, &mut worker.random)
                .or((step == 0).then_some(0));
            if let Some(lane) = chosen {
                moves.make(lane, &mut order);
                (guide, is_changed) = (guides[lane], true);
                for (current, tried) in current.iter_mut().zip(&tried) {
                    for (time, free) in current.iter_mut().zip(&tried[lane / V::WIDTH * size..]) {
                        *time = free.to_array()[lane % V::WIDTH];
                    }
                }
            }
            if step % STEPS_BETWEEN_AIMS == 0 {
                let progress = worker.progress(span);
                let depth = (DEPTH.at(progress) * unit) as i32 + 1;
                let slope;
                (zone_from, guide, slope) = aim(shop, &current, depth);
                temperature = HEAT.reheated(reheat.sqrt()).at(progress) * unit * slope;
            }
            let halves = moves.touches.iter().filter(|&&is| is).count();
            if !worker.spend((300 + 4 * halves * shop.operations()) as u64, span) {
                break;
            }
        }
        best
    }
}

/// Puts the zone below the makespan. Returns where it begins, the guide, and the guide's slope.
fn aim(shop: &Shop, [first, second]: &[Vec<i32>; 2], depth: i32) -> (i32, i32, f64) {
    use std::ops::Add;
    let mut lengths = Vec::new();
    for_each_length!(shop, first, second, |length| { lengths.push(length) });
    let zone_from = lengths.iter().fold(0, |a, &b| b.max(a)) - depth.min(MOST_DEPTH / 2);
    let inside = lengths.iter().map(|length| (length - zone_from).max(0));
    (
        zone_from,
        inside.clone().map(|depth| depth * depth).sum(),
        2.0 * f64::from(inside.sum::<i32>()),
    )
}

#[cfg(test)]
mod tests {
    use super::{Anneal, End, plan_of};
    use crate::budget::{Board, Span, Worker};
    use crate::control::Limits;
    use crate::search::Run;
    use crate::testing::{Kind, shop, with_problem};
    use crate::vector::{self, Level};
    use crate::{Objective, Plan};

    #[test]
    fn every_width_finds_the_same_order_and_its_plan_is_as_long_as_foreseen() {
        for seed in 0..60 {
            let shop =
                shop(seed, Kind { is_identical: true, ..Kind::plain(6 + seed as usize / 3) });
            with_problem(&shop, &Objective::MAKESPAN, |problem| {
                let (limits, (ends, tick)) = (Limits::of_iterations(99), End::both(problem));
                let found = [Level::Portable, Level::Avx2, Level::Avx512].map(|level| {
                    let (board, span) = (
                        Board::new(&limits, &(), seed, Plan::default()),
                        Span { begin: 0, end: 50_000 },
                    );
                    let (observer, run) =
                        (&mut (), Run { span, reheat: 1.0, is_repeat: false, number: 0 });
                    let (worker, order) =
                        (&mut Worker::new(&board, observer, 0, span), (0..shop.jobs).collect());
                    vector::run(
                        level,
                        Anneal { problem, worker, run, ends: &ends, unit: 5.0, order },
                    )
                });
                assert!(tick == 1 && found[0] == found[1] && found[0] == found[2]);
                assert_eq!(
                    problem.cost_of(&plan_of(&shop, &ends, &found[0].1)),
                    found[0].0.into(),
                    "{seed}"
                );
            });
        }
    }
}
