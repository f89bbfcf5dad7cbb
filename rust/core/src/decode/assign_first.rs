//! ASSIGN_FIRST, one chromosome at a time.

use super::Scratch;
use crate::model::{NONE, Stage, Time};
use crate::plan::Recorder;
use crate::sort;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

/// Up to this many jobs on a machine, scanning them all beats keeping a heap.
const SHORT_QUEUE: usize = 16;

/// Working memory for the first stage.
#[derive(Default)]
pub(super) struct FirstStage {
    /// Each machine's waiting jobs.
    queues: Vec<Vec<usize>>,
    /// The least `(arrival + time, job)` from each place in arrival order onwards.
    soonest_from: Vec<(Time, usize)>,
    arrived: BinaryHeap<Reverse<(Time, usize)>>,
}

/// The machine that a gene picks among those the job may use; [`NONE`] if it skips the stage.
#[inline(always)]
pub(super) fn picked_machine(stage: &Stage, job: usize, gene: f64) -> usize {
    let choices = stage.choices[job];
    let choice = ((gene * f64::from(choices)) as u16).min(choices.saturating_sub(1)).into();
    if usize::from(choices) == stage.machines {
        return choice;
    }
    stage.options(job).nth(choice).map_or(NONE, |(machine, _)| machine)
}

impl Scratch {
    pub(super) fn assign_first<const RULES: bool>(
        &mut self,
        index: usize,
        stage: &Stage,
        genes: &[f64],
        recorder: &mut impl Recorder,
    ) {
        self.floor.reset::<RULES>(stage);
        if index == 0 {
            return self.soonest_end_first::<RULES>(stage, genes, recorder);
        }
        self.queue.clear();
        self.queue.extend(0..genes.len());
        sort::by_time(&mut self.queue, &self.ends);
        for &job in &self.queue {
            let machine = picked_machine(stage, job, genes[job]);
            if machine != NONE {
                self.ends[job] = self.floor.pass::<RULES>(stage, job, machine, self.ends[job]);
                recorder.record(index, job, machine);
            }
        }
    }

    fn soonest_end_first<const RULES: bool>(
        &mut self,
        stage: &Stage,
        genes: &[f64],
        recorder: &mut impl Recorder,
    ) {
        let mut queues = std::mem::take(&mut self.first_stage.queues);
        queues.resize_with(stage.machines, Vec::new);
        for (job, &gene) in genes.iter().enumerate() {
            if let Some(queue) = queues.get_mut(picked_machine(stage, job, gene)) {
                queue.push(job);
            }
        }
        for (machine, queue) in queues.iter_mut().enumerate().filter(|_| RULES) {
            queue.sort_unstable_by_key(|&job| Reverse(stage.time(job, machine)));
        }
        if RULES && stage.crews.is_some() {
            // Crews tie the machines together, so the soonest end in the whole stage goes first.
            while let Some(((_, at), machine)) = (0..stage.machines)
                .filter(|&machine| !queues[machine].is_empty())
                .map(|machine| (self.soonest(stage, machine, &queues[machine]), machine))
                .min_by_key(|&((end, at), machine)| (end, queues[machine][at]))
            {
                self.take::<RULES>(stage, queues[machine].remove(at), machine, recorder);
            }
        }
        for (machine, queue) in queues.iter_mut().enumerate() {
            match queue.len() {
                _ if RULES => {
                    while !queue.is_empty() {
                        let (_, at) = self.soonest(stage, machine, queue);
                        self.take::<true>(stage, queue.remove(at), machine, recorder);
                    }
                }
                ..=SHORT_QUEUE => self.drain_by_scans(stage, machine, queue, recorder),
                _ => self.drain_by_heap(stage, machine, queue, recorder),
            }
            queue.clear();
        }
        self.first_stage.queues = queues;
    }

    /// Under rules: the soonest end among a machine's waiting jobs, and that job's place in the
    /// queue. The queue runs from longest to shortest, so that the scan can stop early.
    #[inline(always)]
    fn soonest(&self, stage: &Stage, machine: usize, queue: &[usize]) -> (Time, usize) {
        let (mut least, mut place) = ((Time::MAX, NONE), 0);
        for (at, &job) in queue.iter().enumerate().rev() {
            if self.floor.free[machine] + stage.time(job, machine) > least.0 {
                break;
            }
            let rank = (self.floor.slot::<true>(stage, job, machine, self.ends[job]).end, job);
            (least, place) = select_unpredictable(rank < least, (rank, at), (least, place));
        }
        (least.0, place)
    }

    /// For a short queue in index order. Each job's place rides in the low bits of its times, so
    /// that one minimum finds the soonest end and breaks ties.
    #[inline(always)]
    fn drain_by_scans(
        &mut self,
        stage: &Stage,
        machine: usize,
        queue: &[usize],
        recorder: &mut impl Recorder,
    ) {
        const BITS: u32 = SHORT_QUEUE.ilog2();
        let (mut waiting, mut slots) = ([(0, 0); SHORT_QUEUE], [0; SHORT_QUEUE]);
        for (at, &job) in queue.iter().enumerate() {
            waiting[at] = (self.ends[job] << BITS, stage.time(job, machine) << BITS | at as Time);
            slots[at] = at;
        }
        for last in (0..queue.len()).rev() {
            let free = self.floor.free[machine] << BITS;
            let ends = waiting[..=last].iter().map(|&(arrival, time)| free.max(arrival) + time);
            let at = ends.fold(Time::MAX, Time::min) as usize % SHORT_QUEUE;
            let slot = slots[at] % SHORT_QUEUE;
            waiting[slot] = waiting[last];
            slots[waiting[slot].1 as usize % SHORT_QUEUE] = slot;
            self.take::<false>(stage, queue[at], machine, recorder);
        }
    }

    #[inline(always)]
    fn take<const RULES: bool>(
        &mut self,
        stage: &Stage,
        job: usize,
        machine: usize,
        recorder: &mut impl Recorder,
    ) {
        self.ends[job] = self.floor.pass::<RULES>(stage, job, machine, self.ends[job]);
        recorder.record(0, job, machine);
    }

    /// The same picks in n log n: the shortest job that has arrived, or the soonest to come.
    fn drain_by_heap(
        &mut self,
        stage: &Stage,
        machine: usize,
        queue: &mut [usize],
        recorder: &mut impl Recorder,
    ) {
        const NO_JOB: (Time, usize) = (Time::MAX, NONE);
        sort::by_time(queue, &self.ends);
        let soonest_from = &mut self.first_stage.soonest_from;
        soonest_from.clear();
        soonest_from.resize(queue.len() + 1, NO_JOB);
        for (at, &job) in queue.iter().enumerate().rev() {
            soonest_from[at] =
                soonest_from[at + 1].min((self.ends[job] + stage.time(job, machine), job));
        }
        let (mut next, mut taken_early) = (0, NONE);
        for _ in 0..queue.len() {
            let free = self.floor.free[machine];
            let FirstStage { arrived, soonest_from, .. } = &mut self.first_stage;
            while let Some(&job) = queue.get(next).filter(|&&job| self.ends[job] <= free) {
                if job != taken_early {
                    arrived.push(Reverse((stage.time(job, machine), job)));
                }
                next += 1;
            }
            let waiting = arrived.peek().map_or(NO_JOB, |&Reverse((time, job))| (free + time, job));
            let (_, job) = waiting.min(soonest_from[next]);
            if job == waiting.1 {
                arrived.pop();
            } else {
                taken_early = job;
            }
            self.take::<false>(stage, job, machine, recorder);
        }
    }
}
