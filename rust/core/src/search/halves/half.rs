//! Dispatches half of the jobs from one end of the schedule, on identical machines.
//!
//! The machine that is free soonest is also the one whose job leaves next, so a stage turns a
//! sorted queue into a sorted queue with no sort and no branch. An entry is `time << bits | job`.

use crate::Time;
use crate::search::Problem;
use crate::vector::Lanes;

/// The shop as seen from one end, in coarse ticks.
pub(super) struct End {
    bits: i32,
    /// By job, its entry on arriving, and the time that follows it after the last stage.
    pub arrivals: Vec<i32>,
    margins: Vec<i32>,
    /// In the order in which this end meets them.
    stages: Vec<Step>,
}

struct Step {
    index: usize,
    /// By job, its shifted time with the job in the low bits.
    times: Vec<i32>,
    /// Each machine's shifted ready time, and its number, soonest first.
    ready: Vec<(i32, usize)>,
    /// Where its machines' free times go in the output.
    first: usize,
}

impl End {
    /// Both ends, and the ticks in one of theirs.
    pub fn both(problem: &Problem) -> ([Self; 2], Time) {
        let (shop, jobs) = (problem.shop, problem.shop.jobs);
        let bits = (usize::BITS - jobs.leading_zeros()) as i32;
        let longest = shop.horizon + (0..jobs).map(|job| problem.tail(job)).fold(0, Time::max);
        // The guide squares differences of a few typical operations.
        let tick = ((longest >> (30 - bits)) + 1).max((problem.pricing.unit / 100.0) as Time + 1);
        let shifted = |time: Time| ((time / tick) as i32) << bits;
        let releases: Vec<i32> = shop.release.iter().map(|&time| shifted(time)).collect();
        let tails: Vec<i32> = (0..jobs).map(|job| shifted(problem.tail(job))).collect();
        let end = |is_last: bool| {
            let (mut stages, mut first) = (Vec::new(), 0);
            for (index, stage) in shop.stages.iter().enumerate() {
                let times = (0..jobs).map(|job| shifted(stage.fastest[job]) | job as i32).collect();
                let mut ready: Vec<_> = stage
                    .ready
                    .iter()
                    .map(|&at| if is_last { 0 } else { shifted(at) })
                    .zip(0..)
                    .collect();
                ready.sort_unstable();
                stages.push(Step { index, times, ready, first });
                first += stage.machines;
            }
            let (own, other) = if is_last { (&tails, &releases) } else { (&releases, &tails) };
            if is_last {
                stages.reverse();
            }
            let margins =
                if other.iter().any(|&time| time > 0) { other.clone() } else { Vec::new() };
            Self {
                bits,
                arrivals: own.iter().zip(0..).map(|(time, job)| time | job).collect(),
                margins,
                stages,
            }
        };
        ([end(false), end(true)], tick)
    }

    /// Sets each stage's free times, soonest first, and then the latest end with its margin.
    #[inline(always)]
    pub fn run<V: Lanes>(&self, queue: &mut [V], free: &mut [V]) {
        let (bits, low, high) =
            (V::splat(self.bits), V::splat((1 << self.bits) - 1), V::splat(-1 << self.bits));
        for stage in &self.stages {
            let (count, machines) =
                (stage.ready.len(), &mut free[stage.first..][..stage.ready.len()]);
            machines.fill(V::splat(-1));
            for at in 0..queue.len() {
                let (entry, leaving) = (queue[at], machines[0]);
                let ready = if at < count { V::splat(stage.ready[at].0) } else { leaving };
                let mut end =
                    entry.max(ready).and(high).add(V::look_up(&stage.times, entry.and(low)));
                for next in 1..count {
                    (machines[next - 1], end) = (machines[next].min(end), machines[next].max(end));
                }
                machines[count - 1] = end;
                if at >= count {
                    queue[at - count] = leaving;
                }
            }
            let last = queue.len() - count;
            for (entry, machine) in queue[last..].iter_mut().zip(machines) {
                (*entry, *machine) = (*machine, machine.shr(bits));
            }
        }
        let mut latest = V::ZERO;
        for &entry in queue.iter().filter(|_| !self.margins.is_empty()) {
            latest = latest.max(entry.add(V::look_up(&self.margins, entry.and(low))));
        }
        free[free.len() - 1] = latest.shr(bits);
    }

    /// The same dispatch for one order. Calls `visit(stage, lines)` with each machine's number and
    /// jobs, from the soonest free to the latest.
    pub fn lines(
        &self,
        order: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, Vec<(usize, Vec<usize>)>),
    ) {
        let (low, mut queue) =
            ((1 << self.bits) - 1, order.map(|job| self.arrivals[job]).collect::<Vec<_>>());
        for stage in &self.stages {
            let mut lines: Vec<_> =
                stage.ready.iter().map(|&(ready, machine)| (ready, machine, Vec::new())).collect();
            for (at, entry) in std::mem::take(&mut queue).into_iter().enumerate() {
                let soonest = || (0..lines.len()).min_by_key(|&line| lines[line].0).unwrap_or(0);
                let (line, job) =
                    (if at < lines.len() { at } else { soonest() }, (entry & low) as usize);
                queue.extend((at >= lines.len()).then_some(lines[line].0));
                lines[line].0 = (lines[line].0.max(entry) & !low) + stage.times[job];
                lines[line].2.push(job);
            }
            lines.sort_unstable_by_key(|line| line.0);
            queue.extend(lines.iter().map(|line| line.0));
            visit(stage.index, lines.into_iter().map(|line| (line.1, line.2)).collect());
        }
    }
}
