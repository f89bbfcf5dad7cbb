//! The cheapest way to give each machine a job of its own.

/// Above this many machines, each takes its cheapest job whether or not another has it too.
const MOST_MATCHED: usize = 16;

/// Each machine's few cheapest `(cost, job)` offers, which are all that a matching can use.
pub(super) struct Offers {
    lists: Vec<Vec<(i128, usize)>>,
    kept: usize,
}

impl Offers {
    pub fn new(machines: usize) -> Self {
        let kept = if machines <= MOST_MATCHED { machines } else { 1 };
        Self { lists: vec![Vec::new(); machines], kept }
    }

    #[inline]
    pub fn add(&mut self, machine: usize, job: usize, cost: i128) {
        let list = &mut self.lists[machine];
        if list.len() < self.kept || cost < list[self.kept - 1].0 {
            list.truncate(self.kept - 1);
            list.insert(list.partition_point(|offer| offer.0 <= cost), (cost, job));
        }
    }

    /// The least total when each machine takes a different job, or pays its `forfeit`.
    pub fn cheapest(&self, forfeit: &[i128]) -> i128 {
        if self.kept == 1 {
            let least = |(list, &forfeit): (&Vec<(i128, usize)>, &i128)| {
                list.first().map_or(forfeit, |offer| offer.0.min(forfeit))
            };
            return self.lists.iter().zip(forfeit).map(least).sum();
        }
        let mut jobs: Vec<usize> = self.lists.iter().flatten().map(|offer| offer.1).collect();
        jobs.sort_unstable();
        jobs.dedup();
        let row = |(list, &forfeit): (&Vec<(i128, usize)>, &i128)| {
            let mut row = vec![forfeit; jobs.len() + self.lists.len()];
            for &(cost, job) in list {
                row[jobs.partition_point(|&other| other < job)] = cost.min(forfeit);
            }
            row
        };
        least_assignment(&self.lists.iter().zip(forfeit).map(row).collect::<Vec<_>>())
    }
}

/// The Hungarian method by shortest augmenting paths, for no more rows than columns.
fn least_assignment(costs: &[Vec<i128>]) -> i128 {
    let columns = costs[0].len();
    let mut owner: Vec<Option<usize>> = vec![None; columns];
    let mut discount = vec![0; columns];
    for new_row in 0..costs.len() {
        let mut distance: Vec<i128> =
            (0..columns).map(|c| costs[new_row][c] - discount[c]).collect();
        let (mut reached_from, mut is_settled) = (vec![None; columns], vec![false; columns]);
        let mut column = 0;
        while let Some(nearest) =
            (0..columns).filter(|&c| !is_settled[c]).min_by_key(|&c| distance[c])
        {
            column = nearest;
            let Some(row) = owner[column] else { break };
            is_settled[column] = true;
            let base = distance[column] - (costs[row][column] - discount[column]);
            for next in (0..columns).filter(|&c| !is_settled[c]) {
                let through = base + costs[row][next] - discount[next];
                if through < distance[next] {
                    (distance[next], reached_from[next]) = (through, Some(column));
                }
            }
        }
        for settled in (0..columns).filter(|&c| is_settled[c]) {
            discount[settled] += distance[settled] - distance[column];
        }
        while let Some(previous) = reached_from[column] {
            owner[column] = owner[previous];
            column = previous;
        }
        owner[column] = Some(new_row);
    }
    (0..columns).filter_map(|column| Some(costs[owner[column]?][column])).sum()
}

#[cfg(test)]
mod tests {
    use super::least_assignment;
    use crate::random::Random;

    fn brute_force(costs: &[Vec<i128>], taken: u32) -> i128 {
        let Some((row, rest)) = costs.split_first() else { return 0 };
        let free = (0..row.len()).filter(|column| taken >> column & 1 == 0);
        free.map(|column| row[column] + brute_force(rest, taken | 1 << column)).min().unwrap()
    }

    #[test]
    fn equals_brute_force() {
        let mut random = Random::new(1, 1);
        for _ in 0..500 {
            let rows = 1 + random.below(5);
            let columns = rows + random.below(3);
            let mut row = |_| (0..columns).map(|_| random.below(12) as i128 - 3).collect();
            let costs: Vec<Vec<i128>> = (0..rows).map(&mut row).collect();
            assert_eq!(least_assignment(&costs), brute_force(&costs, 0), "{costs:?}");
        }
    }
}
