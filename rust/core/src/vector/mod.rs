//! The decoders with one chromosome in each 32-bit vector lane.
//!
//! These kernels restate the timing rule for shops without setups or breaks; tests hold them to
//! the scalar decoders. A time and its job share one lane, `time << job_bits | job`, so that one
//! comparison also breaks ties.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, unused))]

mod assign_first;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod lanes;
mod sequence_first;
mod tables;
#[cfg(target_arch = "x86_64")]
mod transpose;

use crate::decode::Decoder;
use crate::{Cost, Objective, Shop};
use block::Block;
pub(crate) use tables::Tables;

pub(crate) const MAX_LANES: usize = 16;
/// A chromosome for each lane. Narrower vectors use the first ones.
type Rows<'a> = [&'a [f64]; MAX_LANES];

/// An instruction set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// No vector kernel.
    Scalar,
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
        Self::Scalar
    }
}

/// A decoder and its working memory, at a level that this CPU has been seen to run.
pub(crate) struct Kernel<'a>(Width<'a>);

enum Width<'a> {
    #[cfg(target_arch = "x86_64")]
    Avx2(Block<'a, avx2::Avx2>),
    #[cfg(target_arch = "x86_64")]
    Avx512(Block<'a, avx512::Avx512>),
    #[cfg(not(target_arch = "x86_64"))]
    Absent(&'a ()),
}

impl<'a> Kernel<'a> {
    pub fn new(cap: Level, shop: &'a Shop, tables: &'a Tables, decoder: Decoder) -> Option<Self> {
        match cap.min(Level::detect()) {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => Some(Self(Width::Avx2(Block::new(shop, tables, decoder)))),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => Some(Self(Width::Avx512(Block::new(shop, tables, decoder)))),
            _ => None,
        }
    }

    pub fn lanes(&self) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(_) => MAX_LANES / 2,
            _ => MAX_LANES,
        }
    }

    /// Fills `costs`, and returns a bit for each lane whose keys were too close to order here.
    /// `None` if a key is out of range.
    pub fn run(
        &mut self,
        rows: &Rows,
        objective: &Objective,
        costs: &mut [Cost; MAX_LANES],
    ) -> Option<u32> {
        match &mut self.0 {
            // SAFETY: `new` makes this variant only after detecting AVX2.
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(block) => unsafe { avx2::run(block, rows, objective, costs) },
            // SAFETY: `new` makes this variant only after detecting AVX2 and AVX-512F.
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(block) => unsafe { avx512::run(block, rows, objective, costs) },
            #[cfg(not(target_arch = "x86_64"))]
            Width::Absent(_) => None,
        }
    }
}
