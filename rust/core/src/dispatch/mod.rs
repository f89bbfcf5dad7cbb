//! Turns a job order into a schedule: the first stage takes jobs in that order, later stages in
//! order of arrival, and each operation goes to the machine that suits it best at that moment.
//! In a tied section each job goes through all stages before the next is taken.
//! That is what a job order means to the host, and it takes no notice of ties.

mod in_time;
mod merge;
mod passage;

pub(crate) use in_time::{dispatch_in_time, in_time_nanos};
pub(crate) use passage::{Bay, Passage};

use crate::model::{BARRED, NONE, Shop, Stage, Time};
use crate::plan::Recorder;
use crate::sort;
use crate::timing::{Floor, Slot, Stuck};
use crate::{Cost, INFEASIBLE, Objective};
use std::hint::select_unpredictable;
use std::ops::Range;

/// Scores a machine, given as `(stage, machine)`, for an operation.
/// The least score wins, ties to the lower machine.
pub(crate) trait Taste {
    fn score(&self, at: (usize, usize), work: Time, slot: Slot) -> f64;
}

/// The machine that finishes the operation soonest.
pub(crate) struct SoonestEnd;

impl Taste for SoonestEnd {
    #[inline(always)]
    fn score(&self, _: (usize, usize), _: Time, slot: Slot) -> f64 {
        slot.end as f64
    }
}

/// The same, but it leaves a machine that will be gone to the jobs that have no other.
pub(crate) struct Sparing<'a>(pub &'a Shop);

impl Taste for Sparing<'_> {
    fn score(&self, (stage, machine): (usize, usize), _: Time, slot: Slot) -> f64 {
        (slot.end + (self.0.horizon + 1) * Time::from(self.0.stages[stage].loses(machine))) as f64
    }
}

/// The machine that scores least for the job; [`NONE`] if it skips the stage.
#[inline(always)]
pub(crate) fn best_machine<const RULES: bool>(
    floor: &Floor,
    (index, stage): (usize, &Stage),
    job: usize,
    arrival: Time,
    taste: &impl Taste,
) -> usize {
    let (mut least, mut chosen) = (u64::MAX, NONE);
    for (machine, &work) in stage.row(job).iter().enumerate() {
        if RULES && work == BARRED {
            continue;
        }
        let slot = floor.slot::<RULES>(stage, job, machine, arrival);
        // Scores are not negative, so their bits keep their order; a barred machine gets all ones.
        let score = taste.score((index, machine), work, slot).to_bits() | (work >> 63) as u64;
        (least, chosen) = select_unpredictable(score < least, (score, machine), (least, chosen));
    }
    chosen
}

/// Reusable working memory for dispatching.
#[derive(Default)]
pub(crate) struct Dispatcher {
    pub floor: Floor,
    /// Each job's end in the stages placed so far.
    pub ends: Vec<Time>,
    pub total_setup: Time,
    /// A job that found no place, which leaves the rest unfinished.
    pub stuck: Option<Stuck>,
    queue: Vec<usize>,
    passage: Passage,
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
        (self.total_setup, self.stuck) = (0, None);
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        queue.extend_from_slice(order);
        for section in &shop.sections {
            let (index, stage) = (section.stages.start, &shop.stages[section.stages.start]);
            if index > 0 {
                sort::by_time(&mut queue, &self.ends);
            }
            if section.is_tied {
                self.stuck = self
                    .run_section(shop, section.stages.clone(), &mut queue, taste, recorder)
                    .err();
                if self.stuck.is_some() {
                    break;
                }
            } else if stage.has_rules() {
                self.run_stage::<true>(index, stage, &queue, taste, recorder);
            } else {
                self.run_stage::<false>(index, stage, &queue, taste, recorder);
            }
        }
        self.queue = queue;
    }

    /// The cost of the last run.
    pub fn cost(&self, shop: &Shop, objective: &Objective) -> Cost {
        self.stuck
            .map_or_else(|| objective.cost(shop, &self.ends, self.total_setup), |_| INFEASIBLE)
    }

    fn run_section(
        &mut self,
        shop: &Shop,
        section: Range<usize>,
        queue: &mut [usize],
        taste: &impl Taste,
        recorder: &mut impl Recorder,
    ) -> Result<(), Stuck> {
        let passage = &mut self.passage;
        passage.reset(shop, section);
        passage.bring_forward(shop, queue);
        for &job in &*queue {
            let choose = |index: usize, bay: &Bay, arrival: Time| {
                let stage = &shop.stages[index];
                let score = |&(machine, work): &(usize, Time)| {
                    let (slot, joins) = bay.offer(stage, job, machine, arrival);
                    taste.score((index, machine), work * Time::from(!joins), slot).to_bits()
                };
                stage.options(job).min_by_key(score).map_or(NONE, |option| option.0)
            };
            self.ends[job] = passage.place(shop, (job, self.ends[job]), choose, recorder)?;
        }
        self.total_setup += passage.total_setup();
        if let Some(last) = passage.bays.last() {
            self.floor.free.clone_from(&last.floor.free);
        }
        Ok(())
    }

    #[inline]
    fn run_stage<const RULES: bool>(
        &mut self,
        index: usize,
        stage: &Stage,
        queue: &[usize],
        taste: &impl Taste,
        recorder: &mut impl Recorder,
    ) {
        self.floor.reset::<RULES>(stage);
        for &(job, machine) in &stage.underway.reserved {
            self.ends[job] = self.floor.pass::<RULES>(stage, job, machine, self.ends[job]);
            recorder.record(index, job, machine);
        }
        for &job in queue {
            if RULES && stage.underway.awaits(job) {
                continue;
            }
            let arrival = self.ends[job];
            let chosen = best_machine::<RULES>(&self.floor, (index, stage), job, arrival, taste);
            if chosen != NONE {
                self.ends[job] = self.floor.pass::<RULES>(stage, job, chosen, arrival);
                recorder.record(index, job, chosen);
            }
        }
        self.total_setup += self.floor.total_setup;
    }
}
