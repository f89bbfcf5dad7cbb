//! Decides whether one stage's jobs can be packed onto its machines within a given peak,
//! each machine holding `lead + loads + tail`. If they cannot, the bound rises.

use crate::Time;
use crate::bounds::{Peak, StageView};
use crate::budget::{Span, Worker};
use crate::model::NONE;
use crate::random::Random;
use rustc_hash::FxHashSet;

/// Caps the memory of refuted states at some tens of megabytes.
const MOST_REMEMBERED_WORDS: usize = 2_000_000;

#[derive(Clone, Copy)]
struct Choice {
    machine: usize,
    bin: Bin,
}

/// A machine's load, and the least lead and tail among its jobs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bin {
    load: Time,
    lead: Time,
    tail: Time,
}

const FAR: Time = Time::MAX / 4;
const EMPTY: Bin = Bin { load: 0, lead: FAR, tail: FAR };

/// What the jobs from some depth on could still bring to a machine.
#[derive(Clone)]
struct Rest {
    /// By machine: the least load, lead and tail among those jobs.
    least: Vec<Bin>,
    worth: i128,
    load: Time,
}

struct Packer<'a, 'w> {
    view: &'a StageView<'a>,
    worker: &'a mut Worker<'w>,
    span: Span,
    /// By depth, one job's choices, cheapest first.
    choices: Vec<Vec<Choice>>,
    rests: Vec<Rest>,
    peak: Time,
    bins: Vec<Bin>,
    /// By depth, the machine in a packing that has been found.
    chosen: Vec<usize>,
    refuted: Vec<FxHashSet<Box<[Bin]>>>,
    words: usize,
}

/// Jobs that could open or close a machine come first, since until they are placed every
/// machine can hope for them. The rest go by how much a second choice would cost.
fn branching_order(view: &StageView, random: &mut Random) -> Vec<usize> {
    let regret = |&job: &usize| {
        let mut costs: Vec<i128> =
            view.options(job).map(|(at, load)| view.priced(at, load)).collect();
        costs.sort_unstable();
        costs.get(1).map_or(i128::MIN, |second| -(4 * (second - costs[0]) + costs[0]))
    };
    let mut jobs = view.jobs.clone();
    (1..jobs.len()).for_each(|at| jobs.swap(at, random.below(at + 1)));
    jobs.sort_by_cached_key(regret);
    let rare_cutoff = |values: &[Time]| {
        let mut sorted: Vec<Time> = jobs.iter().map(|&job| values[job]).collect();
        sorted.sort_unstable();
        sorted[view.stage.machines.min(sorted.len() - 1)]
    };
    let (head, tail) = (rare_cutoff(&view.heads), rare_cutoff(&view.tails));
    jobs.sort_by_key(|&job| view.heads[job] >= head && view.tails[job] >= tail);
    jobs
}

/// Returns each job's machine in the tightest packing found that beats the peak `reached`.
pub(super) fn raise_bound(
    (peak, stage): (&Peak, usize),
    reached: Time,
    worker: &mut Worker,
    span: Span,
) -> Option<Vec<usize>> {
    let view = &peak.stages[stage];
    if view.jobs.is_empty() || peak.known(worker) >= reached {
        return None;
    }
    let machines = view.stage.machines;
    let mut choices = Vec::new();
    let nothing = Rest { least: vec![Bin { load: FAR, ..EMPTY }; machines], worth: 0, load: 0 };
    let mut rests = vec![nothing];
    let order = branching_order(view, &mut worker.random);
    for &job in order.iter().rev() {
        let choice = |(machine, load)| {
            let bin = Bin { load, lead: view.lead(job, machine, load), tail: view.tails[job] };
            Choice { machine, bin }
        };
        let mut options: Vec<Choice> = view.options(job).map(choice).collect();
        options.sort_by_key(|option| view.priced(option.machine, option.bin.load));
        let mut rest = rests[rests.len() - 1].clone();
        for &Choice { machine, bin } in &options {
            let least = &mut rest.least[machine];
            *least = Bin { load: least.load.min(bin.load), ..least.with(bin) };
        }
        rest.worth += view.worth[job];
        rest.load += options.iter().map(|option| option.bin.load).min().unwrap_or(0);
        rests.push(rest);
        choices.push(options);
    }
    rests.reverse();
    choices.reverse();
    let (bins, refuted, chosen) = (Vec::new(), Vec::new(), vec![NONE; order.len()]);
    let mut tightest = None;
    let mut packer =
        Packer { view, worker, span, choices, rests, peak: 0, bins, chosen, refuted, words: 0 };
    // Bisection, leaning low: refuting a small peak is cheap, and each refutation counts.
    let mut fits = reached;
    while let bound = peak.known(packer.worker)
        && bound < fits
    {
        packer.peak = bound + (fits - bound) / 4;
        packer.bins = vec![EMPTY; machines];
        packer.refuted = vec![FxHashSet::default(); view.jobs.len()];
        packer.words = 0;
        match packer.packs(0) {
            Some(true) => {
                fits = packer.peak;
                let machines = tightest.insert(vec![NONE; view.heads.len()]);
                order.iter().zip(&packer.chosen).for_each(|(&job, &at)| machines[job] = at);
            }
            Some(false) => packer.worker.raise_term(peak.term, peak.cost(packer.peak + 1)),
            None => break,
        }
    }
    tightest
}

impl Bin {
    #[inline(always)]
    fn with(self, job: Self) -> Self {
        Self {
            load: self.load + job.load,
            lead: self.lead.min(job.lead),
            tail: self.tail.min(job.tail),
        }
    }
}

impl Packer<'_, '_> {
    /// Whether the machines may still have room for the jobs from `depth` on.
    #[inline]
    fn has_room(&self, depth: usize) -> bool {
        let rest = &self.rests[depth];
        let (mut priced, mut plain) = (0, 0i64);
        for (machine, (bin, &least)) in self.bins.iter().zip(&rest.least).enumerate() {
            let hoped = bin.with(Bin { load: 0, ..least });
            let room = self.peak - hoped.load - hoped.lead - hoped.tail;
            if room >= least.load {
                priced += self.view.priced(machine, room);
                plain = plain.saturating_add(room);
            } else if bin.lead != FAR && bin.load + bin.lead + bin.tail > self.peak {
                return false;
            }
        }
        priced >= rest.worth && plain >= rest.load
    }

    /// `None` if time ran out.
    fn packs(&mut self, depth: usize) -> Option<bool> {
        if depth == self.choices.len() {
            return Some(true);
        }
        if self.refuted[depth].contains(&self.bins[..]) {
            return Some(false);
        }
        let nanos = 100 + 4 * self.bins.len() * self.choices[depth].len();
        self.worker.spend(nanos as u64, self.span).then_some(())?;
        for option in 0..self.choices[depth].len() {
            let Choice { machine, bin: job } = self.choices[depth][option];
            let before = self.bins[machine];
            self.bins[machine] = before.with(job);
            if self.has_room(depth + 1) && self.packs(depth + 1)? {
                self.chosen[depth] = machine;
                return Some(true);
            }
            self.bins[machine] = before;
        }
        if self.words < MOST_REMEMBERED_WORDS {
            self.words += 3 * self.bins.len() + 4;
            self.refuted[depth].insert(self.bins[..].into());
        }
        Some(false)
    }
}
