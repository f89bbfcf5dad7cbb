//! SEQUENCE_FIRST, one chromosome at a time.

use super::Scratch;
use crate::model::{BARRED, NONE, Stage, Time};
use crate::plan::Recorder;
use crate::sort::{JOB_BITS, JOB_MASK};
use std::cmp::Reverse;
use std::hint::select_unpredictable;

const MANY_JOBS: usize = 256;

/// Deals the entries into buckets of about four by gene, so that the time is linear in the jobs.
fn sort_in_buckets(queue: &mut Vec<usize>, genes: &[f64], entry: impl Fn(usize) -> usize) {
    let last = genes.len() / 4;
    let bucket = |gene: f64| last - ((gene * last as f64) as u32 as usize).min(last);
    let mut starts = vec![0; last + 2];
    genes.iter().for_each(|&gene| starts[bucket(gene)] += 1);
    (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    queue.resize(genes.len(), 0);
    for (job, &gene) in genes.iter().enumerate() {
        // A host thread could change a gene between the two passes; that must not panic.
        let start = &mut starts[bucket(gene)];
        *start = usize::saturating_sub(*start, 1);
        queue[*start] = entry(job);
    }
    for pair in starts.windows(2) {
        queue[pair[0].min(pair[1])..pair[1]].sort_unstable();
    }
}

/// Jobs by falling gene, ties to the lower index.
pub(super) fn order_by_gene(queue: &mut Vec<usize>, genes: &[f64]) {
    // The bits of a float that is not negative rise with its value; `abs` folds -0.0 into 0.0.
    let bits = |job: usize| genes[job].abs().to_bits();
    let leading = |job: usize| (!bits(job) >> (64 - usize::BITS)) as usize & !JOB_MASK;
    queue.clear();
    if genes.len() < MANY_JOBS {
        queue.extend((0..genes.len()).map(|job| leading(job) | job));
        queue.sort_unstable();
    } else {
        sort_in_buckets(queue, genes, |job| leading(job) | job);
    }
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
                self.ends[job] = self.floor.pass::<RULES>(stage, job, chosen, self.ends[job]);
                recorder.record(index, job, chosen);
            }
        }
    }
}
