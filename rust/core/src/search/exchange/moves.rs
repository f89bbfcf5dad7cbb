//! String exchange: the string that begins at the focus goes after a later one, or that one comes
//! before it, or the two change places or machines.
//!
//! A string is one operation, a few that follow each other on a machine, a run of one family, a load,
//! or an order with its lots and parts. It moves in its own stage, or as whole jobs.

use super::editor::{Editor, RESIDENT_RANK};
use super::floor::{OPEN, Step};
use super::layout::{Layout, NIL};
use super::list::List;
use super::recipe::{Kind, Length, Machines, Partner, Recipe, Scope};
use crate::Shop;
use crate::random::Random;

const LONGEST_STRING: usize = 24;
/// How many steps for each machine of the shop are looked through for a partner or a neighbour.
const SIGHT: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    Instead,
    After,
}

/// Operations, in order.
#[derive(Default)]
struct String {
    ops: Vec<u32>,
    /// Whether it is an order, whose legs keep their distances in the list.
    is_order: bool,
}

pub(super) struct Mover<'a> {
    shop: &'a Shop,
    layout: &'a Layout,
    pub editor: Editor<'a>,
    strings: [String; 2],
    /// By job, the next in a ring of those that belong together as lots or parts.
    kin: Vec<u32>,
}

/// Rings of the jobs that are tied as lots, and then by `after` as long as the rings stay small.
fn rings(shop: &Shop) -> Vec<u32> {
    let mut next: Vec<u32> = (0..shop.jobs as u32).collect();
    let mut by_order: Vec<usize> = (0..shop.jobs).collect();
    by_order.sort_by_key(|&job| shop.lots.order_of(job));
    let lots = by_order
        .windows(2)
        .filter(|pair| shop.lots.order_of(pair[0]) == shop.lots.order_of(pair[1]));
    for (one, other) in
        lots.map(|pair| (pair[0], pair[1])).chain(shop.after.arcs().map(|arc| (arc.0, arc.1)))
    {
        let ring = |job: usize| {
            std::iter::successors(Some(job), |&at| Some(next[at] as usize).filter(|&at| at != job))
                .collect::<Vec<_>>()
        };
        let (mine, theirs) = (ring(one), ring(other));
        if !mine.contains(&other) && mine.len() + theirs.len() <= LONGEST_STRING {
            next.swap(one, other);
        }
    }
    next
}

