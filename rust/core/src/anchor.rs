//! How far a plan is from an old one.
//!
//! An operation stays if it keeps its machine, and its order with the others that stay: before them,
//! after them, or in one load. The moves are the fewest operations that do not.

use crate::model::NONE;
use crate::{Operation, Plan, Shop};

/// Where an operation was.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Home {
    /// [`NONE`] for one that is new.
    machine: usize,
    /// The number of its load on that machine.
    load: usize,
    is_frozen: bool,
}

/// By `[job][stage]`.
pub(crate) struct Anchor(Vec<Home>);

/// How far a plan may be from the old one.
#[derive(Clone, Copy)]
pub(crate) struct Limit<'a> {
    pub anchor: &'a Anchor,
    pub most_moves: usize,
}

impl Limit<'_> {
    /// Frozen operations that give way, and moves past the limit.
    pub fn excess(&self, moves: usize, thawed: usize) -> usize {
        thawed + moves.saturating_sub(self.most_moves)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Moves {
    /// Places in a `[job][stage]` table.
    pub cells: Vec<usize>,
    /// How many frozen operations have moved, or been passed by an old one.
    pub thawed: usize,
}

/// Each operation's load, numbered on its machine.
fn loads(shop: &Shop, plan: &Plan) -> impl Iterator<Item = (Operation, usize)> {
    let mut counts = vec![0; shop.machines()];
    plan.operations.iter().map(move |&own| {
        counts[own.machine_id(shop)] += usize::from(!own.joins);
        (own, counts[own.machine_id(shop)])
    })
}

/// Of `(new load, old load, cell)` entries, the cells of a largest set that keeps its order.
fn in_order(entries: &mut [(usize, usize, usize)]) -> Vec<usize> {
    // Falling old loads within a new one let a rising chain take only one of them.
    entries.sort_unstable_by_key(|&(new, old, cell)| (new, std::cmp::Reverse(old), cell));
    let groups: Vec<_> = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).collect();
    // A Fenwick tree by old load, of the heaviest chain and its last group.
    let mut best = vec![(0, NONE); groups.iter().map(|group| group[0].1 + 1).max().unwrap_or(0)];
    let (mut links, mut last) = (Vec::with_capacity(groups.len()), (0, NONE));
    for (number, group) in groups.iter().enumerate() {
        let (mut at, mut before) = (group[0].1 - 1, (0, NONE));
        while at > 0 {
            (before, at) = (before.max(best[at]), at & (at - 1));
        }
        links.push(before.1);
        let (chain, mut at) = ((before.0 + group.len(), number), group[0].1);
        while at < best.len() {
            (best[at], at) = (best[at].max(chain), at + (at & at.wrapping_neg()));
        }
        last = last.max(chain);
    }
    let chain = std::iter::successors(Some(last.1), |&at| links.get(at).copied());
    chain
        .take_while(|&at| at != NONE)
        .flat_map(|at| groups[at].iter().map(|entry| entry.2))
        .collect()
}

impl Anchor {
    /// `old` may lack some operations.
    pub fn new(shop: &Shop, old: &Plan, is_frozen: impl Fn(usize, usize) -> bool) -> Self {
        let mut homes = vec![Home { machine: NONE, load: 0, is_frozen: false }; shop.operations()];
        for (own, load) in loads(shop, old) {
            let is_frozen = is_frozen(own.job(), own.stage());
            homes[own.cell(shop)] = Home { machine: own.machine(), load, is_frozen };
        }
        Self(homes)
    }

    /// The old operations, each machine's in order, with the numbers of their loads.
    pub fn loads(&self, shop: &Shop) -> Vec<(Operation, usize)> {
        let stages = shop.stages.len();
        let old = self.0.iter().enumerate().filter(|own| own.1.machine != NONE);
        let mut loads: Vec<_> = old
            .map(|(cell, home)| {
                (Operation::new(cell / stages, cell % stages, home.machine), home.load)
            })
            .collect();
        loads.sort_by_key(|own| own.1);
        loads
    }

    /// The number of old operations.
    pub fn size(&self) -> usize {
        self.0.iter().filter(|home| home.machine != NONE).count()
    }

    pub fn is_frozen(&self, cell: usize) -> bool {
        self.0[cell].is_frozen
    }

