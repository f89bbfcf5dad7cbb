//! A shop's data in the form that the kernels read. Times are shifted left by `low_bits`.

use super::hours::{Hours, decoding_horizon};
use crate::model::{BARRED, Shop, Stage, Time};

/// Past these sizes the sorting network and the loops over machines lose to the scalar path.
const MOST_JOBS: usize = 512;
const MOST_MACHINES: usize = 63;
const MOST_SETUPS: usize = 4_000_000;

/// A job that a first-stage machine may get.
pub(super) struct Candidate {
    pub job: usize,
    /// The job's state while it waits for this machine: `!choice`, which is negative.
    pub waiting: i32,
    /// Shifted time, with the job in the low bits.
    pub time: i32,
    pub release: i32,
}

pub(super) struct StageTables {
    /// Whether it has no setups, transfers or calendars.
    pub is_plain: bool,
    pub hours: Hours,
    pub ready: Vec<i32>,
    /// Shifted setups by `[table][from][to]`, where the last `from` is no job; empty if none.
    pub setups: Vec<i32>,
    pub families: i32,
    /// The distance between two machines' tables.
    pub stride: i32,
    /// By job.
    pub family: Vec<i32>,
    /// Shifted, by job; empty if none.
    pub transfers: Vec<i32>,
    /// By `[machine][job]`, the shifted time with the machine in the low bits, or `i32::MAX`.
    pub columns: Vec<Vec<i32>>,
    /// Shifted times by `[job << machine_bits | machine]`; 0 where barred.
    pub times: Vec<i32>,
    pub machine_bits: i32,
    /// For each job, `shifted time | machine` of its allowed machines.
    pub options: Vec<Vec<i32>>,
    /// The width of an option, if one fits in a lane beside an arrival and its job.
    pub option_bits: Option<i32>,
    /// By `[machine][job]`, `i32::MAX` where barred and otherwise 0; empty if none is barred.
    pub barred: Vec<Vec<i32>>,
}

pub(crate) struct Tables {
    /// Low bits that hold a job, or a machine.
    pub(super) low_bits: i32,
    pub(super) release: Vec<i32>,
    pub(super) last_release: i32,
    pub(super) stages: Vec<StageTables>,
    /// Each first-stage machine's candidates, shortest first.
    pub(super) candidates: Vec<Vec<Candidate>>,
    /// Each gene's number of allowed machines.
    pub(super) choices: Vec<f64>,
    /// What turns a gene into a whole number that leaves room for the low bits.
    pub(super) resolution: Vec<f64>,
    /// Comparators that sort one entry for each job.
    pub(super) network: Vec<(u16, u16)>,
}

fn bits_for(largest: usize) -> i32 {
    (usize::BITS - largest.leading_zeros()) as i32
}

impl Tables {
    /// `None` if the shop needs the scalar path.
    pub fn new(shop: &Shop) -> Option<Self> {
        let widest = shop.stages.iter().map(|stage| stage.machines).max()?;
        // The pattern of all ones is never a machine: it stands for a skipped stage.
        let low_bits = bits_for((shop.jobs - 1).max(widest));
        let horizon = decoding_horizon(shop)?;
        let fits = horizon < Time::from(i32::MAX >> low_bits);
        let is_stated = |stage: &Stage| {
            let entries =
                stage.setups.as_ref().map_or(0, |s| s.families * s.families * stage.machines);
            stage.crews.is_none() && stage.underway.reserved.is_empty() && entries <= MOST_SETUPS
        };
        if !fits
            || shop.is_tied()
            || !shop.stages.iter().all(is_stated)
            || shop.jobs > MOST_JOBS
            || widest > MOST_MACHINES
        {
            return None;
        }
        let shifted = |time: Time| (time as i32) << low_bits;
        let first = &shop.stages[0];
        let mut candidates: Vec<Vec<Candidate>> = (0..first.machines).map(|_| vec![]).collect();
        for job in 0..shop.jobs {
            for (choice, (machine, time)) in first.options(job).enumerate() {
                candidates[machine].push(Candidate {
                    job,
                    waiting: !(choice as i32),
                    time: shifted(time) | job as i32,
                    release: shifted(shop.release[job]),
                });
            }
        }
        candidates.iter_mut().for_each(|list| list.sort_unstable_by_key(|entry| entry.time));
        let choices = shop.stages.iter().flat_map(|stage| &stage.choices);
        Some(Self {
            low_bits,
            release: shop.release.iter().map(|&time| shifted(time)).collect(),
            last_release: shifted(first.visitors().map(|job| shop.release[job]).fold(0, Time::max)),
            stages: shop
                .stages
                .iter()
                .map(|stage| StageTables::new(stage, low_bits, horizon))
                .collect(),
            candidates,
            choices: choices.map(|&count| count.into()).collect(),
            resolution: vec![(i32::MAX >> low_bits).into(); shop.operations()],
            network: sorting_network(shop.jobs),
        })
    }
}

