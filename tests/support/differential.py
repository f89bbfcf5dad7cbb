"""Holds every method to brute force and to the checker, on one random tiny shop."""

import numpy as np
import pytest

import flowspan as fs
from flowspan._solve.entry import new_request
from flowspan._solve.search import search
from flowspan._verify.check import faults, misses
from support import DECODERS, brute_force_real, brute_force_ties
from support.brute_force import optimum
from support.shops import random_fields, random_objective, real_fields, tied_fields


def search_without(parts, shop, objective="makespan", iterations=60, seed=0):
    return search(new_request(shop, objective, None, iterations, None, seed, 1), parts)


def assert_true(result, objective, best):
    assert fs.check(result.schedule) == []
    assert result.schedule.value(objective) == result.objective
    assert result.lower_bound <= best <= result.objective
    assert (result.status == "optimal") == (result.lower_bound == result.objective)


def compare(seed, rules=None, with_milp=True):
    fields, objective = random_fields(seed, rules=rules), random_objective(seed)
    shop, best = fs.Instance(**fields), optimum(fields, objective)
    assert fs.lower_bound(shop, objective) <= best

    proved = fs.solve(shop, objective=objective, max_iterations=10**6, threads=1, seed=seed)
    assert_true(proved, objective, best)
    assert proved.status == "optimal"
    assert_true(search_without(("tree",), shop, objective), objective, best)

    keys = np.random.default_rng(seed).integers(0, 9, (5, shop.jobs * shop.stages)) / 8
    for decoder in DECODERS:
        values = fs.evaluate(shop, keys, decoder, objective=objective)
        for row, value in zip(keys[:2], values):
            plan = fs.decode(shop, row, decoder)
            assert plan == fs.reference.decode(shop, row, decoder)
            assert fs.check(plan) == []
            assert plan.value(objective) == value >= best

    if with_milp and not fields.keys() & {"crews", "breaks"}:
        is_papers = objective == "makespan" and "setup" not in fields
        for formulation in ("tight", *["paper"] * is_papers):
            method = fs.MILP(formulation, warm_start=seed % 3 == 0)
            result = fs.solve(shop, method, objective=objective, threads=1)
            assert_true(result, objective, best)
            assert result.status == "optimal"


def compare_real(seed, rules=None):
    """Returns whether the shop has a schedule, and whether its optimum was proved."""
    fields, objective = real_fields(seed, rules=rules), random_objective(seed)
    try:
        shop = fs.Instance(**fields)
        result = fs.solve(shop, objective=objective, max_iterations=1000, threads=1, seed=seed)
    except (fs.InputError, fs.NoScheduleError) as error:
        assert brute_force_real.optimum(fields, objective) is None and "job 'J" in str(error)
        return False, False
    best = brute_force_real.optimum(fields, objective, result.objective)
    assert_true(result, objective, best)
    assert result.objective == best
    assert fs.lower_bound(shop, objective) <= best
    assert (
        fs.solve(shop, objective=objective, initial=result.schedule, max_iterations=0).objective
        == best
    )
    if "crews" not in fields:
        assert fs.Schedule.from_sequences(shop, result.schedule.sequences).value(objective) == best

    keys = np.random.default_rng(seed).integers(0, 9, (3, shop.jobs * shop.stages)) / 8
    for decoder in DECODERS:
        for row, value in zip(keys, fs.evaluate(shop, keys, decoder, objective=objective)):
            if value == np.inf:
                for decode in (fs.decode, fs.reference.decode):
                    with pytest.raises(fs.NoScheduleError):
                        decode(shop, row, decoder)
                continue
            plan = fs.decode(shop, row, decoder)
            assert plan == fs.reference.decode(shop, row, decoder)
            assert fs.check(plan) == []
            assert plan.value(objective) == value >= best
    order = keys[0, : shop.jobs].argsort()
    if (value := fs.evaluate_orders(shop, order, objective=objective)[0]) < np.inf:
        plan = fs.decode_order(shop, order)
        assert (fs.check(plan), plan.value(objective)) == ([], value)

    if not fields.keys() & {"crews", "breaks", "capacity", "shifts", "unattended", "unbroken"}:
        is_papers = objective == "makespan" and "setup" not in fields
        for formulation in ("tight", *["paper"] * is_papers):
            method = fs.MILP(formulation, warm_start=seed % 3 == 0)
            solved = fs.solve(shop, method, objective=objective, threads=1)
            assert_true(solved, objective, best)
            assert solved.status == "optimal"
    return True, result.status == "optimal"


def compare_ties(seed, ties=None):
    """Returns whether the shop has a schedule, and whether the verdict was proved."""
    fields, objective = tied_fields(seed, ties=ties), random_objective(seed)
    try:
        shop = fs.Instance(**fields)
        result = fs.solve(shop, objective=objective, max_iterations=2000, threads=1, seed=seed)
    except (fs.InputError, fs.NoScheduleError) as error:
        assert brute_force_ties.optimum(fields, objective) is None and "J" in str(error)
        if (nearest := getattr(error, "nearest", None)) is not None:
            assert misses(nearest) and not faults(nearest)
        return False, getattr(error, "is_proved", True)
    best = brute_force_ties.optimum(fields, objective, result.objective + 1e-9)
    assert_true(result, objective, best)
    assert result.objective == best
    assert fs.lower_bound(shop, objective) <= best
    again = fs.solve(shop, objective=objective, initial=result.schedule, max_iterations=0)
    assert again.objective == best
    for job in range(shop.jobs):
        parts = [reason.time for reason in result.schedule.explain(job)]
        assert sum(parts) == result.schedule.end[job].max() - shop.release[job]
    return True, result.status == "optimal"
