//! Small random changes that several annealers share.

use crate::model::{NONE, Stage};
use crate::random::Random;

/// Moves the entry at `from` to `to`.
pub(super) fn shift(order: &mut [usize], from: usize, to: usize) {
    if from < to { order[from..=to].rotate_left(1) } else { order[to..=from].rotate_right(1) }
}

/// One of the job's machines; [`NONE`] if it skips the stage.
pub(super) fn any_machine(stage: &Stage, job: usize, random: &mut Random) -> usize {
    let choice = random.below(stage.choices[job].into());
    stage.options(job).nth(choice).map_or(NONE, |(machine, _)| machine)
}

/// How strongly a greedy choice of machine prefers cheap to soon.
pub(super) fn any_thrift(random: &mut Random) -> f64 {
    [0.0, 1.0, 2.0, 6.0][random.below(4)]
}
