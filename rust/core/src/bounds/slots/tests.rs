use super::certificate::Certificate;
use super::ways::Ways;
use crate::Objective;
use crate::bounds::Analysis;
use crate::random::Random;
use crate::testing::{Kind, dispatched, shop};

/// What a job pays in a real schedule is counted tick by tick.
#[test]
fn no_job_pays_less_or_ends_sooner_than_some_route_of_the_certificate() {
    let mut checked = 0;
    for seed in 0..400 {
        let (shop, random) = (shop(seed, Kind::real(4)), &mut Random::new(seed, 1));
        let (plan, mut operations) = (dispatched(&shop, random).0, Vec::new());
        let timed = plan.walk(&shop, |own, slot| {
            operations.push((own.stage(), own.job(), own.machine(), slot))
        });
        let Some(&last) = timed.ends.iter().max().filter(|_| timed.stuck.is_none()) else {
            continue;
        };
        let analysis = Analysis::new(&shop, &Objective::MAKESPAN, &mut || true);
        let ways = Ways::new(&shop, &analysis.makespan.stages, last + 1, &mut || true).unwrap();
        let price_bits = random.below(4) as u32;
        let row = |_| (0..=last >> price_bits).map(|_| random.below(3).pow(3) as f32).collect();
        let prices: Vec<Vec<f32>> = (0..shop.machines()).map(row).collect();
        let bits = random.below(price_bits as usize + 1) as u32;
        let mut certificate = Certificate::new(&ways, (&prices, 1.0), price_bits, bits);
        let mut paid = vec![0.0; shop.jobs];
        let mut worth = 0.0;
        for (index, job, machine, slot) in operations {
            let stage = &shop.stages[index];
            let number = shop.stages[..index].iter().map(|s| s.machines).sum::<usize>() + machine;
            let [from, to] =
                [slot.start, slot.end].map(|at| ways.worked_by(number, at - ways.origin));
            let price = |tick| {
                let until = |tick| certificate.tariffs[number].until(tick, price_bits);
                (until(tick + 1) - until(tick)) as f64
            };
            let rest = analysis.makespan.stages[index].least_setup_after(job, machine);
            let part = stage.ovens.as_ref().and_then(|ovens| {
                let shares = plan
                    .in_stage(index)
                    .any(|other| ovens.size[other.job()] <= ovens.room_beside(job, machine));
                Some(ovens.size[job] as f64 / ovens.capacity(machine).filter(|_| shares)? as f64)
            });
            let price = part.unwrap_or(1.0) * (from..to + rest).map(price).sum::<f64>();
            (paid[job], worth) = (paid[job] + price, worth + price);
        }
        let all: f64 = certificate
            .tariffs
            .iter()
            .map(|tariff| tariff.until(4 * last, price_bits) as f64)
            .sum();
        assert!(worth <= all * (1.0 + 1e-9), "{seed}: some time is paid for twice");
        for job in 0..shop.jobs {
            let mut is_matched = false;
            certificate.route(job, |end, price| {
                is_matched |= ways.origin + end <= timed.ends[job]
                    && price as f64 <= paid[job] * (1.0 + 1e-9);
            });
            assert!(is_matched, "{seed}: job {job}");
            checked += 1;
        }
    }
    assert!(checked > 1_000);
}
