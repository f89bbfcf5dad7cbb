//! Prices the jobs of a stage with setups, and lets every machine choose its own sequence.
//!
//! If the machines together cannot earn the price of all the jobs within some peak, no schedule has
//! that peak. The crews' time has a price too. Every round is in whole numbers, so each is a proof.

mod knapsack;
mod menu;

use super::{Peak, Relaxation, StageView, in_epoch, makespan};
use crate::budget::{Span, Term, Worker};
use crate::model::Setups;
use crate::vector::{self, Lanes, Level, Routine};
use crate::{Cost, Shop, Time};
use knapsack::{CREW_BITS, Knapsack, Prices};
use menu::Menu;

/// The jobs' prices add up to this.
const TOTAL_PRICE: f64 = (1 << 26) as f64;
const MOST_CELLS: Time = 2_048;
/// These keep the table and the menus to some tens of megabytes.
const MOST_JOBS: usize = 600;
const MOST_ENTRIES: usize = 2_000_000;
const MOST_EPOCHS: i32 = 12;
/// In the first epoch, and the factor from one epoch to the next. A step is in mean prices of a job.
const ROUNDS: (f64, f64) = (30.0, 1.35);
const STEP: (f64, f64) = (0.04, 0.65);
/// What is left of a slope a round later.
const MEMORY: f64 = 0.85;

/// A price, and the mean of its recent slopes.
#[derive(Clone, Copy, Default)]
struct Dial {
    value: f64,
    trend: f64,
    /// The slope in this round.
    slope: f64,
}

impl Dial {
    fn turn(&mut self, step: f64) {
        // The last term keeps a fading trend out of the range in which floats are slow.
        self.trend = MEMORY * self.trend + (1.0 - MEMORY) * std::mem::take(&mut self.slope) + 1e-30;
        self.value += step * self.trend;
    }
}

pub(super) struct Sequences<'a> {
    shop: &'a Shop,
    peak: &'a Peak<'a>,
    view: &'a StageView<'a>,
    setups: &'a Setups,
    level: Level,
    menus: Vec<Menu>,
    /// By job, by machine and family, and for a tick of a crew.
    jobs: Vec<Dial>,
    tolls: Vec<Vec<Dial>>,
    crew: Dial,
    knapsack: Knapsack,
    /// The least peak that this stage has not ruled out.
    bound: Time,
    epoch: i32,
    /// Those done in this epoch.
    rounds: usize,
    round_nanos: u64,
}

impl<'a> Sequences<'a> {
    /// `None` if the stage has no setups, or is too large.
    pub fn new(shop: &'a Shop, peak: &'a Peak<'a>, index: usize, level: Level) -> Option<Self> {
        let view = &peak.stages[index];
        let (setups, machines) = (view.stage.setups.as_ref()?, view.stage.machines);
        let families = setups.families.min(view.jobs.len());
        let fits = (2..=MOST_JOBS).contains(&view.jobs.len())
            && machines * families * families <= MOST_ENTRIES;
        fits.then(|| Self {
            shop,
            peak,
            view,
            setups,
            level,
            menus: Vec::new(),
            jobs: view
                .worth
                .iter()
                .map(|&worth| Dial { value: worth as f64, ..Dial::default() })
                .collect(),
            tolls: Vec::new(),
            crew: Dial::default(),
            knapsack: Knapsack::default(),
            bound: peak.stage_bounds[index],
            epoch: 0,
            rounds: 0,
            round_nanos: (400 * machines * (view.jobs.len() + 4 * families)) as u64,
        })
    }

    fn rounds_in_epoch(&self) -> usize {
        in_epoch(ROUNDS, self.epoch) as usize
    }

    /// Scales all prices so that the jobs' add up to their total, and keeps the others within range.
    fn normalise(&mut self) {
        self.view
            .jobs
            .iter()
            .for_each(|&job| self.jobs[job].value = self.jobs[job].value.max(1e-3));
        let factor =
            TOTAL_PRICE / self.view.jobs.iter().map(|&job| self.jobs[job].value).sum::<f64>();
        self.view.jobs.iter().for_each(|&job| self.jobs[job].value *= factor);
        for tolls in &mut self.tolls {
            let most = 2.0 * TOTAL_PRICE / (tolls.len() + 1) as f64;
            tolls.iter_mut().for_each(|toll| toll.value = (factor * toll.value).clamp(-most, most));
        }
        let most =
            TOTAL_PRICE / ((self.view.jobs.len() + 1) as f64 * self.setups.longest.max(1) as f64);
        self.crew.value = (factor * self.crew.value).clamp(0.0, 2.0 * most);
    }

