//! Moves within one stage. With the other stages fixed, each is priced exactly.

use super::line::{Node, Weigher, first_free_place, level_of, total};
use super::powers::Powers;
use super::targets::Targets;
use crate::model::{BARRED, Stage};
use crate::random::Random;

pub(super) const THRESHOLDS: usize = 256;

/// Where, from 0 to 255, each kind of move ends. Trades take the rest.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    reorder: u64,
    transfer: u64,
    exchange: u64,
    cross: u64,
    eject: u64,
    /// Out of 8, the share of all moves that take whole runs of a family.
    runs: usize,
}

impl Mix {
    pub const UNRELATED: Self =
        Self { reorder: 15, transfer: 80, exchange: 140, cross: 0, eject: 170, runs: 0 };
    pub const IDENTICAL: Self = Self { cross: 220, ..Self::UNRELATED };
    pub const FAMILIES: Self = Self { reorder: 40, runs: 3, ..Self::UNRELATED };
    pub const PACKING: Self =
        Self { reorder: 0, transfer: 50, exchange: 0, cross: 0, eject: 200, runs: 0 };
}

pub(super) struct Mover<'a, const RULES: bool> {
    pub stage: &'a Stage,
    pub powers: &'a Powers,
    pub lines: &'a mut [Vec<Node>],
    pub targets: &'a [Targets],
    pub mix: Mix,
    /// Relative rises in the sum that the current temperature lets pass.
    pub thresholds: &'a [f64; THRESHOLDS],
    /// The sum over all paths.
    pub sum: f64,
    /// Nominal nanoseconds spent.
    pub work: u64,
}

/// An operation's machine, and its place there.
pub(super) type Place = (usize, usize);

