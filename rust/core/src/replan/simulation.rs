//! How the waiting work of a plan fares when its times are other than planned.

use super::{Past, Remainder};
use crate::control::Observer;
use crate::decode::in_chunks;
use crate::error::{InputError, require};
use crate::model::{NEVER, NONE, Shop, Time};
use crate::timing::{Retimed, Retimer, Stuck};
use crate::{Operation, Plan};

/// What follows the jobs' ends in a row of results: the makespan, total tardiness, most tardiness,
/// tardy jobs, total flow time and breaches.
pub const SUMMARY_COLUMNS: usize = 6;

/// An operation's start that has a limit.
struct Limit {
    /// Places in the plan. Without an operation `after` whose end it counts from, it counts from 0.
    at: usize,
    after: usize,
    most: Time,
}

/// A plan whose machines, sequences and loads stay.
pub struct Simulation<'a> {
    whole: &'a Shop,
    rest: Remainder<'a>,
    plan: Plan,
    /// By place in the plan: the cell in the whole shop's tables, and the planned time.
    work: Vec<(usize, f64)>,
    /// By the remainder's cell, the start before which a longest wait holds the work back.
    floors: Vec<Time>,
    limits: Vec<Limit>,
    /// By job: the place of its last waiting operation, and the end of what has begun.
    lasts: Vec<(usize, Time)>,
}

impl<'a> Simulation<'a> {
    /// `waits` has the longest waits by `[job][stage]`, even those too long for the shop to keep.
    pub fn new(whole: &'a Shop, past: &'a Past, waits: &[Time]) -> Result<Self, InputError> {
        require!(waits.len() == whole.operations(), "waits: expected one for each job and stage");
        let mut rest = Remainder::new(whole, past, true);
        rest.shop.stages.iter_mut().for_each(|stage| stage.steps.forget_waits_from(0));
        let (shop, plan) = (&rest.shop, rest.part_of(&past.waiting));
        if let Some((job, stage)) = plan.missing(shop).next() {
            return Err(InputError::at(rest.job(job), stage, "it has no machine that it may use"));
        }
        let cell = |own: Operation| own.of_job(rest.job(own.job())).cell(whole);
        let time = |own: Operation| shop.stages[own.stage()].time(own.job(), own.machine());
        let work = plan.operations.iter().map(|&own| (cell(own), time(own) as f64)).collect();
        let mut lasts = vec![(NONE, 0); whole.jobs];
        for own in &past.begun {
            lasts[own.job()].1 = past.went.end[own.cell(whole)].max(lasts[own.job()].1);
        }
        let (mut floors, mut limits) = (vec![0; shop.operations()], Vec::new());
        let mut places: Vec<usize> = (0..plan.operations.len()).collect();
        places.sort_by_key(|&at| plan.operations[at].stage());
        for at in places {
            let own = plan.operations[at];
            let after = std::mem::replace(&mut lasts[rest.job(own.job())].0, at);
            if let Some(&last) = plan.operations.get(after).filter(|&&o| waits[cell(o)] < NEVER) {
                floors[last.cell(shop)] = past.went.start[cell(last)];
                limits.push(Limit { at, after, most: waits[cell(last)] });
            }
            let most = shop.stages[own.stage()].pins.latest(own.job());
            limits.extend((most < NEVER).then_some(Limit { at, after: NONE, most }));
        }
        let simulation = Self { whole, rest, plan, work, floors, limits, lasts };
        let renumbered = |stuck: Stuck| Stuck { job: simulation.rest.job(stuck.job), ..stuck };
        simulation.require_times().map_err(renumbered)?;
        Ok(simulation)
    }

    /// An edited plan may wait for itself, and would then never end in any scenario.
    fn require_times(&self) -> Result<(), Stuck> {
        let mut retimer = self.retimer()?;
        let spans = retimer.time(|at| self.work[at].1 as Time).spans;
        let endless = spans.iter().position(|span| span.1 >= self.rest.shop.last_moment());
        endless.map_or(Ok(()), |at| Err(Stuck::at(self.plan.operations[at])))
    }

    fn retimer(&self) -> Result<Retimer<'_>, Stuck> {
        let shop = &self.rest.shop;
        Retimer::new(shop, &self.plan, |own| self.floors[own.cell(shop)])
    }

    /// Fills a row of `out` for each `[job][stage]` table of `factors`, in the user's unit.
    /// Returns `false` if a factor is not a finite number of 0 or more, or the observer objects.
    pub fn run(
        &self,
        factors: &[f64],
        threads: Option<usize>,
        observer: &mut dyn Observer,
        out: &mut [f64],
    ) -> bool {
        let (cells, width) = (self.whole.operations(), self.whole.jobs + SUMMARY_COLUMNS);
        let new_state = || (self.retimer().ok(), vec![0; self.whole.jobs]);
        let pace = (10 * cells, 1);
        in_chunks(
            (out, width),
            pace,
            threads,
            observer,
            new_state,
            |(retimer, ends), first, chunk| {
                let tables = factors[first * cells..].chunks_exact(cells);
                tables.zip(chunk.chunks_exact_mut(width)).all(|(factors, row)| {
                    let are_good =
                        factors.iter().fold(true, |all, f| all & (0.0..=f64::MAX).contains(f));
                    let work =
                        |at: usize| (self.work[at].1 * factors[self.work[at].0] + 0.5) as Time;
                    let times = retimer.as_mut().filter(|_| are_good).map(|own| own.time(work));
                    times.map(|times| self.sum_up(times, ends, row)).is_some()
                })
            },
        )
    }

    fn sum_up(&self, Retimed { spans, unblocked }: Retimed, ends: &mut [Time], row: &mut [f64]) {
        let (shop, (own_ends, summary)) = (self.whole, row.split_at_mut(self.whole.jobs));
        let end_of = |at: usize| spans.get(at).map_or(0, |span| span.1);
        let (scale, never) = (shop.time_scale as f64, shop.last_moment());
        let ticks = |time: Time| if time >= never { f64::INFINITY } else { time as f64 };
        for ((end, own), &(last, begun)) in ends.iter_mut().zip(own_ends).zip(&self.lasts) {
            *end = end_of(last).max(begun);
            *own = ticks(*end) / scale;
        }
        let is_late = |limit: &&Limit| spans[limit.at].0 > end_of(limit.after) + limit.most;
        let missed = ends.iter().zip(&shop.deadline).filter(|(end, last)| end > last);
        let breaches = self.limits.iter().filter(is_late).count() + missed.count() + unblocked;
        let [mut makespan, mut tardiness, mut most, mut tardy, mut flow] = [0f64; 5];
        for (job, &end) in shop.lots.order_ends(ends).iter().enumerate() {
            let (weight, due, time) = (shop.weight[job] as f64, shop.due[job], ticks(end));
            let late = if end > due { time - due as f64 } else { 0.0 };
            makespan = if time > makespan { time } else { makespan };
            most = if late > most { late } else { most };
            // Work that never ends costs nothing only if its job has no weight.
            if weight > 0.0 {
                tardiness += weight * late;
                tardy += if end > due { weight } else { 0.0 };
                flow += weight * (time - shop.release[job] as f64);
            }
        }
        let weights = shop.weight_scale as f64;
        summary.copy_from_slice(&[
            makespan / scale,
            tardiness / (scale * weights),
            most / scale,
            tardy / weights,
            flow / (scale * weights),
            breaches as f64,
        ]);
    }
}
