//! Worker threads.
//!
//! Each calling thread keeps its own rayon pool, so that callers never queue behind each other
//! and no lock can be held across a `fork`.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Helpers {
    process: u32,
    /// The number of threads that the pool was made to serve.
    threads: usize,
    pool: Option<ThreadPool>,
}

impl Drop for Helpers {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // The pool's threads did not survive the fork; waking them could hang.
            std::mem::forget(self.pool.take());
        }
    }
}

/// Counts a helper out however it ends, so that the lead never waits for ever.
struct Leaving<'a>(&'a AtomicUsize);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

thread_local! {
    static HELPERS: Cell<Option<Helpers>> = const { Cell::new(None) };
}

/// The cores that this process may use, given CPU affinity and container quotas.
pub fn available() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `lead` on the calling thread and `help(1..threads)` beside it, and waits for all.
/// `lead` is given the number of helpers still at work beside it.
pub(crate) fn run(threads: usize, lead: impl FnOnce(&AtomicUsize), help: impl Fn(usize) + Sync) {
    let busy = &AtomicUsize::new(0);
    if threads <= 1 {
        return lead(busy);
    }
    let process = std::process::id();
    let is_usable =
        |kept: &Helpers| kept.process == process && kept.threads >= threads && kept.pool.is_some();
    // Taken out while in use: a callback under `lead` may start a solve of its own.
    let helpers = HELPERS.take().filter(is_usable).unwrap_or_else(|| Helpers {
        process,
        threads,
        // Far more threads than cores only slow each other; the extra helpers take turns.
        pool: ThreadPoolBuilder::new().num_threads((threads - 1).min(2 * available())).build().ok(),
    });
    match &helpers.pool {
        Some(pool) => pool.in_place_scope(|scope| {
            let help = &help;
            busy.store(threads - 1, Relaxed);
            for index in 1..threads {
                scope.spawn(move |_| {
                    let _done = Leaving(busy);
                    help(index);
                });
            }
            lead(busy);
        }),
        None => {
            lead(busy);
            (1..threads).for_each(help);
        }
    }
    HELPERS.set(Some(helpers));
}
