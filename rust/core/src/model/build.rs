//! Validates a [`ShopSpec`] and converts it to a [`Shop`].

use super::rules::{RULES, Site};
use super::scale::{Scale, place};
use super::{BARRED, MAX_JOBS, NEVER, Shop, ShopSpec, Stage, StageSpec, horizon, ties};
use crate::error::{InputError, require};

/// The most shifts in all the cycles of a shop's calendars.
const MOST_WINDOWS: usize = 1_000_000;

impl Shop {
    /// Builds a shop, or names the first thing that is wrong with it.
    pub fn new(spec: &ShopSpec) -> Result<Self, InputError> {
        require!(has_consistent_sizes(spec), "the instance's tables do not agree in size");
        let (mut scale, mut weight_scale, mut size_scale) =
            (Scale::new(), Scale::new(), Scale::new());
        for (index, stage) in spec.stages.iter().enumerate() {
            scale.admit(stage.times, true, place("times", &[index], &[stage.machines]))?;
            scale.admit(stage.ready, false, place("ready", &[index], &[]))?;
            size_scale.admit(stage.capacity, true, place("capacity", &[index], &[]))?;
            RULES.iter().try_for_each(|rule| (rule.admit)(&mut scale, index, stage))?;
        }
        scale.admit(spec.release, false, place("release", &[], &[]))?;
        scale.admit(spec.due, true, place("due", &[], &[]))?;
        scale.admit(spec.moments, false, place("the plan's times", &[], &[]))?;
        ties::admit(&mut scale, &spec.ties)?;
        weight_scale.admit(spec.weight, false, place("weight", &[], &[]))?;
        size_scale.admit(spec.size, false, place("size", &[], &[]))?;

        let jobs = spec.jobs;
        let mut shop = Self {
            jobs,
            stages: build_stages(spec, &scale, &size_scale)?,
            release: padded(scale.table(spec.release, 0), jobs, 0),
            due: padded(scale.table(spec.due, NEVER), jobs, NEVER),
            weight: padded(weight_scale.table(spec.weight, 0), jobs, weight_scale.factor()),
            time_scale: scale.factor(),
            weight_scale: weight_scale.factor(),
            rounded: scale.rounded || weight_scale.rounded || size_scale.rounded,
            ..Self::default()
        };
        for job in 0..jobs {
            require!(
                shop.stages.iter().any(|stage| stage.visits(job)),
                "times: job {job} is barred from every machine of every stage; \
                 give it a time somewhere, or remove it"
            );
            require!(
                shop.weight[job] <= weight_scale.limit(),
                "weight[{job}] is {:e}, too large beside the decimal weights; scale them down",
                spec.weight[job]
            );
            require!(
                spec.size.get(job).is_none_or(|&size| size_scale.ticks(size) <= size_scale.limit()),
                "size[{job}] is {:e}, too large beside the decimal sizes; scale them down",
                spec.size[job]
            );
        }
        ties::apply(&mut shop, &spec.ties, &scale)?;
        shop.survey();
        let horizon = if shop.can_fail { horizon::without_shifts(&shop) } else { 0 };
        require!(
            horizon <= scale.limit().into(),
            "times: a schedule could run until {:e}, and past {:e} times would overflow; \
             use a coarser unit or fewer decimal places",
            horizon as f64 / scale.factor() as f64,
            (scale.limit() / scale.factor()) as f64
        );
        Ok(shop)
    }
}

fn padded(mut values: Vec<i64>, length: usize, default: i64) -> Vec<i64> {
    values.resize(length, default);
    values
}

fn has_consistent_sizes(spec: &ShopSpec) -> bool {
    let jobs = spec.jobs;
    let stage_fits = |stage: &StageSpec| {
        (1..=u16::MAX as usize).contains(&stage.machines)
            && stage.times.len() == jobs * stage.machines
            && [0, stage.machines].contains(&stage.ready.len())
            && RULES.iter().all(|rule| (rule.fits)(stage, jobs))
    };
    let per_job = [spec.release, spec.due, spec.weight, spec.size];
    (1..=MAX_JOBS).contains(&jobs)
        && per_job.iter().all(|table| [0, jobs].contains(&table.len()))
        && !spec.stages.is_empty()
        && spec.stages.iter().all(stage_fits)
}

fn build_stages(
    shop: &ShopSpec,
    scale: &Scale,
    size_scale: &Scale,
) -> Result<Vec<Stage>, InputError> {
    let (mut stages, windows_left) = (Vec::with_capacity(shop.stages.len()), &mut { MOST_WINDOWS });
    for (index, spec) in shop.stages.iter().enumerate().rev() {
        let ready = padded(scale.table(spec.ready, 0), spec.machines, 0);
        let mut stage = Stage::new(scale.table(spec.times, BARRED), ready);
        let mut site = Site { shop, index, scale, size_scale, later: &stages, windows_left };
        RULES.iter().try_for_each(|rule| (rule.apply)(&mut stage, &mut site))?;
        stages.push(stage);
    }
    stages.reverse();
    Ok(stages)
}
