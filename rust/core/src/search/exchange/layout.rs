//! The shop as the lanes see it: flat tables of 32-bit times.
//!
//! Where times are too long for that, several ticks count as one, and a resource with very unequal
//! amounts is counted in coarser units. The search is then a little off, but what it hands over is
//! always timed exactly.

use super::floor::Step;
use super::gaps::{Gap, gaps_of};
use super::units::{Take, Units};
use crate::dispatch::{SoonestEnd, Taste};
use crate::model::{BARRED, NEVER, NONE, Shop, Stage, Time};
use crate::search::Problem;
use crate::timing::Draft;
use std::ops::Range;

/// No plan of interest gets this far, and twice this still fits a lane.
pub(super) const FAR: i32 = 1 << 29;
/// No index.
pub(super) const NIL: u32 = u32::MAX;
/// The most entries in any one table.
const MOST_ENTRIES: usize = 4_000_000;
/// How much the priced work on the machines counts in the guide.
const WEIGHT_OF_WORK: f64 = 0.45;

/// An operation. Those of a job are numbered in a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Op {
    /// Added to a station's number, its place in [`Layout::options`].
    pub options: u32,
    /// One more than its family, which leaves 0 for a machine that has had no job.
    pub family: i32,
    pub leg: u32,
    pub stage: u16,
    /// How many operations from here on are tied by longest waits, if it is the first of them.
    pub chain: u16,
    /// The order that it ends, or [`NIL`].
    pub order: u32,
}

/// What few operations have.
#[derive(Clone, Default)]
pub(super) struct Rare {
    /// The last operations of the jobs that it waits for, with the lags.
    pub after: Vec<(u32, i32)>,
    /// The row that keeps its start, if it has a latest one.
    pub start_row: Option<usize>,
    /// In a replan: whether its machine is set up for it, and one that it blocks.
    pub is_reserved: bool,
    pub holds: Option<Hold>,
}

/// A machine that a job blocks from the start.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub machine: usize,
    pub transfer: i32,
    /// A unit that keeps when the jobs that block it have left, so far.
    pub departures: Take,
}

/// A job's operations in one section. They are listed together.
#[derive(Clone)]
pub(super) struct Leg {
    pub ops: Range<u32>,
    pub job: u32,
    pub section: u16,
    pub has_ovens: bool,
}

/// A machine, in one of its stages.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub machine: u32,
    /// Where its table begins in [`Layout::setups`], or [`NIL`], and the length of a row.
    setups: u32,
    width: u32,
    pub stage: u16,
    pub has_calendar: bool,
    pub is_unbroken: bool,
}

/// An operation on a station, with all that timing it usually takes.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The row of ends that it waits for, and how long after.
    pub previous: u32,
    pub lag: i32,
    pub earliest: i32,
    /// Negative if it is barred.
    pub work: i32,
    pub machine: u32,
    /// Where its row begins in [`Layout::setups`], or [`NIL`].
    pub setups: u32,
    /// As in [`Op`], or 0 where no changeover depends on it.
    pub family: i32,
    pub crews: Take,
    /// Its place in [`Layout::needs`].
    pub needs: u32,
    /// What the guide charges for a tick of the machine's time.
    pub price: f32,
    pub has_calendar: bool,
    /// Whether its row of setups has at most sixteen entries.
    pub is_narrow: bool,
    /// Whether it blocks its machine, whether any operation may, and whether the one before it does.
    pub blocks: bool,
    pub may_be_blocked: bool,
    pub unblocks: bool,
    /// Whether it has needs, forbidden changeovers, or anything in [`Layout::rare`].
    pub is_rare: bool,
}

/// A job, or the lots of one order.
pub(super) struct Order {
    /// Their last operations.
    pub lasts: Vec<u32>,
    pub ended: i32,
    pub due: i32,
    pub release: i32,
    pub weight: f32,
}

