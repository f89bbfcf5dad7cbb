"""Bounds that rise while the search runs. The engine's own tests hold them to the optimum."""

import csv
from pathlib import Path

import numpy as np
import pytest

import flowspan as fs
from support.differential import search_without
from support.shops import random_objective, real_fields

SETS = Path(__file__).parents[2] / "benches" / "sets"
SEARCHES = ("paths", "lists", "orders", "exchange", "line", "halves", "tour", "hints", "follow")


def solved(shop, objective, iterations):
    return fs.solve(shop, objective=objective, max_iterations=iterations, threads=2)


def test_no_bound_passes_a_proved_optimum_when_the_plan_is_poor():
    with (SETS / "best.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("rules/")]
    assert len(rows) == 82
    for row in rows:
        shop, objective = fs.read(SETS / row["file"]), row["objective"]
        if "=" in objective:
            objective = {k: float(v) for k, v in (term.split("=") for term in objective.split(","))}
        result = search_without((*SEARCHES, "tree"), shop, objective, iterations=3000)
        assert fs.lower_bound(shop, objective) <= result.lower_bound <= float(row["best"]), row


def test_the_pruning_of_exact_search_loses_no_optimum():
    proved = 0
    for seed in range(150):
        rules = [("setups", "crews"), ("setups", "transfer", "breaks"), (), None][seed % 4]
        objective = ["makespan", "max_tardiness", random_objective(seed)][seed % 3]
        try:
            shop = fs.Instance(**real_fields(seed, 4 if rules != () else 7, 2, rules=rules))
            helps = ("slots", "sequences", "shortlist", "packing")
            plain = search_without((*SEARCHES, *helps), shop, objective, iterations=20_000)
        except (fs.InputError, fs.NoScheduleError):
            continue
        pruned = search_without(SEARCHES, shop, objective, iterations=20_000)
        assert pruned.lower_bound <= plain.objective and plain.lower_bound <= pruned.objective, seed
        proved += plain.status == pruned.status == "optimal"
    assert proved > 120


@pytest.mark.parametrize("unit", [1, 0.001, 10**9])
@pytest.mark.parametrize("objective", ["total_tardiness", "total_flow_time"])
def test_sums_get_a_bound_that_means_something(objective, unit):
    shop = fs.generate(20, (3, 3), kind="correlated", seed=1)
    times, due = [np.round(t * unit, 3) for t in shop.times], np.round(np.arange(20) * 8 * unit, 3)
    shop = fs.Instance(times, due=due)
    result = solved(shop, objective, 20_000)
    assert fs.lower_bound(shop, objective) < result.lower_bound <= result.objective
    assert result.gap < 0.15


def test_sequences_raise_the_bound_under_setups():
    shop = fs.generate(30, (3, 3), kind="correlated", families=6, seed=1)
    without = search_without(("sequences", "slots"), shop, iterations=10_000)
    assert without.lower_bound < solved(shop, "makespan", 10_000).lower_bound <= without.objective


@pytest.mark.parametrize("families", [None, 5])
def test_a_rule_that_does_not_bind_leaves_the_bound_as_it_is(families):
    for seed in range(5):
        shop = fs.generate(40, (3, 4, 3), kind="correlated", families=families, seed=seed)
        plain = fs.lower_bound(shop)
        assert fs.lower_bound(shop.replace(due=[0] * 40), "max_tardiness") == plain
        assert fs.lower_bound(shop.replace(due=[7] * 40), "max_tardiness") == plain - 7
        easy = shop.replace(due=[10**6] * 40)
        assert fs.lower_bound(easy, {"total_tardiness": 10, "makespan": 1}) == plain
        for changes in (
            {"breaks": [[[[10**6, 10**6 + 5]]] * count for count in shop.machines]},
            {"shifts": [[[[0, 10**6, 2 * 10**6]]] * count for count in shop.machines]},
            {"max_wait": [10**4] * 3},
            {"capacity": [[1] * count for count in shop.machines]},
        ):
            assert fs.lower_bound(shop.replace(**changes)) == plain, changes


def test_proofs_carry_over_to_such_rules():
    shop = fs.generate(10, (3, 2), seed=3)
    best = solved(shop, "makespan", 10**5)
    far = [[[[1000, 1005]]] * count for count in shop.machines]
    for changes, objective in (
        ({"due": [0] * 10}, "max_tardiness"),
        ({"due": [500] * 10}, {"total_tardiness": 10, "makespan": 1}),
        ({"breaks": far}, "makespan"),
    ):
        result = solved(shop.replace(**changes), objective, 10**5)
        assert (result.objective, result.status) == (best.objective, "optimal")
