//! The whole schedule as lines of operations, and the passes that keep their sums current.

use super::line::{Node, Weigher, total};
use super::powers::Powers;
use crate::model::{NONE, Shop, Stage, Time};
use crate::plan::{Plan, Recorder};
use crate::timing::Floor;

/// `RULES = false` compiles changeovers and reservations away.
pub(super) struct Network<'a, const RULES: bool> {
    pub shop: &'a Shop,
    /// By stage and machine, the operations between two stops.
    pub lines: Vec<Vec<Vec<Node>>>,
    pub powers: Powers,
    /// The weight of each job's release.
    pub sources: Vec<f64>,
    /// The weight of each job's tail, with which a path ends.
    pub sinks: Vec<f64>,
    tails: &'a [Time],
    /// For each job, the paths that reach the stage in hand, or that go on from it.
    carried: Vec<f64>,
    /// For each stage, the paths that begin at a later stage's machines.
    later: Vec<f64>,
    floor: Floor,
    ends: Vec<Time>,
}

fn operations(line: &mut [Node]) -> &mut [Node] {
    let last = line.len() - 1;
    &mut line[1..last]
}

/// Carries each job's paths over its transfer.
fn transfer<const RULES: bool>(stage: &Stage, powers: &Powers, carried: &mut [f64]) {
    if RULES && stage.steps.has_transfers() {
        (0..carried.len()).for_each(|job| carried[job] *= powers.of(stage.steps.transfer(job)));
    }
}

impl<'a, const RULES: bool> Network<'a, RULES> {
    pub fn new(shop: &'a Shop, tails: &'a [Time], plan: &Plan) -> Self {
        let mut lines = Vec::new();
        lines.extend(shop.stages.iter().map(|stage| vec![vec![Node::new(NONE)]; stage.machines]));
        for own in &plan.operations {
            lines[own.stage()][own.machine()].push(Node::new(own.job()));
        }
        lines.iter_mut().flatten().for_each(|line| line.push(Node::new(NONE)));
        Self {
            shop,
            lines,
            powers: Powers::new(0.0, 1),
            sources: Vec::new(),
            sinks: Vec::new(),
            tails,
            carried: Vec::new(),
            later: vec![0.0; shop.stages.len()],
            floor: Floor::default(),
            ends: Vec::new(),
        }
    }

    /// Weighs every time anew, as `exp(beta * time)`.
    pub fn soften(&mut self, beta: f64, makespan: Time) {
        let weight = |time: Time| libm::exp(beta * (time as f64 - makespan as f64 / 2.0));
        self.powers = Powers::new(beta, makespan);
        let sink = weight(0);
        let source = |&release: &Time| if release == 0 { sink } else { weight(release) };
        self.sinks = self.tails.iter().map(source).collect();
        self.sinks.resize(self.shop.jobs, sink);
        self.sources = self.shop.release.iter().map(source).collect();
        for (stage, lines) in self.shop.stages.iter().zip(&mut self.lines) {
            for (machine, line) in lines.iter_mut().enumerate() {
                line[0].reach = weight(stage.ready[machine].min(makespan + makespan / 16));
                for node in operations(line) {
                    node.own = self.powers.of(stage.time(node.job, machine));
                }
            }
        }
    }

    /// Brings every tail up to date, and readies the first stage to be entered.
    pub fn pull_tails(&mut self) {
        self.carried.clone_from(&self.sinks);
        let mut begun = 0.0;
        for (index, stage) in self.shop.stages.iter().enumerate().rev() {
            self.later[index] = begun;
            transfer::<RULES>(stage, &self.powers, &mut self.carried);
            for (machine, line) in self.lines[index].iter_mut().enumerate() {
                let on = Weigher::<RULES> { stage, powers: &self.powers, machine };
                on.backward_through(line, &mut self.carried);
                begun += on.join(line[0].cursor(), &Node { joined: 0.0, ..line[1] });
            }
        }
        self.carried.clone_from(&self.sources);
    }

    /// Gives the next stage its heads. Returns the sum over all paths, less any that skip the stage.
    pub fn enter(&mut self, index: usize) -> f64 {
        let mut sum = self.later[index];
        for (machine, line) in self.lines[index].iter_mut().enumerate() {
            let on =
                Weigher::<RULES> { stage: &self.shop.stages[index], powers: &self.powers, machine };
            operations(line).iter_mut().for_each(|node| node.head = self.carried[node.job]);
            on.mend(line, 1, usize::MAX);
            sum += total(line);
        }
        sum
    }

    pub fn leave(&mut self, index: usize) {
        for line in &mut self.lines[index] {
            operations(line).iter().for_each(|node| self.carried[node.job] = node.reach);
        }
        transfer::<RULES>(&self.shop.stages[index], &self.powers, &mut self.carried);
    }

    /// Brings every `reach` and `onward` up to date, and returns the sum over all paths.
    pub fn refresh(&mut self) -> f64 {
        self.pull_tails();
        for (stage, lines) in self.shop.stages.iter().zip(&mut self.lines) {
            for (machine, line) in lines.iter_mut().enumerate() {
                let on = Weigher::<RULES> { stage, powers: &self.powers, machine };
                on.forward_through(line, &mut self.carried);
            }
            transfer::<RULES>(stage, &self.powers, &mut self.carried);
        }
        self.carried.iter().zip(&self.sinks).map(|(reach, sink)| reach * sink).sum()
    }

    /// The true makespan, by the timing rule.
    pub fn makespan(&mut self) -> Time {
        let Self { shop, floor, ends, .. } = self;
        ends.clone_from(&shop.release);
        for (stage, lines) in shop.stages.iter().zip(&self.lines) {
            floor.reset::<RULES>(stage);
            for (machine, line) in lines.iter().enumerate() {
                for &Node { job, .. } in &line[1..line.len() - 1] {
                    ends[job] = floor.pass::<RULES>(stage, job, machine, ends[job]);
                }
            }
        }
        ends.iter_mut().zip(self.tails).for_each(|(end, tail)| *end += tail);
        ends.iter().copied().fold(0, Time::max)
    }

    pub fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        for (stage, lines) in self.lines.iter().enumerate() {
            for (machine, line) in lines.iter().enumerate() {
                for node in &line[1..line.len() - 1] {
                    plan.record(stage, node.job, machine);
                }
            }
        }
        plan
    }
}
