//! Ruin and recreate within a stage: strings of jobs leave related machines, and each job goes back
//! where it adds least.
//!
//! With setups, few places suit a job, and single moves seldom find them. A trial is made on the
//! machines' loads alone, which is quick. Only one that does well there is priced by its paths.

use super::detours::{Detours, Visit};
use super::line::{Node, first_free_place, total};
use super::moves::{Mover, THRESHOLDS};
use super::powers::Powers;
use crate::model::{NONE, Stage, Time};
use crate::random::Random;

const MOST_STRINGS: usize = 3;
const LONGEST_STRING: usize = 4;
/// Room for a job is made on so many of its quickest machines, and any that are as quick.
const RELATED: usize = 3;
/// The most that is added to a machine's price at random, in temperatures. Without it, most jobs
/// go back where they were.
const NOISE: f64 = 4.0;
/// A load this many softnesses below the greatest weighs as little as any.
const DEPTH: f64 = 12.0;

/// A machine's visits, and the time when it has made them.
#[derive(Clone, Default)]
struct Load {
    visits: Vec<Visit>,
    time: Time,
}

impl Load {
    /// Keeps the memory that is there.
    #[inline(always)]
    fn copy(&mut self, other: &Self) {
        self.visits.clone_from(&other.visits);
        self.time = other.time;
    }
}

pub(super) struct Rebuilder<'a> {
    stage: &'a Stage,
    detours: Detours<'a>,
    /// Each job's times and machines, quickest first. Empty until first wanted.
    options: Vec<Vec<(Time, usize)>>,
    /// By machine, its first place that may change.
    firsts: Vec<usize>,
    kept: Vec<Load>,
    trial: Vec<Load>,
    /// The machines on which the two may differ.
    touched: Vec<usize>,
    /// The jobs that have no machine.
    out: Vec<usize>,
    /// By job, its heads and tails.
    nodes: Vec<Node>,
    /// A load weighs `exp((time - floor) / softness)`.
    floor: Time,
    softness: f64,
    /// Of all the kept loads.
    weight: f64,
}

impl<'a> Rebuilder<'a> {
    /// `None` if the stage has no setups, or too many.
    pub fn new(stage: &'a Stage, jobs: usize) -> Option<Self> {
        Some(Self {
            stage,
            detours: Detours::new(stage.setups.as_ref()?, stage.machines)?,
            options: vec![Vec::new(); jobs],
            firsts: (0..stage.machines).map(|at| first_free_place::<true>(stage, at)).collect(),
            kept: vec![Load::default(); stage.machines],
            trial: vec![Load::default(); stage.machines],
            touched: Vec::new(),
            out: Vec::new(),
            nodes: vec![Node::default(); jobs],
            floor: 0,
            softness: 1.0,
            weight: 1.0,
        })
    }

    /// Reads the stage as other moves have left it.
    pub fn enter<const RULES: bool>(&mut self, mover: &mut Mover<RULES>, softness: f64) {
        for (machine, (line, load)) in mover.lines.iter().zip(&mut self.kept).enumerate() {
            load.visits.splice(.., self.detours.ends());
            load.time = self.stage.ready[machine];
            for (place, node) in line[..line.len() - 1].iter().enumerate().skip(1) {
                load.time += self.stage.time(node.job, machine)
                    + self.detours.insert(node.job, machine, &mut load.visits, place);
                self.nodes[node.job] = *node;
            }
            self.trial[machine].copy(load);
        }
        let busy = || self.kept.iter().filter(|load| load.visits.len() > 2).map(|load| load.time);
        self.floor = busy().max().unwrap_or(0) - (DEPTH * softness) as Time;
        self.weight = busy().map(|time| weigh(mover.powers, time - self.floor)).sum();
        self.softness = softness;
        mover.work += 12 * self.nodes.len() as u64;
    }

    /// Tries one ruin and its repair.
    pub fn attempt<const RULES: bool>(&mut self, mover: &mut Mover<RULES>, random: &mut Random) {
        let threshold = mover.thresholds[random.below(THRESHOLDS)];
        self.ruin(random);
        mover.work += 80 + 50 * self.out.len() as u64;
        // The threshold that is passed once in e times.
        let heat = mover.thresholds[THRESHOLDS * 3 / 8];
        let rise = self.recreate(mover.powers, threshold * self.weight, heat, random);
        let is_new = |&machine: &usize| self.trial[machine].visits != self.kept[machine].visits;
        let rise =
            rise.filter(|_| self.touched.iter().any(is_new) && self.settle(mover, threshold));
        self.weight += rise.unwrap_or(0.0);
        for machine in self.touched.drain(..) {
            match rise {
                Some(_) => self.kept[machine].copy(&self.trial[machine]),
                None => self.trial[machine].copy(&self.kept[machine]),
            }
        }
        mover.work += std::mem::take(&mut self.detours.work);
    }

