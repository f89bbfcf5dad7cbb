//! The machines that each job is offered.

use crate::budget::{Span, Worker};
use crate::search::Problem;

pub(super) type Targets = [u16; 8];

/// For each job of a stage, machines weighted towards those where it is cheapest.
/// `None` if the span ends first.
pub(super) fn draw(
    problem: &Problem,
    index: usize,
    worker: &mut Worker,
    span: Span,
) -> Option<Vec<Targets>> {
    let (stage, pricing) = (&problem.shop.stages[index], &problem.pricing);
    let mut options: Vec<(f64, usize)> = Vec::new();
    let of = |job: usize| {
        options.clear();
        for (machine, time) in stage.options(job) {
            // A little noise lets equally cheap machines take turns from one run to the next.
            let noise = 1.0 + 0.005 * worker.random.unit();
            options.push((
                (time as f64 * pricing.prices[index][machine] + pricing.unit) * noise,
                machine,
            ));
        }
        options.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let count = options.len().max(1);
        let any = worker.random.below(count);
        let ranks = match count <= 4 || pricing.is_identical[index] {
            true => [0, 1, 2, 3, 4, 5, 6, any],
            false => [0, 0, 1, 1, 2, 3, 4, any],
        };
        let targets =
            ranks.map(|rank| options.get(rank % count).map_or(0, |option| option.1 as u16));
        worker.spend(20 * stage.machines as u64, span).then_some(targets)
    };
    (0..problem.shop.jobs).map(of).collect()
}
