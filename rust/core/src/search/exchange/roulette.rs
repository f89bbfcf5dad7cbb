//! Adaptive operator selection, after Hustin and Sangiovanni-Vincentelli: an option is drawn in
//! proportion to how far its accepted moves have carried the guide, up or down, for each try.

const SLOTS: usize = 64;
/// This share of the draws is spread evenly.
const EXPLORATION: f32 = 0.4;
/// What is left of the records after an update.
const MEMORY: f32 = 0.8;

pub(super) struct Roulette {
    /// By option: its tries, and what they earned.
    records: Vec<(f32, f32)>,
    wheel: [u8; SLOTS],
}

impl Roulette {
    /// Among the options that are `usable`, which are numbered in order.
    pub fn new(usable: impl IntoIterator<Item = bool>) -> Self {
        let records = usable.into_iter().map(|is| (if is { 0.0 } else { f32::NAN }, 0.0));
        let mut roulette = Self { records: records.collect(), wheel: [0; SLOTS] };
        roulette.update(0.5);
        roulette
    }

    /// Uses six of the bits.
    #[inline(always)]
    pub fn draw(&self, bits: u64) -> u8 {
        self.wheel[bits as usize % SLOTS]
    }

    #[inline(always)]
    pub fn charge(&mut self, option: u8, effort: f32) {
        self.records[usize::from(option)].0 += effort;
    }

    pub fn credit(&mut self, option: u8, earned: f32) {
        self.records[usize::from(option)].1 += earned;
    }

    /// What all options have earned for their effort.
    pub fn rate(&self) -> f32 {
        let usable = self.records.iter().filter(|own| !own.0.is_nan());
        let (effort, earned) = usable.fold((2e4, 1.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        earned / effort
    }

    /// `offset`, from 0 to 1, decides which options get the slots that rounding leaves.
    pub fn update(&mut self, offset: f32) {
        let usable = || self.records.iter().enumerate().filter(|own| !own.1.0.is_nan());
        let rate = |&(tries, earned): &(f32, f32)| earned / (tries + 20_000.0) + 1e-12;
        let (total, count) =
            (usable().map(|own| rate(own.1)).sum::<f32>(), usable().count() as f32);
        let (mut reached, mut slot) = (offset, 0);
        for (option, record) in usable() {
            reached +=
                SLOTS as f32 * (EXPLORATION / count + (1.0 - EXPLORATION) * rate(record) / total);
            self.wheel[slot..].fill(option as u8);
            slot = (reached as usize).min(SLOTS);
        }
        self.records.iter_mut().for_each(|own| *own = (own.0 * MEMORY, own.1 * MEMORY));
    }
}
