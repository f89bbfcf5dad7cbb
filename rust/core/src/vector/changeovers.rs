//! Both decoders and job orders across lanes, in a stage that may have setups, transfers and calendars.
//! Each returns the latest end.

use super::MAX_LANES;
use super::block::Block;
use super::lanes::Lanes;
use super::tables::{Candidate, StageTables};

/// In each lane, a job that waits for a first-stage machine.
#[derive(Clone, Copy)]
pub(super) struct OwnJob<V> {
    /// With the job in the low bits, or `i32::MAX` if the lane has none.
    pub time: V,
    pub release: V,
    pub family: V,
}

/// `table[index]`, or 0 if there is no table.
#[inline(always)]
fn look_up<V: Lanes>(table: &[i32], index: V) -> V {
    if table.is_empty() { V::ZERO } else { V::look_up(table, index) }
}

impl<V: Lanes> Block<'_, V> {
    #[inline(always)]
    fn open(&mut self, tables: &StageTables) {
        for (machine, &ready) in tables.ready.iter().enumerate() {
            self.free[machine] = V::splat(ready);
            self.rows[machine] =
                V::splat(machine as i32 * tables.stride + tables.families * tables.families);
        }
    }

    #[inline(always)]
    fn arrival(&self, stage: usize, job: V) -> V {
        match stage {
            0 => V::look_up(&self.tables.release, job),
            _ => V::gather(&self.ends, job).and(self.masks().1),
        }
    }

    /// Makes each lane's job the next on its machine, and returns when it reaches the next stage.
    /// A machine that does not exist leaves the job as it arrived.
    #[inline(always)]
    fn place(&mut self, tables: &StageTables, (job, arrival): (V, V), machine: V, time: V) -> V {
        let machines = tables.ready.len();
        let (mut free, mut row) = (V::ZERO, V::ZERO);
        for at in 0..machines {
            let is_it = machine.eq(V::splat(at as i32));
            (free, row) =
                (V::select(is_it, self.free[at], free), V::select(is_it, self.rows[at], row));
        }
        let (visits, family) =
            (machine.lt(V::splat(machines as i32)), look_up(&tables.family, job));
        let setup = V::select(visits, look_up(&tables.setups, row.add(family)), V::ZERO);
        let end = tables.hours.end(machine, (free, setup), arrival, time);
        self.book(tables, machine, family, (setup, end));
        V::select(visits, end.add(look_up(&tables.transfers, job)), arrival)
    }

    #[inline(always)]
    fn book(&mut self, tables: &StageTables, machine: V, family: V, (setup, end): (V, V)) {
        let row = family.mul(V::splat(tables.families));
        for at in 0..tables.ready.len() {
            let is_it = machine.eq(V::splat(at as i32));
            self.free[at] = V::select(is_it, end, self.free[at]);
            self.rows[at] =
                V::select(is_it, row.add(V::splat(at as i32 * tables.stride)), self.rows[at]);
        }
        self.total_setup = self.total_setup.add(setup);
    }

    /// Notes the `end | job` entries of the queue as the jobs' ends.
    #[inline(always)]
    fn leave(&mut self) -> V {
        let (low_mask, mut latest) = (self.masks().0, V::ZERO);
        for &entry in &self.queue {
            V::scatter(&mut self.ends, entry.and(low_mask), entry);
            latest = latest.max(entry);
        }
        latest
    }

    /// Lists in each lane the jobs that wait for one machine, and returns the longest list's length.
    /// A look-up of a setup is dear, and most of the machine's candidates are on other machines.
    #[inline(always)]
    fn list_own_jobs(&mut self, candidates: &[Candidate]) -> usize {
        let (all, nothing, mut counts) = (self.tables, V::splat(i32::MAX), V::ZERO);
        let (list, job_mask) = (&mut self.queue[..], V::splat((1 << all.low_bits) - 1));
        for candidate in candidates {
            let waits = self.ends[candidate.job].eq(V::splat(candidate.waiting));
            V::scatter(list, counts, V::splat(candidate.time));
            counts = V::select(waits, counts.add(V::splat(1)), counts);
        }
        let longest = counts.to_array().into_iter().fold(0, i32::max) as usize;
        for at in 0..longest {
            let time = V::select(V::splat(at as i32).lt(counts), list[at], nothing);
            let (release, family) = (
                V::look_up(&all.release, time.and(job_mask)),
                look_up(&all.stages[0].family, time.and(job_mask)),
            );
            self.own_jobs[at] = OwnJob { time, release, family };
        }
        longest
    }

    /// ASSIGN_FIRST in the first stage.
    #[inline(always)]
    pub fn soonest_end_first_with_setups(&mut self) -> V {
        let (all, jobs, (job_mask, time_mask)) = (self.tables, self.shop.jobs, self.masks());
        let (tables, nothing) = (&all.stages[0], V::splat(i32::MAX));
        self.mark_waiting();
        self.open(tables);
        for (machine, candidates) in all.candidates.iter().enumerate() {
            let (mut free, mut row) = (self.free[machine], self.rows[machine]);
            let mut count = self.list_own_jobs(candidates);
            while count > 0 {
                let (mut soonest, mut its_family, mut its_setup) = (nothing, V::ZERO, V::ZERO);
                for own in &self.own_jobs[..count] {
                    let setup = look_up(&tables.setups, row.add(own.family));
                    let end = tables.hours.end(
                        V::splat(machine as i32),
                        (free, setup),
                        own.release,
                        own.time,
                    );
                    let end = V::select(own.time.eq(nothing), nothing, end);
                    let is_sooner = end.lt(soonest);
                    its_family = V::select(is_sooner, own.family, its_family);
                    (its_setup, soonest) =
                        (V::select(is_sooner, setup, its_setup), soonest.min(end));
                }
                let is_done = soonest.eq(nothing);
                let job = V::select(is_done, V::splat(jobs as i32), soonest.and(job_mask));
                self.total_setup = self.total_setup.add(its_setup);
                V::scatter(&mut self.ends, job, soonest.add(look_up(&tables.transfers, job)));
                free = V::select(is_done, free, soonest.and(time_mask));
                row = its_family
                    .mul(V::splat(tables.families))
                    .add(V::splat(machine as i32 * tables.stride));
                // The last entry takes the place of the job that is done.
                count -= 1;
                let last = self.own_jobs[count];
                for own in &mut self.own_jobs[..count] {
                    let is_it =
                        V::select(own.time.eq(nothing), nothing, own.time.and(job_mask)).eq(job);
                    own.time = V::select(is_it, last.time, own.time);
                    own.release = V::select(is_it, last.release, own.release);
                    own.family = V::select(is_it, last.family, own.family);
                }
            }
        }
        let mut latest = V::ZERO;
        for &end in &self.ends[..jobs] {
            latest = latest.max(end);
        }
        latest
    }

    /// ASSIGN_FIRST in a later stage.
    #[inline(always)]
    pub fn first_come_with_setups(&mut self, stage: usize) -> V {
        let (tables, jobs, (low_mask, time_mask)) =
            (&self.tables.stages[stage], self.shop.jobs, self.masks());
        self.pick_and_queue(stage, 0);
        self.open(tables);
        for at in 0..jobs {
            let (job, arrival) = (self.queue[at].and(low_mask), self.queue[at].and(time_mask));
            let pick = V::gather(&self.genes[stage * jobs..][..jobs], job);
            self.queue[at] =
                self.place(tables, (job, arrival), pick.and(low_mask), pick.and(time_mask)).or(job);
        }
        self.leave()
    }

    /// SEQUENCE_FIRST, once the jobs are queued.
    #[inline(always)]
    pub fn soonest_free_with_setups(&mut self, stage: usize) -> V {
        let (tables, low_mask) = (&self.tables.stages[stage], self.masks().0);
        self.open(tables);
        for at in 0..self.shop.jobs {
            let (job, mut soonest) = (self.queue[at].and(low_mask), V::splat(i32::MAX));
            for machine in 0..tables.ready.len() {
                let barred = look_up(tables.barred.get(machine).map_or(&[], Vec::as_slice), job);
                soonest = soonest.min(self.free[machine].or(V::splat(machine as i32)).or(barred));
            }
            let machine = soonest.and(low_mask);
            let time =
                V::look_up(&tables.times, job.shl(V::splat(tables.machine_bits)).or(machine));
            self.queue[at] =
                self.place(tables, (job, self.arrival(stage, job)), machine, time).or(job);
        }
        self.leave()
    }

    /// Job orders: each operation goes to the machine that would finish it soonest.
    #[inline(always)]
    pub fn soonest_end_machine(&mut self, stage: usize, orders: &[[i32; MAX_LANES]]) -> V {
        // Asking about rules for each job and machine would cost plain shops a twentieth.
        match self.tables.stages[stage].is_plain {
            true => self.soonest_ends::<false>(stage, orders),
            false => self.soonest_ends::<true>(stage, orders),
        }
    }

    #[inline(always)]
    fn soonest_ends<const RULES: bool>(&mut self, stage: usize, orders: &[[i32; MAX_LANES]]) -> V {
        let (tables, (low_mask, time_mask)) = (&self.tables.stages[stage], self.masks());
        let nothing = V::splat(i32::MAX);
        for at in 0..self.shop.jobs {
            let first = V::load(&orders[at]);
            self.queue[at] =
                if stage == 0 { self.arrival(0, first).or(first) } else { self.ends[at] };
        }
        if stage > 0 {
            self.sort_queue();
        }
        self.open(tables);
        for at in 0..self.shop.jobs {
            let (job, arrival) = (self.queue[at].and(low_mask), self.queue[at].and(time_mask));
            let (family, mut soonest, mut its_setup) =
                (look_up(&tables.family, job), nothing, V::ZERO);
            for (machine, column) in tables.columns.iter().enumerate() {
                let (time, free) = (V::look_up(column, job), self.free[machine]);
                let (setup, end) = if RULES {
                    let setup = look_up(&tables.setups, self.rows[machine].add(family));
                    (
                        setup,
                        tables.hours.end(V::splat(machine as i32), (free, setup), arrival, time),
                    )
                } else {
                    (V::ZERO, free.max(arrival).add(time))
                };
                let end = V::select(time.eq(nothing), nothing, end);
                (its_setup, soonest) =
                    (V::select(end.lt(soonest), setup, its_setup), soonest.min(end));
            }
            let end = soonest.and(time_mask);
            self.book(tables, soonest.and(low_mask), family, (its_setup, end));
            let onward = end.add(look_up(&tables.transfers, job));
            self.queue[at] = V::select(soonest.eq(nothing), arrival, onward).or(job);
        }
        self.leave()
    }
}
