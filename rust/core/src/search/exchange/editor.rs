//! Collects a change to the list for each lane, and merges them into one list of steps.
//!
//! A leg's key says where it is listed: twice a place for just before the task there, and one more
//! for in that task, or in its stead.

use super::floor::{ALL, OPEN, Step};
use super::layout::{Layout, NIL};
use super::list::List;
use super::tasks::{Packer, lone_steps};
use crate::Shop;

/// The most legs that one change may move.
const MOST_PARTS: usize = 160;
/// Where the legs that a task has kept stand among those that come to it.
pub(super) const RESIDENT_RANK: u16 = 1 << 10;

/// A leg that the change in hand lists anew.
#[derive(Clone, Copy)]
struct Part {
    key: u32,
    section: u16,
    rank: u16,
    leg: u32,
}

pub(super) struct Editor<'a> {
    shop: &'a Shop,
    layout: &'a Layout,
    /// Steps before this place are settled.
    pub first: u32,
    /// One past the last place that any lane changes.
    end: u32,
    parts: Vec<Part>,
    /// By leg, its place among the parts.
    part_of: Vec<u32>,
    /// By operation of those legs.
    stations: Vec<u16>,
    /// By place: the lanes that lack its step, and the first and last step to go before it.
    places: Vec<(u16, u32, u32)>,
    added: Vec<Step>,
    links: Vec<u32>,
    packer: Packer,
    legs: Vec<u32>,
    /// From `first` on, the steps of all lanes.
    pub merged: Vec<Step>,
}

impl<'a> Editor<'a> {
    pub fn new(shop: &'a Shop, layout: &'a Layout) -> Self {
        let (parts, added, links, packer, legs, merged) = Default::default();
        let (part_of, stations) = (vec![NIL; layout.legs.len()], vec![0; layout.ops.len()]);
        let places = vec![(0, NIL, NIL); layout.ops.len() + 1];
        Self {
            shop,
            layout,
            first: 0,
            end: 0,
            parts,
            part_of,
            stations,
            places,
            added,
            links,
            packer,
            legs,
            merged,
        }
    }

    #[inline(always)]
    pub fn head(&self, list: &List, leg: u32) -> u32 {
        list.places[self.layout.legs[leg as usize].ops.start as usize].1
    }

    #[inline(always)]
    fn key(&self, list: &List, leg: u32) -> u32 {
        self.parts
            .get(self.part_of[leg as usize] as usize)
            .map_or_else(|| 2 * self.head(list, leg) + 1, |part| part.key)
    }

    /// Makes the leg a part, where it is unless it is one already.
    #[inline(always)]
    fn lift(&mut self, list: &List, leg: u32) -> &mut Part {
        if self.part_of[leg as usize] == NIL {
            let (own, head) = (&self.layout.legs[leg as usize], self.head(list, leg));
            for op in own.ops.clone() {
                self.stations[op as usize] = list.step_of(op).station;
            }
            self.part_of[leg as usize] = self.parts.len() as u32;
            let rank = RESIDENT_RANK + (list.places[own.ops.start as usize].0 - head) as u16;
            self.parts.push(Part { key: 2 * head + 1, section: own.section, rank, leg });
        }
        &mut self.parts[self.part_of[leg as usize] as usize]
    }

    /// Gives an operation another station, or [`OPEN`], unless it is settled.
    #[inline(always)]
    pub fn assign(&mut self, list: &List, op: u32, station: u16) {
        let leg = self.layout.op(op).leg;
        if list.places[op as usize].0 >= self.first {
            self.lift(list, leg);
            self.stations[op as usize] = station;
        }
    }

    /// Lists a leg at `key`, and takes along the legs that it would pass but must not.
    #[inline]
    pub fn put(&mut self, list: &List, leg: u32, key: u32, rank: u16) -> Option<()> {
        let (layout, key) = (self.layout, key.max(2 * self.first));
        (self.head(list, leg) >= self.first && self.parts.len() < MOST_PARTS).then_some(())?;
        let part = self.lift(list, leg);
        (part.key, part.rank) = (key, rank);
        let job = layout.legs[leg as usize].job as usize;
        let route = &layout.routes[job];
        // Parts with one key are listed by section, and before a task that is left as it is.
        if leg > route.start
            && self.key(list, leg - 1) + u32::from(self.part_of[leg as usize - 1] == NIL) > key
        {
            self.put(list, leg - 1, key, rank)?;
        }
        if leg + 1 < route.end && self.key(list, leg + 1) < key {
            self.put(list, leg + 1, key, rank)?;
        }
        if self.shop.after.is_empty() {
            Some(())
        } else {
            self.keep_precedence(list, leg, key, rank)
        }
    }

