//! Fills the tables.

use super::super::clocks::{Clock, Clocks, gaps_of};
use super::super::units::{Take, Units};
use super::{Choice, FAR, Hold, Layout, Leg, NIL, Op, Order, PRICE_UNIT, Rare};
use crate::as_float;
use crate::dispatch::{SoonestEnd, Taste};
use crate::model::{BARRED, NEVER, NONE, Shop, Stage, Time};
use crate::search::Problem;
use crate::timing::Draft;
use std::ops::Range;

/// The most entries in any one table.
const MOST_ENTRIES: usize = 4_000_000;
/// How much the priced work on the machines counts in the guide.
const WEIGHT_OF_WORK: f64 = 0.45;
/// A typical operation is at least so many ticks long, which leaves room to soften the times.
const FINEST: f64 = 64.0;

/// A machine, in one of its stages.
#[derive(Clone, Copy)]
struct Station {
    /// Where its table of setups begins, and the length of a row. Both are 0 if it has none.
    setups: u32,
    width: u32,
    clocks: [Clock; 2],
    is_unbroken: bool,
}

struct Builder<'a> {
    problem: &'a Problem<'a>,
    layout: Layout,
    /// So many ticks here stand for so many of the shop's.
    ratio: (Time, Time),
    /// By stage.
    stations: Vec<Vec<Station>>,
    crews: Vec<Take>,
    units: Units,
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

/// The shop's sections, or with `whole_jobs`, as few as leave each oven the lead in one.
fn sections(shop: &Shop, whole_jobs: bool) -> Vec<Range<usize>> {
    let has_ovens = |run: &Range<usize>| run.clone().any(|at| shop.stages[at].ovens.is_some());
    let mut sections: Vec<Range<usize>> = Vec::new();
    for next in shop.sections.iter().map(|section| section.stages.clone()) {
        match sections.last_mut() {
            Some(last) if whole_jobs && !(has_ovens(last) && has_ovens(&next)) => {
                last.end = next.end
            }
            _ => sections.push(next),
        }
    }
    sections
}

impl Layout {
    pub(crate) fn fits(shop: &Shop) -> bool {
        let side = |stage: &Stage| stage.setups.as_ref().map_or(0, |setups| setups.families + 1);
        let setups: usize = shop.stages.iter().map(|s| setup_tables(s) * side(s).pow(2)).sum();
        setups.max(4 * shop.jobs * shop.machines()) <= MOST_ENTRIES
    }

    /// With `whole_jobs`, a job is one leg, so that all stages take the jobs in one order.
    pub(crate) fn new(problem: &Problem, whole_jobs: bool) -> Option<Self> {
        let shop = problem.shop;
        let (reach, room) = (Self::fits(shop).then(|| reach(shop))?, Time::from(FAR / 2));
        let parts = ((FINEST / problem.pricing.unit).ceil() as Time).min(room / reach).max(1);
        let ratio = (parts, reach / room + 1);
        let scale = ratio.0 as f64 / ratio.1 as f64;
        let mut layout = Self {
            scale,
            unit: (problem.pricing.unit * scale).max(1.0) as f32,
            setup_price: (PRICE_UNIT * as_float(problem.objective.weights.total_setup)
                / problem.pricing.tick) as i64,
            cells: vec![NIL; shop.operations()],
            stages: shop.stages.len(),
            opening: vec![0; 2 * shop.machines()],
            is_shared: shop.stages.iter().any(|stage| stage.is_shared),
            has_calendars: shop.stages.iter().any(|stage| !stage.calendars.is_empty()),
            has_setups: problem.has_setups,
            has_ovens: shop.has_ovens(),
            first_unit: 2 * shop.machines(),
            sections: sections(shop, whole_jobs),
            ..Self::default()
        };
        let units = Units::new(shop, layout.opening.len());
        layout.resources = units.resources().collect();
        let (stations, crews) = Default::default();
        let mut builder = Builder { problem, layout, ratio, stations, crews, units };
        builder.add_stations(reach)?;
        builder.add_units();
        (0..shop.jobs).for_each(|job| builder.add_job(job));
        builder.add_orders();
        builder.add_ties();
        Some(Self { needs: builder.units.lists, ..builder.layout })
    }
}

