//! Job orders, for hosts with an encoding of their own.

use super::batch::{Evaluator, in_chunks};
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
    /// Sets `out[i]` to `convert` of the cost of the `i`th order, unless the observer objects.
    pub fn run_orders<T: Send>(
        &self,
        (shop, objective): (&Shop, &Objective),
        (level, threads): (Level, Option<usize>),
        observer: &mut dyn Observer,
        orders: &[i64],
        convert: impl Fn(Cost) -> T + Sync,
        out: &mut [T],
    ) -> Result<(), InputError> {
        require!(
            orders.len() == out.len() * shop.jobs,
            "orders: expected {} jobs a row",
            shop.jobs
        );
        let rows = || orders.chunks_exact(shop.jobs).enumerate();
        let (tables, nanos) = (
            self.tables(shop, level, out.len()),
            shop.jobs * (2 * shop.machines() + 8 * shop.stages.len()),
        );
        let pace = tables.map_or((nanos, 1), |_| (nanos / 4, MAX_LANES));
        let new_state = || {
            let kernel = tables.and_then(|tables| Kernel::new(level, shop, tables));
            (kernel, Dispatcher::default(), Vec::new(), Vec::new(), Vec::new())
        };
        let is_done = in_chunks(out, pace, threads, observer, new_state, |state, first, chunk| {
            let ((kernel, dispatcher, order, seen, lanes), mut rows) = (state, rows().skip(first));
            let mut costs = [0; MAX_LANES];
            for out in chunk.chunks_mut(kernel.as_ref().map_or(1, Kernel::lanes)) {
                for (lane, row) in rows.by_ref().take(out.len()).enumerate() {
                    if read_order(row, order, seen).is_err() {
                        return false;
                    }
                    if kernel.is_none() {
                        dispatcher.run(shop, order, &SoonestEnd, &mut ());
                        costs[0] = dispatcher.cost(shop, objective);
                        continue;
                    }
                    // Lanes that are left over keep some earlier order.
                    lanes.extend((lanes.len()..shop.jobs).map(|job| [job as i32; MAX_LANES]));
                    lanes.iter_mut().zip(&*order).for_each(|(jobs, &job)| jobs[lane] = job as i32);
                }
                if let Some(kernel) = kernel {
                    kernel.run(Input::Orders(lanes), objective, &mut costs);
                }
                out.iter_mut().zip(costs).for_each(|(value, cost)| *value = convert(cost));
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