impl StageTables {
    fn new(stage: &Stage, low_bits: i32, horizon: Time) -> Self {
        let shifted = |time: Time| (time as i32) << low_bits;
        let (jobs, machine_bits) = (stage.choices.len(), bits_for(stage.machines - 1));
        let mut times = vec![0; jobs << machine_bits];
        let mut options = vec![Vec::new(); jobs];
        for job in 0..jobs {
            for (machine, time) in stage.options(job) {
                times[job << machine_bits | machine] = shifted(time);
                options[job].push(shifted(time) | machine as i32);
            }
        }
        let column = |machine| {
            (0..jobs).map(|job| i32::MAX * i32::from(stage.time(job, machine) == BARRED)).collect()
        };
        let option_bits =
            low_bits + bits_for(stage.times.iter().copied().fold(0, Time::max) as usize);
        let has_room = bits_for(horizon as usize) + low_bits + option_bits < 32;
        let machines_with_column = if stage.times.contains(&BARRED) { stage.machines } else { 0 };
        let (mut setups, mut family, mut families, mut stride) = (Vec::new(), Vec::new(), 0, 0);
        if let Some(own) = &stage.setups {
            families = own.families;
            stride = (families + 1) * families * usize::from(!own.is_shared());
            for machine in 0..if own.is_shared() { 1 } else { stage.machines } {
                let between = (0..families * families)
                    .map(|at| own.between(machine, at / families, at % families));
                setups.extend(
                    between.chain((0..families).map(|to| own.initial(machine, to))).map(shifted),
                );
            }
            family = own.family.iter().map(|&family| family as i32).collect();
        }
        let timed = |machine: usize| {
            let entry =
                |time: Time| if time == BARRED { i32::MAX } else { shifted(time) | machine as i32 };
            (0..jobs).map(|job| entry(stage.time(job, machine))).collect()
        };
        let with_transfers = 0..jobs * usize::from(stage.steps.has_transfers());
        Self {
            is_plain: !stage.has_rules(),
            hours: Hours::new(stage, horizon, low_bits),
            setups,
            families: families as i32,
            stride: stride as i32,
            family,
            transfers: with_transfers.map(|job| shifted(stage.steps.transfer(job))).collect(),
            columns: (0..stage.machines).map(timed).collect(),
            ready: stage.ready.iter().map(|&time| shifted(time)).collect(),
            times,
            machine_bits,
            options,
            option_bits: has_room.then_some(option_bits),
            barred: (0..machines_with_column).map(column).collect(),
        }
    }
}

/// Batcher's odd-even merge sort for the next power of two, less the comparators past the end.
fn sorting_network(size: usize) -> Vec<(u16, u16)> {
    let mut network = Vec::new();
    for merged in (0..).map(|power| 1 << power).take_while(|&merged| merged < size) {
        for gap in std::iter::successors(Some(merged), |&gap| (gap > 1).then_some(gap / 2)) {
            for start in (gap % merged..size - gap).step_by(2 * gap) {
                let lows = start..(start + gap).min(size - gap);
                let within = lows.filter(|low| low / (2 * merged) == (low + gap) / (2 * merged));
                network.extend(within.map(|low| (low as u16, (low + gap) as u16)));
            }
        }
    }
    network
}
