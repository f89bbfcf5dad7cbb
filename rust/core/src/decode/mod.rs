//! The paper's two decoders, and job orders, one at a time or in batches.

mod assign_first;
mod batch;
mod orders;
mod sequence_first;
mod tied;

pub use batch::Evaluator;
pub(crate) use batch::{in_chunks, scalar_nanos};
pub use orders::decode_order;

use crate::dispatch::Passage;
use crate::error::{InputError, require};
use crate::model::{Shop, Time};
use crate::plan::{Plan, Recorder};
use crate::timing::{Floor, Stuck};
use crate::{Cost, INFEASIBLE, Objective};

/// How a chromosome becomes a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decoder {
    /// Genes pick machines.
    AssignFirst,
    /// Genes order jobs.
    SequenceFirst,
}

/// Working memory of the scalar decoders.
#[derive(Default)]
pub(crate) struct Scratch {
    floor: Floor,
    /// Each job's end in the stages placed so far.
    pub ends: Vec<Time>,
    pub total_setup: Time,
    queue: Vec<usize>,
    first_stage: assign_first::FirstStage,
    passage: Passage,
}

impl Scratch {
    /// Sets `out` to the chromosome's value under each objective.
    #[inline]
    fn score<T>(
        &mut self,
        (shop, objectives, decoder): (&Shop, &[Objective], Decoder),
        keys: &[f64],
        convert: impl Fn(usize, Cost) -> T,
        out: &mut [T],
    ) {
        let decoded = self.decode(shop, decoder, keys, &mut ());
        for (index, (value, objective)) in out.iter_mut().zip(objectives).enumerate() {
            let cost = || objective.cost(shop, &self.ends, self.total_setup);
            *value = convert(index, if decoded.is_ok() { cost() } else { INFEASIBLE });
        }
    }

    pub fn decode(
        &mut self,
        shop: &Shop,
        decoder: Decoder,
        keys: &[f64],
        to: &mut impl Recorder,
    ) -> Result<(), Stuck> {
        self.ends.clone_from(&shop.release);
        self.total_setup = 0;
        for section in &shop.sections {
            if section.is_tied {
                self.decode_tied((shop, section.stages.clone()), decoder, keys, to)?;
                continue;
            }
            let index = section.stages.start;
            let (stage, genes) = (&shop.stages[index], &keys[index * shop.jobs..][..shop.jobs]);
            match (decoder, stage.has_rules()) {
                (Decoder::AssignFirst, false) => {
                    self.assign_first::<false>(index, stage, genes, to)
                }
                (Decoder::AssignFirst, true) => self.assign_first::<true>(index, stage, genes, to),
                (_, false) => self.sequence_first::<false>(index, stage, genes, to),
                (_, true) => self.sequence_first::<true>(index, stage, genes, to),
            }
            self.total_setup += self.floor.total_setup;
        }
        Ok(())
    }
}

pub(crate) fn are_keys(keys: &[f64]) -> bool {
    keys.iter().fold(true, |all, &key| all & (0.0..=1.0).contains(&key))
}

/// Checks whole chromosomes laid end to end, and names the first bad key.
pub fn check_keys(keys: &[f64], genes: usize) -> Result<(), InputError> {
    require!(
        keys.len().is_multiple_of(genes),
        "keys: a chromosome has {genes} genes, one for each stage and job"
    );
    match keys.iter().position(|key| !(0.0..=1.0).contains(key)) {
        None => Ok(()),
        Some(at) => Err(InputError::new(format!(
            "keys[{}][{}] is {}; every key must lie between 0 and 1",
            at / genes,
            at % genes,
            keys[at]
        ))),
    }
}

/// The plan that one chromosome stands for.
pub fn decode(shop: &Shop, decoder: Decoder, keys: &[f64]) -> Result<Plan, InputError> {
    require!(keys.len() == shop.operations(), "keys: expected {} genes", shop.operations());
    check_keys(keys, keys.len())?;
    let mut plan = Plan::default();
    Scratch::default().decode(shop, decoder, keys, &mut plan)?;
    Ok(plan)
}
