//! Validates a [`ShopSpec`] and converts it to a [`Shop`].

use super::scale::{Place, Scale};
use super::{BARRED, Calendar, MAX_JOBS, NEVER, Setups, Shop, ShopSpec, Stage, StageSpec, Time};
use crate::error::{InputError, require};
use std::sync::Arc;

fn place<'a>(name: &'a str, outer: &'a [usize], inner_sizes: &'a [usize]) -> Place<'a> {
    Place { name, outer, inner_sizes }
}

impl Shop {
    /// Builds a shop, or names the first thing that is wrong with it.
    pub fn new(spec: &ShopSpec) -> Result<Self, InputError> {
        require!(has_consistent_sizes(spec), "the instance's tables do not agree in size");
        let (mut scale, mut weight_scale) = (Scale::new(), Scale::new());
        for (index, stage) in spec.stages.iter().enumerate() {
            admit_stage(&mut scale, index, stage, spec.families)?;
        }
        scale.admit(spec.release, false, place("release", &[], &[]))?;
        scale.admit(spec.due, true, place("due", &[], &[]))?;
        weight_scale.admit(spec.weight, false, place("weight", &[], &[]))?;

        let jobs = spec.jobs;
        let family: Arc<[usize]> =
            if spec.family.is_empty() { (0..jobs).collect() } else { spec.family[..].into() };
        let stages: Vec<Stage> =
            spec.stages.iter().map(|s| build_stage(s, &scale, &family, spec.families)).collect();
        for job in 0..jobs {
            require!(
                stages.iter().any(|stage| stage.visits(job)),
                "times: job {job} is barred from every machine of every stage; \
                 give it a time somewhere, or remove it"
            );
        }
        let release = padded(scale.table(spec.release, 0), jobs, 0);
        let horizon = horizon(&stages, &release);
        require!(
            horizon <= scale.limit().into(),
            "times: a schedule could run until {:e}, and past {:e} times would overflow; \
             use a coarser unit or fewer decimal places",
            horizon as f64 / scale.factor() as f64,
            (scale.limit() / scale.factor()) as f64
        );
        let weight = padded(weight_scale.table(spec.weight, 0), jobs, weight_scale.factor());
        if let Some(job) = weight.iter().position(|&weight| weight > weight_scale.limit()) {
            return Err(InputError(format!(
                "weight[{job}] is {:e}, too large beside the decimal weights; scale them down",
                spec.weight[job]
            )));
        }
        Ok(Self {
            jobs,
            stages,
            release,
            due: padded(scale.table(spec.due, NEVER), jobs, NEVER),
            weight,
            horizon: horizon as Time,
            time_scale: scale.factor(),
            weight_scale: weight_scale.factor(),
            rounded: scale.rounded || weight_scale.rounded,
        })
    }
}

fn padded(mut values: Vec<i64>, length: usize, default: i64) -> Vec<i64> {
    values.resize(length, default);
    values
}

/// Callers explain wrong shapes in their own terms; this keeps any that slip by from panicking.
fn has_consistent_sizes(spec: &ShopSpec) -> bool {
    let (jobs, families) = (spec.jobs, spec.families);
    let stage_fits = |stage: &StageSpec| {
        let (machines, square) = (stage.machines, families * families);
        (1..=u16::MAX as usize).contains(&machines)
            && stage.times.len() == jobs * machines
            && [0, machines].contains(&stage.ready.len())
            && [0, square, machines * square].contains(&stage.setup.len())
            && [0, families, machines * families].contains(&stage.initial_setup.len())
            && [0, machines].contains(&stage.breaks.len())
            && stage.breaks.iter().all(|spans| spans.len() % 2 == 0)
            && stage.crews != Some(0)
            && stage.reserved.iter().all(|&(job, machine)| job < jobs && machine < machines)
    };
    let per_job = [spec.release.len(), spec.due.len(), spec.weight.len(), spec.family.len()];
    (1..=MAX_JOBS).contains(&jobs)
        && (1..=1 << 24).contains(&families)
        && per_job.iter().all(|length| [0, jobs].contains(length))
        && spec.family.iter().max().map_or(jobs, |last| last.saturating_add(1)) <= families
        && !spec.stages.is_empty()
        && spec.stages.iter().all(stage_fits)
}

fn admit_stage(
    scale: &mut Scale,
    index: usize,
    stage: &StageSpec,
    families: usize,
) -> Result<(), InputError> {
    let (at, sides) = ([index], [families; 2]);
    scale.admit(stage.times, true, place("times", &at, &[stage.machines]))?;
    scale.admit(stage.ready, false, place("ready", &at, &[]))?;
    scale.admit(stage.busy_crews, false, place("crews", &at, &[]))?;
    let depth = if stage.setup.len() > families * families { 2 } else { 1 };
    scale.admit(stage.setup, false, place("setup", &at, &sides[..depth]))?;
    let depth = usize::from(stage.initial_setup.len() > families);
    scale.admit(stage.initial_setup, false, place("initial_setup", &at, &sides[..depth]))?;
    for (machine, spans) in stage.breaks.iter().enumerate() {
        scale.admit(spans, false, place("breaks", &[index, machine], &[2]))?;
        for (number, span) in spans.chunks_exact(2).enumerate() {
            require!(
                span[0] <= span[1],
                "breaks[{index}][{machine}][{number}] is {span:?}, which ends before it begins; \
                 give [from, to]"
            );
        }
    }
    Ok(())
}

fn build_stage(spec: &StageSpec, scale: &Scale, family: &Arc<[usize]>, families: usize) -> Stage {
    let times = scale.table(spec.times, BARRED);
    let rows = || times.chunks_exact(spec.machines);
    let choices = rows().map(|row| row.iter().filter(|&&t| t != BARRED).count() as u16).collect();
    let fastest =
        rows().map(|row| row.iter().copied().filter(|&t| t != BARRED).min().unwrap_or(0)).collect();
    let (between, initial) = (scale.table(spec.setup, 0), scale.table(spec.initial_setup, 0));
    let setups = Setups::new(family, families, between, initial);
    let crews = spec.crews.filter(|&crews| crews < spec.machines && setups.is_some()).unwrap_or(0);
    let calendar = |spans: &&[f64]| {
        let spans = spans.chunks_exact(2).map(|s| (scale.ticks(s[0]), scale.ticks(s[1])));
        Calendar::new(spans.collect())
    };
    let mut calendars: Vec<Calendar> = spec.breaks.iter().map(calendar).collect();
    if calendars.iter().all(|calendar| calendar.last_end() == 0) {
        calendars.clear();
    }
    Stage {
        machines: spec.machines,
        choices,
        fastest,
        ready: padded(scale.table(spec.ready, 0), spec.machines, 0),
        setups,
        crews: padded(scale.table(spec.busy_crews, 0), crews, 0),
        calendars,
        reserved: spec.reserved.clone(),
        times,
    }
}

/// Every operation at its slowest, one after another, once everything is available.
fn horizon(stages: &[Stage], release: &[Time]) -> i128 {
    let mut available = release.iter().copied().max().unwrap_or(0);
    let mut work = 0;
    for stage in stages {
        let last_breaks = stage.calendars.iter().map(Calendar::last_end);
        let waits = stage.ready.iter().chain(&stage.crews).copied().chain(last_breaks);
        available = waits.fold(available, Time::max);
        let setup = stage.setups.as_ref().map_or(0, |setups| setups.longest);
        for job in stage.visitors() {
            work += i128::from(stage.row(job).iter().copied().fold(0, Time::max) + setup);
        }
    }
    i128::from(available) + work
}
