//! SEQUENCE_FIRST, one chromosome at a time.

use super::Scratch;
use crate::model::{BARRED, NONE, Stage, Time};
use crate::plan::Recorder;
use crate::sort::{JOB_BITS, JOB_MASK};
use std::cmp::Reverse;
use std::hint::select_unpredictable;

/// Jobs by falling gene, ties to the lower index.
fn order_by_gene(queue: &mut Vec<usize>, genes: &[f64]) {
    // The bits of a float that is not negative rise with its value; `abs` folds -0.0 into 0.0.
    let bits = |job: usize| genes[job].abs().to_bits();
    let leading = |job: usize| (!bits(job) >> (64 - usize::BITS)) as usize & !JOB_MASK;
    queue.clear();
    queue.extend((0..genes.len()).map(|job| leading(job) | job));
    queue.sort_unstable();
    let has_close_genes = queue.windows(2).any(|pair| (pair[0] ^ pair[1]) >> JOB_BITS == 0);
    queue.iter_mut().for_each(|job| *job &= JOB_MASK);
    if has_close_genes {
        queue.sort_unstable_by_key(|&job| (Reverse(bits(job)), job));
    }
}

impl Scratch {
    pub(super) fn sequence_first<const RULES: bool>(
        &mut self,
        index: usize,
        stage: &Stage,
        genes: &[f64],
        recorder: &mut impl Recorder,
    ) {
        self.floor.reset::<RULES>(stage);
        order_by_gene(&mut self.queue, genes);
        for &job in &self.queue {
            let (mut soonest, mut chosen) = (Time::MAX, NONE);
            for (machine, (&free, &time)) in self.floor.free.iter().zip(stage.row(job)).enumerate()
            {
                let is_sooner = (time != BARRED) & (free < soonest);
                (soonest, chosen) =
                    select_unpredictable(is_sooner, (free, machine), (soonest, chosen));
            }
            if chosen != NONE {
                self.ends[job] = self.floor.place::<RULES>(stage, job, chosen, self.ends[job]).end;
                recorder.record(index, job, chosen);
            }
        }
    }
}
