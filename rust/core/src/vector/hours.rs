//! A stage's calendars as two tables, so that a lane finds an end by look-ups alone.

use super::lanes::Lanes;
use crate::model::{Shop, Stage, Time};

/// For all machines together. Filling more would cost as much as decoding hundreds of rows.
const MOST_TICKS: usize = 2_000_000;

/// Empty for a stage whose machines always work.
#[derive(Default)]
pub(super) struct Hours {
    /// By `[machine][tick]`, the place in `moments` of the first working tick from then on.
    places: Vec<i32>,
    /// Each machine's working ticks, laid end to end.
    moments: Vec<i32>,
    /// The ticks of one machine.
    span: i32,
    low_bits: i32,
}

impl Hours {
    /// Whether all work just pauses when its machine does, within a horizon that is short enough.
    pub fn can_state(shop: &Shop) -> bool {
        let calendars = || shop.stages.iter().flat_map(|stage| &stage.calendars);
        calendars().all(|calendar| calendar.only_pauses())
            && calendars().count().saturating_mul(shop.horizon as usize + 2) <= MOST_TICKS
    }

    pub fn new(stage: &Stage, horizon: Time, low_bits: i32) -> Self {
        let span = horizon + 2;
        let (mut places, mut moments) = (Vec::new(), Vec::new());
        for calendar in &stage.calendars {
            let mut tick = 0;
            while tick < span {
                let (opens, closes) = calendar.window(tick);
                let (opens, closes) = (opens.clamp(tick, span), closes.min(span));
                let first = moments.len() as i32;
                places.resize(places.len() + (opens - tick) as usize, first);
                places.extend(first..first + (closes - opens) as i32);
                moments.extend(opens as i32..closes as i32);
                tick = closes;
            }
        }
        Self { places, moments, span: span as i32, low_bits }
    }

    /// When work ends that follows a `setup` from `free` on. All are shifted, and the end keeps the
    /// low bits of `time`.
    #[inline(always)]
    pub fn end<V: Lanes>(&self, machine: V, (free, setup): (V, V), arrival: V, time: V) -> V {
        if self.places.is_empty() {
            return free.add(setup).max(arrival).add(time);
        }
        let (bits, first) = (V::splat(self.low_bits), machine.mul(V::splat(self.span)));
        let start = if V::bits(V::ZERO.lt(setup)) == 0 {
            V::look_up(&self.places, first.add(free.max(arrival).shr(bits)))
        } else {
            let set_up = V::look_up(&self.places, first.add(free.shr(bits))).add(setup.shr(bits));
            set_up.max(V::look_up(&self.places, first.add(arrival.shr(bits))))
        };
        // Work ends just after its last tick, and work of no length at the next working one.
        let last_tick = time.shr(bits).min(V::splat(1));
        let end = V::look_up(&self.moments, start.add(time.shr(bits)).sub(last_tick));
        end.add(last_tick).shl(bits).or(time.and(V::splat((1 << self.low_bits) - 1)))
    }
}
