//! Prices in floats, and how they follow their slopes. Nothing here need be exact.

/// What is left of a slope, and of the noise, a round later.
const MEMORY: f32 = 0.85;
const NOISE_MEMORY: f32 = 0.9;
const LEAST_NOISE: f32 = 0.3;
/// The part of a slot's use that counts for it alone.
const UNSPREAD: f32 = 0.1;
/// Keeps fading values out of the range in which floats are slow.
const NOT_SUBNORMAL: f32 = 1e-20;

#[derive(Clone, Default)]
pub(super) struct Dials {
    pub values: Vec<f32>,
    /// In this round, and the mean of the recent ones.
    pub slopes: Vec<f32>,
    trends: Vec<f32>,
    sums: Vec<f32>,
    turns: usize,
    /// The mean size of the recent slopes. Steps are cut by it, lest a crowd of jobs swing the prices.
    noise: f32,
}

impl Dials {
    pub fn new(values: Vec<f32>) -> Self {
        let zeros = vec![0.0; values.len()];
        Self {
            values,
            slopes: zeros.clone(),
            trends: zeros.clone(),
            sums: zeros,
            turns: 0,
            noise: 0.0,
        }
    }

    /// The same prices of time in `count` slots, of which two to the power of `split` make one here.
    pub fn finer(&self, count: usize, split: u32) -> Self {
        let price = |slot: usize| self.values.get(slot >> split).unwrap_or(&0.0);
        Self::new((0..count).map(|slot| price(slot) / (1 << split) as f32).collect())
    }

    /// Records a use of the slots from `from` on.
    #[inline(always)]
    pub fn take(&mut self, from: f32, length: f32, part: f32) {
        let to = from + length;
        for (at, slope) in
            self.slopes.iter_mut().enumerate().take(to as usize + 1).skip(from as usize)
        {
            *slope += part * (to.min(at as f32 + 1.0) - from.max(at as f32)).max(0.0);
        }
    }

    /// Takes the supply from each slot's use, and spreads most of the rest: `blur` of it reaches the
    /// next slot. A shortage that is wide is seldom noise.
    #[inline(always)]
    pub fn spread(&mut self, supply: f32, blur: f32) {
        let (mut wide, mut carried) = (self.slopes.clone(), supply);
        let mut carry = |slope: &mut f32| {
            carried = blur * carried + (1.0 - blur) * (*slope + NOT_SUBNORMAL);
            *slope = carried;
        };
        wide.iter_mut().for_each(&mut carry);
        wide.iter_mut().rev().for_each(&mut carry);
        for (slope, wide) in self.slopes.iter_mut().zip(wide) {
            *slope = wide + UNSPREAD * (*slope - wide) - supply;
        }
    }

    #[inline(always)]
    pub fn turn(&mut self, step: f32) {
        let squares = self.slopes.iter().map(|slope| slope * slope).sum::<f32>();
        let noise = (squares / self.slopes.len().max(1) as f32).sqrt();
        self.noise = noise.max(NOISE_MEMORY * self.noise);
        let step = step / (LEAST_NOISE + self.noise);
        for (trend, slope) in self.trends.iter_mut().zip(&mut self.slopes) {
            *trend = MEMORY * *trend + (1.0 - MEMORY) * std::mem::take(slope) + NOT_SUBNORMAL;
        }
        for ((value, trend), sum) in self.values.iter_mut().zip(&self.trends).zip(&mut self.sums) {
            *value = (*value + step * trend).max(0.0);
            *sum += *value;
        }
        self.turns += 1;
    }

    /// Goes on from the mean of the values so far.
    pub fn settle(&mut self) {
        *self = Self::new(self.sums.iter().map(|sum| sum / self.turns.max(1) as f32).collect());
    }
}
