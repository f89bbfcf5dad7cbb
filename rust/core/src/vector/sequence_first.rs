//! SEQUENCE_FIRST across lanes.

use super::Rows;
use super::block::Block;
use super::lanes::Lanes;

impl<V: Lanes> Block<'_, V> {
    /// Sorts the jobs by the leading bits of their genes. Returns a bit for each lane in which
    /// the dropped bits would have changed the order.
    #[inline(always)]
    pub fn order_by_gene(&mut self, stage: usize, rows: &Rows) -> u32 {
        let (jobs, low_bits) = (self.shop.jobs, self.tables.low_bits);
        let (job_mask, gene_mask) = self.masks();
        let genes = &self.genes[stage * jobs..][..jobs];
        for (job, (entry, &gene)) in self.queue.iter_mut().zip(genes).enumerate() {
            let falling = V::splat(i32::MAX >> low_bits).sub(gene);
            *entry = falling.shl(V::splat(low_bits)).or(V::splat(job as i32));
        }
        self.sort_queue();
        let mut unsure = 0;
        for pair in self.queue.windows(2) {
            let close = V::bits(pair[0].and(gene_mask).eq(pair[1].and(gene_mask)));
            if close != 0 {
                let first = pair[0].and(job_mask).to_array();
                let second = pair[1].and(job_mask).to_array();
                for lane in (0..V::WIDTH).filter(|lane| close >> lane & 1 == 1) {
                    let gene = |job: i32| rows[lane][stage * jobs + job as usize];
                    unsure |= u32::from(gene(first[lane]) < gene(second[lane])) << lane;
                }
            }
        }
        unsure
    }

    /// Gives each queued job the allowed machine that is free soonest. Returns the latest end.
    #[inline(always)]
    pub fn soonest_free_machine(&mut self, stage: usize, keeps_ends: bool) -> V {
        let tables = &self.tables.stages[stage];
        let (low_mask, time_mask) = self.masks();
        let nothing = V::splat(i32::MAX);
        let free = &mut self.free[..tables.ready.len()];
        for (machine, (free, &ready)) in free.iter_mut().zip(&tables.ready).enumerate() {
            *free = V::splat(ready | machine as i32);
        }
        let mut latest = V::ZERO;
        for entry in &mut self.queue {
            let job = entry.and(low_mask);
            let arrival = match stage {
                0 => V::look_up(&self.tables.release, job),
                _ => V::gather(&self.ends, job).and(time_mask),
            };
            let mut soonest = nothing;
            for (machine, &free) in free.iter().enumerate() {
                soonest = soonest.min(match tables.barred.get(machine) {
                    Some(barred) => free.or(V::look_up(barred, job)),
                    None => free,
                });
            }
            let machine = soonest.and(low_mask);
            let index = job.shl(V::splat(tables.machine_bits)).or(machine);
            let end = soonest.and(time_mask).max(arrival).add(V::look_up(&tables.times, index));
            for free in free.iter_mut() {
                *free = V::select(free.eq(soonest), end.or(machine), *free);
            }
            let end = V::select(soonest.eq(nothing), arrival, end);
            latest = latest.max(end);
            *entry = end.or(job);
        }
        // Scattered afterwards, since a gather has to wait for any scatter just before it.
        if keeps_ends {
            for &entry in &self.queue {
                V::scatter(&mut self.ends, entry.and(low_mask), entry);
            }
        }
        latest
    }
}
