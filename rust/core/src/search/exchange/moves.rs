//! String exchange: the string that begins at the focus goes after a later one, or that one comes
//! before it, or the two change places or machines. A string moves in its own stage, or as whole jobs.

use super::editor::{Editor, Spot};
use super::layout::{Layout, NIL};
use super::list::{List, OPEN};
use super::recipe::{Kind, Length, Machines, Recipe, Scope};
use super::strings::{Finder, String};
use super::tether::Tether;
use crate::Shop;
use crate::random::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    Instead,
    After,
}

pub(super) struct Mover<'a> {
    layout: &'a Layout,
    pub editor: Editor<'a>,
    finder: Finder<'a>,
    strings: [String; 2],
    /// Whether the last move's strings begin with the same family.
    pub is_among_kin: bool,
}

impl<'a> Mover<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        let (editor, finder) = (Editor::new(shop, layout), Finder::new(shop, layout));
        Self { layout, editor, finder, strings: Default::default(), is_among_kin: false }
    }

    /// Has the editor collect a change around a leg of the first task that is not settled.
    /// `None` if the recipe comes to nothing there.
    #[inline]
    pub fn propose(
        &mut self,
        list: &List,
        leg: u32,
        recipe: Recipe,
        random: &mut Random,
    ) -> Option<()> {
        let Self { layout, editor, finder, strings: [first, second], is_among_kin } = self;
        editor.begin();
        *is_among_kin = false;
        let own = layout.leg(leg);
        let focus = match recipe.scope {
            Scope::Operation if own.ops.len() == 1 => own.ops.start,
            Scope::Operation => own.ops.start + random.below(own.ops.len()) as u32,
            _ => Some(layout.cell(own.job, recipe.stage)).filter(|&op| op != NIL)?,
        };
        (finder.place(list, focus) >= editor.first).then_some(())?;
        let mut change = Change { layout, editor, list, recipe };
        if recipe.kind == Kind::Reassign {
            finder.gather(list, (focus, recipe.first, usize::MAX), first, random);
            return change.reassign(first, random);
        }
        let partner = finder.partner(list, focus, recipe, random)?;
        *is_among_kin = layout.op(partner).kind == layout.op(focus).kind;
        let is_along = finder.machine(list, partner) == finder.machine(list, focus);
        let until = if is_along { finder.place(list, partner) } else { usize::MAX };
        finder.gather(list, (focus, recipe.first, until), first, random);
        finder.gather(list, (partner, recipe.second, usize::MAX), second, random);
        change.exchange(first, second)
    }

    /// The same, to put an operation of that leg back beside an old neighbour, or that beside it.
    pub fn propose_return(
        &mut self,
        list: &List,
        leg: u32,
        (recipe, tether): (Recipe, &Tether),
        random: &mut Random,
    ) -> Option<()> {
        let (layout, ops) = (self.layout, self.layout.leg(leg).ops.clone());
        self.editor.begin();
        let focus = ops.start + random.below(ops.len()) as u32;
        let (home, is_away) =
            (|op: u32| tether.homes[op as usize], |op: u32| tether.is_away[op as usize]);
        let looks_back = random.below(2) == 0;
        let step = |&op: &u32| {
            Some(if looks_back { home(op).before } else { home(op).after }).filter(|&op| op != NIL)
        };
        let mut neighbours = std::iter::successors(step(&focus), step);
        let (op, anchor, is_after) = match is_away(focus) {
            true => (focus, neighbours.find(|&op| !is_away(op))?, looks_back),
            false => (neighbours.next().filter(|&op| is_away(op))?, focus, !looks_back),
        };
        let joins = home(op).load == home(anchor).load;
        let recipe =
            Recipe { joins, machine: Machines::Take, other_machines: Machines::Keep, ..recipe };
        let mut change = Change { layout, editor: &mut self.editor, list, recipe };
        let (own, side) =
            (layout.op(op).leg, if is_after || joins { Side::After } else { Side::Before });
        change.place_beside((own, layout.op(anchor).leg), (op, anchor), side, 0)?;
        for other in layout.leg(own).ops.clone().filter(|&other| other != op && is_away(other)) {
            change.editor.assign(list, other, home(other).choice);
        }
        Some(())
    }
}

