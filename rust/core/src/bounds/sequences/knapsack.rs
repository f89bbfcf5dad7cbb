//! The most that one machine can earn, for every length of its sequence, in whole numbers.
//!
//! Jobs pay their prices. A family is entered from any other, and tolls stand in for the rule that
//! each family on the machine is left just once: entering one earns its toll, and leaving one costs it.
//! For a true sequence they cancel.

use super::menu::{Menu, Piece};
use crate::Time;

const NEVER_MET: i32 = -(1 << 30);
/// The price of a crew's tick is in parts of this power of two.
pub(super) const CREW_BITS: u32 = 40;

/// The sizes of these must add up to less than 2^29 along any sequence.
#[derive(Clone, Copy)]
pub(super) struct Prices<'a> {
    pub jobs: &'a [i32],
    pub tolls: &'a [i32],
    pub crew: i128,
}

impl Prices<'_> {
    /// Rounded down, which can only raise what a machine earns.
    #[inline(always)]
    fn of_crew(&self, time: Time) -> i32 {
        ((self.crew * i128::from(time)) >> CREW_BITS) as i32
    }
}

/// What a step of the table adds to a sequence.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub job: Option<usize>,
    pub entered: Option<usize>,
    pub left: Option<usize>,
    pub crew: Time,
}

/// A way to reach one row of the table from an earlier one.
#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    cells: usize,
    gain: i32,
    choice: Choice,
}

#[derive(Default)]
pub(super) struct Knapsack {
    /// Rows of the most that can be earned within each number of cells.
    table: Vec<i32>,
    width: usize,
    /// In the order of the rows that they lead to.
    links: Vec<Link>,
}

impl Knapsack {
    /// Times are rounded down to cells of `1 << bits` ticks.
    #[inline(always)]
    pub fn solve(&mut self, menu: &Menu, prices: Prices, bits: u32, width: usize) {
        let rows = self.link(menu, prices, bits);
        self.width = width;
        self.table.resize(self.table.len().max(rows * width), 0);
        self.table[..width].fill(0);
        self.table[width..2 * width].fill(NEVER_MET);
        let mut begun = 1;
        for link in &self.links {
            let (done, row) = self.table.split_at_mut(link.to * width);
            let (row, cells) = (&mut row[..width], link.cells.min(width));
            let (skipped, reached) = row.split_at_mut(cells);
            let before = &done[link.from * width..][..reached.len()];
            if std::mem::replace(&mut begun, link.to) != link.to {
                skipped.fill(NEVER_MET);
                for at in 0..reached.len() {
                    reached[at] = NEVER_MET.max(before[at] + link.gain);
                }
            } else {
                for at in 0..reached.len() {
                    reached[at] = reached[at].max(before[at] + link.gain);
                }
            }
        }
    }

    /// Lists the links, and returns the number of rows. Rows come in pairs: sequences that have no
    /// opening yet, and those that have.
    fn link(&mut self, menu: &Menu, prices: Prices, bits: u32) -> usize {
        let links = &mut self.links;
        links.clear();
        let mut add = |(from, to): (usize, usize), piece: Piece, gain: i32, choice: Choice| {
            let (cells, gain) =
                ((piece.machine >> bits) as usize, gain - prices.of_crew(piece.crew));
            links.push(Link {
                from,
                to,
                cells,
                gain,
                choice: Choice { crew: piece.crew, ..choice },
            });
        };
        let (nothing, none) = (Piece { machine: 0, crew: 0 }, Choice::default());
        let (mut latest, mut rows) = ([0, 1], 2);
        for (at, family) in menu.families.iter().enumerate() {
            // A family's only job comes with its entry.
            let (only, others) = match &family.jobs[..] {
                [only] => (Some(*only), &[][..]),
                jobs => (None, jobs),
            };
            let (job, own) = (only.map(|only| only.0), only.map_or(nothing, |only| only.1));
            let gain = prices.tolls[at] + job.map_or(0, |job| prices.jobs[job]);
            let with = |piece: Piece| Piece {
                machine: piece.machine + own.machine,
                crew: piece.crew + own.crew,
            };
            let (before, entry) = (latest, Choice { job, entered: Some(at), ..none });
            for layer in 0..2 {
                let mut cheapest = i32::MAX;
                if layer == 1 {
                    add((before[0], rows), with(family.opening), gain, entry);
                } else if family.entries.is_empty() {
                    continue;
                }
                for &(time, left) in &family.entries {
                    if prices.tolls[left] < cheapest {
                        cheapest = prices.tolls[left];
                        let (piece, choice) = (
                            Piece { machine: time, crew: time },
                            Choice { left: Some(left), ..entry },
                        );
                        add((before[layer], rows), with(piece), gain - cheapest, choice);
                    }
                }
                for &(job, piece) in others {
                    add((rows, rows + 1), nothing, 0, none);
                    add(
                        (rows, rows + 1),
                        piece,
                        prices.jobs[job],
                        Choice { job: Some(job), ..none },
                    );
                    rows += 1;
                }
                add((before[layer], rows), nothing, 0, none);
                (latest[layer], rows) = (rows, rows + 1);
            }
        }
        // The machine may stay idle.
        add((0, rows), nothing, 0, none);
        for (at, family) in menu.families.iter().enumerate() {
            let (piece, choice) =
                (Piece { machine: family.closing, crew: 0 }, Choice { left: Some(at), ..none });
            add((latest[1], rows), piece, -prices.tolls[at], choice);
        }
        rows + 1
    }

    /// The number of entries worked out.
    pub fn effort(&self) -> usize {
        self.links.len() * self.width
    }

    /// By number of cells.
    pub fn earnings(&self) -> &[i32] {
        &self.table[self.links[self.links.len() - 1].to * self.width..][..self.width]
    }

    /// Visits the choices of the best sequence within `cells`.
    pub fn trace(&self, mut cells: usize, mut visit: impl FnMut(Choice)) {
        let (mut row, at) = (self.links[self.links.len() - 1].to, |row: usize, cells| {
            self.table[row * self.width + cells]
        });
        for link in self.links.iter().rev() {
            if link.to == row
                && link.cells <= cells
                && at(link.from, cells - link.cells) + link.gain == at(row, cells)
            {
                visit(link.choice);
                (row, cells) = (link.from, cells - link.cells);
            }
        }
    }
}