    pub fn has_frozen(&self) -> bool {
        self.0.iter().any(|home| home.is_frozen)
    }

    pub fn moves(&self, shop: &Shop, plan: &Plan) -> Moves {
        let (homes, machines) = (&self.0, shop.machines());
        let (mut lines, mut first_loose) = (vec![Vec::new(); machines], vec![NONE; machines]);
        let mut moves = Moves::default();
        for (own, load) in loads(shop, plan).filter(|own| homes[own.0.cell(shop)].machine != NONE) {
            let (cell, id) = (own.cell(shop), own.machine_id(shop));
            moves.thawed += usize::from(homes[cell].is_frozen);
            if !homes[cell].is_frozen {
                first_loose[id] = first_loose[id].min(load);
            }
            if homes[cell].machine == own.machine() {
                lines[id].push((load, homes[cell].load, cell))
            } else {
                moves.cells.push(cell)
            }
        }
        let mut stays = Vec::new();
        for (line, first_loose) in lines.iter_mut().zip(first_loose) {
            let is_as_it_was = line.is_sorted_by(|a, b| a.0.cmp(&b.0) == a.1.cmp(&b.1));
            if !is_as_it_was {
                stays.resize(homes.len(), false);
                in_order(line).into_iter().for_each(|cell| stays[cell] = true);
                moves.cells.extend(line.iter().map(|entry| entry.2).filter(|&cell| !stays[cell]));
            }
            line.retain(|&(load, _, cell)| homes[cell].is_frozen && load < first_loose);
            moves.thawed -= if is_as_it_was { line.len() } else { in_order(line).len() };
        }
        moves
    }

    /// Puts an operation back on its machine, in order with those that have not `moved`.
    pub fn restore(&self, shop: &Shop, plan: &mut Plan, cell: usize, moved: &[usize]) {
        let Some(place) = plan.operations.iter().position(|own| own.cell(shop) == cell) else {
            return;
        };
        let (home, mut back) = (self.0[cell], plan.operations[place].on(self.0[cell].machine));
        plan.remove(shop, |own| own.cell(shop) == cell);
        let (list, home_of) = (&plan.operations, |own: &Operation| self.0[own.cell(shop)]);
        let is_along = |own: &Operation| own.machine_id(shop) == back.machine_id(shop);
        let stays = |own: &Operation| {
            home_of(own).machine == own.machine() && !moved.contains(&own.cell(shop))
        };
        let before = list
            .iter()
            .rposition(|own| is_along(own) && stays(own) && home_of(own).load <= home.load);
        let joins = before.is_some_and(|at| home_of(&list[at]).load == home.load);
        let first = || list.iter().position(|own| is_along(own) || own.stage() == back.stage());
        let mut to = before.map(|at| at + 1).or_else(first).unwrap_or(place);
        while !joins
            && let Some(mate) =
                (to..list.len()).find(|&at| is_along(&list[at])).filter(|&at| list[at].joins)
        {
            to = mate + 1;
        }
        back.joins = joins;
        plan.operations.insert(to, back);
    }
}

#[cfg(test)]
mod tests {
    use super::in_order;
    use crate::random::Random;

    #[test]
    fn the_set_that_stays_is_a_largest_one() {
        let random = &mut Random::new(0, 0);
        for _ in 0..500 {
            let entries: Vec<_> = (0..random.below(8))
                .map(|job| (1 + random.below(5), 1 + random.below(5), job))
                .collect();
            let keeps_order = |jobs: &[usize]| {
                let agree = |a: usize, b: usize| {
                    entries[a].0.cmp(&entries[b].0) == entries[a].1.cmp(&entries[b].1)
                };
                jobs.iter().all(|&a| jobs.iter().all(|&b| agree(a, b)))
            };
            let sets = (0..1 << entries.len()).map(|set| {
                (0..entries.len()).filter(|job| set >> job & 1 == 1).collect::<Vec<_>>()
            });
            let stay = in_order(&mut entries.clone());
            assert!(keeps_order(&stay));
            assert_eq!(
                Some(stay.len()),
                sets.filter(|set| keeps_order(set)).map(|set| set.len()).max()
            );
        }
    }
}
