//! Both decoders in a tied section, where each job goes through all stages before the next.

use super::assign_first::picked_machine;
use super::sequence_first::order_by_gene;
use super::{Decoder, Scratch};
use crate::dispatch::Bay;
use crate::model::{NONE, Shop, Time};
use crate::plan::Recorder;
use crate::timing::Stuck;
use std::ops::Range;

impl Scratch {
    /// The section's first stage decides the order, and every stage its own machines.
    pub(super) fn decode_tied(
        &mut self,
        (shop, section): (&Shop, Range<usize>),
        decoder: Decoder,
        keys: &[f64],
        recorder: &mut impl Recorder,
    ) -> Result<(), Stuck> {
        let (first, genes) =
            (section.start, |index: usize| &keys[index * shop.jobs..][..shop.jobs]);
        let picked =
            |index: usize, job: usize| picked_machine(&shop.stages[index], job, genes(index)[job]);
        if decoder == Decoder::SequenceFirst {
            order_by_gene(&mut self.queue, genes(first));
        } else {
            let own_time = |job: usize| match (first, picked(first, job)) {
                (0, machine) if machine != NONE => shop.stages[0].time(job, machine),
                _ => 0,
            };
            self.queue.clear();
            self.queue.extend(0..shop.jobs);
            self.queue.sort_by_key(|&job| self.ends[job] + own_time(job));
        }
        self.passage.reset(shop, section);
        for &job in &self.queue {
            let choose = |index: usize, bay: &Bay, _: Time| match decoder {
                Decoder::AssignFirst => picked(index, job),
                Decoder::SequenceFirst => {
                    let machines = shop.stages[index].options(job).map(|option| option.0);
                    machines.min_by_key(|&machine| bay.floor.free[machine]).unwrap_or(NONE)
                }
            };
            self.ends[job] = self.passage.place(shop, (job, self.ends[job]), choose, recorder)?;
        }
        self.total_setup += self.passage.total_setup();
        Ok(())
    }
}
