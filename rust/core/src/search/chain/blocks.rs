//! One job order for all stages, with machines, timed in blocks so that a change stays local.
//!
//! The cost of the jobs after a block is a convex function of when the machines come free. Its
//! slopes give a lower bound on what a change does to them, so most changes are refused as soon
//! as the changed jobs have been timed.

use crate::dispatch::best_machine;
use crate::model::{NONE, Time};
use crate::plan::{Plan, Recorder};
use crate::search::Problem;
use crate::timing::Floor;
use crate::{Cost, as_float};

const BLOCK: usize = 4;
/// Where no job is late the cost is flat; this still prefers schedules that waste less.
const LOAD_WEIGHT: f64 = 0.35;

/// The state before a block, and what the block's jobs add.
#[derive(Clone)]
struct Mark {
    floors: Vec<Floor>,
    /// For each machine of each stage: the guide's rise if it came free one tick later.
    slopes: Vec<f64>,
    guide: f64,
    cost: Cost,
}

pub(super) struct Chain<'a, const RULES: bool> {
    problem: &'a Problem<'a>,
    pub order: Vec<usize>,
    /// By `[job][stage]`. [`NONE`] at a stage that the job visits means "the best when timed".
    pub machines: Vec<usize>,
    marks: Vec<Mark>,
    floors: Vec<Floor>,
    /// By `[job][stage]`: whether the operation waited for its machine rather than its job.
    waited: Vec<bool>,
    /// By job: the guide's rise per tick of delay to its end.
    urgency: Vec<f64>,
    /// Where each stage's machines begin in `Mark::slopes`.
    offsets: Vec<usize>,
    slopes: Vec<f64>,
    /// Each machine's price, laid out like the slopes.
    prices: Vec<f64>,
    pub cost: Cost,
    /// Nominal nanoseconds spent.
    pub work: u64,
    load_weight: f64,
    /// The guide's weights for tardiness, being late at all, flow time and setups.
    rates: [f64; 4],
}

impl<'a, const RULES: bool> Chain<'a, RULES> {
    pub fn new(problem: &'a Problem<'a>, order: Vec<usize>, plan: &Plan) -> Self {
        let (shop, w) = (problem.shop, &problem.objective.weights);
        let floors: Vec<Floor> = shop.stages.iter().map(Floor::new).collect();
        let slopes = vec![0.0; shop.machines()];
        let mark = Mark { floors: floors.clone(), slopes: slopes.clone(), guide: 0.0, cost: 0 };
        let offsets = shop
            .stages
            .iter()
            .scan(0, |at, stage| Some(std::mem::replace(at, *at + stage.machines)));
        let rates = [w.total_tardiness, w.tardy_jobs, w.total_flow_time, w.total_setup];
        let mut chain = Self {
            problem,
            order,
            machines: (0..shop.jobs)
                .flat_map(|job| plan.stages.iter().map(move |s| s.machine[job]))
                .collect(),
            marks: vec![mark; shop.jobs.div_ceil(BLOCK) + 1],
            floors,
            waited: vec![false; shop.operations()],
            urgency: vec![0.0; shop.jobs],
            offsets: offsets.collect(),
            slopes,
            prices: problem.pricing.prices.concat(),
            cost: 0,
            work: 0,
            load_weight: LOAD_WEIGHT * shop.stages.len() as f64 / shop.machines() as f64,
            rates: rates.map(|rate| as_float(rate) / problem.pricing.tick),
        };
        chain.commit(0, shop.jobs - 1);
        chain
    }

    fn rewind(&mut self, block: usize) {
        for (floor, marked) in self.floors.iter_mut().zip(&self.marks[block].floors) {
            floor.copy_from::<RULES>(marked);
        }
    }

