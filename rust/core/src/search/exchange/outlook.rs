//! On a long list, a trial is timed only a little past its moves, and the rest is estimated.
//!
//! The estimate is linear in when each machine is free. Its slopes are measured, by delaying one
//! machine in each lane and timing the rest of the list.

use super::floor::Floor;
use crate::vector::Row;

/// What is left of the slopes when they are measured anew. Nights make each measurement rough.
const MEMORY: f32 = 0.6;
/// The lanes that each delay one machine. The first delays none, and the last all.
pub(super) const PROBES: usize = 14;

/// The slopes at one place of the list.
#[derive(Clone, Default)]
pub(super) struct Outlook {
    /// The sweep that last measured them.
    pub sweep: u64,
    /// By machine: the guide's rise for a tick of delay on it alone. And that for a tick on all.
    alone: Vec<f32>,
    together: f32,
    slopes: Vec<f32>,
}

/// Makes every lane of `probe` like the first of `floor`, but for a delay of some machines.
pub(super) fn prepare(probe: &mut Floor, floor: &Floor, first_machine: usize, delay: i32) {
    probe.copy_from(floor);
    probe.totals = Default::default();
    for (at, (machine, marks)) in probe.machines.iter_mut().zip(&mut probe.marks).enumerate() {
        marks.family = machine.family.0[0];
        (machine.free, machine.family) = (Row([machine.free.0[0]; 16]), Row([marks.family; 16]));
        if (first_machine..first_machine + PROBES).contains(&at) {
            machine.free.0[1 + at - first_machine] += delay;
        }
        machine.free.0[15] += delay;
    }
    for unit in &mut probe.units {
        *unit = Row([unit.0[0]; 16]);
        unit.0[15] += delay;
    }
}

impl Outlook {
    /// Takes the guide's `rises` in the lanes of a probe.
    pub fn note(&mut self, machines: usize, first_machine: usize, delay: i32, rises: &Row<f32>) {
        let kept = if self.slopes.is_empty() { 0.0 } else { MEMORY };
        let blend = |known: &mut f32, rise: f32| {
            *known = kept * *known + (1.0 - kept) * (rise / delay as f32).clamp(0.0, 1e3)
        };
        self.alone.resize(machines, 0.0);
        self.alone[first_machine..]
            .iter_mut()
            .zip(&rises.0[1..=PROBES])
            .for_each(|(own, &rise)| blend(own, rise));
        if first_machine + PROBES >= machines {
            blend(&mut self.together, rises.0[15]);
            // Delays overlap, so the slopes are scaled to add up to that of a delay on all machines.
            let scale = self.together / (self.alone.iter().sum::<f32>() + 1e-9);
            self.slopes = self.alone.iter().map(|slope| slope * scale.min(2.0)).collect();
        }
    }

    /// Adds what each lane's delays beside the first will cost.
    #[inline]
    pub fn add_to(&self, rises: &mut Row<f32>, floor: &Floor) {
        for (machine, &slope) in floor.machines.iter().zip(&self.slopes).filter(|own| *own.1 > 0.0)
        {
            for (rise, free) in rises.0.iter_mut().zip(machine.free.0) {
                *rise += slope * free.wrapping_sub(machine.free.0[0]) as f32;
            }
        }
    }
}