#[derive(Default)]
pub(crate) struct Layout {
    /// The shop's ticks in one here.
    pub(super) tick: Time,
    pub(super) ops: Vec<Op>,
    pub(super) rare: Vec<Rare>,
    /// By operation, the longest wait before it.
    pub(super) waits: Vec<i32>,
    pub(super) legs: Vec<Leg>,
    /// By job.
    pub(super) routes: Vec<Range<u32>>,
    pub(super) stations: Vec<Station>,
    /// By stage.
    pub(super) stations_of: Vec<Range<u16>>,
    pub(super) options: Vec<Choice>,
    /// By station, `[to][from]` by [`Op::family`]. A forbidden changeover is negative.
    pub(super) setups: Vec<i32>,
    /// The first is empty.
    pub(super) needs: Vec<Vec<Take>>,
    /// When each machine is free at first, and each unit of each resource.
    pub(super) ready: Vec<i32>,
    pub(super) units: Vec<i32>,
    /// Whether any machine works in several stages.
    pub(super) is_shared: bool,
    /// The runs of stages that make a leg.
    pub(super) sections: Vec<Range<usize>>,
    /// By machine, where its gaps begin.
    pub(super) first_gaps: Vec<u32>,
    pub(super) gaps: Vec<Gap>,
    pub(super) orders: Vec<Order>,
    /// Rows of ends or starts, with the latest that each may be.
    pub(super) limits: Vec<(usize, i32)>,
    /// Ends, a row of zeros, and the starts that are kept.
    pub(super) rows: usize,
}

/// A time that no plan worth a look gets near.
fn reach(shop: &Shop) -> Time {
    let (mut draft, mut last) = (Draft::new(shop), 0);
    for job in shop.after.in_order(&(0..shop.jobs).collect::<Vec<_>>()) {
        for stage in 0..shop.stages.len() {
            let soonest =
                draft.best_offer((job, stage), true, |own| SoonestEnd.score((0, 0), 0, own.slot));
            if let Some((_, offer)) = soonest {
                draft.book(offer);
                last = offer.slot.end.max(last);
            }
        }
    }
    (4 * last).min(shop.horizon) + 1
}

fn setup_tables(stage: &Stage) -> usize {
    stage.setups.as_ref().map_or(0, |setups| if setups.is_shared() { 1 } else { stage.machines })
}

impl Layout {
    pub(crate) fn fits(shop: &Shop) -> bool {
        let side = |stage: &Stage| stage.setups.as_ref().map_or(0, |setups| setups.families + 1);
        let setups: usize = shop.stages.iter().map(|s| setup_tables(s) * side(s).pow(2)).sum();
        shop.machines() < usize::from(u16::MAX)
            && setups.max(4 * shop.jobs * shop.machines()) <= MOST_ENTRIES
    }

    /// With `whole_jobs`, each job is one leg, so that all stages take the jobs in one order.
    pub(crate) fn new(problem: &Problem, whole_jobs: bool) -> Option<Self> {
        let shop = problem.shop;
        let reach = Self::fits(shop).then(|| reach(shop))?;
        let mut layout = Self { tick: reach / Time::from(FAR / 2) + 1, ..Self::default() };
        let mut units = Units::new(shop);
        layout.is_shared = shop.stages.iter().any(|stage| stage.is_shared);
        layout.sections = match whole_jobs {
            true => std::iter::once(0..shop.stages.len()).collect(),
            false => shop.sections.iter().map(|section| section.stages.clone()).collect(),
        };
        layout.add_stations(shop, reach)?;
        (0..shop.jobs).for_each(|job| layout.add_job(problem, job, &mut units));
        layout.units = units.opening(shop).map(|free| layout.ticks(free)).collect();
        layout.needs = units.lists;
        layout.add_ties(shop);
        // A vector may be read from the last row.
        layout.setups.extend([0; 16]);
        Some(layout)
    }

    pub(super) fn ticks(&self, time: Time) -> i32 {
        (time / self.tick).min(FAR.into()) as i32
    }

    fn add_stations(&mut self, shop: &Shop, reach: Time) -> Option<()> {
        self.gaps.push(Gap::LAST);
        for (index, stage) in shop.stages.iter().enumerate() {
            let first = self.stations.len() as u16;
            self.stations_of.push(first..first + stage.machines as u16);
            let width = stage.setups.as_ref().map_or(0, |setups| setups.families + 1);
            let (tables, mut setups) = (setup_tables(stage), NIL);
            for machine in 0..stage.machines {
                if let Some(own) = stage.setups.as_ref().filter(|_| machine < tables) {
                    setups = self.setups.len() as u32;
                    for (to, from) in
                        (0..width).flat_map(|to| (0..width).map(move |from| (to, from)))
                    {
                        let (time, is_forbidden) =
                            own.changeover(machine, from.wrapping_sub(1), to.max(1) - 1);
                        self.setups.push(if is_forbidden { -1 } else { self.ticks(time) });
                    }
                }
                let calendar = stage.calendars.get(machine);
                self.ready.push(self.ticks(stage.ready[machine]));
                self.first_gaps.push(calendar.map_or(0, |_| self.gaps.len() as u32));
                if let Some(calendar) = calendar {
                    let room = MOST_ENTRIES.checked_sub(self.gaps.len())?;
                    let gaps = gaps_of(calendar, stage.ready[machine]..reach, self.tick, room)?;
                    self.gaps.extend(gaps);
                }
                self.stations.push(Station {
                    machine: stage.ids[machine] as u32,
                    setups,
                    width: width as u32,
                    stage: index as u16,
                    has_calendar: calendar.is_some(),
                    is_unbroken: calendar.is_some_and(|days| days.is_unbroken()),
                });
            }
        }
        Some(())
    }

