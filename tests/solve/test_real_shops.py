"""Ovens, shifts, transfers, waits and blocking, on cases that can be worked out by hand."""

import json
import pickle

import numpy as np
import pytest

import flowspan as fs
from support import ROOT
from support.differential import assert_true
from support.shops import random_objective, real_fields

DAY = [[0, 8, 24]]


def optimum(objective="makespan", **fields):
    result = fs.solve(fs.Instance(**fields), objective=objective, max_iterations=10_000)
    assert (result.status, fs.check(result.schedule)) == ("optimal", [])
    return result.schedule


def test_a_transfer_runs_through_the_night_and_to_the_next_stage_visited():
    plan = optimum(times=[[[7]], [[None]], [[1]]], transfer=[17, 99, 99], shifts=[[DAY]] * 3)
    assert plan.end.tolist() == [[7, 7, 25]]


def test_a_job_starts_late_to_keep_its_wait():
    plan = optimum(times=[[[2]], [[1]]], ready=[[0], [10]], max_wait=[3, 0])
    assert plan.start.tolist() == [[5, 10]]


def test_a_blocked_job_leaves_at_its_next_start_less_its_transfer():
    plan = optimum(times=[[[2]], [[1]]], ready=[[0], [10]], blocking=[True, True], transfer=[3, 3])
    assert plan.leave.tolist() == [[7, 11]]


def test_an_oven_waits_for_a_fuller_load():
    plan = optimum(times=[[[10], [6]]], release=[0, 3], capacity=[[2]])
    assert (plan.sequences, plan.start.tolist(), plan.makespan) == ([[[[0, 1]]]], [[3], [3]], 13)
    assert plan.machine_use[0][2:5] == (2, 10, 0)


@pytest.mark.parametrize(
    ("fields", "makespan"),
    [
        ({}, 5),
        ({"family": [0, 1]}, 10),
        ({"family": [[1, 1]]}, 5),
        ({"setup": [[[0, 1], [1, 0]]]}, 11),
        ({"size": [1.5, 0.6]}, 10),
        ({"family": [0, 0], "initial_setup": [[2]]}, 7),
    ],
)
def test_what_may_share_a_load(fields, makespan):
    assert optimum(times=[[[5], [5]]], capacity=[[2]], **fields).makespan == makespan


def test_loads_of_no_length_start_apart():
    assert optimum(times=[[[0], [0]]], capacity=[[1]]).makespan == 1


@pytest.mark.parametrize(
    ("fields", "times"),
    [({}, (5, 27)), ({"unbroken": [True]}, (24, 30)), ({"unattended": [True]}, (5, 11))],
)
def test_work_at_the_end_of_a_shift(fields, times):
    plan = optimum(times=[[[6]]], release=[5], shifts=[[DAY]], **fields)
    assert (plan.start.item(), plan.end.item()) == times


def test_shifts_are_never_unrolled():
    plan = optimum(times=[[[8e11]]], shifts=[[DAY]], breaks=[[[[1e12, 1e12 + 48]]]])
    assert plan.makespan == 24e11 + 32


