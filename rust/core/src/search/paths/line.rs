//! One machine's sequence, with sums over the paths that reach and leave each place in it.

use super::powers::Powers;
use crate::model::{NONE, Stage};

/// An operation, or one of the two stops at the ends of a line.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Node {
    pub job: usize,
    /// The weight of the operation itself.
    pub own: f64,
    /// Paths that arrive from the job's earlier stages.
    pub head: f64,
    /// Paths that go on through the job's later stages.
    pub tail: f64,
    /// Paths up to and including this operation.
    pub reach: f64,
    /// Whole paths that leave the machine here or earlier.
    pub left: f64,
    /// Paths from this operation on.
    pub onward: f64,
    /// Whole paths that join the machine here or later.
    pub joined: f64,
}

/// The weights on one machine. `RULES = false` compiles changeovers away.
#[derive(Clone, Copy)]
pub(super) struct Weigher<'a, const RULES: bool> {
    pub stage: &'a Stage,
    pub powers: &'a Powers,
    pub machine: usize,
}

/// A sequence being read from left to right.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    job: usize,
    reach: f64,
    left: f64,
}

impl Node {
    pub fn new(job: usize) -> Self {
        Self { job, ..Self::default() }
    }

    #[inline(always)]
    pub fn cursor(&self) -> Cursor {
        Cursor { job: self.job, reach: self.reach, left: self.left }
    }
}

impl<const RULES: bool> Weigher<'_, RULES> {
    /// A node of another machine, as it would be on this one.
    #[inline(always)]
    pub fn adopt(&self, node: &Node) -> Node {
        Node { own: self.powers.of(self.stage.time(node.job, self.machine)), ..*node }
    }

    #[inline(always)]
    pub fn across(&self, weight: f64, from: usize, to: usize) -> f64 {
        if RULES && to != NONE {
            weight * self.powers.of(self.stage.setup(self.machine, from, to))
        } else {
            weight
        }
    }

    #[inline(always)]
    pub fn step(&self, at: Cursor, node: &Node) -> Cursor {
        let reach = (self.across(at.reach, at.job, node.job) + node.head) * node.own;
        Cursor { job: node.job, reach, left: at.left + reach * node.tail }
    }

    #[inline(always)]
    pub fn run(&self, at: Cursor, nodes: &[Node]) -> Cursor {
        nodes.iter().fold(at, |at, node| self.step(at, node))
    }

    /// All paths through the machine, if the sequence goes on from `at` with `rest` and its followers.
    #[inline(always)]
    pub fn join(&self, at: Cursor, rest: &Node) -> f64 {
        at.left + self.across(at.reach, at.job, rest.job) * rest.onward + rest.joined
    }

    /// Recomputes the forward sums from place `first` on.
    #[inline]
    pub fn forward(&self, line: &mut [Node], first: usize) {
        let (mut at, last) = (line[first - 1].cursor(), line.len() - 1);
        for node in &mut line[first..last] {
            at = self.step(at, node);
            (node.reach, node.left) = (at.reach, at.left);
        }
    }

    /// Recomputes the backward sums from place `last` back.
    #[inline]
    pub fn backward(&self, line: &mut [Node], last: usize) {
        let Node { mut job, mut onward, mut joined, .. } = line[last + 1];
        for node in line[1..=last].iter_mut().rev() {
            onward = (self.across(onward, node.job, job) + node.tail) * node.own;
            joined += node.head * onward;
            (job, node.onward, node.joined) = (node.job, onward, joined);
        }
    }

    /// Sets each `reach` from the jobs' heads in `carried`, and leaves it there for the next stage.
    #[inline]
    pub fn forward_through(&self, line: &mut [Node], carried: &mut [f64]) {
        let (mut job, mut reach, last) = (NONE, line[0].reach, line.len() - 1);
        for node in &mut line[1..last] {
            reach = (self.across(reach, job, node.job) + carried[node.job]) * node.own;
            (job, node.reach, carried[node.job]) = (node.job, reach, reach);
        }
    }

    /// Sets each `tail` from `carried`, and leaves `onward` there for the stage before.
    #[inline]
    pub fn backward_through(&self, line: &mut [Node], carried: &mut [f64]) {
        let (mut job, mut onward, last) = (NONE, 0.0, line.len() - 1);
        for node in line[1..last].iter_mut().rev() {
            node.tail = carried[node.job];
            onward = (self.across(onward, node.job, job) + node.tail) * node.own;
            (job, node.onward, carried[node.job]) = (node.job, onward, onward);
        }
    }

    /// Recomputes all that a change to places `first..=last` has outdated.
    #[inline]
    pub fn mend(&self, line: &mut [Node], first: usize, last: usize) {
        self.forward(line, first);
        self.backward(line, last.min(line.len() - 2));
    }
}

/// The first place that may change. A job that the machine is already set up for stays first.
#[inline(always)]
pub(super) fn first_free_place<const RULES: bool>(stage: &Stage, machine: usize) -> usize {
    1 + usize::from(RULES && stage.underway.reserved.iter().any(|pair| pair.1 == machine))
}

/// All paths through the machine.
#[inline(always)]
pub(super) fn total(line: &[Node]) -> f64 {
    line[line.len() - 2].left
}

/// The first place whose operation ends no sooner than the time that `reach` stands for.
#[inline(always)]
pub(super) fn level_of(line: &[Node], reach: f64) -> usize {
    let (mut first, mut count) = (0, line.len() - 1);
    while count > 1 {
        let middle = first + count / 2;
        first = std::hint::select_unpredictable(line[middle].reach < reach, middle, first);
        count -= count / 2;
    }
    first + 1
}
