//! How far a plan is from an old one.
//!
//! An operation stays if it keeps its machine, and its order with the others that stay: before them,
//! after them, or in one load. The moves are the fewest operations that do not.

use crate::model::NONE;
use crate::{Plan, Shop, StagePlan};

/// Where an operation was.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Home {
    /// [`NONE`] for one that is new.
    machine: usize,
    /// The number of its load on that machine.
    load: usize,
    is_frozen: bool,
}

/// By stage and job.
pub(crate) struct Anchor(Vec<Vec<Home>>);

#[derive(Debug, Clone, Default)]
pub(crate) struct Moves {
    pub jobs: Vec<usize>,
    /// How many frozen operations have moved, or been passed by an old one.
    pub thawed: usize,
}

/// Each job's load, numbered on its machine.
fn loads(planned: &StagePlan, machines: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut counts = vec![0; machines];
    planned.order.iter().map(move |&job| {
        counts[planned.machine[job]] += usize::from(!planned.joins(job));
        (job, counts[planned.machine[job]])
    })
}

/// Of `(new load, old load, job)` entries, the jobs of a largest set that keeps its order.
fn in_order(entries: &mut [(usize, usize, usize)]) -> Vec<usize> {
    // Falling old loads within a new one let a rising chain take only one of them.
    entries.sort_unstable_by_key(|&(new, old, job)| (new, std::cmp::Reverse(old), job));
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
        let stage = |(index, planned): (usize, &StagePlan)| {
            let mut homes = vec![Home { machine: NONE, load: 0, is_frozen: false }; shop.jobs];
            for (job, load) in loads(planned, shop.stages[index].machines) {
                homes[job] =
                    Home { machine: planned.machine[job], load, is_frozen: is_frozen(job, index) };
            }
            homes
        };
        Self(old.stages.iter().enumerate().map(stage).collect())
    }

    fn homes(&self) -> impl Iterator<Item = &Home> {
        self.0.iter().flatten().filter(|home| home.machine != NONE)
    }

    /// The number of old operations.
    pub fn size(&self) -> usize {
        self.homes().count()
    }

    pub fn is_frozen(&self, job: usize, stage: usize) -> bool {
        self.0[stage][job].is_frozen
    }

    pub fn has_frozen(&self) -> bool {
        self.homes().any(|home| home.is_frozen)
    }

    pub fn moves_in(&self, shop: &Shop, index: usize, planned: &StagePlan) -> Moves {
        let (homes, machines) = (&self.0[index], shop.stages[index].machines);
        let (mut lines, mut first_loose) = (vec![Vec::new(); machines], vec![NONE; machines]);
        let mut moves = Moves::default();
        for (job, load) in loads(planned, machines).filter(|&(job, _)| homes[job].machine != NONE) {
            let (home, machine) = (homes[job], planned.machine[job]);
            moves.thawed += usize::from(home.is_frozen);
            if !home.is_frozen {
                first_loose[machine] = first_loose[machine].min(load);
            }
            if home.machine == machine {
                lines[machine].push((load, home.load, job))
            } else {
                moves.jobs.push(job)
            }
        }
        let mut stays = Vec::new();
        for (line, first_loose) in lines.iter_mut().zip(first_loose) {
            let is_as_it_was = line.is_sorted_by(|a, b| a.0.cmp(&b.0) == a.1.cmp(&b.1));
            if !is_as_it_was {
                stays.resize(homes.len(), false);
                in_order(line).into_iter().for_each(|job| stays[job] = true);
                moves.jobs.extend(line.iter().map(|entry| entry.2).filter(|&job| !stays[job]));
            }
            line.retain(|&(load, _, job)| homes[job].is_frozen && load < first_loose);
            moves.thawed -= if is_as_it_was { line.len() } else { in_order(line).len() };
        }
        moves
    }

    pub fn moves(&self, shop: &Shop, plan: &Plan) -> Vec<Moves> {
        plan.stages
            .iter()
            .enumerate()
            .map(|(index, planned)| self.moves_in(shop, index, planned))
            .collect()
    }

    /// Puts a job back on its machine, in order with those that have not `moved`.
    pub fn restore(&self, index: usize, planned: &mut StagePlan, job: usize, moved: &[usize]) {
        let (homes, home) = (&self.0[index], self.0[index][job]);
        let Some(place) = planned.order.iter().position(|&other| other == job) else { return };
        planned.order.remove(place);
        let next_on = |planned: &StagePlan, machine: usize, from: usize| {
            (from..planned.order.len()).find(|&at| planned.machine[planned.order[at]] == machine)
        };
        if let Some(next) =
            next_on(planned, planned.machine[job], place).filter(|_| !planned.joins(job))
        {
            planned.joins.get_mut(planned.order[next]).map(std::mem::take);
        }
        let stays = |other: usize| {
            homes[other].machine == home.machine
                && planned.machine[other] == home.machine
                && !moved.contains(&other)
        };
        let before =
            planned.order.iter().rposition(|&other| stays(other) && homes[other].load <= home.load);
        let joins = before.is_some_and(|at| homes[planned.order[at]].load == home.load);
        let mut to = before.map_or(0, |at| at + 1);
        while !joins
            && let Some(mate) =
                next_on(planned, home.machine, to).filter(|&at| planned.joins(planned.order[at]))
        {
            to = mate + 1;
        }
        planned.order.insert(to, job);
        planned.machine[job] = home.machine;
        if let Some(own) = planned.joins.get_mut(job) {
            *own = joins;
        }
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
