import itertools

import numpy as np
import pytest

import flowspan as fs
from support import DECODERS
from support.differential import assert_true, search_without
from support.shops import random_fields, random_objective

KINDS = [
    ({"kind": "unrelated"}, "makespan"),
    ({"kind": "identical"}, "makespan"),
    ({"kind": "correlated", "setups": True}, "makespan"),
    ({"kind": "correlated", "families": 4, "crews": 1, "breaks": True}, "makespan"),
    ({"kind": "correlated", "due_dates": True}, "total_tardiness"),
    ({"kind": "identical", "due_dates": True, "breaks": True}, "max_tardiness"),
    ({"families": 3, "ovens": True, "max_waits": True, "shifts": True}, "total_flow_time"),
    ({"kind": "unrelated", "machines": (1,) * 6, "setups": True}, "makespan"),
    ({"kind": "unrelated", "machines": (1,) * 6, "due_dates": True}, "total_tardiness"),
]


@pytest.mark.parametrize(("rules", "objective"), KINDS)
@pytest.mark.parametrize("threads", [1, 3])
def test_an_iteration_budget_repeats_on_any_cpu(rules, objective, threads, monkeypatch):
    shop, runs = fs.generate(30, **{"machines": (3, 3, 3), **rules}), []
    for level in ("off", "avx2", "avx512"):
        monkeypatch.setenv("FLOWSPAN_SIMD", level)
        runs.append(
            fs.solve(shop, objective=objective, max_iterations=1500, threads=threads, seed=4)
        )
    assert runs[0].schedule == runs[1].schedule == runs[2].schedule
    assert runs[0].iterations == runs[2].iterations <= 1500
    assert runs[0].objective < runs[0].history[0].objective


def test_runs_that_end_at_a_proof_repeat_too():
    for seed in range(15):
        shop = fs.generate(20, (3, 2), seed=seed)
        one, other = (fs.solve(shop, max_iterations=3000, threads=3) for _ in range(2))
        assert (one.schedule, one.lower_bound) == (other.schedule, other.lower_bound)


def test_the_seed_matters(hard_shop):
    one, other = (fs.solve(hard_shop, max_iterations=200, seed=seed).schedule for seed in (1, 2))
    assert one != other


def test_awkward_shops_of_middling_size():
    for seed in range(120):
        rules = () if seed % 3 == 0 else None
        fields = random_fields(
            seed,
            8 + seed % 30,
            1 + seed % 4,
            machines=5,
            rules=rules,
            longest=10 ** (1 + seed % 11),
        )
        objective = random_objective(seed)
        result = fs.solve(fs.Instance(**fields), objective=objective, max_iterations=200, seed=seed)
        assert_true(result, objective, result.objective)


def test_it_reaches_schedules_that_the_decoders_cannot():
    shop = fs.Instance([[[2, 30], [1, 30]], [[9], [1]]], ready=[[1, 0], [0]], due=[12, 14])
    corners = np.array(list(itertools.product([0.1, 0.9], repeat=4)))
    assert (
        min(fs.evaluate(shop, corners, d, objective="total_tardiness").min() for d in DECODERS) > 0
    )
    assert fs.solve(shop, objective="total_tardiness").objective == 0


def test_a_detour_through_a_third_family_beats_the_direct_setup():
    shop = fs.Instance([[[1], [1], [1]]], setup=[[[0, 50, 1], [50, 0, 50], [50, 1, 0]]])
    result = fs.solve(shop)
    assert (result.objective, result.status, result.schedule.sequences) == (
        5,
        "optimal",
        [[[0, 2, 1]]],
    )


def test_bounds_count_unavoidable_setups():
    table = 10 * (1 - np.eye(4))
    shop = fs.Instance(np.ones((1, 40, 1)), family=np.arange(40) % 4, setup=[table])
    assert (fs.lower_bound(shop), fs.lower_bound(shop, "total_setup")) == (70, 30)


def test_bounds_count_breaks_and_machine_speeds():
    assert fs.lower_bound(fs.Instance(np.ones((1, 10, 1)), breaks=[[[[2, 7]]]])) == 15
    assert fs.lower_bound(fs.Instance([[[1, 3]] * 400])) == 300


def test_a_large_shop_with_no_time():
    shop = fs.generate(20_000, (10, 10), kind="correlated", barred=0.3)
    result = fs.solve(shop, time_limit=0)
    assert_true(result, "makespan", result.objective)


def test_a_line_without_waiting_is_solved_as_a_tour():
    shop = fs.generate(7, (1,) * 5, kind="unrelated").replace(release=None, max_wait=[0] * 5)
    best = fs.evaluate_orders(shop, list(itertools.permutations(range(7)))).min()
    others = ("orders", "line", "paths", "exchange", "lists", "tree")
    assert search_without(others, shop, iterations=300).objective == best


def test_a_mild_rule_is_searched_by_relaxing_it():
    shop = fs.generate(40, (3, 3, 3), kind="unrelated", breaks=True)
    direct = ("orders", "exchange", "lists")
    first = search_without((*direct, "relaxing"), shop, iterations=500)
    relaxed = search_without(direct, shop, iterations=500)
    assert_true(relaxed, "makespan", relaxed.objective)
    assert relaxed.objective < first.objective