    fn add_job(&mut self, problem: &Problem, job: usize, units: &mut Units) {
        let (shop, first_leg, mut before) = (problem.shop, self.legs.len() as u32, None);
        for (number, section) in self.sections.clone().into_iter().enumerate() {
            let first = self.ops.len() as u32;
            for index in section.clone().filter(|&index| shop.stages[index].visits(job)) {
                self.add_operation(problem, (job, index), before.replace(index), units);
            }
            let has_ovens = shop.stages[section].iter().any(|stage| stage.ovens.is_some());
            let leg = Leg {
                ops: first..self.ops.len() as u32,
                job: job as u32,
                section: number as u16,
                has_ovens,
            };
            for op in leg.ops.clone().rev().map(|op| op as usize).filter(|&op| self.waits[op] < FAR)
            {
                self.ops[op - 1].chain = std::mem::take(&mut self.ops[op].chain).max(1) + 1;
            }
            self.legs.extend((!leg.ops.is_empty()).then_some(leg));
        }
        self.routes.push(first_leg..self.legs.len() as u32);
    }

    /// `before` is the stage of the job's last operation.
    fn add_operation(
        &mut self,
        problem: &Problem,
        (job, index): (usize, usize),
        before: Option<usize>,
        units: &mut Units,
    ) {
        let (shop, stations) = (problem.shop, self.stations_of[index].clone());
        let (stage, steps) = (&shop.stages[index], before.map(|before| &shop.stages[before].steps));
        let goes_on = shop.stages[index + 1..].iter().any(|later| later.visits(job));
        let weight = WEIGHT_OF_WORK * shop.stages.len() as f64 / shop.machines() as f64;
        let (family, options) = (
            stage.family_of(job) as i32 + 1,
            (self.options.len() as u32).wrapping_sub(stations.start.into()),
        );
        for (machine, (&time, station)) in stage.row(job).iter().zip(stations).enumerate() {
            let station = self.stations[usize::from(station)];
            let needs = if time == BARRED { 0 } else { units.list_for(stage, job, machine) };
            let keeps_family =
                station.setups != NIL || (stage.is_shared && !stage.family.is_empty());
            self.options.push(Choice {
                previous: steps.map_or(shop.visits, |_| self.ops.len() - 1) as u32,
                lag: self.ticks(steps.map_or(0, |steps| steps.transfer(job))),
                earliest: self.ticks(stage.pins.earliest(job).max(shop.release[job])),
                work: if time == BARRED { -1 } else { self.ticks(time) },
                machine: station.machine,
                setups: station.setups.saturating_add(family as u32 * station.width),
                family: family * i32::from(keeps_family),
                crews: units.crews[index],
                needs,
                price: (weight * problem.pricing.prices[index][machine]) as f32,
                has_calendar: station.has_calendar,
                is_narrow: station.width <= 16,
                blocks: stage.steps.blocking && goes_on,
                may_be_blocked: stage.steps.blocking
                    || (stage.is_shared && shop.sections.len() < shop.stages.len()),
                unblocks: steps.is_some_and(|steps| steps.blocking),
                is_rare: needs != 0 || stage.forbids(),
            });
        }
        self.waits.push(self.ticks(steps.map_or(NEVER, |steps| steps.max_wait(job))));
        self.ops.push(Op {
            options,
            family,
            leg: self.legs.len() as u32,
            stage: index as u16,
            chain: 0,
            order: NIL,
        });
    }

