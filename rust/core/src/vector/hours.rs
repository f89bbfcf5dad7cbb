//! A stage's calendars as two tables, so that a lane finds an end by look-ups alone.

use super::lanes::Lanes;
use crate::model::{Calendar, Shop, Stage, Time};

/// For all calendars together. Filling more would cost as much as decoding hundreds of rows.
const MOST_TICKS: usize = 2_000_000;

/// Empty for a stage whose machines always work.
#[derive(Default)]
pub(super) struct Hours {
    /// By `[machine][tick]`, the place in `moments` of the first working tick from then on.
    places: Vec<i32>,
    /// Each machine's working ticks, laid end to end.
    moments: Vec<i32>,
    /// The distance between two machines' `places`; 0 if they share them.
    stride: i32,
    low_bits: i32,
}

/// One calendar where all the stage's machines have the same.
fn distinct(stage: &Stage) -> &[Calendar] {
    let all = &stage.calendars[..];
    if all.iter().all(|own| own.is_copy_of(&all[0])) { &all[..all.len().min(1)] } else { all }
}

/// A time by which every decoded row has ended, or `None` if the tables cannot state the calendars.
///
/// The shop's horizon allows a night for each operation. A decoder never idles a machine whose jobs
/// have all arrived, so it is enough that any one machine could then do the whole stage.
pub(super) fn decoding_horizon(shop: &Shop) -> Option<Time> {
    let calendars = || shop.stages.iter().flat_map(distinct);
    if calendars().next().is_none() {
        return Some(shop.horizon);
    }
    calendars().all(Calendar::only_pauses).then_some(())?;
    let short = |time: Time| (time <= MOST_TICKS as Time).then_some(time);
    let mut end = shop.release.iter().copied().fold(0, Time::max);
    for stage in &shop.stages {
        let setup = stage.setups.as_ref().map_or(0, |setups| setups.longest);
        let slowest = |job| stage.options(job).map(|(_, time)| time).fold(0, Time::max) + setup;
        // The extra tick is for work of no length, which waits for a working one.
        let work = short(stage.visitors().map(slowest).fold(1, Time::saturating_add))?;
        let start = short(stage.ready.iter().copied().fold(end, Time::max))?;
        let ends = distinct(stage).iter().map(|own| own.process(start, work).1);
        let transfer = stage.visitors().map(|job| stage.steps.transfer(job)).fold(0, Time::max);
        end = short(ends.fold(start + work, Time::max) + transfer)?;
    }
    (calendars().count() * (end as usize + 2) <= MOST_TICKS).then_some(end)
}

impl Hours {
    pub fn new(stage: &Stage, horizon: Time, low_bits: i32) -> Self {
        let span = horizon + 2;
        let (mut places, mut moments) = (Vec::new(), Vec::new());
        for calendar in distinct(stage) {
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
        let stride = if distinct(stage).len() > 1 { span as i32 } else { 0 };
        Self { places, moments, stride, low_bits }
    }

    /// When work ends that follows a `setup` from `free` on. All are shifted, and the end keeps the
    /// low bits of `time`.
    #[inline(always)]
    pub fn end<V: Lanes>(&self, machine: V, (free, setup): (V, V), arrival: V, time: V) -> V {
        if self.places.is_empty() {
            return free.add(setup).max(arrival).add(time);
        }
        let (bits, first) = (V::splat(self.low_bits), machine.mul(V::splat(self.stride)));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ShopSpec, StageSpec};

    #[test]
    fn long_shifts_need_only_the_days_that_the_work_can_fill() {
        let (times, day) = ([60.0; 30 * 4], [0.0, 800.0, 1200.0]);
        let shifts = vec![&day[..]; 4];
        let stage = || StageSpec {
            machines: 4,
            times: &times,
            shifts: shifts.clone(),
            ..StageSpec::default()
        };
        let spec = ShopSpec { jobs: 30, stages: vec![stage(), stage()], ..ShopSpec::default() };
        // Twice 1,801 ticks of work, and the four nights between them.
        assert_eq!(decoding_horizon(&Shop::new(&spec).unwrap()), Some(2 * 1801 + 4 * 400));
    }
}
