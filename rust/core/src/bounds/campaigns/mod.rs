//! Prices the jobs, and lets every machine choose its own campaigns: runs of jobs of one family.
//!
//! This Lagrangian relaxation bounds the sums over jobs and the setups together. In each stage a job
//! costs at least what it would if nothing held it up afterwards. That holds for any mean of its
//! stages too, so each job's cost is split among them, and the stages' bounds add up. Every round is in
//! whole numbers, so each is a proof.

mod dials;
mod finish;
mod floor;
mod grid;
mod path;
mod rates;
mod subject;

use super::{Relaxation, StageView, in_epoch};
use crate::budget::{Span, Term, Worker};
use crate::vector::{self, Lanes, Level, Routine};
use crate::{Cost, Objective, Shop, Time};
use dials::Dials;
use floor::{Floor, SHARE_BITS};
use path::Path;
use std::ops::Range;
use subject::Subject;

/// In the first epoch, and the factor from one epoch to the next. A step is in parts of the best plan's
/// cost, and a slot's width in typical operations.
const ROUNDS: (f64, f64) = (40.0, 1.15);
const STEP: (f64, f64) = (0.35, 0.8);
const WIDTH: (f64, f64) = (1.1, 0.75);
const LEAST_WIDTH: f64 = 0.15;
const SHARE_STEP: f32 = 0.4;
const MOST_EPOCHS: i32 = 12;
/// These keep the tables to some tens of megabytes.
const MOST_JOBS: usize = 600;
const MOST_CELLS: usize = 3_000_000;
/// Room for fewer slots than the first is of no use, and there are never more than the second.
const SLOTS: Range<usize> = 128..1_024;
/// What a job's machine is taken to cost in a round, before there are any grids.
const FIRST_NANOS: u64 = 300;

pub(super) struct Campaigns<'a> {
    subject: Subject<'a>,
    level: Level,
    /// The least cost of the setups in the stages that are left out.
    elsewhere: Cost,
    floors: Vec<Floor>,
    /// By job, the floors that it visits.
    routes: Vec<Vec<usize>>,
    /// The least cost of the jobs that visit none.
    passing: i64,
    /// By `[floor][job]`: its share of the job's cost.
    shares: Dials,
    path: Path,
    /// The best plan's cost when the work began.
    worth: f32,
    most_slots: usize,
    epoch: i32,
    /// Those done in this epoch.
    rounds: usize,
    /// The best of all rounds, scaled.
    best: i64,
}

