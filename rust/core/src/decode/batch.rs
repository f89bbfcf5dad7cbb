//! Evaluates many chromosomes, on the widest vector path and as many threads as repay their cost.

use super::{Decoder, Scratch, are_keys};
use crate::control::Observer;
use crate::vector::{self, Input, Kernel, Level};
use crate::{Cost, Objective, Shop, threads};
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// Work handed to a thread at a time, in nanoseconds.
const CHUNK_NANOS: usize = 40_000;
/// Waking a thread is not repaid by less work than this, in nanoseconds.
const THREAD_NANOS: usize = 250_000;
/// A vector costs about as much as this many scalar chromosomes, however few lanes are filled.
const FEWEST_FOR_VECTORS: usize = 3;

const MOST_JOBS_KEPT: usize = 1_000;

thread_local! {
    /// For one small chromosome, allocating working memory would cost as much as decoding.
    static KEPT: RefCell<Scratch> = RefCell::default();
}

/// Evaluates the chromosomes of one shop. It holds the tables that the vector kernels need.
#[derive(Default)]
pub struct Evaluator {
    tables: OnceLock<Option<vector::Tables>>,
}

/// About how long the scalar path takes for one chromosome. Under rules, each pick in the first
/// stage may scan the machine's waiting jobs.
pub(crate) fn scalar_nanos(shop: &Shop) -> usize {
    let scans = if shop.stages[0].has_rules() { shop.jobs * shop.jobs } else { 0 };
    (if shop.is_tied() { 80 } else { 15 }) * shop.operations() + scans
}

/// Fills the rows of `out` in chunks, with `work(state, first row, chunk)`, where a row takes about
/// `nanos`. Returns `false` if `work` or the observer called a halt.
pub(crate) fn in_chunks<T: Send, S>(
    (out, width): (&mut [T], usize),
    (nanos, multiple): (usize, usize),
    threads: Option<usize>,
    observer: &mut dyn Observer,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, &mut [T]) -> bool + Sync,
) -> bool {
    let size = (CHUNK_NANOS / nanos.max(1)).max(1).next_multiple_of(multiple);
    let rows = out.len() / width;
    let repaid = (rows.saturating_mul(nanos) / THREAD_NANOS).min(rows.div_ceil(size));
    let threads =
        if repaid < 2 { 1 } else { threads.unwrap_or_else(threads::available).min(repaid) };
    let chunks = Mutex::new(out.chunks_mut(size * width).enumerate());
    let halted = AtomicBool::new(false);
    let drain = |observer: &mut dyn Observer| {
        let mut state = new_state();
        while let Some((index, chunk)) = chunks.lock().ok().and_then(|mut chunks| chunks.next()) {
            let goes_on = !halted.load(Relaxed) && (index == 0 || observer.go_on());
            if !(goes_on && work(&mut state, index * size, chunk)) {
                return halted.store(true, Relaxed);
            }
        }
    };
    threads::run(threads, |_| drain(observer), |_| drain(&mut ()));
    !halted.into_inner()
}

impl Evaluator {
    /// The vector kernels' tables, if they serve this shop and are worth using for so many rows.
    pub(super) fn tables(&self, shop: &Shop, level: Level, rows: usize) -> Option<&vector::Tables> {
        let is_wanted = rows >= FEWEST_FOR_VECTORS && level != Level::Scalar;
        is_wanted.then(|| self.tables.get_or_init(|| vector::Tables::new(shop)).as_ref()).flatten()
    }

    /// Sets `out`, by row and objective, to `convert` of the objective's index and the cost of
    /// chromosome `row(i)`, using vectors up to `level`. Each row is decoded once.
    /// Returns `false`, with `out` unfinished, if a key is out of range or the observer objects.
    pub fn run<'k, T: Send>(
        &self,
        task @ (shop, objectives, decoder): (&Shop, &[Objective], Decoder),
        (level, threads): (Level, Option<usize>),
        observer: &mut dyn Observer,
        row: impl Fn(usize) -> &'k [f64] + Sync,
        convert: impl Fn(usize, Cost) -> T + Sync,
        out: &mut [T],
    ) -> bool {
        let width = objectives.len();
        if out.len() == width && shop.jobs <= MOST_JOBS_KEPT {
            let keys = row(0);
            let score = |scratch: &mut Scratch| scratch.score(task, keys, &convert, out);
            return are_keys(keys).then(|| KEPT.with_borrow_mut(score)).is_some();
        }
        let tables = self.tables(shop, level, out.len() / width);
        let pace = match tables {
            Some(_) => (scalar_nanos(shop) / 8, vector::MAX_LANES),
            None => (scalar_nanos(shop), 1),
        };
        let new_state = || {
            let kernel = tables.and_then(|tables| Kernel::new(level, shop, tables));
            (Scratch::default(), kernel, vec![[0; vector::MAX_LANES]; width])
        };
        in_chunks((out, width), pace, threads, observer, new_state, |state, first, chunk| {
            let (scratch, kernel, costs) = state;
            let lanes = kernel.as_ref().map_or(1, Kernel::lanes);
            for (block, out) in chunk.chunks_mut(lanes * width).enumerate() {
                let first = first + block * lanes;
                let mut unsure = u32::MAX;
                if let Some(kernel) =
                    kernel.as_mut().filter(|_| out.len() >= FEWEST_FOR_VECTORS * width)
                {
                    let last = out.len() / width - 1;
                    let rows = std::array::from_fn(|lane| row(first + lane.min(last)));
                    match kernel.run(Input::Keys(decoder, &rows), objectives, costs) {
                        Some(lanes) => unsure = lanes,
                        None => return false,
                    }
                    take_lanes(costs, &convert, out);
                }
                for (lane, values) in out.chunks_mut(width).enumerate().take_while(|_| unsure != 0)
                {
                    if unsure >> lane & 1 == 1 {
                        if !are_keys(row(first + lane)) {
                            return false;
                        }
                        scratch.score(task, row(first + lane), &convert, values);
                    }
                }
            }
            true
        })
    }
}

/// Fills rows of values from costs by objective and lane.
#[inline(always)]
pub(super) fn take_lanes<T>(
    costs: &[[Cost; vector::MAX_LANES]],
    convert: impl Fn(usize, Cost) -> T,
    out: &mut [T],
) {
    if let [costs] = costs {
        return out.iter_mut().zip(costs).for_each(|(value, &cost)| *value = convert(0, cost));
    }
    for (lane, values) in out.chunks_mut(costs.len()).enumerate() {
        for (index, (value, own)) in values.iter_mut().zip(costs).enumerate() {
            *value = convert(index, own[lane]);
        }
    }
}
