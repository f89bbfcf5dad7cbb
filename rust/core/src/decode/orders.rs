//! Job orders, for hosts with an encoding of their own.

use super::batch::in_chunks;
use crate::control::Observer;
use crate::dispatch::{Dispatcher, SoonestEnd};
use crate::error::{InputError, require};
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
    let (mut order, mut plan) = (Vec::new(), Plan::empty(shop));
    read_order((0, row), &mut order, &mut Vec::new())?;
    let mut dispatcher = Dispatcher::default();
    dispatcher.run(shop, &order, &SoonestEnd, &mut plan);
    dispatcher.stuck.map_or(Ok(plan), |stuck| Err(stuck.into()))
}

/// Sets `out[i]` to `convert` of the cost of the `i`th order, unless the observer objects.
pub fn evaluate_orders<T: Send>(
    (shop, objective): (&Shop, &Objective),
    threads: Option<usize>,
    observer: &mut dyn Observer,
    orders: &[i64],
    convert: impl Fn(Cost) -> T + Sync,
    out: &mut [T],
) -> Result<(), InputError> {
    require!(orders.len() == out.len() * shop.jobs, "orders: expected {} jobs a row", shop.jobs);
    let rows = || orders.chunks_exact(shop.jobs).enumerate();
    let pace = (shop.jobs * (2 * shop.machines() + 8 * shop.stages.len()), 1);
    let new_state = || (Dispatcher::default(), Vec::new(), Vec::new());
    let is_done = in_chunks(out, pace, threads, observer, new_state, |state, first, chunk| {
        let (dispatcher, order, seen) = state;
        rows().skip(first).zip(chunk).all(|(row, value)| {
            read_order(row, order, seen).is_ok_and(|()| {
                dispatcher.run(shop, order, &SoonestEnd, &mut ());
                *value = convert(dispatcher.cost(shop, objective));
                true
            })
        })
    });
    if is_done || !observer.go_on() {
        return Ok(());
    }
    let (mut order, mut seen) = (Vec::new(), Vec::new());
    rows().try_for_each(|row| read_order(row, &mut order, &mut seen))
}
