use super::{Slot, Stuck};
use crate::model::{ShopSpec, StageSpec};
use crate::random::Random;
use crate::testing::{Kind, dispatched, shop, shuffled};
use crate::{Plan, Shop};

/// By stage and job.
fn slots(shop: &Shop, plan: &Plan) -> Result<Vec<Vec<Slot>>, Stuck> {
    let mut slots = vec![vec![Slot::default(); shop.jobs]; shop.stages.len()];
    let timed = plan.walk(shop, |own, slot| slots[own.stage()][own.job()] = slot);
    timed.stuck.map_or(Ok(slots), Err)
}

fn line(times: [&[f64]; 2], first: StageSpec) -> Shop {
    let stage = |times| StageSpec { machines: 1, times, ..StageSpec::default() };
    let stages = vec![StageSpec { machines: 1, times: times[0], ..first }, stage(times[1])];
    Shop::new(&ShopSpec { jobs: times[0].len(), stages, ..ShopSpec::default() }).unwrap()
}

fn in_orders(shop: &Shop, orders: [[usize; 2]; 2]) -> Plan {
    let rows = [0, 1].map(|stage| orders[stage].map(|job| [job as i64, stage as i64, 0, 0]));
    Plan::from_rows(shop, rows.as_flattened()).unwrap()
}

#[test]
fn a_job_starts_late_to_keep_its_wait() {
    let shop =
        line([&[1.0, 2.0], &[9.0, 1.0]], StageSpec { max_wait: &[3.0], ..StageSpec::default() });
    let slots = slots(&shop, &in_orders(&shop, [[0, 1]; 2])).unwrap();
    assert_eq!((slots[0][1].start, slots[1][1].start), (5, 10));
}

#[test]
fn overtaking_a_blocked_job_is_proved_impossible() {
    let shop =
        line([&[1.0, 2.0], &[9.0, 1.0]], StageSpec { blocking: true, ..StageSpec::default() });
    assert!(slots(&shop, &in_orders(&shop, [[0, 1], [1, 0]])).unwrap_err().is_certain);
}

#[test]
fn appending_jobs_gives_the_least_times_of_their_plan() {
    for seed in 0..600 {
        let shop = shop(seed, Kind::real(9));
        let (plan, dispatcher) = dispatched(&shop, &mut Random::new(seed, 1));
        if dispatcher.stuck.is_none() {
            let timed = plan.timed(&shop);
            assert_eq!(
                (timed.stuck, timed.ends, timed.setup),
                (None, dispatcher.ends, dispatcher.total_setup),
                "{seed}"
            );
        }
    }
}

#[test]
fn any_plan_that_is_timed_keeps_its_steps_and_its_machines() {
    let mut timed = 0;
    for seed in 0..1_500 {
        let (shop, random) = (shop(seed, Kind::real(4)), &mut Random::new(seed, 1));
        let (mut plan, dispatcher) = dispatched(&shop, random);
        plan.operations =
            shuffled(plan.operations.len(), random).iter().map(|&at| plan.operations[at]).collect();
        plan.sort_by_stage();
        plan.mend_loads(&shop, &mut Vec::new());
        let (None, false) = (dispatcher.stuck, plan.timed_briefly(&shop).stuck.is_some()) else {
            continue;
        };
        let slots = slots(&shop, &plan).unwrap();
        timed += 1;
        for (index, stage) in shop.stages.iter().enumerate() {
            let mut free = stage.ready.clone();
            for own in plan.in_stage(index) {
                let job = own.job();
                let (slot, free) = (slots[index][job], &mut free[own.machine()]);
                assert!(own.joins || slot.setup_start >= *free, "{seed}");
                *free = slot.end.max(*free);
                if let Some(next) = (index + 1..slots.len()).find(|&at| shop.stages[at].visits(job))
                {
                    let (steps, start) = (&stage.steps, slots[next][job].start);
                    assert!(
                        (steps.transfer(job)..=steps.max_wait(job)).contains(&(start - slot.end)),
                        "{seed}"
                    );
                    *free = steps.blocked_until(job, start).max(*free);
                }
            }
        }
    }
    assert!(timed > 300);
}
