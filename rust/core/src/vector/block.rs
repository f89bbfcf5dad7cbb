//! One vector's worth of chromosomes, from keys to costs.

use super::changeovers::OwnJob;
use super::lanes::Lanes;
use super::{MAX_LANES, Rows, Tables};
use crate::decode::Decoder;
use crate::{Cost, Objective, Shop, Time};

/// What the lanes are to decode.
#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Keys(Decoder, &'a Rows<'a>),
    /// By place and lane, a job. Each lane lists every job once.
    Orders(&'a [[i32; MAX_LANES]]),
}

pub(super) struct Block<'a, V> {
    pub shop: &'a Shop,
    pub tables: &'a Tables,
    /// Each gene as a whole number.
    pub genes: Vec<V>,
    /// Each job's `end | job` so far, and a spare row for lanes that have nothing to write.
    pub ends: Vec<V>,
    /// The jobs in the order in which a stage takes them.
    pub queue: Vec<V>,
    pub free: Vec<V>,
    /// By machine, where its row of the setup table begins.
    pub rows: Vec<V>,
    pub total_setup: V,
    pub own_jobs: Vec<OwnJob<V>>,
    lane_ends: Vec<Time>,
}

impl<'a, V: Lanes> Block<'a, V> {
    pub fn new(shop: &'a Shop, tables: &'a Tables) -> Self {
        let free = vec![V::ZERO; shop.stages.iter().map(|s| s.machines).max().unwrap_or(0)];
        Self {
            shop,
            tables,
            genes: vec![V::ZERO; shop.operations().max(8)],
            ends: vec![V::ZERO; shop.jobs + 1],
            queue: vec![V::ZERO; shop.jobs],
            rows: free.clone(),
            free,
            total_setup: V::ZERO,
            own_jobs: vec![OwnJob { time: V::ZERO, release: V::ZERO, family: V::ZERO }; shop.jobs],
            lane_ends: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn run(
        &mut self,
        input: Input,
        objectives: &[Objective],
        costs: &mut [[Cost; MAX_LANES]],
    ) -> Option<u32> {
        let (shop, tables) = (self.shop, self.tables);
        if let Input::Keys(decoder, rows) = input {
            let assigns = decoder == Decoder::AssignFirst;
            let factors = if assigns { &tables.choices } else { &tables.resolution };
            V::read_keys(rows, factors, &mut self.genes).then_some(())?;
        }
        let (mut makespan, mut unsure) = (V::ZERO, 0);
        let needs_ends = !objectives.iter().all(Objective::is_makespan);
        self.total_setup = V::ZERO;
        for stage in 0..shop.stages.len() {
            let keeps_ends = stage + 1 < shop.stages.len() || needs_ends;
            let is_plain = tables.stages[stage].is_plain;
            makespan = match input {
                Input::Orders(orders) => self.soonest_end_machine(stage, orders),
                Input::Keys(Decoder::AssignFirst, _) => match (stage, is_plain) {
                    (0, true) => self.soonest_end_first(),
                    (0, false) => self.soonest_end_first_with_setups(),
                    (_, true) => self.first_come_first_served(stage, keeps_ends),
                    (_, false) => self.first_come_with_setups(stage),
                },
                Input::Keys(Decoder::SequenceFirst, rows) => {
                    unsure |= self.order_by_gene(stage, rows);
                    match is_plain {
                        true => self.soonest_free_machine(stage, keeps_ends),
                        false => self.soonest_free_with_setups(stage),
                    }
                }
            };
        }
        if needs_ends {
            self.lane_ends.resize(V::WIDTH * shop.jobs, 0);
            for job in 0..shop.jobs {
                let ends = self.ends[job].shr(V::splat(tables.low_bits)).to_array();
                for lane in 0..V::WIDTH {
                    self.lane_ends[lane * shop.jobs + job] = ends[lane].into();
                }
            }
        }
        let setups = self.total_setup.shr(V::splat(tables.low_bits)).to_array();
        for (objective, costs) in objectives.iter().zip(costs) {
            if objective.is_makespan() {
                *costs = makespan.shr(V::splat(tables.low_bits)).to_array().map(Cost::from);
                continue;
            }
            for (lane, ends) in self.lane_ends.chunks_exact(shop.jobs).enumerate() {
                costs[lane] = objective.cost(shop, ends, setups[lane].into());
            }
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