impl<'a> Campaigns<'a> {
    /// One for each stage with setups, and one for all stages, which climbs more slowly.
    /// `setups` has each stage's least total.
    pub fn all(
        (shop, objective): (&'a Shop, &'a Objective),
        views: &'a [StageView<'a>],
        setups: &[Time],
        level: Level,
    ) -> Vec<Self> {
        let visited: Vec<usize> =
            (0..views.len()).filter(|&at| !views[at].jobs.is_empty()).collect();
        let stages: Vec<usize> =
            visited.iter().copied().filter(|&at| views[at].stage.setups.is_some()).collect();
        let cells_a_slot: usize =
            stages.iter().chain(&visited).map(|&at| options(&views[at])).sum();
        let most_slots = SLOTS.end.min(MOST_CELLS / cells_a_slot.max(1));
        if shop.jobs > MOST_JOBS || most_slots < SLOTS.start {
            return Vec::new();
        }
        let together = Some(&visited[..]).filter(|all| all.len() > 1 && !stages.is_empty());
        let new = |own: &[usize]| Self {
            elsewhere: objective.weights.total_setup
                * Cost::from(
                    setups.iter().sum::<Time>() - own.iter().map(|&at| setups[at]).sum::<Time>(),
                ),
            subject: Subject { shop, objective, views, origin: 0, until: 0, scale: 0 },
            level,
            floors: own.iter().map(|&at| Floor::new(&views[at], at)).collect(),
            routes: Vec::new(),
            passing: 0,
            shares: Dials::default(),
            path: Path::default(),
            worth: 0.0,
            most_slots,
            epoch: 0,
            rounds: 0,
            best: 0,
        };
        stages.chunks(1).chain(together).map(new).collect()
    }

    fn open(&mut self, ends: &[Time], cost: Cost) {
        let shop = self.subject.shop;
        self.subject.fit(ends, cost);
        self.worth = self.subject.scaled(cost) as f32;
        self.route();
        self.shares =
            Dials::new(vec![1.0 / self.floors.len() as f32; self.floors.len() * shop.jobs]);
    }

    /// Lists each job's floors. One that has none has its least cost.
    fn route(&mut self) {
        let Subject { shop, objective, views, .. } = self.subject;
        let route = |job| {
            (0..self.floors.len())
                .filter(|&at| shop.stages[self.floors[at].index].visits(job))
                .collect()
        };
        self.routes = (0..shop.jobs).map(route).collect();
        let least = |job: usize| {
            let end = views.last().map_or(0, |last| last.heads[job] + last.stage.fastest[job]);
            objective.job_cost(shop, job, end.min(shop.horizon).max(shop.release[job]), 0)
        };
        let passing = (0..shop.jobs).filter(|&job| self.routes[job].is_empty());
        self.passing = passing.map(|job| i64::from(self.subject.scaled(least(job)))).sum();
    }

    fn rounds_in_epoch(&self) -> usize {
        in_epoch(ROUNDS, self.epoch) as usize
    }

    /// The mean time of an operation.
    fn typical(view: &StageView) -> f64 {
        view.stage.fastest.iter().sum::<i64>().max(1) as f64 / view.jobs.len() as f64
    }

    fn bits(&self, view: &StageView) -> u32 {
        let width = Self::typical(view) * in_epoch(WIDTH, self.epoch).max(LEAST_WIDTH);
        let narrowest = (self.subject.until - self.subject.origin) as f64 / self.most_slots as f64;
        (width.max(narrowest) as u64).max(1).ilog2()
    }

    /// By `[floor][job]`. Each job's add up to exactly the whole.
    fn whole_shares(&self) -> Vec<i32> {
        let (jobs, mut shares) = (self.routes.len(), vec![0; self.shares.values.len()]);
        for (job, route) in self.routes.iter().enumerate() {
            let cells = || route.iter().map(|floor| floor * jobs + job);
            let (all, mut left) =
                (cells().map(|at| self.shares.values[at]).sum::<f32>(), 1 << SHARE_BITS);
            for at in cells() {
                shares[at] = ((self.shares.values[at] / all * (1 << SHARE_BITS) as f32) as i32)
                    .clamp(0, left);
                left -= shares[at];
            }
            cells().max_by_key(|&at| shares[at]).inspect(|&at| shares[at] += left);
        }
        shares
    }

    /// `None` if there is no more time to `spend`.
    #[inline(always)]
    fn round(&mut self, step: f32, spend: &mut impl FnMut(u64) -> bool) -> Option<()> {
        let (shares, mut total) = (self.whole_shares(), self.passing);
        for (floor, shares) in self.floors.iter_mut().zip(shares.chunks_exact(self.routes.len())) {
            spend(floor.round_nanos()).then_some(())?;
            total += floor.round(shares, &mut self.path);
        }
        self.best = self.best.max(total);
        self.turn(step);
        Some(())
    }

    fn bound(&self) -> Cost {
        self.subject.unscaled(self.best) + self.elsewhere
    }

    /// A job's shares move to the stages in which it cost the most.
    #[inline(always)]
    fn turn(&mut self, step: f32) {
        let (jobs, views) = (self.routes.len(), self.subject.views);
        let mean = self.worth / jobs as f32;
        for (job, route) in self.routes.iter().enumerate() {
            let (served, at) =
                (|floor: usize| self.floors[floor].served[job], |floor: usize| floor * jobs + job);
            let share = |floor: usize| self.shares.values[at(floor)];
            let all = route.iter().map(|&floor| share(floor)).sum::<f32>().max(1e-9);
            let cost =
                route.iter().map(|&floor| share(floor) * served(floor).cost).sum::<f32>() / all;
            for &floor in route {
                self.shares.slopes[at(floor)] = ((served(floor).cost - cost) / (mean + cost.abs()))
                    .clamp(-1.0, 1.0)
                    + (1.0 - all);
            }
        }
        self.shares.turn(step * SHARE_STEP);
        let count = self.floors.len() as f32;
        for at in 0..self.floors.len() {
            let view = &views[self.floors[at].index];
            let slots_a_job = Self::typical(view) / (1i64 << self.bits(view)) as f64;
            self.floors[at].turn(step * self.worth / count, slots_a_job as f32);
        }
    }
}

fn options(view: &StageView) -> usize {
    view.heads.len() * view.stage.machines
}

/// The rest of an epoch's rounds. The last is at the mean of the others' prices.
struct Rounds<'s, 'a, 'w>(&'s mut Campaigns<'a>, &'s mut Worker<'w>, Span);

impl Routine for Rounds<'_, '_, '_> {
    /// `None` if the span ended first.
    type Output = Option<()>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Option<()> {
        let Self(own, worker, span) = self;
        let (rounds, step) = (own.rounds_in_epoch(), in_epoch(STEP, own.epoch));
        while own.rounds <= rounds {
            own.round(step as f32, &mut |nanos| worker.spend(nanos, span))?;
            own.rounds += 1;
            if own.rounds == rounds {
                own.floors.iter_mut().for_each(Floor::settle);
                own.shares.settle();
            }
        }
        Some(())
    }
}

impl Relaxation for Campaigns<'_> {
    fn term(&self) -> Term {
        Term::Sums
    }

    fn next_nanos(&self) -> Option<u64> {
        let round = match self.epoch {
            0 => {
                FIRST_NANOS
                    * self
                        .floors
                        .iter()
                        .map(|own| options(&self.subject.views[own.index]) as u64)
                        .sum::<u64>()
            }
            _ => self.floors.iter().map(Floor::round_nanos).sum(),
        };
        (self.epoch < MOST_EPOCHS).then(|| self.rounds_in_epoch() as u64 * round)
    }

    fn advance(&mut self, worker: &mut Worker, span: Span) -> Option<Cost> {
        if self.routes.is_empty() {
            self.open(&worker.best().timed(self.subject.shop).ends, worker.cost);
        }
        for at in 0..self.floors.len() {
            let bits = self.bits(&self.subject.views[self.floors[at].index]);
            let nanos = 10 * ((self.subject.until - self.subject.origin) >> bits) as u64;
            self.floors[at].refine(&self.subject, bits, &mut || worker.spend(nanos, span))?;
        }
        vector::run(self.level, Rounds(self, worker, span))?;
        (self.epoch, self.rounds) = (self.epoch + 1, 0);
        Some(self.bound())
    }
}

#[cfg(test)]
mod tests;
