//! Jobs that start only after others have ended.

use super::index;
use crate::InputError;
use crate::model::scale::Scale;
use crate::model::{NONE, Time};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most jobs of a circle that an error names.
const MOST_NAMED: usize = 12;

/// The arcs between jobs, with their lags.
#[derive(Debug, Clone, Default)]
pub struct Precedence {
    /// By job; both are empty if there is no arc.
    before: Vec<Vec<(usize, Time)>>,
    after: Vec<Vec<(usize, Time)>>,
}

impl Precedence {
    fn new(jobs: usize, arcs: impl Iterator<Item = (usize, usize, Time)>) -> Self {
        let mut all = Self::default();
        for (first, then, lag) in arcs {
            all.before.resize(jobs, Vec::new());
            all.after.resize(jobs, Vec::new());
            all.before[then].push((first, lag));
            all.after[first].push((then, lag));
        }
        all
    }

    /// Each row has the first job, the one that follows, and the lag.
    pub(super) fn read(jobs: usize, rows: &[[f64; 3]], scale: &Scale) -> Result<Self, InputError> {
        let arc =
            |row: &[f64; 3]| Ok((index(row[0], jobs)?, index(row[1], jobs)?, scale.ticks(row[2])));
        let arcs = rows.iter().map(arc).collect::<Result<Vec<_>, InputError>>()?;
        let all = Self::new(jobs, arcs.into_iter());
        all.circle().map_or(Ok(all), |circle| {
            let named = circle.iter().take(MOST_NAMED).map(|job| format!("{{job {job}}}, then "));
            let rest = if circle.len() > MOST_NAMED { "others, then " } else { "" };
            Err(InputError::new(format!(
                "after goes in a circle: {}{rest}{{job {}}} again; take one of those rows out",
                named.collect::<String>(),
                circle[0]
            )))
        })
    }

    fn circle(&self) -> Option<Vec<usize>> {
        let mut is_left = vec![true; self.before.len()];
        let jobs: Vec<usize> = (0..is_left.len()).collect();
        self.in_order(&jobs).into_iter().for_each(|job| is_left[job] = false);
        // Each job that is left waits for another that is, so going back must come round.
        let (mut job, mut path) = (is_left.iter().position(|&is| is)?, Vec::new());
        let mut seen_at = vec![NONE; is_left.len()];
        while seen_at[job] == NONE {
            seen_at[job] = path.len();
            path.push(job);
            job = self.before[job].iter().find(|arc| is_left[arc.0])?.0;
        }
        path[seen_at[job] + 1..].reverse();
        Some(path.split_off(seen_at[job]))
    }

    pub(crate) fn of_jobs(&self, jobs: &[usize]) -> Self {
        let mut numbers = vec![NONE; self.before.len()];
        for (number, &job) in jobs.iter().enumerate().filter(|_| !self.is_empty()) {
            numbers[job] = number;
        }
        let arcs = self.arcs().map(|(first, then, lag)| (numbers[first], numbers[then], lag));
        Self::new(jobs.len(), arcs.filter(|arc| arc.0 != NONE && arc.1 != NONE))
    }

    /// Whether there is no arc.
    pub fn is_empty(&self) -> bool {
        self.before.is_empty()
    }

    /// Each `(first, then, lag)`.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, Time)> {
        let jobs = self.after.iter().enumerate();
        jobs.flat_map(|(first, arcs)| arcs.iter().map(move |&(then, lag)| (first, then, lag)))
    }

    /// The jobs that this one waits for, with the lags.
    #[inline]
    pub fn predecessors(&self, job: usize) -> &[(usize, Time)] {
        self.before.get(job).map_or(&[], Vec::as_slice)
    }

    /// The jobs that wait for this one, with the lags.
    #[inline]
    pub fn successors(&self, job: usize) -> &[(usize, Time)] {
        self.after.get(job).map_or(&[], Vec::as_slice)
    }

    /// All jobs, as near to the order `wished` as the arcs allow.
    pub fn in_order(&self, wished: &[usize]) -> Vec<usize> {
        if self.is_empty() {
            return wished.to_vec();
        }
        let (mut ranks, mut order) = (vec![0; wished.len()], Vec::new());
        wished.iter().enumerate().for_each(|(rank, &job)| ranks[job] = rank);
        let mut waits: Vec<usize> = self.before.iter().map(Vec::len).collect();
        let free = wished.iter().filter(|&&job| waits[job] == 0);
        let mut free: BinaryHeap<_> = free.map(|&job| Reverse(ranks[job])).collect();
        while let Some(Reverse(rank)) = free.pop() {
            order.push(wished[rank]);
            for &(then, _) in &self.after[wished[rank]] {
                waits[then] -= 1;
                free.extend((waits[then] == 0).then_some(Reverse(ranks[then])));
            }
        }
        order
    }
}