    /// Each string after the first makes room on a machine that suits a job that is out.
    fn ruin(&mut self, random: &mut Random) {
        self.out.clear();
        let machines = self.trial.len();
        let mut machine = random.below(machines);
        if random.below(4) == 0 {
            machine = (0..machines).max_by_key(|&at| self.trial[at].time).unwrap_or(0);
        }
        for _ in 0..=random.below(MOST_STRINGS) {
            if let Some(&job) = self.out.get(random.below(self.out.len())) {
                let options = &self.options[job];
                let fair = options[options.len().min(RELATED) - 1].0;
                let count = options.iter().take_while(|option| option.0 <= fair).count();
                machine = options[random.below(count)].1;
            }
            let first = self.firsts[machine];
            let count = (self.trial[machine].visits.len() - 1).saturating_sub(first);
            if count > 0 {
                let length = 1 + random.below(count.min(LONGEST_STRING));
                self.remove(machine, first + random.below(count - length + 1), length);
            }
        }
    }

    #[inline(always)]
    fn touch(&mut self, machine: usize) {
        if !self.touched.contains(&machine) {
            self.touched.push(machine);
        }
    }

    #[inline(always)]
    fn remove(&mut self, machine: usize, place: usize, length: usize) {
        self.touch(machine);
        let Load { visits, time } = &mut self.trial[machine];
        for job in visits[place..place + length].iter().map(|visit| visit.job as usize) {
            self.out.push(job);
            *time -= self.stage.time(job, machine);
            if self.options[job].is_empty() {
                self.options[job].extend(self.stage.options(job).map(|(at, time)| (time, at)));
                self.options[job].sort_unstable();
                self.detours.work += 10 * self.stage.machines as u64;
            }
        }
        *time += self.detours.remove(machine, visits, place, length);
    }

    /// Puts the jobs back. Returns the rise in weight, unless it is more than allowed.
    fn recreate(
        &mut self,
        powers: &Powers,
        allowed: f64,
        heat: f64,
        random: &mut Random,
    ) -> Option<f64> {
        let floor = self.floor;
        let weigh = |time: Time| weigh(powers, time - floor);
        let change = |&at: &usize| weigh(self.trial[at].time) - weigh(self.kept[at].time);
        let mut rise: f64 = self.touched.iter().map(change).sum();
        // Were the loads equal, this much more time on one would add the weight of all.
        let ticks = self.softness * self.trial.len() as f64;
        let (rate, noise) = (ticks / self.weight, NOISE * heat * ticks / 256.0);
        while !self.out.is_empty() {
            let job = self.out.swap_remove(random.below(self.out.len()));
            let (mut least, mut best, mut bits) = (f64::INFINITY, None, random.bits());
            for &(time, machine) in &self.options[job] {
                if time as f64 > least {
                    break;
                }
                let (load, first) = (&self.trial[machine], self.firsts[machine]);
                let before = weigh(load.time);
                if time as f64 + rate * (weigh(load.time + time) - before) > least {
                    continue;
                }
                let (detour, place) = self.detours.least(job, machine, &load.visits[first - 1..]);
                let heavier = weigh(load.time + time + detour) - before;
                bits = bits.rotate_left(8);
                let price = (time + detour) as f64 + rate * heavier + noise * f64::from(bits as u8);
                if price < least {
                    (least, best) = (price, Some((machine, first - 1 + place, time, heavier)));
                }
            }
            let (machine, place, time, heavier) = best?;
            rise += heavier;
            if rise > allowed {
                return None;
            }
            self.touch(machine);
            let load = &mut self.trial[machine];
            load.time += time + self.detours.insert(job, machine, &mut load.visits, place);
        }
        Some(rise)
    }

    /// Prices the trial by its paths, and makes it if it passes.
    fn settle<const RULES: bool>(&self, mover: &mut Mover<RULES>, threshold: f64) -> bool {
        let nodes = |machine: usize| {
            let visits = &self.trial[machine].visits;
            visits[1..visits.len() - 1].iter().map(|visit| &self.nodes[visit.job as usize])
        };
        let (mut rise, mut count) = (0.0, 0);
        for &machine in &self.touched {
            let (on, line) = (mover.on(machine), &mover.lines[machine]);
            let end = nodes(machine).fold(line[0].cursor(), |at, own| on.step(at, &on.adopt(own)));
            rise += on.join(end, &line[line.len() - 1]) - total(line);
            count += line.len();
        }
        mover.work += 5 * count as u64;
        let passes = mover.accepts_rise(rise, threshold * mover.sum, 2 * count);
        for &machine in self.touched.iter().filter(|_| passes) {
            let (on, line) = (mover.on(machine), &mut mover.lines[machine]);
            line.truncate(1);
            line.extend(nodes(machine).map(|own| on.adopt(own)).chain([Node::new(NONE)]));
            on.mend(line, 1, usize::MAX);
        }
        passes
    }
}

#[inline(always)]
fn weigh(powers: &Powers, time: Time) -> f64 {
    powers.of(time.max(0))
}