/// One move in the making.
struct Change<'c, 'a> {
    layout: &'a Layout,
    editor: &'c mut Editor<'a>,
    list: &'c List,
    recipe: Recipe,
}

impl Change<'_, '_> {
    #[inline(always)]
    fn place(&self, op: u32) -> usize {
        self.list.place_of(self.layout.op(op).leg)
    }

    /// Gives the operation the machine of another, if it may use that.
    #[inline(always)]
    fn take(&mut self, op: u32, other: u32, theirs: u32) -> Option<()> {
        self.editor.assign(self.list, op, self.layout.choice_like(op, other, theirs)?);
        Some(())
    }

    #[inline(always)]
    fn open(&mut self, op: u32) {
        if self.layout.op(op).choices.len() > 1 {
            self.editor.assign(self.list, op, OPEN);
        }
    }

    /// The string takes another machine where it is listed.
    #[inline(always)]
    fn reassign(&mut self, string: &String, random: &mut Random) -> Option<()> {
        let (layout, list, first) = (self.layout, self.list, string.ops[0]);
        let (choices, own) = (&layout.op(first).choices, list.chosen[first as usize]);
        let others = choices.clone().filter(|&at| at != own && layout.choice(at).work >= 0);
        let other = others.clone().nth(random.below(others.count()))?;
        for &op in &string.ops {
            self.take(op, first, other).or((op != first).then_some(()))?;
            if self.recipe.other_machines == Machines::Choose {
                let rest = layout.leg(layout.op(op).leg).ops.clone().filter(|&at| at != op);
                rest.for_each(|at| self.open(at));
            }
        }
        let (leg, task) = (layout.op(first).leg, list.task_at(self.place(first)));
        if task.len() > 1 && string.ops.len() == 1 && layout.leg(leg).oven == first {
            let place = if self.recipe.joins { task.end } else { task.start };
            self.editor.put(list, leg, Spot::before(place), 0)?;
        }
        Some(())
    }

    #[inline(always)]
    fn exchange(&mut self, first: &String, second: &String) -> Option<()> {
        let last = |string: &String| if string.is_order { 0 } else { string.ops.len() - 1 };
        match self.recipe.kind {
            Kind::Later => self.relocate(first, &second.ops[last(second)..][..1], Side::After),
            Kind::Earlier if self.recipe.joins => {
                self.relocate(second, &first.ops[last(first)..][..1], Side::After)
            }
            Kind::Earlier => self.relocate(second, &first.ops[..1], Side::Before),
            Kind::Swap => {
                self.relocate(first, &second.ops[..=last(second)], Side::Instead)?;
                self.relocate(second, &first.ops[..=last(first)], Side::Instead)
            }
            Kind::Reassign | Kind::SwapMachines => {
                for (string, other) in [(first, second.ops[0]), (second, first.ops[0])] {
                    for &op in &string.ops {
                        let taken = self.take(op, other, self.list.chosen[other as usize]);
                        taken.or((op != string.ops[0]).then_some(()))?;
                    }
                }
                Some(())
            }
        }
    }