impl Builder<'_> {
    fn ticks(&self, time: Time) -> i32 {
        (time.saturating_mul(self.ratio.0) / self.ratio.1).clamp((-FAR).into(), FAR.into()) as i32
    }

    fn add_stations(&mut self, reach: Time) -> Option<()> {
        let shop = self.problem.shop;
        // The first clock never stops.
        let (mut lists, mut numbers, mut room) = (vec![Vec::new()], Vec::new(), MOST_ENTRIES);
        for (stage, machine) in
            shop.stages.iter().flat_map(|s| (0..s.machines).map(move |m| (s, m)))
        {
            let gaps = match stage.calendars.get(machine) {
                Some(days) => gaps_of(days, stage.ready[machine]..reach, |t| self.ticks(t), room)?,
                None => Default::default(),
            };
            room -= gaps[0].len() + gaps[1].len();
            numbers.push(gaps.map(|own| {
                lists.iter().position(|known| *known == own).unwrap_or_else(|| {
                    lists.push(own);
                    lists.len() - 1
                })
            }));
        }
        self.layout.clocks = Clocks::new(&lists, self.ticks(reach));
        let families = shop.stages.iter().flat_map(|stage| stage.family.iter());
        self.layout.setups = vec![0; families.fold(shop.jobs, |most, &own| own.max(most)) + 2];
        let mut numbers = numbers.into_iter();
        for stage in &shop.stages {
            let width = stage.setups.as_ref().map_or(0, |setups| setups.families + 1);
            let (mut stations, mut setups) = (Vec::new(), 0);
            for (machine, numbers) in (0..stage.machines).zip(&mut numbers) {
                if let Some(own) = stage.setups.as_ref().filter(|_| machine < setup_tables(stage)) {
                    setups = self.layout.setups.len() as u32;
                    for (to, from) in (0..width).flat_map(|to| (0..width).map(move |at| (to, at))) {
                        let (time, is_forbidden) =
                            own.changeover(machine, from.wrapping_sub(1), to.max(1) - 1);
                        self.layout.setups.push(if is_forbidden { -1 } else { self.ticks(time) });
                    }
                }
                let clocks = numbers.map(|number| self.layout.clocks.clock(number));
                let (slot, ready) = (2 * stage.ids[machine], self.ticks(stage.ready[machine]));
                self.layout.opening[slot] = ready;
                self.layout.machines.push((slot as u32, clocks[0]));
                let is_unbroken = stage.calendars.get(machine).is_some_and(|own| own.is_unbroken());
                stations.push(Station { setups, width: width as u32, clocks, is_unbroken });
            }
            self.stations.push(stations);
        }
        self.layout.machines.sort_by_key(|machine| machine.0);
        self.layout.machines.dedup_by_key(|machine| machine.0);
        let place = |id: &usize| self.layout.machines.partition_point(|own| own.0 < 2 * *id as u32);
        self.layout.stage_machines =
            shop.stages.iter().map(|s| s.ids.iter().map(place).collect()).collect();
        Some(())
    }

    fn has_one_clock(&self, stage: usize) -> bool {
        self.stations[stage].iter().all(|own| own.clocks[0] == self.stations[stage][0].clocks[0])
    }

    fn add_units(&mut self) {
        let shop = self.problem.shop;
        let frees: Vec<i32> = self.units.opening(shop).map(|free| self.ticks(free)).collect();
        self.layout.opening.extend(frees);
        for (index, stage) in shop.stages.iter().enumerate() {
            let (first, mut units) = (self.layout.opening.len() as u32, 0);
            if let Some(crews) = &stage.crews {
                units = crews.capacity as u16;
                let clock = self.has_one_clock(index).then(|| self.stations[index][0].clocks[0]);
                for count in 1..=crews.capacity {
                    let free = self.ticks(crews.free_for(count));
                    let free = self.layout.clocks.reading(clock.unwrap_or_default(), free);
                    self.layout.opening.push(free);
                }
                // The idle time that may still be filled.
                self.layout.opening.extend([0, 0]);
            }
            self.crews.push(Take { first, units, count: 1 });
        }
    }

    fn add_job(&mut self, job: usize) {
        let (shop, first_leg, mut before) = (self.problem.shop, self.layout.legs.len(), None);
        for (number, section) in self.layout.sections.clone().into_iter().enumerate() {
            let (first, mut is_plain) = (self.layout.ops.len() as u32, true);
            for index in section.filter(|&index| shop.stages[index].visits(job)) {
                is_plain &= self.add_operation(job, index, before.replace(index));
            }
            let layout = &mut self.layout;
            let ops = first..layout.ops.len() as u32;
            if ops.is_empty() {
                continue;
            }
            let is_first = layout.legs.len() == first_leg;
            if let Some(last) = layout.legs.last_mut().filter(|_| !is_first) {
                let stage = usize::from(layout.ops[first as usize].stage);
                (last.followers, last.next_clock) = (1, self.stations[stage][0].clocks[0]);
            }
            let has_waits = ops.clone().any(|op| layout.op(op).wait < FAR);
            layout.legs.push(Leg {
                oven: ops.clone().find(|&op| layout.op(op).is_in_oven).unwrap_or(NIL),
                ops,
                job: job as u32,
                section: number as u16,
                order: NIL,
                followers: 0,
                next_clock: Clock::default(),
                is_first,
                has_waits,
                is_plain: is_plain && !has_waits,
                deadline: i32::MAX,
            });
        }
        self.layout.routes.push(first_leg as u32..self.layout.legs.len() as u32);
    }

    /// `before` is the stage of the job's last operation. Returns whether this one is plain.
    fn add_operation(&mut self, job: usize, index: usize, before: Option<usize>) -> bool {
        let Problem { shop, pricing, .. } = self.problem;
        let (stage, steps) = (&shop.stages[index], before.map(|before| &shop.stages[before].steps));
        let goes_on = shop.stages[index + 1..].iter().any(|later| later.visits(job));
        let weight = WEIGHT_OF_WORK * shop.stages.len() as f64 / self.layout.machines.len() as f64;
        let (op, first) = (self.layout.ops.len(), self.layout.choices.len() as u32);
        let family = stage.family_of(job) as u32 + 1;
        let mut is_plain =
            !(stage.forbids() || self.layout.is_shared && shop.sections.len() < shop.stages.len());
        for (machine, &time) in stage.row(job).iter().enumerate() {
            let station = self.stations[index][machine];
            let needs = if time == BARRED { 0 } else { self.units.list_for(stage, job, machine) };
            let keeps_family = station.width > 0 || (stage.is_shared && !stage.family.is_empty());
            let work = if time == BARRED { -1 } else { self.ticks(time) };
            let (price, [clock, running]) =
                (weight * pricing.prices[index][machine], station.clocks);
            is_plain &= needs == 0;
            self.layout.choices.push(Choice {
                previous: steps.map_or(shop.visits, |_| op - 1) as u32,
                lag: self.ticks(steps.map_or(shop.release[job], |steps| steps.transfer(job))),
                work,
                machine: 2 * stage.ids[machine] as u32,
                setups: station.setups + family * station.width,
                family: family as i32 * i32::from(keeps_family),
                price: (PRICE_UNIT * price) as i32,
                clock,
                running,
                needs,
                crews: self.crews[index],
                is_irregular: station.is_unbroken || clock != running || work == 0,
                is_unbroken: station.is_unbroken,
                has_crews_on_clock: stage.crews.is_some() && self.has_one_clock(index),
                blocks: stage.steps.blocking && goes_on,
                unblocks: steps.is_some_and(|steps| steps.blocking),
            });
        }
        self.layout.cells[job * shop.stages.len() + index] = op as u32;
        self.layout.ops.push(Op {
            choices: first..self.layout.choices.len() as u32,
            kind: stage.ovens.as_ref().map_or(family, |ovens| ovens.recipe(job) as u32),
            leg: self.layout.legs.len() as u32,
            stage: index as u16,
            wait: self.ticks(steps.map_or(NEVER, |steps| steps.max_wait(job))),
            is_in_oven: stage.ovens.is_some(),
            bulk: stage.ovens.as_ref().map_or(1.0, |ovens| {
                let room =
                    (0..stage.machines).map(|own| ovens.room_beside(job, own)).fold(0, i64::max);
                ovens.size[job] as f32 / (ovens.size[job] + room).max(1) as f32
            }),
        });
        is_plain
    }

    fn add_orders(&mut self) {
        let shop = self.problem.shop;
        let count = (0..shop.jobs).map(|job| shop.lots.order_of(job) + 1).max().unwrap_or(0);
        let mut numbers = vec![NONE; count];
        for job in 0..shop.jobs {
            let order = shop.lots.order_of(job);
            let [ended, due, release, deadline] =
                [shop.lots.ended(order), shop.due[job], shop.release[job], shop.deadline(job)]
                    .map(|time| self.ticks(time));
            let lead = self.ticks(shop.stages.iter().map(|stage| stage.fastest[job]).sum());
            let Layout { orders, opening, legs, routes, .. } = &mut self.layout;
            if let Some(own) = orders.get_mut(numbers[order]) {
                if own.slot == NIL {
                    own.slot = opening.len() as u32;
                    opening.extend([ended, 1]);
                }
                opening[own.slot as usize + 1] += 1;
            } else {
                numbers[order] = orders.len();
                orders.push(Order { slot: NIL, ended, due, release, lead, weight: 0.0 });
            }
            orders[numbers[order]].weight += shop.weight[job] as f32;
            let last = &mut legs[routes[job].end as usize - 1];
            last.order = numbers[order] as u32;
            last.deadline = if shop.deadline(job) < NEVER { deadline } else { i32::MAX };
        }
    }

    fn add_ties(&mut self) {
        let shop = self.problem.shop;
        for job in 0..shop.jobs {
            let ops = self.layout.ops_of(job);
            for &(first, lag) in shop.after.predecessors(job) {
                let arc = (self.layout.routes[first].end - 1, self.ticks(lag));
                self.rare_mut(ops.start).after.push(arc);
                let clock = self.layout.choice(self.layout.op(ops.start).choices.start).clock;
                let part = &mut self.layout.legs[arc.0 as usize];
                (part.followers, part.next_clock) = (part.followers + 1, clock);
            }
            for op in ops {
                let stage = &shop.stages[usize::from(self.layout.op(op).stage)];
                let (earliest, latest) = (stage.pins.earliest(job), stage.pins.latest(job));
                if earliest > 0 {
                    self.rare_mut(op).earliest = self.ticks(earliest);
                }
                if latest < NEVER {
                    self.rare_mut(op).latest = self.ticks(latest);
                }
                if stage.underway.awaits(job) {
                    self.rare_mut(op).is_reserved = true;
                }
            }
        }
        for (index, stage) in shop.stages.iter().enumerate() {
            let (first, holds) = (self.layout.opening.len(), &stage.underway.holds);
            self.layout.opening.resize(first + stage.machines * holds.len().min(1), 0);
            for hold in holds {
                let held = Hold {
                    machine: 2 * stage.ids[hold.machine],
                    clock: self.stations[index][hold.machine].clocks[0],
                    transfer: self.ticks(hold.transfer),
                    departures: first + hold.machine,
                };
                self.rare_mut(self.layout.ops_of(hold.job).start).holds = Some(held);
            }
        }
    }

    fn rare_mut(&mut self, op: u32) -> &mut Rare {
        let Layout { rare, ops, legs, .. } = &mut self.layout;
        let none = Rare {
            after: Vec::new(),
            earliest: 0,
            latest: i32::MAX,
            is_reserved: false,
            holds: None,
        };
        rare.resize(ops.len(), none);
        legs[ops[op as usize].leg as usize].is_plain = false;
        &mut rare[op as usize]
    }
}