impl<'a, const RULES: bool> Mover<'a, RULES> {
    pub(super) fn on(&self, machine: usize) -> Weigher<'a, RULES> {
        Weigher { stage: self.stage, powers: self.powers, machine }
    }

    /// Tries one random move.
    #[inline]
    pub fn attempt(&mut self, random: &mut Random) {
        self.work += 40;
        let bits = random.bits();
        let from = ((bits & 0xffff) as usize * self.lines.len()) >> 16;
        let (first, end) =
            (first_free_place::<RULES>(self.stage, from), self.lines[from].len() - 1);
        if first >= end {
            return;
        }
        let at = first + (((bits >> 16 & 0xfffff) as usize * (end - first)) >> 20);
        let allowed = self.sum * self.thresholds[(bits >> 36) as usize % THRESHOLDS];
        let node = &self.lines[from][at];
        let to = usize::from(self.targets[node.job][(bits >> 44) as usize % 8]);
        let (kind, jitter) = (bits >> 47 & 0xff, (bits >> 55) as usize);
        if to == from || kind < self.mix.reorder {
            if self.mix.reorder > 0 {
                self.reorder((from, at), allowed, random);
            }
            return;
        }
        // The place on the other machine that comes at about the same time.
        let (line, first) = (&self.lines[to], first_free_place::<RULES>(self.stage, to));
        let before = self.lines[from][at - 1].reach + node.head;
        let level = level_of(line, before);
        let spread = [0, 1, 0, 1, -1, 2, -2, 3, 0, 1, -1, 2, -3, 4, -5, 7][jitter % 16];
        let near = level.saturating_add_signed(spread).clamp(first, line.len() - 1);
        if RULES && jitter >> 6 < self.mix.runs {
            self.swap_runs((from, at), (to, near), allowed, random);
        } else if kind < self.mix.transfer || first == line.len() - 1 {
            self.transfer((from, at), (to, near), allowed);
        } else if kind < self.mix.exchange {
            self.exchange((from, at), (to, near.min(line.len() - 2)), allowed);
        } else if kind < self.mix.cross {
            self.cross((from, at), (to, near), allowed);
        } else if kind < self.mix.eject {
            let place = if self.mix.reorder > 0 {
                near.min(line.len() - 2)
            } else {
                first + random.below(line.len() - 1 - first)
            };
            let third = usize::from(self.targets[line[place].job][random.below(8)]);
            self.eject((from, at), (to, place), third, allowed);
        } else {
            // With many machines few jobs suit this one, so the partner is the best of several.
            let draws =
                (0..1 + self.lines.len() / 8).map(|_| first + random.below(line.len() - 1 - first));
            let loss = |&at: &usize| {
                (self.stage.time(line[at].job, from) as u64).saturating_add(1 << 60)
                    - self.stage.time(line[at].job, to) as u64
            };
            let partner = draws.min_by_key(loss).unwrap_or(first);
            self.trade((from, at), (to, near), (partner, jitter & 16 == 0), allowed);
        }
    }

    /// Whether to accept new totals for two machines. NaN, from overflow, is refused.
    #[inline(always)]
    pub(super) fn accepts(&mut self, machines: [usize; 2], new: f64, allowed: f64) -> bool {
        let rise = new - total(&self.lines[machines[0]]) - total(&self.lines[machines[1]]);
        self.accepts_rise(
            rise,
            allowed,
            self.lines[machines[0]].len() + self.lines[machines[1]].len(),
        )
    }

    #[inline(always)]
    pub(super) fn accepts_rise(&mut self, rise: f64, allowed: f64, outdated: usize) -> bool {
        let passes = rise <= allowed;
        if passes {
            // A large fall cancels most digits; the floor keeps the sum positive until it is redone.
            self.sum = (self.sum + rise).max(self.sum * 1e-12);
            self.work += 30 + 4 * outdated as u64;
        }
        passes
    }

    /// Shifts an operation along its machine, or swaps it with another there.
    fn reorder(&mut self, (machine, at): Place, allowed: f64, random: &mut Random) {
        let (on, first, line) = (
            self.on(machine),
            first_free_place::<RULES>(self.stage, machine),
            &self.lines[machine],
        );
        let length = line.len() - 1 - first;
        if length < 2 {
            return;
        }
        let bits = random.bits();
        let distance =
            if bits & 48 == 0 { random.reach(length - 1) } else { 1 + (bits >> 8) as usize % 3 };
        let (low, high) = match bits & 1 == 0 {
            true => (at, (at + distance).min(line.len() - 2)),
            false => (at.saturating_sub(distance).max(first), at),
        };
        if low == high {
            return;
        }
        self.work += 4 * (high - low) as u64;
        let start = line[low - 1].cursor();
        let swaps = bits & 6 == 0;
        let cut = match RULES && bits & 8 == 0 {
            true => low + 1 + random.below(high - low),
            false if low == at => low + 1,
            false => high,
        };
        let end = if swaps {
            on.step(on.run(on.step(start, &line[high]), &line[low + 1..high]), &line[low])
        } else {
            on.run(on.run(start, &line[cut..=high]), &line[low..cut])
        };
        if self.accepts_rise(on.join(end, &line[high + 1]) - total(line), allowed, line.len()) {
            let line = &mut self.lines[machine];
            if swaps {
                line.swap(low, high)
            } else {
                line[low..=high].rotate_left(cut - low)
            }
            on.mend(line, low, high);
        }
    }

    /// Moves an operation to another machine.
    #[inline]
    fn transfer(&mut self, (from, at): Place, (to, place): Place, allowed: f64) {
        let (giver, taker) = (self.on(from), self.on(to));
        let (source, target) = (&self.lines[from], &self.lines[to]);
        let moved = taker.adopt(&source[at]);
        let new = giver.join(source[at - 1].cursor(), &source[at + 1])
            + taker.join(taker.step(target[place - 1].cursor(), &moved), &target[place]);
        if self.accepts([from, to], new, allowed) {
            self.lines[from].remove(at);
            giver.mend(&mut self.lines[from], at, at - 1);
            self.lines[to].insert(place, moved);
            taker.mend(&mut self.lines[to], place, place);
        }
    }

    /// Two operations on different machines take each other's places.
    #[inline]
    fn exchange(&mut self, (from, at): Place, (to, place): Place, allowed: f64) {
        let (one, other) = (self.on(from), self.on(to));
        let (source, target) = (&self.lines[from], &self.lines[to]);
        if self.stage.time(target[place].job, from) == BARRED {
            return;
        }
        let (going, coming) = (other.adopt(&source[at]), one.adopt(&target[place]));
        let new = one.join(one.step(source[at - 1].cursor(), &coming), &source[at + 1])
            + other.join(other.step(target[place - 1].cursor(), &going), &target[place + 1]);
        if self.accepts([from, to], new, allowed) {
            (self.lines[from][at], self.lines[to][place]) = (coming, going);
            one.mend(&mut self.lines[from], at, at);
            other.mend(&mut self.lines[to], place, place);
        }
    }

    /// An operation takes another's place, and that one moves on to a third machine.
    fn eject(&mut self, (from, at): Place, (to, place): Place, third: usize, allowed: f64) {
        if third == from {
            return self.exchange((from, at), (to, place), allowed);
        }
        if third == to {
            return;
        }
        let (giver, middle, taker) = (self.on(from), self.on(to), self.on(third));
        let (source, target, last) = (&self.lines[from], &self.lines[to], &self.lines[third]);
        let (going, ejected) = (middle.adopt(&source[at]), taker.adopt(&target[place]));
        let level = level_of(last, target[place - 1].reach + ejected.head);
        let landing = level.max(first_free_place::<RULES>(self.stage, third));
        let new = giver.join(source[at - 1].cursor(), &source[at + 1])
            + middle.join(middle.step(target[place - 1].cursor(), &going), &target[place + 1])
            + taker.join(taker.step(last[landing - 1].cursor(), &ejected), &last[landing]);
        self.work += 30;
        if self.accepts([from, to], new - total(last), allowed) {
            self.lines[from].remove(at);
            giver.mend(&mut self.lines[from], at, at - 1);
            self.lines[to][place] = going;
            middle.mend(&mut self.lines[to], place, place);
            self.lines[third].insert(landing, ejected);
            taker.mend(&mut self.lines[third], landing, landing);
        }
    }

    /// Two identical machines swap everything from these places on.
    fn cross(&mut self, (from, at): Place, (to, place): Place, allowed: f64) {
        let (one, other) = (self.on(from), self.on(to));
        let (source, target) = (&self.lines[from], &self.lines[to]);
        let new = one.join(source[at - 1].cursor(), &target[place])
            + other.join(target[place - 1].cursor(), &source[at]);
        if self.accepts([from, to], new, allowed)
            && let Ok([source, target]) = self.lines.get_disjoint_mut([from, to])
        {
            let kept = source.len();
            source.extend(target.drain(place..));
            target.extend(source.drain(at..kept));
            one.mend(source, at, at - 1);
            other.mend(target, place, place - 1);
        }
    }

    /// Two operations swap machines but each keeps its own time, which may be far from the other's.
    fn trade(
        &mut self,
        (from, at): Place,
        (to, place): Place,
        (partner, delays): (usize, bool),
        allowed: f64,
    ) {
        let (one, other) = (self.on(from), self.on(to));
        let (source, target) = (&self.lines[from], &self.lines[to]);
        if self.stage.time(target[partner].job, from) == BARRED {
            return;
        }
        let (going, coming) = (other.adopt(&source[at]), one.adopt(&target[partner]));
        // As if every path ran the whole machine: a cheap screen for the exact price below.
        let guess = total(source) * (coming.own / source[at].own)
            + total(target) * (going.own / target[partner].own);
        if guess - total(source) - total(target) > allowed + 0.25 * (total(source) + total(target))
        {
            return;
        }
        let before = target[partner - 1].reach + coming.head;
        let level = level_of(source, before) + usize::from(delays);
        let back = level.clamp(first_free_place::<RULES>(self.stage, from), source.len() - 1);
        let replaced =
            |on: Weigher<RULES>, line: &[Node], out: usize, place: usize, node: &Node| {
                if place <= out {
                    on.join(
                        on.run(on.step(line[place - 1].cursor(), node), &line[place..out]),
                        &line[out + 1],
                    )
                } else {
                    on.join(
                        on.step(on.run(line[out - 1].cursor(), &line[out + 1..place]), node),
                        &line[place],
                    )
                }
            };
        let new = replaced(one, source, at, back, &coming)
            + replaced(other, target, partner, place, &going);
        self.work += 30 + 4 * (at.abs_diff(back) + partner.abs_diff(place)) as u64;
        if self.accepts([from, to], new, allowed) {
            for (on, out, place, node) in [(one, at, back, coming), (other, partner, place, going)]
            {
                let (line, place) = (&mut self.lines[on.machine], place - usize::from(place > out));
                line.remove(out);
                line.insert(place, node);
                on.mend(line, out.min(place), out.max(place));
            }
        }
    }
}
