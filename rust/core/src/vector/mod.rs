//! Kernels that work on many chromosomes, orders or moves at once, one in each 32-bit vector lane.
//!
//! The decoders here restate the timing rule for shops with at most setups, transfers and
//! calendars; tests hold them to the scalar ones. A time and its job share one lane, `time << job_bits | job`, so
//! that one comparison also breaks ties.

mod assign_first;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod changeovers;
mod floats;
mod hours;
mod lanes;
mod portable;
mod sequence_first;
mod tables;
#[cfg(target_arch = "x86_64")]
mod transpose;

use crate::{Cost, Objective, Shop};
use block::Block;
pub(crate) use block::Input;
pub(crate) use floats::Floats;
pub(crate) use lanes::Lanes;
pub(crate) use tables::Tables;

pub(crate) const MAX_LANES: usize = 16;
/// A chromosome for each lane. Narrower vectors use the first ones.
pub(crate) type Rows<'a> = [&'a [f64]; MAX_LANES];

/// An instruction set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// No vector kernel for the decoders.
    #[default]
    Scalar,
    /// Eight lanes, in whatever vectors every CPU of the target has: NEON, or SSE2.
    Portable,
    /// Eight lanes.
    Avx2,
    /// Sixteen lanes.
    Avx512,
}

impl Level {
    /// The widest level that this CPU runs.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return if is_x86_feature_detected!("avx512f") { Self::Avx512 } else { Self::Avx2 };
        }
        Self::Portable
    }
}

/// Work that is written once for all vectors. All of it must be inlined into `run`, which is what
/// gives it the instruction set.
pub(crate) trait Routine {
    type Output;

    fn run<V: Lanes>(self) -> Self::Output;
}

/// Runs a routine on the widest vectors that both `cap` and the CPU allow, or else portable ones.
pub(crate) fn run<R: Routine>(cap: Level, routine: R) -> R::Output {
    match cap.min(Level::detect()) {
        // SAFETY: AVX2 has been detected.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => unsafe { avx2::run(routine) },
        // SAFETY: AVX2 and AVX-512F have been detected.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { avx512::run(routine) },
        _ => routine.run::<portable::Portable>(),
    }
}

/// The decoders and their working memory, at a level that this CPU has been seen to run.
pub(crate) struct Kernel<'a>(Width<'a>);

enum Width<'a> {
    Portable(Block<'a, portable::Portable>),
    #[cfg(target_arch = "x86_64")]
    Avx2(Block<'a, avx2::Avx2>),
    #[cfg(target_arch = "x86_64")]
    Avx512(Block<'a, avx512::Avx512>),
}

impl<'a> Kernel<'a> {
    pub fn new(cap: Level, shop: &'a Shop, tables: &'a Tables) -> Option<Self> {
        match cap.min(Level::detect()) {
            Level::Portable => Some(Self(Width::Portable(Block::new(shop, tables)))),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => Some(Self(Width::Avx2(Block::new(shop, tables)))),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => Some(Self(Width::Avx512(Block::new(shop, tables)))),
            _ => None,
        }
    }

    pub fn lanes(&self) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(_) => MAX_LANES,
            _ => MAX_LANES / 2,
        }
    }

    /// Fills `costs` by objective and lane, and returns a bit for each lane whose keys were too close to order here.
    /// `None` if a key is out of range.
    pub fn run(
        &mut self,
        input: Input,
        objectives: &[Objective],
        costs: &mut [[Cost; MAX_LANES]],
    ) -> Option<u32> {
        match &mut self.0 {
            Width::Portable(block) => block.run(input, objectives, costs),
            // SAFETY: `new` makes this variant only after detecting AVX2.
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(block) => unsafe { avx2::decode(block, input, objectives, costs) },
            // SAFETY: `new` makes this variant only after detecting AVX2 and AVX-512F.
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(block) => unsafe { avx512::decode(block, input, objectives, costs) },
        }
    }
}
