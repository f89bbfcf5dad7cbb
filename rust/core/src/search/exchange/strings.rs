//! Finds the strings of operations that a move works on.
//!
//! A string is one operation, a few that follow each other on a machine, a run of one family, a load,
//! or an order with its lots and parts.

use super::layout::{Layout, NIL};
use super::list::List;
use super::recipe::{Length, Partner, Recipe};
use crate::Shop;
use crate::random::Random;

const LONGEST_STRING: usize = 24;
/// How many operations for each machine of the shop are looked through for a partner or a neighbour.
const SIGHT: usize = 12;

/// Operations, in order.
#[derive(Default)]
pub(super) struct String {
    pub ops: Vec<u32>,
    /// Whether it is an order, whose legs keep their distances in the list.
    pub is_order: bool,
}

pub(super) struct Finder<'a> {
    layout: &'a Layout,
    /// By job, the next in a ring of those that belong together as lots or parts.
    kin: Vec<u32>,
    /// In entries.
    sight: usize,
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

impl<'a> Finder<'a> {
    pub fn new(shop: &Shop, layout: &'a Layout) -> Self {
        let sight = SIGHT * layout.machines.len().max(4 * layout.stages) * layout.legs.len();
        Self { layout, kin: rings(shop), sight: sight / layout.ops.len() }
    }

    #[inline(always)]
    pub fn machine(&self, list: &List, op: u32) -> u32 {
        self.layout.choice(list.chosen[op as usize]).machine
    }

    #[inline(always)]
    pub fn place(&self, list: &List, op: u32) -> usize {
        list.place_of(self.layout.op(op).leg)
    }

    /// The first operation from a place on that suits. Unless it may be of `any` stage, it is of that one.
    #[inline(always)]
    fn find(
        &self,
        list: &List,
        place: usize,
        (stage, any): (u16, bool),
        suits: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let mut legs = list.entries.get(place..)?.iter().take(self.sight).map(|entry| entry.leg);
        match any {
            true => legs.find_map(|leg| self.layout.leg(leg).ops.clone().find(|&op| suits(op))),
            false => legs.find_map(|leg| self.layout.op_in(leg, stage).filter(|&op| suits(op))),
        }
    }

    #[inline(always)]
    fn next_on_machine(&self, list: &List, op: u32) -> Option<u32> {
        let (machine, stages) =
            (self.machine(list, op), (self.layout.op(op).stage, self.layout.is_shared));
        self.find(list, self.place(list, op) + 1, stages, |next| {
            self.machine(list, next) == machine
        })
    }

    /// A later operation that competes with the focus.
    #[inline(always)]
    pub fn partner(
        &self,
        list: &List,
        focus: u32,
        recipe: Recipe,
        random: &mut Random,
    ) -> Option<u32> {
        let (layout, op) = (self.layout, self.layout.op(focus));
        let (place, least) = (self.place(list, focus) + 1, (1 << recipe.distance) >> 1);
        let room = list.entries.len().checked_sub(place + least)?;
        let (place, stages) =
            (place + least + random.below(least.min(room)), (op.stage, layout.is_shared));
        let competes = |other: u32| {
            !layout.is_shared
                || layout.choice_like(focus, other, list.chosen[other as usize]).is_some()
        };
        let partner = match recipe.partner {
            Partner::Any | Partner::NextRun => self.find(list, place, stages, competes),
            Partner::SameMachine => {
                let machine = self.machine(list, focus);
                self.find(list, place, stages, |other| self.machine(list, other) == machine)
            }
            Partner::SameFamily => self.find(list, place, stages, |other| {
                layout.op(other).kind == op.kind && competes(other)
            }),
            Partner::SameResource => {
                let takes =
                    |op: u32| &layout.needs[layout.choice(list.chosen[op as usize]).needs as usize];
                let own = Some(takes(focus)).filter(|own| !own.is_empty())?;
                let wanted = own[random.below(own.len())].first;
                let wants = |other: u32| takes(other).iter().any(|take| take.first == wanted);
                self.find(list, place, (op.stage, true), wants)
            }
        };
        let mut partner = partner.filter(|&other| layout.job_of(other) != layout.job_of(focus))?;
        if recipe.partner == Partner::NextRun {
            let (kind, is_load) = (layout.op(partner).kind, layout.op(partner).is_in_oven);
            while layout.op(partner).kind == kind
                && (!is_load || list.entries[self.place(list, partner)].joins)
            {
                partner = self.next_on_machine(list, partner)?;
            }
        }
        Some(partner)
    }

    /// The string from an operation on, which stops short of the place `until`.
    #[inline(always)]
    pub fn gather(
        &self,
        list: &List,
        (mut op, length, until): (u32, Length, usize),
        string: &mut String,
        random: &mut Random,
    ) {
        let (layout, own) = (self.layout, self.layout.op(op));
        string.ops.clear();
        string.ops.push(op);
        string.is_order = length == Length::Order;
        let most = match length {
            Length::One => return,
            Length::Two => 2,
            Length::Few => 3 + random.below(4),
            Length::Run => LONGEST_STRING,
            Length::Load => {
                let task = &list.entries[list.task_at(self.place(list, op))];
                string.ops.clear();
                return string
                    .ops
                    .extend(task.iter().filter_map(|e| layout.op_in(e.leg, own.stage)));
            }
            Length::Order => {
                let job = layout.job_of(op) as u32;
                let ring = std::iter::successors(Some(self.kin[job as usize]), |&at| {
                    Some(self.kin[at as usize])
                });
                for other in ring.take_while(|&other| other != job) {
                    let twin = Some(layout.cell(other, own.stage)).filter(|&twin| twin != NIL);
                    string.ops.push(twin.unwrap_or_else(|| layout.ops_of(other as usize).start));
                }
                return;
            }
        };
        while string.ops.len() < most
            && let Some(next) = self.next_on_machine(list, op)
            && self.place(list, next) < until
            && (length != Length::Run || layout.op(next).kind == own.kind)
        {
            string.ops.push(next);
            op = next;
        }
    }
}
