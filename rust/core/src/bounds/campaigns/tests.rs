use super::Campaigns;
use crate::bounds::Analysis;
use crate::bounds::tests::best_plan;
use crate::model::{ShopSpec, StageSpec};
use crate::random::Random;
use crate::testing::{Kind, objective, shop};
use crate::vector::Level;
use crate::{Cost, Objective, Shop, Weights};

/// Each width of slot is tried from the start, where families are loose and rounding is at its worst.
#[test]
fn no_width_of_slot_gives_more_than_the_optimum() {
    let mut close = 0;
    for seed in 0..600 {
        let kind = match seed % 4 {
            0 => Kind::line(5, true),
            1 => Kind { ties: true, ..Kind::real(3) },
            _ => Kind::real(4),
        };
        let shop = shop(seed, Kind { magnitude: [0, 0, 1, 9, -3][seed as usize % 5], ..kind });
        let objective = objective([1, 3, 4, 4, 6, 6, 6][seed as usize % 7], &shop).without_peaks();
        let Some(best) = best_plan(&shop, &objective) else { continue };
        let (optimum, ends) = (best.cost(&shop, &objective), best.timed(&shop).ends);
        let (analysis, random) =
            (Analysis::new(&shop, &objective, &mut || true), &mut Random::new(seed, 3));
        let views = &analysis.makespan.stages;
        for mut own in Campaigns::all((&shop, &objective), views, &analysis.setups, Level::Portable)
        {
            // A window that ends early leaves much to the last slot.
            own.open(&ends[..1 + random.below(shop.jobs)], optimum);
            let window = own.subject.until - own.subject.origin;
            let bits = window.ilog2().saturating_sub(random.below(8) as u32);
            own.floors
                .iter_mut()
                .for_each(|floor| floor.refine(&own.subject, bits, &mut || true).unwrap());
            (0..60).for_each(|round| own.round(0.5 * 0.93f32.powi(round), &mut |_| true).unwrap());
            assert!(own.bound() <= optimum, "{seed}: {} > {optimum}", own.bound());
            close += usize::from(own.bound() * 20 > optimum * 19);
        }
    }
    assert!(close > 100, "{close}");
}

/// There are more families than a grid tells apart, and setups break the triangle inequality.
#[test]
fn one_machine_with_many_families_is_bounded_closely() {
    const JOBS: usize = 12;
    let (mut bounds, mut optima) = (0, 0);
    for seed in 0..16 {
        let random = &mut Random::new(seed, 4);
        let mut draw =
            |count, below| (0..count).map(|_| random.below(below) as f64).collect::<Vec<_>>();
        let (times, setup, initial) = (draw(JOBS, 12), draw(JOBS * JOBS, 30), draw(JOBS, 30));
        let stage = StageSpec {
            machines: 1,
            times: &times,
            ready: &[0.0],
            families: JOBS,
            setup: &setup,
            initial_setup: &initial,
            ..StageSpec::default()
        };
        let shop = Shop::new(&ShopSpec { jobs: JOBS, stages: vec![stage], ..ShopSpec::default() })
            .unwrap();
        let objective =
            Objective::new(&shop, Weights { total_flow_time: 1, ..Weights::default() }).unwrap();
        // By the set of jobs that are done and the last of them, the least flow time of the others.
        let mut rest = vec![[0.0; JOBS]; 1 << JOBS];
        let least = |rest: &[[f64; JOBS]], done: usize, setups: &[f64]| {
            let left = || (0..JOBS).filter(|job| done >> job & 1 == 0);
            let next = |job: usize| {
                left().count() as f64 * (setups[job] + times[job]) + rest[done | 1 << job][job]
            };
            left().map(next).fold(f64::INFINITY, f64::min)
        };
        for done in (1..(1 << JOBS) - 1).rev() {
            rest[done] = std::array::from_fn(|last| least(&rest, done, &setup[last * JOBS..]));
        }
        let optimum = least(&rest, 0, &initial) as Cost;
        let analysis = Analysis::new(&shop, &objective, &mut || true);
        let views = &analysis.makespan.stages;
        let mut own =
            Campaigns::all((&shop, &objective), views, &analysis.setups, Level::Portable).remove(0);
        own.open(&[200], optimum);
        for bits in (0..4).rev() {
            own.floors[0].refine(&own.subject, bits, &mut || true).unwrap();
            (0..80).for_each(|_| own.round(0.03 * (1 << bits) as f32, &mut |_| true).unwrap());
        }
        assert!(own.bound() <= optimum, "{seed}: {} > {optimum}", own.bound());
        (bounds, optima) = (bounds + own.bound(), optima + optimum);
    }
    assert!(bounds * 4 > optima * 3, "{bounds} {optima}");
}