    fn keep_precedence(&mut self, list: &List, leg: u32, key: u32, rank: u16) -> Option<()> {
        let (layout, job) = (self.layout, self.layout.legs[leg as usize].job as usize);
        for &(first, _) in
            self.shop.after.predecessors(job).iter().filter(|_| leg == layout.routes[job].start)
        {
            let last = layout.routes[first].end - 1;
            if self.key(list, last) >= key {
                let before = list.steps.get((key.checked_sub(1)? / 2) as usize)?;
                let head = list.places[before.op as usize].1;
                (head >= self.first).then_some(())?;
                self.put(list, last, 2 * head, rank)?;
            }
        }
        for &(then, _) in
            self.shop.after.successors(job).iter().filter(|_| leg + 1 == layout.routes[job].end)
        {
            if self.key(list, layout.routes[then].start) <= key {
                let task = list.steps.get(key as usize / 2)?.task;
                self.put(list, layout.routes[then].start, 2 * (key / 2 + u32::from(task)), rank)?;
            }
        }
        Some(())
    }

    /// Forgets the change in hand.
    #[inline(always)]
    pub fn discard(&mut self) {
        self.parts.drain(..).for_each(|part| self.part_of[part.leg as usize] = NIL);
    }

    /// Makes the change in hand that of a lane. Returns how many steps it lists anew.
    pub fn finish(&mut self, list: &List, lane: usize) -> usize {
        let (layout, lanes, before) = (self.layout, 1 << lane, self.added.len());
        // A task with loads that loses or gains a leg is packed anew.
        for at in 0..self.parts.len() {
            let Part { key, section, leg, .. } = self.parts[at];
            if layout.legs[leg as usize].has_ovens {
                let joined = list
                    .steps
                    .get(key as usize / 2)
                    .filter(|step| key % 2 == 1 && layout.leg_of(step.op).section == section);
                for head in [self.head(list, leg)].into_iter().chain(joined.map(|_| key / 2)) {
                    list.task_at(head)
                        .iter()
                        .for_each(|step| _ = self.lift(list, layout.op(step.op).leg));
                }
            }
        }
        self.parts.sort_unstable_by_key(|part| {
            u64::from(part.key) << 32 | u64::from(part.section) << 16 | u64::from(part.rank)
        });
        for group in
            self.parts.chunk_by(|one, next| (one.key, one.section) == (next.key, next.section))
        {
            let (place, from) = (group[0].key / 2, self.added.len());
            for part in group {
                for op in layout.legs[part.leg as usize].ops.clone() {
                    let old = list.places[op as usize].0;
                    self.places[old as usize].0 |= lanes;
                    self.end = self.end.max(old + 1);
                }
            }
            if group.len() > 1 && layout.legs[group[0].leg as usize].has_ovens {
                for op in layout.legs[group[0].leg as usize].ops.clone() {
                    // The others must know which oven to join it in.
                    let is_oven =
                        self.shop.stages[usize::from(layout.op(op).stage)].ovens.is_some();
                    if is_oven && self.stations[op as usize] == OPEN {
                        self.stations[op as usize] = list.step_of(op).station;
                    }
                }
                self.legs.clear();
                self.legs.extend(group.iter().map(|part| part.leg));
                self.packer.pack(
                    (self.shop, layout),
                    &self.legs,
                    &self.stations,
                    lanes,
                    &mut self.added,
                );
            } else {
                group.iter().for_each(|part| {
                    self.added.extend(lone_steps(layout, part.leg, &self.stations, lanes))
                });
            }
            let (_, first, last) = &mut self.places[place as usize];
            *self.links.get_mut(*last as usize).unwrap_or(first) = from as u32;
            self.links.extend(from as u32 + 1..self.added.len() as u32);
            self.links.push(NIL);
            (*last, self.end) = (self.added.len() as u32 - 1, self.end.max(place));
        }
        self.discard();
        self.added.len() - before
    }

    /// Merges the lanes' changes. Returns the place from which on all lanes are as the list.
    pub fn merge(&mut self, list: &List) -> usize {
        let (first, end) =
            (self.first as usize, std::mem::take(&mut self.end).max(self.first) as usize);
        self.merged.clear();
        for place in first..=end {
            let (absent, mut next, _) = std::mem::replace(&mut self.places[place], (0, NIL, NIL));
            while let Some(&step) = self.added.get(next as usize) {
                self.merged.push(step);
                next = self.links[next as usize];
            }
            if place < end {
                self.merged.push(Step { lanes: !absent, ..list.steps[place] });
            }
        }
        self.added.clear();
        self.links.clear();
        end
    }

    /// Makes one lane's change to the list.
    pub fn commit(&self, list: &mut List, lane: usize) {
        let mut place = self.first as usize;
        for step in self.merged.iter().filter(|step| step.lanes >> lane & 1 == 1) {
            list.steps[place] = Step { lanes: ALL, ..*step };
            place += 1;
        }
        list.index(self.first as usize..place);
    }
}
