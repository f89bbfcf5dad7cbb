//! Collects a change to the list, makes it, and takes it back.
//!
//! A leg's key says where it is listed: twice a place for just before the entry there, and one more
//! for in its stead.

use super::layout::{Layout, NIL};
use super::list::{Entry, List};
use crate::Shop;
use std::cmp::Ordering;

/// The most legs that one change may move.
const MOST_PARTS: usize = 160;

/// A leg that the change in hand lists anew.
#[derive(Clone, Copy)]
struct Part {
    key: u32,
    /// Its section and then its rank, which order the parts of one key.
    order: u32,
    entry: Entry,
}

/// Where a leg is to go.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub key: u32,
    pub joins: bool,
    /// The keys before and after the load that it is then in, for the legs that it drags along.
    pub around: (u32, u32),
}

impl Spot {
    /// Between two tasks.
    #[inline(always)]
    pub fn before(place: usize) -> Self {
        let key = 2 * place as u32;
        Self { key, joins: false, around: (key, key) }
    }
}

pub(super) struct Editor<'a> {
    shop: &'a Shop,
    layout: &'a Layout,
    /// Entries before this place are settled.
    pub first: usize,
    /// One past the last place that changes.
    pub end: usize,
    parts: Vec<Part>,
    /// By leg, its place among the parts.
    part_of: Vec<u32>,
    /// Operations with their new choices, or once the change is made, their old ones.
    assigned: Vec<(u32, u32)>,
    saved: Vec<Entry>,
}

