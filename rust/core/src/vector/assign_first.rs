//! ASSIGN_FIRST across lanes.

use super::block::Block;
use super::lanes::Lanes;

impl<V: Lanes> Block<'_, V> {
    /// Sets the end of each job that visits the first stage to the negative state of waiting.
    #[inline(always)]
    pub fn mark_waiting(&mut self) {
        let (tables, jobs, ends) = (self.tables, self.shop.jobs, &mut self.ends[..]);
        for job in 0..jobs {
            ends[job] = match tables.stages[0].options[job].len() as i32 {
                0 => V::splat(tables.release[job] | job as i32),
                choices => V::splat(-1).sub(self.genes[job].min(V::splat(choices - 1))),
            };
        }
    }

    /// Turns each gene into its `time | machine`, and queues the jobs by arrival, with the lowest
    /// `bits` of that pick below them.
    #[inline(always)]
    pub fn pick_and_queue(&mut self, stage: usize, bits: i32) {
        let (tables, jobs, low_mask) = (&self.tables.stages[stage], self.shop.jobs, self.masks().0);
        let (pick_bits, pick_mask) = (V::splat(bits), V::splat((1 << bits) - 1));
        let picks = self.genes[stage * jobs..].iter_mut().zip(&tables.options);
        for ((gene, options), (entry, end)) in picks.zip(self.queue.iter_mut().zip(&self.ends)) {
            let mut pick = options.last().map_or(low_mask, |&last| V::splat(last));
            for choice in 1..options.len() {
                let is_picked = gene.eq(V::splat(choice as i32 - 1));
                pick = V::select(is_picked, V::splat(options[choice - 1]), pick);
            }
            (*gene, *entry) = (pick, end.shl(pick_bits).or(pick.and(pick_mask)));
        }
        self.sort_queue();
    }

    /// The first stage. Returns the latest end.
    ///
    /// While jobs are still to arrive, each pick scans all of a machine's jobs. After that the
    /// soonest end is the shortest job, an order that is the same in every lane.
    #[inline(always)]
    pub fn soonest_end_first(&mut self) -> V {
        let (tables, jobs) = (self.tables, self.shop.jobs);
        let (job_mask, time_mask) = self.masks();
        let nothing = V::splat(i32::MAX);
        self.mark_waiting();
        let (ends, last_release) = (&mut self.ends[..], V::splat(tables.last_release));
        for (candidates, &ready) in tables.candidates.iter().zip(&tables.stages[0].ready) {
            let mut free = V::splat(ready);
            while V::bits(free.lt(last_release)) != 0 {
                let mut soonest = nothing;
                for candidate in candidates {
                    let end = free.max(V::splat(candidate.release)).add(V::splat(candidate.time));
                    let waits = ends[candidate.job].eq(V::splat(candidate.waiting));
                    soonest = V::select(waits, soonest.min(end), soonest);
                }
                let is_done = soonest.eq(nothing);
                let job = V::select(is_done, V::splat(jobs as i32), soonest.and(job_mask));
                V::scatter(ends, job, soonest);
                free = V::select(is_done, last_release, soonest.and(time_mask));
            }
            for candidate in candidates {
                let state = &mut ends[candidate.job];
                let waits = state.eq(V::splat(candidate.waiting));
                *state = V::select(waits, free.add(V::splat(candidate.time)), *state);
                let time = V::splat(candidate.time).and(time_mask);
                free = V::select(waits, free.add(time), free);
            }
        }
        let mut latest = V::ZERO;
        for &end in &ends[..jobs] {
            latest = latest.max(end);
        }
        latest
    }

    /// A later stage. Returns the latest end.
    #[inline(always)]
    pub fn first_come_first_served(&mut self, stage: usize, keeps_ends: bool) -> V {
        let (tables, jobs) = (&self.tables.stages[stage], self.shop.jobs);
        let (low_mask, time_mask) = self.masks();
        // Where a job's pick fits below its arrival it is sorted along, which spares a gather.
        let bits = tables.option_bits.unwrap_or(0);
        let (pick_bits, pick_mask) = (V::splat(bits), V::splat((1 << bits) - 1));
        self.pick_and_queue(stage, bits);
        let picks = &self.genes[stage * jobs..][..jobs];
        let free = &mut self.free[..tables.ready.len()];
        for (free, &ready) in free.iter_mut().zip(&tables.ready) {
            *free = V::splat(ready);
        }
        let mut latest = V::ZERO;
        for &entry in &self.queue {
            let key = entry.shr(pick_bits);
            let (job, arrival) = (key.and(low_mask), key.and(time_mask));
            let pick = if bits > 0 { entry.and(pick_mask) } else { V::gather(picks, job) };
            let (machine, time) = (pick.and(low_mask), pick.and(time_mask));
            let (mut end, mut index) = (arrival, V::ZERO);
            for free in free.iter_mut() {
                let is_picked = machine.eq(index);
                index = index.add(V::splat(1));
                *free = V::select(is_picked, free.max(arrival).add(time), *free);
                end = V::select(is_picked, *free, end);
            }
            latest = latest.max(end);
            if keeps_ends {
                V::scatter(&mut self.ends, job, end.or(job));
            }
        }
        latest
    }
}
