//! Adaptive operator selection, after Hustin and Sangiovanni-Vincentelli: an option is drawn in
//! proportion to how far its accepted moves have carried the guide, up or down, for each try.

const SLOTS: usize = 64;
/// This part of the draws follows the options' usual shares, whatever they earn.
const EXPLORATION: f32 = 0.5;
/// What is left of the records after an update.
const MEMORY: f32 = 0.8;

struct Record {
    share: f32,
    effort: f32,
    earned: f32,
}

pub(super) struct Roulette {
    /// By option.
    records: Vec<Record>,
    is_fixed: bool,
    wheel: [u8; SLOTS],
}

impl Roulette {
    /// The options are numbered in order. One with no share is never drawn.
    pub fn new(shares: impl IntoIterator<Item = f32>) -> Self {
        let records = shares.into_iter().map(|share| Record { share, effort: 0.0, earned: 0.0 });
        let mut roulette = Self { records: records.collect(), is_fixed: false, wheel: [0; SLOTS] };
        roulette.update(0.5);
        roulette.is_fixed = roulette.records.iter().filter(|own| own.share > 0.0).count() == 1;
        roulette
    }

    /// Uses six of the bits.
    #[inline(always)]
    pub fn draw(&self, bits: u64) -> u8 {
        self.wheel[bits as usize % SLOTS]
    }

    #[inline(always)]
    pub fn charge(&mut self, option: u8, effort: f32) {
        self.records[usize::from(option)].effort += effort;
    }

    pub fn credit(&mut self, option: u8, earned: f32) {
        self.records[usize::from(option)].earned += earned;
    }

    /// What all options have earned for their effort.
    pub fn rate(&self) -> f32 {
        let add = |sum: (f32, f32), own: &Record| (sum.0 + own.effort, sum.1 + own.earned);
        let (effort, earned) = self.records.iter().fold((2e4, 1.0), add);
        earned / effort
    }

    /// `offset`, from 0 to 1, decides which options get the slots that rounding leaves.
    pub fn update(&mut self, offset: f32) {
        if self.is_fixed {
            return;
        }
        let merit = |own: &Record| own.share * (own.earned / (own.effort + 20_000.0) + 1e-12);
        let merits: f32 = self.records.iter().map(merit).sum();
        let shares: f32 = self.records.iter().map(|own| own.share).sum();
        let (mut reached, mut slot) = (offset, 0);
        for (option, own) in self.records.iter_mut().enumerate().filter(|own| own.1.share > 0.0) {
            let earned = (1.0 - EXPLORATION) * merit(own) / merits;
            reached += SLOTS as f32 * (EXPLORATION * own.share / shares + earned);
            self.wheel[slot..].fill(option as u8);
            slot = (reached as usize).min(SLOTS);
            (own.effort, own.earned) = (own.effort * MEMORY, own.earned * MEMORY);
        }
    }
}