    fn add_ties(&mut self, shop: &Shop) {
        self.rows = shop.visits + 1;
        let mut numbers =
            vec![NONE; (0..shop.jobs).map(|job| shop.lots.order_of(job) + 1).max().unwrap_or(0)];
        for job in 0..shop.jobs {
            let (ops, order) = (self.ops_of(job), shop.lots.order_of(job));
            if numbers[order] == NONE {
                numbers[order] = self.orders.len();
                let [ended, due, release] =
                    [shop.lots.ended(order), shop.due[job], shop.release[job]]
                        .map(|time| self.ticks(time));
                self.orders.push(Order { lasts: Vec::new(), ended, due, release, weight: 0.0 });
            }
            self.ops[ops.end as usize - 1].order = numbers[order] as u32;
            self.orders[numbers[order]].lasts.push(ops.end - 1);
            self.orders[numbers[order]].weight += shop.weight[job] as f32;
            if shop.deadline(job) < NEVER {
                self.limits.push((ops.end as usize - 1, self.ticks(shop.deadline(job))));
            }
            for &(first, lag) in shop.after.predecessors(job) {
                let arc = (self.ops_of(first).end - 1, self.ticks(lag));
                self.rare_mut(ops.start).after.push(arc);
            }
            for op in ops {
                let stage = &shop.stages[usize::from(self.ops[op as usize].stage)];
                if stage.pins.latest(job) < NEVER {
                    self.rare_mut(op).start_row = Some(self.rows);
                    self.limits.push((self.rows, self.ticks(stage.pins.latest(job))));
                    self.rows += 1;
                }
                if stage.underway.awaits(job) {
                    self.rare_mut(op).is_reserved = true;
                }
            }
        }
        for stage in &shop.stages {
            let first = self.units.len();
            self.units.resize(first + stage.machines * stage.underway.holds.len().min(1), 0);
            for hold in &stage.underway.holds {
                let (machine, transfer) = (stage.ids[hold.machine], self.ticks(hold.transfer));
                let held = Hold {
                    machine,
                    transfer,
                    departures: Take { first: (first + hold.machine) as u32, units: 1, count: 1 },
                };
                self.rare_mut(self.ops_of(hold.job).start).holds = Some(held);
            }
        }
    }

    fn rare_mut(&mut self, op: u32) -> &mut Rare {
        self.rare.resize_with(self.ops.len(), Rare::default);
        let own = self.ops[op as usize];
        for station in self.stations_of[usize::from(own.stage)].clone() {
            self.options[own.options.wrapping_add(station.into()) as usize].is_rare = true;
        }
        &mut self.rare[op as usize]
    }

    pub(super) fn ops_of(&self, job: usize) -> Range<u32> {
        let legs = &self.routes[job];
        self.legs[legs.start as usize].ops.start..self.legs[legs.end as usize - 1].ops.end
    }

    #[inline(always)]
    pub(super) fn op(&self, op: u32) -> &Op {
        &self.ops[op as usize]
    }

    #[inline(always)]
    pub(super) fn leg_of(&self, op: u32) -> &Leg {
        &self.legs[self.op(op).leg as usize]
    }

    #[inline(always)]
    pub(super) fn station(&self, station: u16) -> &Station {
        &self.stations[usize::from(station)]
    }

    /// The station must be of the operation's stage.
    #[inline(always)]
    pub(super) fn choice(&self, op: &Op, station: u16) -> &Choice {
        &self.options[op.options.wrapping_add(station.into()) as usize]
    }

    /// An operation as a load of its own, within a task.
    #[inline(always)]
    pub(super) fn step(&self, op: u32, station: u16, lanes: u16) -> Step {
        Step { op, options: self.op(op).options, station, lanes, load: 1, task: 0, chain: 0 }
    }

    #[inline(always)]
    pub(super) fn choice_of(&self, step: &Step) -> &Choice {
        &self.options[step.options.wrapping_add(step.station.into()) as usize]
    }

    /// The operation's station on the same machine as `other`, if it may use that.
    #[inline(always)]
    pub(super) fn station_like(&self, op: &Op, other: u16) -> Option<u16> {
        let (theirs, mut own) =
            (self.station(other), self.stations_of[usize::from(op.stage)].clone());
        let station = match theirs.stage == op.stage {
            true => other,
            false => own.find(|&at| self.station(at).machine == theirs.machine)?,
        };
        (self.choice(op, station).work >= 0).then_some(station)
    }
}
