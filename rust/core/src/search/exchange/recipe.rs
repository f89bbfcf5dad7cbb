//! The choices that make up a move. An operator is drawn first, and each choice that it leaves open
//! then comes from a roulette of its own.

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

/// A kind of move, with its usual share of the draws.
struct Operator {
    share: f32,
    kind: Kind,
    /// `None` leaves all to the roulettes.
    form: Option<Form>,
}

/// The strings' length, the partner, and the machines in their stage and in the others. Where the shop
/// has no use for one of these, the first option stands in.
type Form = (Length, Partner, Machines, Machines);

/// Roulettes draw each choice by itself, and so seldom hit on a form whose parts work only together.
/// The classic forms therefore have shares of their own.
fn operators() -> Vec<Operator> {
    use Length::{One, Run};
    use Machines::{Choose, Take};
    use Partner::{Any, NextRun, SameFamily};
    let swaps = [
        (0.09, (One, Any, Take, Take)),
        (0.15, (One, SameFamily, Take, Take)),
        (0.16, (One, Any, Choose, Choose)),
        (0.08, (One, Any, Take, Choose)),
        (0.05, (One, SameFamily, Take, Choose)),
        (0.06, (Run, NextRun, Take, Choose)),
    ];
    let insertions = [
        (0.06, (One, Any, Choose, Choose)),
        (0.04, (One, SameFamily, Take, Choose)),
        (0.025, (Run, NextRun, Take, Choose)),
    ];
    let classic = |kind| move |(share, form)| Operator { share, kind, form: Some(form) };
    let open = Kind::ALL.iter().map(|&kind| Operator { share: OPEN_SHARE, kind, form: None });
    open.chain(swaps.map(classic(Kind::Swap)))
        .chain(insertions.map(classic(Kind::Later)))
        .chain(insertions.map(classic(Kind::Earlier)))
        .collect()
}

/// The operator, and the choices after it.
const CHOICES: usize = 10;
/// The usual share of each kind's operator that leaves all open.
const OPEN_SHARE: f32 = 0.025;

/// What was drawn from each roulette.
pub(super) type Draws = [u8; CHOICES];

/// The roulettes for moves of whole jobs, or of single operations.
pub(super) struct Recipes {
    operators: Roulette,
    /// By operator.
    others: Vec<(Kind, [Roulette; CHOICES - 1])>,
}

/// Among the `usable` options, or if one is `fixed`, just that.
fn roulette(usable: impl IntoIterator<Item = bool>, fixed: Option<usize>) -> Roulette {
    let usable: Vec<bool> = usable.into_iter().collect();
    let fixed = fixed.map(|option| if usable[option] { option } else { 0 });
    let is_open = |option: usize| fixed.map_or(usable[option], |fixed| fixed == option);
    Roulette::new((0..usable.len()).map(|option| f32::from(is_open(option))))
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
        let lengths = [true, true, true, has_runs, shop.has_ovens(), has_orders];
        let partners =
            [true, has_choice || shop.is_woven, has_runs, has_runs, layout.needs.len() > 1];
        let in_parts = moves_jobs && has_legs;
        let others = |Operator { kind, form, .. }: &Operator| {
            let length = || roulette(lengths, form.map(|form| form.0 as usize));
            let machines = |fixed: Option<Machines>| {
                roulette([true, has_choice, has_choice], fixed.map(|fixed| fixed as usize))
            };
            let joins = form.filter(|form| form.1 != Partner::Any);
            let roulettes = [
                length(),
                length(),
                roulette(partners, form.map(|form| form.1 as usize)),
                roulette([!moves_jobs, moves_jobs, in_parts, in_parts], None),
                machines(form.map(|form| form.2)),
                machines(form.map(|form| form.3)),
                roulette((0..shop.stages.len()).map(|stage| stage == 0 || moves_jobs), None),
                roulette((0..=layout.legs.len().ilog2()).map(|_| true), None),
                roulette(
                    [true, has_runs],
                    joins.map(|form| (form.1 == Partner::SameFamily).into()),
                ),
            ];
            (*kind, roulettes)
        };
        let applies =
            |own: &Operator| has_choice || !matches!(own.kind, Kind::Reassign | Kind::SwapMachines);
        let operators: Vec<Operator> = operators().into_iter().filter(applies).collect();
        Self {
            operators: Roulette::new(operators.iter().map(|own| own.share)),
            others: operators.iter().map(others).collect(),
        }
    }

    #[inline(always)]
    pub fn draw(&self, random: &mut Random) -> (Recipe, Draws) {
        let (bits, mut draws) = (random.bits(), [0; CHOICES]);
        draws[0] = self.operators.draw(bits);
        let (kind, others) = &self.others[usize::from(draws[0])];
        for (at, roulette) in others.iter().enumerate() {
            draws[at + 1] = roulette.draw(bits >> (6 * (at + 1)));
        }
        let [_, first, second, partner, scope, machine, others, stage, distance, joins] = draws;
        let recipe = Recipe {
            kind: *kind,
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

    fn roulettes(&mut self, operator: u8) -> impl Iterator<Item = &mut Roulette> {
        [&mut self.operators].into_iter().chain(&mut self.others[usize::from(operator)].1)
    }

    /// Counts a try that took so much effort.
    #[inline(always)]
    pub fn charge(&mut self, draws: Draws, effort: f32) {
        self.operators.charge(draws[0], effort);
        for (roulette, option) in self.others[usize::from(draws[0])].1.iter_mut().zip(&draws[1..]) {
            roulette.charge(*option, effort);
        }
    }

    pub fn rate(&self) -> f32 {
        self.operators.rate()
    }

    pub fn credit(&mut self, draws: Draws, earned: f32) {
        self.roulettes(draws[0])
            .zip(draws)
            .for_each(|(roulette, option)| roulette.credit(option, earned));
    }

    pub fn update(&mut self, random: &mut Random) {
        let others = self.others.iter_mut().flat_map(|own| &mut own.1);
        let all = [&mut self.operators].into_iter().chain(others);
        all.for_each(|roulette| roulette.update(random.unit() as f32));
    }
}
