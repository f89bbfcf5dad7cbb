use super::Campaigns;
use crate::bounds::Analysis;
use crate::bounds::tests::{best_plan, relaxed};
use crate::random::Random;
use crate::testing::{Kind, dispatched, objective, shop};
use crate::vector::Level;
use crate::{Objective, Part, Weights};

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

#[test]
fn campaigns_raise_the_bound_on_the_flow_time_of_a_line_with_setups() {
    let (mut before, mut after, mut planned) = (0, 0, 0);
    for seed in 0..12 {
        let shop = shop(seed, Kind::line(12, true));
        let objective =
            Objective::new(&shop, Weights { total_flow_time: 1, ..Weights::default() }).unwrap();
        let plan = dispatched(&shop, &mut Random::new(seed, 2)).0;
        planned += best_plan(&shop, &objective).unwrap().cost(&shop, &objective);
        before += relaxed(&shop, &objective, plan.clone(), (&[Part::Sequences], Level::detect())).1;
        after += relaxed(&shop, &objective, plan, (&[], Level::detect())).1;
    }
    assert!(before < after && after <= planned, "{before} {after} {planned}");
}