    /// Lists each operation of the string beside its anchor, or the last one, with as much of its job
    /// as the scope says.
    fn relocate(&mut self, string: &String, anchors: &[u32], side: Side) -> Option<()> {
        let (layout, list) = (self.layout, self.list);
        // Whole loads change places as they are, and do not mix.
        let has_loads = [self.recipe.first, self.recipe.second].contains(&Length::Load);
        let side = if side == Side::Instead && has_loads { Side::Before } else { side };
        for (index, &op) in string.ops.iter().enumerate() {
            let anchor = anchors[index.min(anchors.len() - 1)];
            let (own, rank) =
                (layout.op(op).leg, (index + 256 * usize::from(side != Side::After)) as u16);
            let is_apart = string.is_order && index > 0;
            if layout.sections.len() == 1 && !is_apart {
                self.place_beside((own, layout.op(anchor).leg), (op, anchor), side, rank)?;
                continue;
            }
            let from = self.place(if string.is_order { string.ops[0] } else { op });
            let distance = self.place(anchor) as isize - from as isize;
            let (route, theirs) =
                (&layout.routes[layout.job_of(op)], &layout.routes[layout.job_of(anchor)]);
            let legs = match self.recipe.scope {
                Scope::Operation if !string.is_order => own..own + 1,
                Scope::Head => route.start..own + 1,
                Scope::Tail => own..route.end,
                _ => route.clone(),
            };
            for number in 0..legs.len() as u32 {
                // The leading leg goes first, so that no other is dragged along before its turn.
                let leg = if distance > 0 { legs.end - 1 - number } else { legs.start + number };
                if list.place_of(leg) < self.editor.first {
                    continue;
                }
                let is_twin = |&other: &u32| layout.leg(other).section == layout.leg(leg).section;
                let twin = match leg == own {
                    _ if is_apart => None,
                    true => Some(layout.op(anchor).leg),
                    false if layout.is_shared => None,
                    false => theirs.clone().find(is_twin),
                };
                match twin {
                    Some(twin) => self.place_beside((leg, twin), (op, anchor), side, rank)?,
                    None => self.shift(leg, distance, rank)?,
                }
            }
        }
        Some(())
    }

    /// Moves a leg that has no twin to go by.
    fn shift(&mut self, leg: u32, distance: isize, rank: u16) -> Option<()> {
        let (list, first) = (self.list, self.editor.first);
        let place = list.place_of(leg).saturating_add_signed(distance);
        let task = list.task_at(place.clamp(first, list.entries.len() - 1));
        if self.recipe.other_machines == Machines::Choose {
            self.layout.leg(leg).ops.clone().for_each(|op| self.open(op));
        }
        self.editor.put(
            list,
            leg,
            Spot::before(if distance > 0 { task.end } else { task.start }),
            rank,
        )
    }

    /// Lists a leg beside its twin, with the machines that the recipe says.
    #[inline(always)]
    fn place_beside(
        &mut self,
        (leg, twin): (u32, u32),
        (focus, anchor): (u32, u32),
        side: Side,
        rank: u16,
    ) -> Option<()> {
        let (layout, list, recipe) = (self.layout, self.list, self.recipe);
        let (own, place) = (layout.leg(leg), list.place_of(twin).max(self.editor.first));
        let (task, their_oven) = (list.task_at(place), layout.leg(twin).oven);
        let kind = |op: u32| layout.ops.get(op as usize).map(|op| (op.stage, op.kind));
        let shares = (side == Side::Instead || (side == Side::After && recipe.joins))
            && own.oven != NIL
            && kind(own.oven) == kind(their_oven);
        for op in own.ops.clone() {
            match if op == focus { recipe.machine } else { recipe.other_machines } {
                _ if shares && op == own.oven => {
                    _ = self.take(op, their_oven, list.chosen[their_oven as usize])
                }
                Machines::Keep => {}
                Machines::Choose => self.open(op),
                Machines::Take => {
                    let other = if op == focus {
                        Some(anchor)
                    } else {
                        layout.op_in(twin, layout.op(op).stage)
                    };
                    other.and_then(|other| self.take(op, other, list.chosen[other as usize]));
                }
            }
        }
        let around = (2 * task.start as u32, 2 * task.end as u32);
        let spot = match side {
            Side::Instead if shares => {
                let joins =
                    list.entries[place].joins || !rank.is_multiple_of(256) && place + 1 == task.end;
                Spot { key: 2 * place as u32 + 1, joins, around }
            }
            Side::After if shares => Spot { key: around.1, joins: true, around },
            // The later jobs of a string stay in the loads of those before them.
            _ => Spot {
                joins: !rank.is_multiple_of(256) && list.entries[list.place_of(leg)].joins,
                ..Spot::before(if side == Side::After { task.end } else { task.start })
            },
        };
        self.editor.put(list, leg, spot, rank)
    }
}
