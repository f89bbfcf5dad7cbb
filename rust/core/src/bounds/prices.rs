//! Lagrangian prices of machine time. Any positive prices give a true bound; good ones reach
//! the strength of the stage's linear relaxation.

use super::{GoOn, StageView};

/// Table entries read in all, which caps the rounds on large shops.
const EFFORT: usize = 12_000_000;
/// Larger stages are priced on a sample of their jobs.
const SAMPLE_ENTRIES: usize = 100_000;
const FIRST_STEP: f64 = 0.25;
const LAST_STEP: f64 = 0.0005;
const PRICE_UNIT: f64 = (1 << 20) as f64;

/// Multiplicative subgradient ascent: machines that attract too much work get dearer.
pub(super) fn optimise(view: &StageView, stages: usize, go_on: GoOn) -> Vec<i64> {
    let machines = view.stage.machines;
    let is_uniform = |&job: &usize| view.stage.row(job).windows(2).all(|pair| pair[0] == pair[1]);
    let has_own_loads = view.stage.setups.is_some() || view.stage.ovens.is_some();
    if machines == 1 || (!has_own_loads && view.jobs.iter().all(is_uniform)) {
        return vec![1; machines];
    }
    let stride = (view.jobs.len() * machines).div_ceil(SAMPLE_ENTRIES);
    let mut table = Vec::new();
    for &job in view.jobs.iter().step_by(stride) {
        let row = table.len();
        table.resize(row + machines, f64::INFINITY);
        view.options(job).for_each(|(at, load)| table[row + at] = load as f64 * stride as f64);
    }
    let margins = view.margins(false);
    let rounds = (EFFORT / stages / table.len()).clamp(25, 300).min(20 + 6 * view.jobs.len());
    let decay = libm::pow(LAST_STEP / FIRST_STEP, 1.0 / rounds as f64);
    let (mut prices, mut step) = (vec![1.0; machines], FIRST_STEP);
    let (mut best, mut best_level) = (prices.clone(), 0.0);
    let mut ends = vec![0.0; machines];
    for _ in (0..rounds).take_while(|_| go_on()) {
        for (end, margin) in ends.iter_mut().zip(&margins) {
            // A machine that comes too late to help is as good as full.
            *end = margin.map_or(0.0, |(lead, tail)| ((lead + tail) as f64).min(best_level));
        }
        for row in table.chunks_exact(machines) {
            let (mut least, mut chosen) = (f64::INFINITY, 0);
            for (machine, (load, price)) in row.iter().zip(&prices).enumerate() {
                chosen = std::hint::select_unpredictable(load * price < least, machine, chosen);
                least = if load * price < least { load * price } else { least };
            }
            ends[chosen] += row[chosen];
        }
        let total: f64 = prices.iter().sum();
        let level = ends.iter().zip(&prices).map(|(end, price)| end * price).sum::<f64>() / total;
        if level <= 0.0 {
            break;
        }
        if level > best_level {
            best_level = level;
            best.clone_from(&prices);
        }
        for (price, end) in prices.iter_mut().zip(&ends) {
            *price *= 1.0 + step * (end / level - 1.0).clamp(-1.0, 2.0);
        }
        step *= decay;
    }
    let dearest = best.iter().copied().fold(0.0, f64::max);
    best.iter().map(|price| ((price / dearest * PRICE_UNIT) as i64).max(1)).collect()
}
