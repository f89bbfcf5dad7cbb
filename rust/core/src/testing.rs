//! Seeded random shops for the unit tests.

use crate::bounds::Analysis;
use crate::dispatch::{Dispatcher, SoonestEnd};
use crate::model::{ShopSpec, StageSpec, TieSpec};
use crate::random::Random;
use crate::search::Problem;
use crate::vector::Level;
use crate::{Objective, Plan, Shop, Weights};

/// What a drawn shop is like. Each rule that is allowed is in about half of the stages.
#[derive(Clone, Copy, Default)]
pub struct Kind {
    pub jobs: usize,
    pub most_machines: usize,
    /// Whether all of a stage's machines take the same time, and every job visits it.
    pub is_identical: bool,
    pub setups: bool,
    pub transfers: bool,
    pub blocking: bool,
    /// Crews, calendars, ovens, longest waits and blocking.
    pub everything: bool,
    /// Resources, precedence and deadlines.
    pub ties: bool,
    /// Is added to every processing time.
    pub least_time: f64,
    /// Times are multiplied by ten to this power.
    pub magnitude: i32,
}

impl Kind {
    pub fn plain(jobs: usize) -> Self {
        Self { jobs, most_machines: 3, ..Self::default() }
    }

    pub fn real(jobs: usize) -> Self {
        Self { setups: true, transfers: true, everything: true, ..Self::plain(jobs) }
    }

    pub fn line(jobs: usize, setups: bool) -> Self {
        Self { jobs, most_machines: 1, is_identical: true, setups, ..Self::default() }
    }
}

fn numbers(random: &mut Random, count: usize, below: usize) -> Vec<f64> {
    (0..count).map(|_| random.below(below) as f64).collect()
}

#[derive(Default)]
struct Ties {
    resources: Vec<f64>,
    needs: Vec<f64>,
    after: Vec<f64>,
    deadline: Vec<f64>,
}

impl Ties {
    fn drawn(random: &mut Random, jobs: usize, machines: &[usize]) -> Self {
        let mut ties = Self { resources: vec![1.0, 2.0], ..Self::default() };
        for job in 0..jobs {
            let (resource, stage) = (random.below(2), random.below(machines.len()));
            ties.needs.extend([resource as f64, job as f64, stage as f64, -1.0, 1.0]);
            if job > 0 && random.below(4) == 0 {
                ties.after.extend([random.below(job), job, random.below(3)].map(|n| n as f64));
            }
            ties.deadline.push(if random.below(4) == 0 { 900.0 } else { f64::INFINITY });
        }
        ties
    }

    fn spec(&self) -> TieSpec<'_> {
        let Self { resources, needs, after, deadline } = self;
        TieSpec { resources, needs, after, deadline, ..TieSpec::default() }
    }
}

