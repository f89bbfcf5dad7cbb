//! One vector's worth of chromosomes, from keys to costs.

use super::lanes::Lanes;
use super::{MAX_LANES, Rows, Tables};
use crate::decode::Decoder;
use crate::{Cost, Objective, Shop, Time};

pub(super) struct Block<'a, V> {
    pub shop: &'a Shop,
    pub tables: &'a Tables,
    decoder: Decoder,
    /// Each gene as a whole number.
    pub genes: Vec<V>,
    /// Each job's `end | job` so far, and a spare row for lanes that have nothing to write.
    pub ends: Vec<V>,
    /// The jobs in the order in which a stage takes them.
    pub queue: Vec<V>,
    pub free: Vec<V>,
    lane_ends: Vec<Time>,
}

impl<'a, V: Lanes> Block<'a, V> {
    pub fn new(shop: &'a Shop, tables: &'a Tables, decoder: Decoder) -> Self {
        Self {
            shop,
            tables,
            decoder,
            genes: vec![V::ZERO; shop.operations().max(8)],
            ends: vec![V::ZERO; shop.jobs + 1],
            queue: vec![V::ZERO; shop.jobs],
            free: vec![V::ZERO; shop.stages.iter().map(|s| s.machines).max().unwrap_or(0)],
            lane_ends: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn run(
        &mut self,
        rows: &Rows,
        objective: &Objective,
        costs: &mut [Cost; MAX_LANES],
    ) -> Option<u32> {
        let (shop, tables) = (self.shop, self.tables);
        let assigns = self.decoder == Decoder::AssignFirst;
        let factors = if assigns { &tables.choices } else { &tables.resolution };
        if !V::read_keys(rows, factors, &mut self.genes) {
            return None;
        }
        let (mut makespan, mut unsure) = (V::ZERO, 0);
        for stage in 0..shop.stages.len() {
            let keeps_ends = stage + 1 < shop.stages.len() || !objective.is_makespan();
            makespan = match (assigns, stage) {
                (true, 0) => self.soonest_end_first(),
                (true, _) => self.first_come_first_served(stage, keeps_ends),
                (false, _) => {
                    unsure |= self.order_by_gene(stage, rows);
                    self.soonest_free_machine(stage, keeps_ends)
                }
            };
        }
        if objective.is_makespan() {
            let makespans = makespan.shr(V::splat(tables.low_bits)).to_array();
            *costs = makespans.map(Cost::from);
            return Some(unsure);
        }
        self.lane_ends.resize(V::WIDTH * shop.jobs, 0);
        for job in 0..shop.jobs {
            let ends = self.ends[job].shr(V::splat(tables.low_bits)).to_array();
            for lane in 0..V::WIDTH {
                self.lane_ends[lane * shop.jobs + job] = ends[lane].into();
            }
        }
        for (cost, ends) in costs.iter_mut().zip(self.lane_ends.chunks_exact(shop.jobs)) {
            *cost = objective.cost(shop, ends, 0);
        }
        Some(unsure)
    }

    /// Masks for the low bits of a lane and for its time.
    #[inline(always)]
    pub fn masks(&self) -> (V, V) {
        let low = (1 << self.tables.low_bits) - 1;
        (V::splat(low), V::splat(!low))
    }

    #[inline(always)]
    pub fn sort_queue(&mut self) {
        let queue = &mut self.queue[..];
        for &(low, high) in &self.tables.network {
            let (a, b) = (queue[usize::from(low)], queue[usize::from(high)]);
            (queue[usize::from(low)], queue[usize::from(high)]) = (a.min(b), a.max(b));
        }
    }
}