impl<'a> Editor<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        let (parts, assigned, saved) = Default::default();
        let part_of = vec![NIL; layout.legs.len()];
        Self { shop, layout, first: 0, end: 0, parts, part_of, assigned, saved }
    }

    /// Forgets the last change.
    #[inline(always)]
    pub fn begin(&mut self) {
        self.parts.drain(..).for_each(|part| self.part_of[part.entry.leg as usize] = NIL);
        self.assigned.clear();
        self.end = self.first;
    }

    #[inline(always)]
    fn key(&self, list: &List, leg: u32) -> u32 {
        let part = self.parts.get(self.part_of[leg as usize] as usize);
        part.map_or_else(|| 2 * list.places[leg as usize] + 1, |part| part.key)
    }

    /// Gives an operation another choice, unless it is settled.
    #[inline(always)]
    pub fn assign(&mut self, list: &List, op: u32, choice: u32) {
        let place = list.place_of(self.layout.op(op).leg);
        if place >= self.first && list.chosen[op as usize] != choice {
            self.assigned.push((op, choice));
            self.end = self.end.max(place + 1);
        }
    }

    /// Lists a leg at a spot, and takes along the legs that it would pass but must not.
    #[inline(always)]
    pub fn put(&mut self, list: &List, leg: u32, spot: Spot, rank: u16) -> Option<()> {
        let (own, place) = (self.layout.leg(leg), list.place_of(leg));
        (place.min(spot.key as usize / 2) >= self.first && self.parts.len() < MOST_PARTS)
            .then_some(())?;
        let order = u32::from(own.section) << 16 | u32::from(rank);
        let part = Part { key: spot.key, order, entry: Entry { leg, joins: spot.joins } };
        match self.parts.get_mut(self.part_of[leg as usize] as usize) {
            Some(known) => *known = part,
            None => {
                self.part_of[leg as usize] = self.parts.len() as u32;
                self.parts.push(part);
            }
        }
        self.end = self.end.max(place + 1).max(spot.key.div_ceil(2) as usize);
        let is_free = own.is_first && own.followers == 0 && self.shop.after.is_empty();
        if is_free { Some(()) } else { self.drag(list, leg, spot.around, rank) }
    }

    fn drag(&mut self, list: &List, leg: u32, (low, high): (u32, u32), rank: u16) -> Option<()> {
        let (layout, own) = (self.layout, self.layout.leg(leg));
        let (before, after) = (Spot::before(low as usize / 2), Spot::before(high as usize / 2));
        // Parts with one key are listed by section.
        if !own.is_first && self.key(list, leg - 1) > low {
            self.put(list, leg - 1, before, rank)?;
        }
        if own.order == NIL && self.key(list, leg + 1) < high {
            self.put(list, leg + 1, after, rank)?;
        }
        if self.shop.after.is_empty() {
            return Some(());
        }
        // Other jobs need keys of their own, since their sections say nothing.
        let job = own.job as usize;
        for &(first, _) in self.shop.after.predecessors(job).iter().filter(|_| own.is_first) {
            let last = layout.routes[first].end - 1;
            if self.key(list, last) >= low {
                let task = list.task_at((low as usize / 2).checked_sub(1)?);
                self.put(list, last, Spot::before(task.start), rank)?;
            }
        }
        for &(then, _) in self.shop.after.successors(job).iter().filter(|_| own.order != NIL) {
            if self.key(list, layout.routes[then].start) <= high {
                let place = Some(high as usize / 2).filter(|&at| at < list.entries.len())?;
                self.put(
                    list,
                    layout.routes[then].start,
                    Spot::before(list.head_from(place + 1)),
                    rank,
                )?;
            }
        }
        Some(())
    }

    /// The legs that the change lists anew, with their new places.
    #[inline(always)]
    pub fn moved(&self) -> impl Iterator<Item = (u32, usize)> {
        self.parts.iter().map(|part| (part.entry.leg, part.key as usize / 2))
    }

    /// The operations that the change lists anew or gives another machine, some of them twice.
    pub fn touched(&self) -> impl Iterator<Item = u32> {
        let moved = self.parts.iter().flat_map(|part| self.layout.leg(part.entry.leg).ops.clone());
        moved.chain(self.assigned.iter().map(|own| own.0))
    }

    /// Makes the change. The tasks from `end` on must be whole. Returns whether anything is new.
    #[inline(always)]
    pub fn apply(&mut self, list: &mut List) -> bool {
        for (op, choice) in &mut self.assigned {
            std::mem::swap(&mut list.chosen[*op as usize], choice);
        }
        let window = &mut list.entries[self.first..self.end];
        self.saved.clear();
        self.saved.extend_from_slice(window);
        if self.parts.is_empty() {
            return !self.assigned.is_empty();
        }
        self.parts.sort_unstable_by_key(|part| u64::from(part.key) << 32 | u64::from(part.order));
        let (mut read, mut written) = (0, 0);
        let ends =
            self.parts.iter().map(|part| (part.key as usize / 2 - self.first, Some(part.entry)));
        for (until, entry) in ends.chain([(window.len(), None)]) {
            for &kept in &self.saved[read..until] {
                if self.part_of[kept.leg as usize] == NIL {
                    window[written] = kept;
                    written += 1;
                }
            }
            if let Some(entry) = entry {
                window[written] = entry;
                (read, written) = (until, written + 1);
            }
        }
        window[0].joins = false;
        !self.assigned.is_empty() || *window != *self.saved
    }

    /// Whether the change that has been made seems to leave fewer loads, as many, or more.
    #[inline]
    pub fn change_in_loads(&self, list: &List) -> Ordering {
        let oven = |entry: &Entry| self.layout.ops.get(self.layout.leg(entry.leg).oven as usize);
        let before =
            self.saved.iter().filter(|entry| !entry.joins && oven(entry).is_some()).count();
        let (mut loads, mut kind, mut filled) = (0, None, 0.0);
        for entry in &list.entries[self.first..self.end] {
            let (own, bulk) =
                oven(entry).map_or((None, 0.0), |op| (Some((op.stage, op.kind)), op.bulk));
            let joins = entry.joins & (own == kind) & (filled + bulk <= 1.001);
            loads += usize::from(!joins & own.is_some());
            (kind, filled) = (own, bulk + if joins { filled } else { 0.0 });
        }
        loads.cmp(&before)
    }

    #[inline(always)]
    pub fn take_back(&mut self, list: &mut List) {
        for (op, choice) in self.assigned.iter_mut().rev() {
            std::mem::swap(&mut list.chosen[*op as usize], choice);
        }
        list.entries[self.first..self.end].copy_from_slice(&self.saved);
    }
}
