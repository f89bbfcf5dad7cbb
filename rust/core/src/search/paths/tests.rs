use super::moves::{Mix, Mover, THRESHOLDS};
use super::network::Network;
use super::rebuild::Rebuilder;
use crate::random::Random;
use crate::testing::{Kind, dispatched, shop};
use crate::{Objective, Stage};

#[test]
fn the_moves_prices_add_up_to_a_weighing_from_scratch() {
    for seed in 0..200 {
        let (shop, random) = (
            shop(seed, Kind { setups: true, transfers: true, ..Kind::plain(12) }),
            &mut Random::new(seed, 1),
        );
        let tails: Vec<i64> = (0..shop.jobs).map(|_| random.below(9) as i64).collect();
        let mut network = Network::<true>::new(&shop, &tails, &dispatched(&shop, random).0);
        let makespan = network.makespan();
        network.soften(0.05, 2 * makespan);
        for (index, stage) in shop.stages.iter().enumerate() {
            let before = network.refresh();
            network.pull_tails();
            for earlier in 0..index {
                network.enter(earlier);
                network.leave(earlier);
            }
            let sum = network.enter(index);
            let machine = |job: usize, rank: usize| {
                stage.options(job).nth(rank % usize::from(stage.choices[job]).max(1))
            };
            let targets: Vec<[u16; 8]> = (0..shop.jobs)
                .map(|job| std::array::from_fn(|rank| machine(job, rank).map_or(0, |m| m.0 as u16)))
                .collect();
            let (powers, lines, thresholds) =
                (&network.powers, &mut network.lines[index][..], &[0.05; THRESHOLDS]);
            let mut mover = Mover::<true> {
                stage,
                powers,
                lines,
                targets: &targets,
                mix: Mix::FAMILIES,
                thresholds,
                sum,
                work: 0,
            };
            (0..100).for_each(|_| mover.attempt(random));
            if let Some(mut rebuilder) = Rebuilder::new(stage, shop.jobs) {
                rebuilder.enter(&mut mover, 20.0);
                (0..40).for_each(|_| rebuilder.attempt(&mut mover, random));
            }
            let rise = mover.sum - sum;
            assert!((network.refresh() - before - rise).abs() < 1e-9 * before, "{seed}");
        }
        let count = |stage: &Stage| stage.visitors().count();
        assert_eq!(network.plan().operations.len(), shop.stages.iter().map(count).sum());
        let ends = network.plan().timed(&shop).ends;
        let with_tails: Vec<i64> = ends.iter().zip(&tails).map(|(end, tail)| end + tail).collect();
        assert_eq!(Objective::MAKESPAN.cost(&shop, &with_tails, 0), network.makespan().into());
    }
}
