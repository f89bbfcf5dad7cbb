//! Job orders, for hosts with an encoding of their own.

use super::batch::{Evaluator, in_chunks, take_lanes};
use crate::control::Observer;
use crate::dispatch::{Dispatcher, SoonestEnd};
use crate::error::{InputError, require};
use crate::vector::{Input, Kernel, Level, MAX_LANES};
use crate::{Cost, Objective, Plan, Shop};

/// Checks that `row` lists every job once, and copies it to `order`.
fn read_order(
    (index, row): (usize, &[i64]),
    order: &mut Vec<usize>,
    seen: &mut Vec<bool>,
) -> Result<(), InputError> {
    order.clear();
    seen.clear();
    seen.resize(row.len(), false);
    for (at, &job) in row.iter().enumerate() {
        require!(
            (0..row.len() as i64).contains(&job),
            "orders[{index}][{at}] is {job}; jobs are numbered 0 to {}",
            row.len() - 1
        );
        require!(
            !std::mem::replace(&mut seen[job as usize], true),
            "orders[{index}][{at}] repeats job {job}; list every job once"
        );
        order.push(job as usize);
    }
    Ok(())
}

/// The plan that one job order stands for.
pub fn decode_order(shop: &Shop, row: &[i64]) -> Result<Plan, InputError> {
    require!(row.len() == shop.jobs, "order: expected {} jobs", shop.jobs);
    let (mut order, mut plan) = (Vec::new(), Plan::default());
    read_order((0, row), &mut order, &mut Vec::new())?;
    let mut dispatcher = Dispatcher::default();
    dispatcher.run(shop, &order, &SoonestEnd, &mut plan);
    dispatcher.stuck.map_or(Ok(plan), |stuck| Err(stuck.into()))
}

impl Evaluator {
    /// As [`Self::run`] does, for job orders laid end to end.
    pub fn run_orders<T: Send>(
        &self,
        (shop, objectives): (&Shop, &[Objective]),
        (level, threads): (Level, Option<usize>),
        observer: &mut dyn Observer,
        orders: &[i64],
        convert: impl Fn(usize, Cost) -> T + Sync,
        out: &mut [T],
    ) -> Result<(), InputError> {
        let width = objectives.len();
        require!(
            orders.len() * width == out.len() * shop.jobs,
            "orders: expected {} jobs a row",
            shop.jobs
        );
        let rows = || orders.chunks_exact(shop.jobs).enumerate();
        let (tables, nanos) = (
            self.tables(shop, level, out.len() / width),
            shop.jobs * (2 * shop.machines() + 8 * shop.stages.len()),
        );
        let pace = tables.map_or((nanos, 1), |_| (nanos / 4, MAX_LANES));
        let new_state = || {
            let kernel = tables.and_then(|tables| Kernel::new(level, shop, tables));
            let costs = vec![[0; MAX_LANES]; width];
            (kernel, Dispatcher::default(), Vec::new(), Vec::new(), Vec::new(), costs)
        };
        let out = (out, width);
        let is_done = in_chunks(out, pace, threads, observer, new_state, |state, first, chunk| {
            let (kernel, dispatcher, order, seen, lanes, costs) = state;
            let mut rows = rows().skip(first);
            for out in chunk.chunks_mut(width * kernel.as_ref().map_or(1, Kernel::lanes)) {
                for (lane, row) in rows.by_ref().take(out.len() / width).enumerate() {
                    if read_order(row, order, seen).is_err() {
                        return false;
                    }
                    if kernel.is_none() {
                        dispatcher.run(shop, order, &SoonestEnd, &mut ());
                        for (costs, objective) in costs.iter_mut().zip(objectives) {
                            costs[0] = dispatcher.cost(shop, objective);
                        }
                        continue;
                    }
                    // Lanes that are left over keep some earlier order.
                    lanes.extend((lanes.len()..shop.jobs).map(|job| [job as i32; MAX_LANES]));
                    lanes.iter_mut().zip(&*order).for_each(|(jobs, &job)| jobs[lane] = job as i32);
                }
                if let Some(kernel) = kernel {
                    kernel.run(Input::Orders(lanes), objectives, costs);
                }
                take_lanes(costs, &convert, out);
            }
            true
        });
        if is_done || !observer.go_on() {
            return Ok(());
        }
        let (mut order, mut seen) = (Vec::new(), Vec::new());
        rows().try_for_each(|row| read_order(row, &mut order, &mut seen))
    }
}
