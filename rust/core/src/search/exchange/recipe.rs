//! The choices that make up a move. Each is drawn from a roulette of its own.

use super::layout::Layout;
use super::roulette::Roulette;
use crate::Shop;
use crate::random::Random;

macro_rules! options {
    ($($(#[$doc:meta])* $name:ident { $($(#[$own:meta])* $option:ident),+ })+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum $name {
            $($(#[$own])* $option),+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$option),+];
        }
    )+};
}

options! {
    /// What a move is of.
    Batch { Operations, Jobs }
    Kind { Later, Earlier, Swap, Reassign, SwapMachines }
    /// A run is of one family.
    Length { One, Two, Few, Run, Load, Order }
    /// Where the second string begins.
    Partner { Any, SameMachine, SameFamily, NextRun, SameResource }
    /// How much of each job moves: one leg, all of them, or those up to or from that leg.
    Scope { Operation, Job, Head, Tail }
    /// What a moved operation does about its machine. It may take that of the one that it goes beside.
    Machines { Keep, Take, Choose }
}

#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub kind: Kind,
    pub first: Length,
    pub second: Length,
    pub partner: Partner,
    pub scope: Scope,
    /// In the stage of the strings, and in the others.
    pub machine: Machines,
    pub other_machines: Machines,
    /// The stage of the strings, where whole jobs move.
    pub stage: u16,
    /// The partner is about two to this power places away.
    pub distance: u8,
    /// Whether to join a load, or a run, and not to go before it.
    pub joins: bool,
}

const CHOICES: usize = 10;

/// What was drawn from each roulette.
pub(super) type Draws = [u8; CHOICES];

/// The roulettes for moves of whole jobs, or of single operations.
pub(super) struct Recipes {
    /// The first draws the kind, and each kind has its own set of the others.
    kinds: Roulette,
    others: Vec<[Roulette; CHOICES - 1]>,
}

impl Recipes {
    pub fn new(shop: &Shop, layout: &Layout, batch: Batch) -> Self {
        let moves_jobs = batch == Batch::Jobs;
        let has_choice = shop.stages.iter().any(|stage| stage.machines > 1);
        let is_mixed = |stage: &crate::Stage| {
            stage.setups.as_ref().is_some_and(|setups| setups.families < shop.jobs)
        };
        let has_runs = shop.has_ovens() || shop.stages.iter().any(is_mixed);
        let has_orders = !(shop.lots.is_empty() && shop.after.is_empty());
        let has_legs = layout.sections.len() > 1;
        let lengths = || Roulette::new([true, true, true, has_runs, shop.has_ovens(), has_orders]);
        let machines = || Roulette::new([true, has_choice, has_choice]);
        let others = || {
            [
                lengths(),
                lengths(),
                Roulette::new([
                    true,
                    has_choice || shop.is_woven,
                    has_runs,
                    has_runs,
                    layout.needs.len() > 1,
                ]),
                Roulette::new([
                    !moves_jobs,
                    moves_jobs,
                    moves_jobs && has_legs,
                    moves_jobs && has_legs,
                ]),
                machines(),
                machines(),
                Roulette::new((0..shop.stages.len()).map(|stage| stage == 0 || moves_jobs)),
                Roulette::new((0..=layout.legs.len().ilog2()).map(|_| true)),
                Roulette::new([true, has_runs]),
            ]
        };
        let kinds = Roulette::new([true, true, true, has_choice, has_choice]);
        Self { kinds, others: Kind::ALL.iter().map(|_| others()).collect() }
    }

    #[inline(always)]
    pub fn draw(&self, random: &mut Random) -> (Recipe, Draws) {
        let (bits, mut draws) = (random.bits(), [0; CHOICES]);
        draws[0] = self.kinds.draw(bits);
        for (at, roulette) in self.others[usize::from(draws[0])].iter().enumerate() {
            draws[at + 1] = roulette.draw(bits >> (6 * (at + 1)));
        }
        let [kind, first, second, partner, scope, machine, others, stage, distance, joins] = draws;
        let recipe = Recipe {
            kind: Kind::ALL[usize::from(kind)],
            first: Length::ALL[usize::from(first)],
            second: Length::ALL[usize::from(second)],
            partner: Partner::ALL[usize::from(partner)],
            scope: Scope::ALL[usize::from(scope)],
            machine: Machines::ALL[usize::from(machine)],
            other_machines: Machines::ALL[usize::from(others)],
            stage: stage.into(),
            distance,
            joins: joins == 1,
        };
        (recipe, draws)
    }

    fn roulettes(&mut self, kind: u8) -> impl Iterator<Item = &mut Roulette> {
        [&mut self.kinds].into_iter().chain(&mut self.others[usize::from(kind)])
    }

    /// Counts a try that took so much effort.
    #[inline(always)]
    pub fn charge(&mut self, draws: Draws, effort: f32) {
        self.kinds.charge(draws[0], effort);
        for (roulette, option) in self.others[usize::from(draws[0])].iter_mut().zip(&draws[1..]) {
            roulette.charge(*option, effort);
        }
    }

    pub fn rate(&self) -> f32 {
        self.kinds.rate()
    }

    pub fn credit(&mut self, draws: Draws, earned: f32) {
        self.roulettes(draws[0])
            .zip(draws)
            .for_each(|(roulette, option)| roulette.credit(option, earned));
    }

    pub fn update(&mut self, random: &mut Random) {
        let all = [&mut self.kinds].into_iter().chain(self.others.iter_mut().flatten());
        all.for_each(|roulette| roulette.update(random.unit() as f32));
    }
}
