import pickle

import numpy as np
import pytest

import flowspan as fs

SHOP = fs.generate(20, (3, 3), seed=2)


@pytest.mark.parametrize("decoder", ["assign_first", "sequence_first", "both"])
def test_stepped_pickled_and_unbroken_runs_agree(decoder):
    ga = fs.GA(decoder, population=31, generations=40)
    run = ga.start(SHOP, seed=7)
    for generations in (1, 0, 16, 23):
        run = pickle.loads(pickle.dumps(run))
        stepped = run.step(generations)
    whole, unbroken = fs.solve(SHOP, ga, seed=7), ga.start(SHOP, seed=7)
    unbroken.step(40)
    assert np.array_equal(run.population, unbroken.population)
    assert (stepped.schedule, stepped.iterations) == (whole.schedule, 40)
    assert [step[1:] for step in stepped.history] == [step[1:] for step in whole.history]


def test_any_cpu_and_thread_count_give_one_result(level, monkeypatch):
    ga = fs.GA("both", population=8000, generations=3)
    result = fs.solve(SHOP, ga, threads=3)
    monkeypatch.setenv("FLOWSPAN_SIMD", "off")
    assert result.schedule == fs.solve(SHOP, ga, threads=1).schedule


def test_a_limit_replaces_the_usual_500_generations():
    ga = fs.GA(population=4)
    assert [fs.solve(SHOP, ga, max_iterations=limit).iterations for limit in (None, 700)] == [
        500,
        700,
    ]


def test_both_keeps_the_better_decoder():
    values = [
        fs.solve(SHOP, fs.GA(d, generations=9)).objective
        for d in ("assign_first", "sequence_first", "both")
    ]
    assert values[2] == min(values[:2])


def test_the_best_two_pass_unchanged_and_values_stay_true():
    run = fs.GA(population=20, mutation_rate=0.3).start(SHOP)
    for _ in range(10):
        elites = run.population[np.argsort(run.values, kind="stable")[:2]]
        run.step()
        assert np.array_equal(run.population[:2], elites)
        assert np.array_equal(run.values, fs.evaluate(SHOP, run.population))


def test_selection_is_in_proportion_to_distance_from_the_worst():
    shop = fs.Instance([[[1, 3, 4]]])
    run = fs.GA(population=30_000, crossover_rate=0, mutation_rate=0).start(shop)
    run.step()
    assert [np.mean(run.values == value) for value in (1, 3, 4)] == pytest.approx(
        [0.75, 0.25, 0], abs=0.015
    )


def test_equal_fitness_draws_uniformly():
    run = fs.GA(population=5000, crossover_rate=0, mutation_rate=0).start(fs.Instance([[[1]]]))
    run.step()
    assert len(np.unique(run.population)) / 5000 == pytest.approx(1 - np.exp(-1), abs=0.03)


def test_crossover_has_one_cut_and_its_rate():
    run = fs.GA(population=2002, crossover_rate=0.6, mutation_rate=0).start(SHOP)
    owner = {gene: parent for parent, row in enumerate(run.population.tolist()) for gene in row}
    run.step()
    parents = np.vectorize(owner.get)(run.population[2:])
    cuts = (np.diff(parents) != 0).sum(axis=1)
    assert cuts.max() == 1 and cuts.mean() == pytest.approx(0.6, abs=0.05)
    assert np.array_equal(parents[::2, 0][cuts[::2] == 1], parents[1::2, -1][cuts[::2] == 1])


@pytest.mark.parametrize("rate", [0.02, 0.5, 1])
def test_mutation_redraws_genes_at_its_rate(rate):
    run = fs.GA(population=2000, mutation_rate=rate).start(SHOP)
    before = run.population
    run.step()
    assert 1 - np.isin(run.population[2:], before).mean() == pytest.approx(rate, rel=0.08)


def test_injected_chromosomes_replace_the_worst():
    donor, run = fs.GA().start(SHOP), fs.GA(population=10).start(SHOP, seed=1)
    best = donor.step(200).objective
    kept = np.sort(run.values)[:9]
    run.inject(donor.population[np.argmin(donor.values)])
    assert np.sort(run.values).tolist() == [best, *kept]
    assert run.step(0).objective == best


@pytest.mark.parametrize(
    "settings", [{"decoder": "x"}, {"population": 1}, {"generations": -1}, {"mutation_rate": 2}]
)
def test_bad_settings(settings):
    with pytest.raises(fs.InputError, match=next(iter(settings))):
        fs.GA(**settings)