def test_each_stage_has_its_own_families():
    tables = [[[0, 5], [5, 0]], np.ones((4, 4))]
    shop = fs.Instance([[[1]] * 3] * 2, family=[[0, 1, 0], [2, 2, 0]], setup=tables)
    assert fs.solve(shop, objective="total_setup").objective == 7
    assert shop.family_names == (("F1", "F2"), ("F1", "F2", "F3", "F4"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"transfer": [5, 0], "max_wait": [[9, 4], None]}, "'J2'.*max_wait of 4.*transfer of 5"),
        ({"capacity": [None, [3]], "size": [3, 4]}, "'J2'.*'S2'.*size of 4.*capacity"),
        ({"shifts": [[DAY], None], "unbroken": [True, False]}, "'J2'.*'S1'.*unbroken"),
        ({"shifts": [[[[0, 8]]], None]}, r"shifts\[0\]\[0\] has no shift that repeats"),
        ({"shifts": [[[[8, 8, 24]]], None]}, r"shifts\[0\]\[0\]\[0\]"),
        ({"shifts": [[[[0, 8, 0]]], None]}, "every is more than 0"),
        ({"shifts": [[[[0, 1, 24]] * 10_001], None]}, "limit is 10,000"),
        ({"transfer": [-1, 0]}, r"transfer\[0\]"),
        ({"transfer": [[1, None], 0]}, r"transfer\[0\]\[1\] is missing"),
        ({"blocking": ["yes", False]}, "True or False"),
        ({"capacity": [[1, 2], None]}, "one for each machine"),
        ({"family": [[0, 0], [0, 3]], "setup": [None, [[0]]]}, r"family\[1\]\[1\] is 3"),
    ],
)
def test_bad_and_impossible_input(fields, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance([[[8], [9]], [[1], [1]]], **fields)


@pytest.mark.parametrize("jobs", [1, 500])
@pytest.mark.parametrize("method", [fs.Search(), fs.GA(population=4, generations=2)], ids=repr)
def test_shifts_that_never_meet_leave_no_schedule(jobs, method):
    shop = fs.Instance([[[1]] * jobs] * 2, max_wait=[2, 0], shifts=[[DAY], [[[12, 20, 24]]]])
    with pytest.raises(fs.NoScheduleError, match=r"job 'J\d+'"):
        fs.solve(shop, method)
    assert fs.evaluate_orders(shop, range(jobs)).tolist() == [np.inf]


def test_a_job_finds_the_one_machine_whose_shifts_meet():
    shifts = [[DAY, [[10, 14, 24]]], [[[12, 20, 24]]]]
    shop = fs.Instance([[[1, 2]] * 40, [[1]] * 40], max_wait=[0, 0], shifts=shifts)
    assert fs.solve(shop, max_iterations=0).schedule.machine[:, 0].all()


def test_sequences_that_cannot_be_timed_are_refused():
    free = fs.Instance([[[1], [1]]] * 2)
    shop, crossed = free.replace(blocking=[True, False]), [[[0, 1]], [[1, 0]]]
    with pytest.raises(fs.InputError, match="sequences: job"):
        fs.Schedule.from_sequences(shop, crossed)
    with pytest.raises(fs.InputError, match="initial: job"):
        fs.solve(shop, initial=fs.Schedule.from_sequences(free, crossed))
    with pytest.raises(fs.InputError, match="does not belong in its load"):
        fs.Schedule.from_sequences(free, [[[[0, 1]]], [[0, 1]]])


@pytest.mark.parametrize("key", ["capacity", "shifts", "unattended", "unbroken"])
def test_the_milp_refuses_by_name(key):
    value = {"capacity": [[2]], "shifts": [[DAY]]}.get(key, [True])
    with pytest.raises(fs.InputError, match=f"cannot state {key}"):
        fs.solve(fs.Instance([[[1]]], **{key: value}), fs.MILP())


def test_middling_shops_are_solved_truly_and_survive_saving(tmp_path):
    solved = 0
    for seed in range(150):
        objective = random_objective(seed)
        try:
            shop = fs.Instance(**real_fields(seed, 8 + seed % 25, 1 + seed % 4, machines=4))
            result = fs.solve(shop, objective=objective, max_iterations=300, seed=seed)
        except (fs.InputError, fs.NoScheduleError):
            continue
        assert_true(result, objective, result.objective)
        fs.write(result.schedule, tmp_path / "plan.json")
        assert fs.read_schedule(tmp_path / "plan.json") == result.schedule
        assert pickle.loads(pickle.dumps(result)) == result
        assert shop.replace() == shop
        solved += 1
    assert solved > 80


def test_the_listed_optima_are_reached():
    """They were proved by CP-SAT."""
    folder = ROOT / "benches" / "sets"
    rows = [line.rsplit(",", 2) for line in (folder / "best.csv").read_text().splitlines()]
    for start, best, _ in (row for row in rows if row[0].startswith("rules/")):
        name, text = start.replace('"', "").split(",", 1)
        terms = (term.split("=") for term in text.split(","))
        objective = {key: float(weight) for key, weight in terms} if "=" in text else text
        shop = fs.Instance(**json.loads((folder / name).read_text()))
        limits = {"target": int(best), "max_iterations": 10**6, "threads": 1}
        result = fs.solve(shop, objective=objective, **limits)
        assert_true(result, objective, int(best))
        assert result.objective == int(best)


def test_a_machine_does_not_wait_for_a_crew_that_is_free():
    """The long job sets the makespan, so the search has no reason to care."""
    times = [[[100, None, None], [None, 1, None], [None, None, 1], [None, 1, None]]]
    shop = fs.Instance(times, setup=[np.full((4, 4), 2)], initial_setup=[[2] * 4], crews=[1])
    late = shop.replace(release=[0, 0, 50, 0])
    for seed in range(5):
        plan = fs.solve(late, max_iterations=50, seed=seed).schedule
        assert max(plan.end[1, 0], plan.end[3, 0]) < 20
