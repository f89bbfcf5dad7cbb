//! Small steps that several neighbourhoods share.

use crate::model::{NONE, Stage};
use crate::random::Random;
use crate::vector::MAX_LANES;
use crate::{Operation, Plan, Shop, sort};

/// Moves the entry at `from` to `to`.
pub(super) fn shift<T>(order: &mut [T], from: usize, to: usize) {
    if from < to { order[from..=to].rotate_left(1) } else { order[to..=from].rotate_right(1) }
}

/// One of the job's machines; [`NONE`] if it skips the stage.
pub(super) fn any_machine(stage: &Stage, job: usize, random: &mut Random) -> usize {
    let choice = random.below(stage.choices[job].into());
    stage.options(job).nth(choice).map_or(NONE, |(machine, _)| machine)
}

/// How strongly a greedy choice of machine prefers cheap to soon.
pub(super) fn any_thrift(random: &mut Random) -> f64 {
    [0.0, 1.0, 2.0, 6.0][random.below(4)]
}

/// The order of a line's middle stage, which is nearest to that of every stage.
pub(super) fn common_order(shop: &Shop, plan: &Plan) -> Vec<usize> {
    plan.in_stage((shop.stages.len() - 1) / 2).map(Operation::job).collect()
}

/// The plan in which a line's machines all take the jobs in one order.
pub(super) fn plan_in_order(shop: &Shop, order: &[usize]) -> Plan {
    let in_stage = |stage: usize| order.iter().map(move |&job| Operation::new(job, stage, 0));
    Plan { operations: (0..shop.stages.len()).flat_map(in_stage).collect() }
}

/// The jobs in the order in which the plan starts them in a stage, or last did before it.
pub(super) fn order_of_starts(shop: &Shop, plan: &Plan, stage: usize) -> Vec<usize> {
    let mut starts = shop.release.clone();
    plan.walk(shop, |own, slot| {
        if own.stage() <= stage {
            starts[own.job()] = starts[own.job()].max(slot.start);
        }
    });
    let mut order: Vec<usize> = (0..shop.jobs).collect();
    sort::by_time(&mut order, &starts);
    order
}

/// Noise for drawing among lanes: the least of cost less Gumbel noise is a draw by Boltzmann's weights.
pub(super) struct Noise(pub Vec<f64>);

impl Noise {
    pub const DRAWS: usize = 512;

    pub fn new(random: &mut Random) -> Self {
        Self(
            (0..Self::DRAWS + MAX_LANES)
                .map(|_| -libm::log(random.exponential() + 1e-12))
                .collect(),
        )
    }

    /// The lane drawn among `(lane, cost)` pairs, or `None` to stay at `current`.
    #[inline]
    pub fn draw(
        &self,
        current: i32,
        moves: impl Iterator<Item = (usize, i32)>,
        temperature: f64,
        random: &mut Random,
    ) -> Option<usize> {
        let noise = &self.0[random.below(Self::DRAWS)..];
        let (mut lowest, mut chosen) = (f64::from(current) - temperature * noise[MAX_LANES], None);
        for (lane, cost) in moves {
            let value = f64::from(cost) - temperature * noise[lane];
            if value < lowest {
                (lowest, chosen) = (value, Some(lane));
            }
        }
        chosen
    }
}