pub fn shop(seed: u64, kind: Kind) -> Shop {
    let (random, jobs) = (&mut Random::new(seed, 0), kind.jobs);
    let mut tables = Vec::new();
    for stage in 0..2 + random.below(3) {
        let machines = 1 + random.below(kind.most_machines);
        let mut times = numbers(random, jobs * machines, 10);
        times.iter_mut().for_each(|time| *time += kind.least_time);
        for row in times.chunks_exact_mut(machines) {
            match random.below(8) {
                _ if kind.is_identical => row.fill(row[0]),
                0 if stage > 0 => row.fill(f64::INFINITY),
                1 if machines > 1 => row[0] = f64::INFINITY,
                _ => {}
            }
        }
        let mut rule = |is_allowed: bool, count: usize, below: usize, least: f64| {
            let count = count * usize::from(is_allowed) * random.below(2);
            numbers(random, count, below).iter().map(|value| value + least).collect::<Vec<_>>()
        };
        let all = kind.everything;
        let stop = rule(all, 1, 40, 0.0).iter().flat_map(|&at| [at, at + 5.0]).collect();
        let shift = rule(all, 1, 4, 0.0).iter().flat_map(|&at| [at, at + 18.0, 24.0]).collect();
        let (setup, transfer) = (rule(kind.setups, 9, 6, 0.0), rule(kind.transfers, jobs, 4, 0.0));
        let (wait, capacity) = (rule(all, jobs, 9, 3.0), rule(all, machines, 4, 2.0));
        let mut flags = [(); 4].map(|()| all && random.below(3) == 0);
        flags[3] |= kind.blocking && random.below(3) > 0;
        tables.push((
            [times, numbers(random, machines, 8), setup, transfer, wait, capacity, stop, shift],
            flags,
        ));
    }
    let stretch = |times: &mut [f64], random: &mut Random| {
        let factor = 10f64.powi(kind.magnitude);
        let jitter = |random: &mut Random| random.below((factor / 4.0) as usize + 1) as f64;
        times.iter_mut().for_each(|time| *time = *time * factor + jitter(random));
    };
    for ([times, ready, setup, transfer, wait, _, stop, shift], _) in
        tables.iter_mut().filter(|_| kind.magnitude != 0)
    {
        [times, ready, setup].into_iter().for_each(|table| stretch(table, random));
        [transfer, wait, stop, shift]
            .into_iter()
            .flatten()
            .for_each(|time| *time *= 10f64.powi(kind.magnitude));
    }
    let family: Vec<i64> = (0..jobs).map(|_| random.below(3) as i64).collect();
    let stages = tables.iter().map(
        |([times, ready, setup, transfer, max_wait, capacity, stop, shift], flags)| StageSpec {
            machines: ready.len(),
            times,
            ready,
            family: &family,
            families: 3,
            setup,
            initial_setup: &setup[..setup.len() / 3],
            crews: flags[0].then_some(1),
            breaks: vec![stop; ready.len()],
            shifts: vec![shift; ready.len()],
            unattended: flags[1],
            unbroken: flags[2],
            transfer,
            max_wait,
            blocking: flags[3],
            capacity,
        },
    );
    let [mut release, mut due, weight, size] =
        [12, 6 * jobs, 4, 3].map(|below| numbers(random, jobs, below));
    if kind.magnitude != 0 {
        [&mut release, &mut due].into_iter().for_each(|table| stretch(table, random));
    }
    let counts: Vec<usize> = tables.iter().map(|(own, _)| own[1].len()).collect();
    let ties = if kind.ties { Ties::drawn(random, jobs, &counts) } else { Ties::default() };
    let spec = ShopSpec {
        is_lenient: false,
        jobs,
        stages: stages.collect(),
        release: &release,
        due: &due,
        weight: &weight,
        size: &size,
        moments: &[],
        ties: ties.spec(),
    };
    Shop::new(&spec).expect("the drawn shop is valid")
}

/// Each measure in turn, and then all at once.
pub fn objective(seed: u64, shop: &Shop) -> Objective {
    let share = |measure: u64| i128::from([measure, 6].contains(&(seed % 7)));
    let weights = Weights {
        makespan: share(0),
        total_tardiness: share(1),
        max_tardiness: share(2),
        tardy_jobs: share(3),
        total_flow_time: share(4),
        total_setup: share(5),
    };
    Objective::new(shop, weights).expect("the weights are small")
}

pub fn shuffled(count: usize, random: &mut Random) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    (1..count).for_each(|at| order.swap(at, random.below(at + 1)));
    order
}

/// The plan of a random job order, and the dispatcher that made it.
pub fn dispatched(shop: &Shop, random: &mut Random) -> (Plan, Dispatcher) {
    let (mut plan, mut dispatcher) = (Plan::default(), Dispatcher::default());
    dispatcher.run(shop, &shuffled(shop.jobs, random), &SoonestEnd, &mut plan);
    (plan, dispatcher)
}

pub fn with_problem(shop: &Shop, objective: &Objective, test: impl FnOnce(&Problem)) {
    test(&Problem::new(
        shop,
        objective,
        &Analysis::new(shop, objective, &mut || true),
        &[],
        Level::detect(),
    ));
}
