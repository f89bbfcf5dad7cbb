//! Turns a job order into a schedule: the first stage takes jobs in that order, later stages in
//! order of arrival, and each operation goes to the machine that suits it best at that moment.

use crate::model::{BARRED, NONE, Shop, Stage, Time};
use crate::plan::Recorder;
use crate::sort;
use crate::timing::{Floor, Slot};

/// Scores a machine for an operation. The least score wins, ties to the lower machine.
pub(crate) trait Taste {
    fn score(&self, stage: usize, machine: usize, work: Time, slot: Slot) -> Time;
}

/// The machine that finishes the operation soonest.
pub(crate) struct SoonestEnd;

impl Taste for SoonestEnd {
    #[inline(always)]
    fn score(&self, _: usize, _: usize, _: Time, slot: Slot) -> Time {
        slot.end
    }
}

/// Reusable working memory for dispatching.
#[derive(Default)]
pub(crate) struct Dispatcher {
    pub floor: Floor,
    /// Each job's end in the stages placed so far.
    pub ends: Vec<Time>,
    pub total_setup: Time,
    queue: Vec<usize>,
}

impl Dispatcher {
    /// `order` lists every job once.
    pub fn run(
        &mut self,
        shop: &Shop,
        order: &[usize],
        taste: &impl Taste,
        recorder: &mut impl Recorder,
    ) {
        self.ends.clone_from(&shop.release);
        self.total_setup = 0;
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        queue.extend_from_slice(order);
        for (index, stage) in shop.stages.iter().enumerate() {
            if index > 0 {
                sort::by_time(&mut queue, &self.ends);
            }
            if stage.has_rules() {
                self.run_stage::<true>(index, stage, &queue, taste, recorder);
            } else {
                self.run_stage::<false>(index, stage, &queue, taste, recorder);
            }
        }
        self.queue = queue;
    }

    #[inline]
    pub fn run_stage<const RULES: bool>(
        &mut self,
        index: usize,
        stage: &Stage,
        queue: &[usize],
        taste: &impl Taste,
        recorder: &mut impl Recorder,
    ) {
        self.floor.reset::<RULES>(stage);
        for &(job, machine) in &stage.reserved {
            self.ends[job] = self.floor.place::<RULES>(stage, job, machine, self.ends[job]).end;
            recorder.record(index, job, machine);
        }
        for &job in queue {
            if RULES && stage.reserved.iter().any(|&(holder, _)| holder == job) {
                continue;
            }
            let arrival = self.ends[job];
            let (mut least, mut chosen) = (Time::MAX, NONE);
            for (machine, &work) in stage.row(job).iter().enumerate() {
                if RULES && work == BARRED {
                    continue;
                }
                let slot = self.floor.slot::<RULES>(stage, job, machine, arrival);
                let score = taste.score(index, machine, work, slot);
                let is_better = (work != BARRED) & (score < least);
                (least, chosen) =
                    std::hint::select_unpredictable(is_better, (score, machine), (least, chosen));
            }
            if chosen != NONE {
                self.ends[job] = self.floor.place::<RULES>(stage, job, chosen, arrival).end;
                recorder.record(index, job, chosen);
            }
        }
        self.total_setup += self.floor.total_setup;
    }
}