    /// Times a block's jobs, and returns their guide value and, when committing, their cost.
    #[inline(always)]
    fn run<const COMMITS: bool>(&mut self, block: usize, thrift: f64) -> (f64, Cost) {
        let Problem { shop, pricing, objective, .. } = self.problem;
        let (stages, [tardiness, tardy, flow, setups]) = (shop.stages.len(), self.rates);
        let (mut guide, mut cost) = (0.0, 0);
        for &job in self.order[block * BLOCK..].iter().take(BLOCK) {
            let (mut end, mut load, mut setup) = (shop.release[job], 0.0, 0);
            let route = self.machines[job * stages..][..stages].iter_mut().zip(&mut self.floors);
            for (index, ((machine, floor), stage)) in route.zip(&shop.stages).enumerate() {
                if *machine == NONE {
                    *machine = best_machine::<RULES>(
                        floor,
                        (index, stage),
                        job,
                        end,
                        &pricing.taste(thrift),
                    );
                    if *machine == NONE {
                        continue;
                    }
                }
                let slot = floor.place::<RULES>(stage, job, *machine, end);
                if COMMITS {
                    self.waited[job * stages + index] = slot.start > end;
                }
                let work = if RULES {
                    stage.time(job, *machine) + slot.setup
                } else {
                    slot.end - slot.start
                };
                load += self.prices[self.offsets[index] + *machine] * work as f64;
                (end, setup) = (stage.onward::<RULES>(job, slot.end), setup + slot.setup);
            }
            let (late, weight) = ((end - shop.due[job]).max(0), shop.weight[job] as f64);
            let is_late = f64::from(late > 0);
            guide += weight * (tardiness * late as f64 + tardy * is_late + flow * end as f64)
                + setups * setup as f64
                + self.load_weight * load;
            if COMMITS {
                self.urgency[job] = weight * (tardiness * is_late + flow);
                cost += objective.job_cost(shop, job, end, setup);
            }
        }
        self.work += (BLOCK * (10 + stages * if RULES { 12 } else { 6 }) + shop.machines()) as u64;
        (guide, cost)
    }

    fn is_as_marked(&self, block: usize) -> bool {
        self.floors
            .iter()
            .zip(&self.marks[block].floors)
            .all(|(now, then)| now.is_like::<RULES>(then))
    }

    /// Whether a change to places `first..=last` raises the guide by no more than `allowed`.
    #[inline]
    pub fn passes(&mut self, (first, last): (usize, usize), thrift: f64, allowed: f64) -> bool {
        self.rewind(first / BLOCK);
        let mut rise = 0.0;
        for block in first / BLOCK..self.marks.len() - 1 {
            rise += self.run::<false>(block, thrift).0 - self.marks[block].guide;
            let next = &self.marks[block + 1];
            let pairs = || self.floors.iter().zip(&next.floors);
            if block < last / BLOCK
                || (RULES
                    && pairs().any(|(now, then)| now.last != then.last && self.problem.has_setups))
            {
                continue;
            }
            let (mut later, mut moved) = (0.0, 0);
            let mut at = 0;
            for (now, then) in pairs() {
                for (now, then) in now.free.iter().zip(&then.free) {
                    let delay: Time = now - then;
                    (later, moved, at) =
                        (later + next.slopes[at] * delay as f64, moved | delay, at + 1);
                }
            }
            if rise + later > allowed {
                return false;
            }
            if moved == 0 && self.is_as_marked(block + 1) {
                break;
            }
        }
        rise <= allowed
    }

    /// Brings the marks up to date after a change to places `first..=last`.
    pub fn commit(&mut self, first: usize, last: usize) {
        self.rewind(first / BLOCK);
        let mut end = first / BLOCK;
        while end < self.marks.len() - 1 {
            let (guide, cost) = self.run::<true>(end, 0.0);
            let mark = &mut self.marks[end];
            self.cost += cost - mark.cost;
            (mark.guide, mark.cost) = (guide, cost);
            end += 1;
            if end > last / BLOCK && self.is_as_marked(end) {
                break;
            }
            for (marked, floor) in self.marks[end].floors.iter_mut().zip(&self.floors) {
                marked.copy_from::<RULES>(floor);
            }
        }
        let stages = self.offsets.len();
        self.slopes.clone_from(&self.marks[end].slopes);
        for block in (0..end).rev() {
            for &job in self.order[block * BLOCK..].iter().take(BLOCK).rev() {
                let mut carried = self.urgency[job];
                for (index, at) in (job * stages..(job + 1) * stages).enumerate().rev() {
                    if self.machines[at] != NONE {
                        let slope = &mut self.slopes[self.offsets[index] + self.machines[at]];
                        let total = *slope + carried;
                        *slope = total * f64::from(self.waited[at]);
                        carried = total - *slope;
                    }
                }
            }
            self.work += (BLOCK * stages * 5) as u64;
            if block < first / BLOCK && self.marks[block].slopes == self.slopes {
                break;
            }
            self.marks[block].slopes.clone_from(&self.slopes);
        }
    }

    pub fn plan(&self) -> Plan {
        let (mut plan, stages) = (Plan::empty(self.problem.shop), self.offsets.len());
        for &job in &self.order {
            let route = self.machines[job * stages..][..stages].iter().enumerate();
            route
                .filter(|&(_, &machine)| machine != NONE)
                .for_each(|(stage, &machine)| plan.record(stage, job, machine));
        }
        plan
    }
}