    /// Raises the bound as far as these prices allow, and moves them. No peak past `reached` is tried.
    #[inline(always)]
    fn round(&mut self, reached: Time, step: f64) {
        self.normalise();
        let (view, whole) = (self.view, |dials: &[Dial]| {
            dials.iter().map(|dial| dial.value as i32).collect::<Vec<_>>()
        });
        let (jobs, crew) =
            (whole(&self.jobs), (self.crew.value * (1u64 << CREW_BITS) as f64) as i128);
        let furthest = reached.min(self.bound + 2 + self.bound / 64);
        let aim = self.bound;
        let (mut earnings, mut effort) = (Vec::new(), 0);
        for (machine, menu) in self.menus.iter().enumerate() {
            let room = menu.room(view, machine, furthest).max(0);
            let (bits, tolls) = ((room / MOST_CELLS * 2 + 1).ilog2(), &mut self.tolls[machine]);
            let prices = Prices { jobs: &jobs, tolls: &whole(tolls), crew };
            self.knapsack.solve(menu, prices, bits, (room >> bits) as usize + 1);
            self.knapsack.trace(
                (menu.room(view, machine, aim).max(0) >> bits) as usize,
                |choice| {
                    choice.job.inspect(|&job| self.jobs[job].slope -= 1.0);
                    choice.entered.inspect(|&family| tolls[family].slope -= 1.0);
                    choice.left.inspect(|&family| tolls[family].slope += 1.0);
                    self.crew.slope += choice.crew as f64;
                },
            );
            earnings.push((bits, self.knapsack.earnings().to_vec()));
            effort += self.knapsack.effort();
        }
        self.round_nanos = 2_000 + effort as u64 / 5;
        let (owed, shift) = (
            view.jobs.iter().map(|&job| Cost::from(jobs[job])).sum::<Cost>(),
            makespan::crew_shift(view),
        );
        let is_refuted = |peak: Time| {
            let earned = |(machine, (bits, row)): (usize, &(u32, Vec<i32>))| {
                Cost::from(
                    row[(self.menus[machine].room(view, machine, peak).max(0) >> bits) as usize],
                )
            };
            let wages = ((crew * shift.time_until(peak)) >> CREW_BITS) + 1;
            earnings.iter().enumerate().map(earned).sum::<Cost>() + wages < owed
        };
        let mut unrefuted = furthest;
        while self.bound < unrefuted {
            let middle = self.bound + (unrefuted - self.bound) / 2;
            if is_refuted(middle) { self.bound = middle + 1 } else { unrefuted = middle }
        }
        let step = step * TOTAL_PRICE / view.jobs.len() as f64;
        for &job in &view.jobs {
            self.jobs[job].slope += 1.0;
            self.jobs[job].turn(step);
        }
        self.tolls.iter_mut().flatten().for_each(|toll| toll.turn(step));
        if view.stage.crews.is_some() {
            let available = shift.time_until(aim).max(1) as f64;
            self.crew.slope = (self.crew.slope / available - 1.0).min(1.0);
            self.crew.turn(step * view.jobs.len() as f64 / available);
        }
    }
}

/// The rest of an epoch's rounds.
struct Rounds<'s, 'a, 'w>(&'s mut Sequences<'a>, &'s mut Worker<'w>, Span);

impl Routine for Rounds<'_, '_, '_> {
    /// `None` if the span ended first.
    type Output = Option<()>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Option<()> {
        let Self(own, worker, span) = self;
        let (reached, step) = (own.peak.reached(own.shop, worker), in_epoch(STEP, own.epoch));
        while own.rounds < own.rounds_in_epoch() && own.bound < reached {
            worker.spend(own.round_nanos, span).then_some(())?;
            own.round(reached, step);
            own.rounds += 1;
        }
        Some(())
    }
}

impl Relaxation for Sequences<'_> {
    fn term(&self) -> Term {
        self.peak.term
    }

    fn next_nanos(&self) -> Option<u64> {
        (self.epoch < MOST_EPOCHS).then(|| self.rounds_in_epoch() as u64 * self.round_nanos)
    }

    fn advance(&mut self, worker: &mut Worker, span: Span) -> Option<Cost> {
        while self.menus.len() < self.view.stage.machines {
            let mut go_on = || worker.spend(10 * self.setups.families as u64, span);
            let menu = Menu::new(self.view, self.setups, self.menus.len(), &mut go_on)?;
            self.tolls.push(vec![Dial::default(); menu.families.len()]);
            self.menus.push(menu);
        }
        vector::run(self.level, Rounds(self, worker, span))?;
        (self.epoch, self.rounds) = (self.epoch + 1, 0);
        Some(self.peak.cost(self.bound))
    }
}