impl<'a> Mover<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        Self {
            shop,
            layout,
            editor: Editor::new(shop, layout),
            strings: Default::default(),
            kin: rings(shop),
        }
    }

    /// Has the editor make a change around one of the operations of the first task that is not settled.
    /// `None` if the recipe comes to nothing there.
    pub fn propose(&mut self, list: &List, recipe: Recipe, random: &mut Random) -> Option<()> {
        let (layout, task) = (self.layout, list.task_at(self.editor.first));
        let mut op = task[if task.len() > 1 { random.below(task.len()) } else { 0 }].op;
        if recipe.scope != Scope::Operation {
            let ops = layout.ops_of(layout.leg_of(op).job as usize);
            let in_stage = ops.clone().find(|&op| layout.op(op).stage >= recipe.stage);
            op = in_stage.unwrap_or(ops.end - 1);
            (list.places[op as usize].0 >= self.editor.first).then_some(())?;
        }
        let (focus, mut strings) = (list.step_of(op), std::mem::take(&mut self.strings));
        let outcome = match recipe.kind {
            Kind::Reassign => {
                self.gather(list, focus, (recipe.first, NIL), &mut strings[0], random);
                self.reassign(list, &strings[0], recipe, random)
            }
            _ => self.partner(list, focus, recipe, random).and_then(|partner| {
                let is_along = self.machine(partner) == self.machine(focus);
                let until = if is_along { list.places[partner.op as usize].0 } else { NIL };
                self.gather(list, focus, (recipe.first, until), &mut strings[0], random);
                self.gather(list, partner, (recipe.second, NIL), &mut strings[1], random);
                self.exchange(list, &strings, recipe)
            }),
        };
        self.strings = strings;
        outcome
    }

    #[inline(always)]
    fn machine(&self, step: Step) -> u32 {
        self.layout.station(step.station).machine
    }

    /// Jobs of one kind need no changeover between them, or may share a load.
    #[inline(always)]
    fn is_alike(&self, one: u32, other: u32) -> bool {
        let (layout, stage) =
            (self.layout, &self.shop.stages[usize::from(self.layout.op(one).stage)]);
        match &stage.ovens {
            Some(ovens) => {
                ovens.recipe(layout.leg_of(one).job as usize)
                    == ovens.recipe(layout.leg_of(other).job as usize)
            }
            None => layout.op(one).family == layout.op(other).family,
        }
    }

    #[inline(always)]
    fn sight(&self) -> usize {
        SIGHT * self.layout.stations.len().max(4 * self.layout.stations_of.len())
    }

    /// The steps from a place on that are worth a look.
    #[inline(always)]
    fn ahead<'l>(&self, list: &'l List, place: usize) -> impl Iterator<Item = Step> + use<'l> {
        list.steps.get(place..).unwrap_or_default().iter().take(self.sight()).copied()
    }

    #[inline(always)]
    fn next_on_machine(&self, list: &List, step: Step) -> Option<Step> {
        let mut ahead = self.ahead(list, list.places[step.op as usize].0 as usize + 1);
        match self.layout.is_shared {
            true => ahead.find(|&other| self.machine(other) == self.machine(step)),
            false => ahead.find(|other| other.station == step.station),
        }
    }

    /// A later step that competes with the focus.
    fn partner(
        &self,
        list: &List,
        focus: Step,
        recipe: Recipe,
        random: &mut Random,
    ) -> Option<Step> {
        let (layout, op) = (self.layout, self.layout.op(focus.op));
        let (place, least) =
            (list.places[focus.op as usize].0 as usize + 1, (1 << recipe.distance) >> 1);
        let room = list.steps.len().checked_sub(place + least)?;
        let mut ahead = self.ahead(list, place + least + random.below(least.min(room)));
        let stations = layout.stations_of[usize::from(op.stage)].clone();
        let competes = |other: &Step| {
            stations.contains(&other.station)
                || (self.layout.is_shared && layout.station_like(op, other.station).is_some())
        };
        let partner = match recipe.partner {
            Partner::Any | Partner::NextRun => ahead.find(competes),
            Partner::SameMachine => ahead.find(|&other| self.machine(other) == self.machine(focus)),
            Partner::SameFamily => {
                ahead.find(|other| competes(other) && self.is_alike(focus.op, other.op))
            }
            Partner::SameResource => {
                let takes = |step: &Step| &layout.needs[layout.choice_of(step).needs as usize];
                let own = Some(takes(&focus)).filter(|own| !own.is_empty())?;
                let wanted = own[random.below(own.len())].first;
                ahead.find(|other| takes(other).iter().any(|take| take.first == wanted))
            }
        };
        let mut partner =
            partner.filter(|other| layout.leg_of(other.op).job != layout.leg_of(focus.op).job)?;
        if recipe.partner == Partner::NextRun {
            let run = partner.op;
            while self.is_alike(run, partner.op)
                && (partner.load == 0 || partner.op == run || !self.shop.has_ovens())
            {
                partner = self.next_on_machine(list, partner)?;
            }
        }
        Some(partner)
    }

    /// The string from a step on, which stops short of a place.
    fn gather(
        &self,
        list: &List,
        mut step: Step,
        (length, until): (Length, u32),
        string: &mut String,
        random: &mut Random,
    ) {
        let layout = self.layout;
        string.ops.clear();
        string.ops.push(step.op);
        string.is_order = length == Length::Order;
        let most = match length {
            Length::One => return,
            Length::Two => 2,
            Length::Few => 3 + random.below(4),
            Length::Run if step.load != 1 => {
                let place = list.places[step.op as usize].0 as usize;
                let leader = place
                    - list.steps[..=place].iter().rev().take_while(|own| own.load == 0).count();
                let load = &list.steps[leader..][..list.steps[leader].load.into()];
                string.ops.clear();
                return string.ops.extend(load.iter().map(|own| own.op));
            }
            Length::Run => LONGEST_STRING,
            Length::Order => {
                let (job, stage) = (layout.leg_of(step.op).job, layout.op(step.op).stage);
                let ring = std::iter::successors(Some(self.kin[job as usize]), |&at| {
                    Some(self.kin[at as usize])
                });
                for other in ring.take_while(|&other| other != job) {
                    let mut ops = layout.ops_of(other as usize);
                    string.ops.push(
                        ops.clone()
                            .find(|&op| layout.op(op).stage == stage)
                            .or(ops.next())
                            .unwrap_or(step.op),
                    );
                }
                return;
            }
        };
        while string.ops.len() < most
            && let Some(next) = self.next_on_machine(list, step)
            && list.places[next.op as usize].0 < until
            && (length != Length::Run || self.is_alike(step.op, next.op))
        {
            string.ops.push(next.op);
            step = next;
        }
    }

    /// The string takes another machine where it is listed.
    fn reassign(
        &mut self,
        list: &List,
        string: &String,
        recipe: Recipe,
        random: &mut Random,
    ) -> Option<()> {
        let (layout, first) = (self.layout, list.step_of(string.ops[0]));
        let stations = &layout.stations_of[usize::from(layout.op(first.op).stage)];
        let other = stations.start + random.below(stations.len() - 1) as u16;
        let other = Some(other + u16::from(other >= first.station))
            .filter(|other| stations.contains(other))?;
        for &op in &string.ops {
            let station = layout.station_like(layout.op(op), other)?;
            self.editor.assign(list, op, station);
        }
        if first.load != 1 && string.ops.len() == 1 {
            let (leg, head) = (layout.op(first.op).leg, list.places[first.op as usize].1);
            self.editor.put(
                list,
                leg,
                key_at(list, head, if recipe.joins { Side::After } else { Side::Before }),
                0,
            )?;
        }
        Some(())
    }

    fn exchange(
        &mut self,
        list: &List,
        [first, second]: &[String; 2],
        recipe: Recipe,
    ) -> Option<()> {
        let last = |string: &String| if string.is_order { 0 } else { string.ops.len() - 1 };
        match recipe.kind {
            Kind::Later => {
                self.relocate(list, first, &second.ops[last(second)..][..1], Side::After, recipe)
            }
            Kind::Earlier if recipe.joins => {
                self.relocate(list, second, &first.ops[last(first)..][..1], Side::After, recipe)
            }
            Kind::Earlier => self.relocate(list, second, &first.ops[..1], Side::Before, recipe),
            Kind::Swap => {
                self.relocate(list, first, &second.ops[..=last(second)], Side::Instead, recipe)?;
                self.relocate(list, second, &first.ops[..=last(first)], Side::Instead, recipe)
            }
            Kind::Reassign | Kind::SwapMachines => {
                let stations = [second, first].map(|string| list.step_of(string.ops[0]).station);
                (stations[0] != stations[1]).then_some(())?;
                for (string, station) in [first, second].into_iter().zip(stations) {
                    for &op in &string.ops {
                        self.editor.assign(
                            list,
                            op,
                            self.layout.station_like(self.layout.op(op), station)?,
                        );
                    }
                }
                Some(())
            }
        }
    }

    /// Lists each operation of the string beside its anchor, or the last one, with as much of its job as the scope says.
    fn relocate(
        &mut self,
        list: &List,
        string: &String,
        anchors: &[u32],
        side: Side,
        recipe: Recipe,
    ) -> Option<()> {
        let (layout, place) = (self.layout, |op: u32| list.places[op as usize].0 as isize);
        for (index, &op) in string.ops.iter().enumerate() {
            let (anchor, own) = (anchors[index.min(anchors.len() - 1)], layout.op(op).leg);
            let distance = place(anchor) - place(if string.is_order { string.ops[0] } else { op });
            let route = layout.routes[layout.legs[own as usize].job as usize].clone();
            let theirs = layout.routes[layout.leg_of(anchor).job as usize].clone();
            let legs = match recipe.scope {
                Scope::Operation if !string.is_order => own..own + 1,
                Scope::Head => route.start..own + 1,
                Scope::Tail => own..route.end,
                _ => route.clone(),
            };
            let rank = index as u16 + if side == Side::After { 2 * RESIDENT_RANK } else { 0 };
            for number in 0..legs.len() as u32 {
                // The leading leg goes first, so that no other is dragged along before its turn.
                let leg = if distance > 0 { legs.end - 1 - number } else { legs.start + number };
                let (head, section) =
                    (self.editor.head(list, leg), layout.legs[leg as usize].section);
                if head < self.editor.first {
                    continue;
                }
                let is_twin = |&other: &u32| layout.legs[other as usize].section == section;
                let twin = match (string.is_order && index > 0, leg == own) {
                    (true, _) => None,
                    (false, true) => Some(layout.op(anchor).leg),
                    _ if self.layout.is_shared => None,
                    _ => Some(theirs.start + leg - route.start)
                        .filter(|at| theirs.contains(at) && is_twin(at))
                        .or_else(|| theirs.clone().find(is_twin)),
                };
                let joins = self.choose_machines(list, (leg, twin), (op, anchor), side, recipe);
                let key = match twin {
                    Some(twin) => {
                        let is_apart =
                            !joins && side == Side::Instead && layout.legs[leg as usize].has_ovens;
                        let side = if joins {
                            Side::Instead
                        } else if is_apart {
                            Side::Before
                        } else {
                            side
                        };
                        key_at(list, self.editor.head(list, twin), side)
                    }
                    None => {
                        let step = list.steps[(head as isize + distance)
                            .clamp(0, list.steps.len() as isize - 1)
                            as usize];
                        key_at(
                            list,
                            list.places[step.op as usize].1,
                            if distance > 0 { Side::After } else { Side::Before },
                        )
                    }
                };
                self.editor.put(list, leg, key, rank)?;
            }
        }
        Some(())
    }

    /// Gives a leg that goes beside its `twin` its machines, and says whether it joins the twin's load.
    #[inline(always)]
    fn choose_machines(
        &mut self,
        list: &List,
        (leg, twin): (u32, Option<u32>),
        (focus, anchor): (u32, u32),
        side: Side,
        recipe: Recipe,
    ) -> bool {
        let (layout, mut joins) = (self.layout, false);
        let own = &layout.legs[leg as usize];
        for number in own.ops.clone() {
            let op = layout.op(number);
            let mut machines = if number == focus { recipe.machine } else { recipe.other_machines };
            let is_oven = own.has_ovens && self.shop.stages[usize::from(op.stage)].ovens.is_some();
            if !is_oven
                && (machines == Machines::Keep
                    || layout.stations_of[usize::from(op.stage)].len() == 1)
            {
                continue;
            }
            let theirs = twin.and_then(|twin| match number == focus {
                true => Some(anchor),
                false => {
                    let (mut ops, is_twin) =
                        (layout.legs[twin as usize].ops.clone(), |&other: &u32| {
                            layout.op(other).stage == op.stage
                        });
                    ops.clone()
                        .nth((number - own.ops.start) as usize)
                        .filter(is_twin)
                        .or_else(|| ops.find(is_twin))
                }
            });
            let is_mate =
                |other: u32| layout.op(other).stage == op.stage && self.is_alike(number, other);
            if is_oven && (recipe.joins || side == Side::Instead) && theirs.is_some_and(is_mate) {
                (machines, joins) = (Machines::Take, true);
            }
            let station = match machines {
                Machines::Keep => None,
                Machines::Take => {
                    theirs.and_then(|other| layout.station_like(op, list.step_of(other).station))
                }
                Machines::Choose => Some(OPEN),
            };
            if let Some(station) = station {
                self.editor.assign(list, number, station);
            }
        }
        joins
    }
}

#[inline(always)]
fn key_at(list: &List, head: u32, side: Side) -> u32 {
    match side {
        Side::Before => 2 * head,
        Side::Instead => 2 * head + 1,
        Side::After => 2 * (head + u32::from(list.steps[head as usize].task)),
    }
}
