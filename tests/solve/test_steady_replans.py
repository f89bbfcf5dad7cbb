"""Replans within a number of moves, and with a frozen zone."""

import itertools
import random
import warnings
from datetime import timedelta

import pytest

import flowspan as fs
from support import ROOT
from support.shops import random_objective, real_fields

BUDGET = {"max_iterations": 400, "threads": 1}


def waiting(plan, now):
    """By job and stage, the machine and start of what has not started."""
    return {
        (plan.instance.job_names[job], stage): (machine, plan.start[job, stage])
        for job, machines in enumerate(plan.machine.tolist())
        for stage, machine in enumerate(machines)
        if machine >= 0 and plan.start[job, stage] >= now
    }


def fewest_moves(old, new, now):
    """Tries every set of operations that might have stayed."""
    before, after = waiting(old, now), waiting(new, now)
    both, stayed = before.keys() & after.keys(), 0

    def order(places, a, b):
        return int(places[a][1] > places[b][1]) - int(places[a][1] < places[b][1])

    for place in {(key[1], before[key][0]) for key in both}:
        line = [k for k in both if (k[1], before[k][0]) == place == (k[1], after[k][0])]
        stayed += next(
            size
            for size in range(len(line), -1, -1)
            for keys in itertools.combinations(line, size)
            if all(order(before, a, b) == order(after, a, b) for a in keys for b in keys)
        )
    return len(both) - stayed


def breakdown():
    shop = fs.generate(14, (3, 3), kind="correlated", seed=4)
    plan = fs.solve(shop, max_iterations=2000, threads=1).schedule
    return plan, {"down": [((0, 0), 20, 90)], **BUDGET}


def test_more_moves_buy_a_better_plan_and_none_only_retimes():
    plan, news = breakdown()
    results = [fs.replan(plan, 20, max_moves=count, **news) for count in (0, 1, 3, 100)]
    assert results[0].schedule.sequences == plan.sequences
    assert {result.unmoved_objective for result in results} == {results[0].objective}
    values = [result.objective for result in results]
    assert values[0] > values[1] > values[2] >= values[3]
    for count, result in zip((0, 1, 3, 100), results):
        assert result.moves == fewest_moves(plan, result.schedule, 20) <= count
        assert fs.check(result.schedule) == []


def test_one_move_is_the_best_of_all_single_moves():
    for seed in range(10):
        shop = fs.generate(6, (2, 2), kind="unrelated", seed=seed)
        plan = fs.decode_order(shop, range(6))
        values = []
        for stage, job, machine, place in itertools.product(range(2), range(6), range(2), range(6)):
            lines = plan.sequences
            lines[stage][plan.machine[job, stage]].remove(job)
            lines[stage][machine].insert(place, job)
            values.append(fs.Schedule.from_sequences(shop, lines).makespan)
        assert fs.replan(plan, 0, max_moves=1, **BUDGET).objective == min(values), seed


def test_new_and_cancelled_jobs_are_no_moves():
    plan = fs.Schedule.from_sequences(fs.Instance([[[5]] * 3], due=[99] * 3), [[[0, 1, 2]]])
    rush = fs.Instance([[[2]]], due=[7], job_names=["rush"])
    news = {"new_jobs": rush, "cancelled": [1], "objective": "total_tardiness", **BUDGET}
    new = fs.replan(plan, 1, max_moves=0, freeze=100, **news)
    assert (new.objective, new.moves, new.unmoved_objective) == (0, 0, 5)


def test_what_was_to_start_soon_keeps_its_machine_and_its_place():
    plan, news = breakdown()
    new = fs.replan(plan, 20, freeze=40, **news)
    assert new.objective < new.unmoved_objective
    for stage, lines in enumerate(plan.sequences):
        for line, new_line in zip(lines, new.schedule.sequences[stage]):
            frozen = [job for job in line if plan.start[job, stage] < 60]
            assert new_line[: len(frozen)] == frozen


def test_forced_moves_are_few_and_are_announced():
    plan, _ = breakdown()
    forced = len(plan.sequences[0][0])
    with pytest.warns(UserWarning, match=f"fewest moves found are {forced}, and max_moves is 1"):
        new = fs.replan(plan, 0, down=[((0, 0), 0, None)], max_moves=1, **BUDGET)
    assert (new.moves, new.unmoved_objective, fs.check(new.schedule)) == (forced, None, [])


def test_a_load_that_would_wait_too_long_is_mended_with_few_moves():
    shop = fs.read(ROOT / "benches/sets/factory/n100-due.json")
    plan = fs.solve(shop, objective="total_tardiness", max_iterations=5000, threads=1).schedule
    mended = 0
    for machine, now in itertools.product(range(4), (200, 500, 1700)):
        news = {"down": [((0, machine), now, now + 300)], "max_moves": 0, "threads": 1}
        with warnings.catch_warnings(action="ignore"):
            new = fs.replan(plan, now, max_iterations=6000, **news)
        assert new.moves == len(new.displaced) <= 2 * new.unmoved_breaches + 2
        assert len(new.affected) <= new.unmoved_breaches and fs.check(new.schedule) == []
        mended += new.moves > 0
    assert mended


def test_the_moves_are_listed_apart_from_shifts_in_time():
    plan = fs.Schedule.from_sequences(fs.Instance([[[5, 6]] * 3]), [[[0, 1, 2], []]])
    new = fs.replan(plan, 0, down=[("S1-M1", 0, 2)], max_moves=1, **BUDGET)
    (move,) = new.displaced
    assert (move.new_machine, move.new_start, len(new.moved)) == ("S1-M2", 0, 3)


def test_the_limit_is_kept_and_counted_truly_under_all_rules():
    counted = 0
    for seed in range(120):
        draw, fields = random.Random(seed), real_fields(seed, 5, 1 + seed % 3, machines=3)
        fields["times"] = [
            [[t if t is None else t + 1 for t in row] for row in s] for s in fields["times"]
        ]
        try:
            plan = fs.solve(
                fs.Instance(**fields), objective=random_objective(seed), max_iterations=0
            ).schedule
        except (fs.InputError, fs.NoScheduleError):
            continue
        now, limit = draw.randint(0, 8), draw.randint(0, 3)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            new = fs.replan(plan, now, down=[((0, 0), now, now + 9)], max_moves=limit, **BUDGET)
        assert fs.check(new.schedule) == [], seed
        assert new.moves == fewest_moves(plan, new.schedule, now), seed
        assert new.moves <= limit or any("forces" in str(one.message) for one in said), seed
        assert new.lower_bound <= new.objective
        assert new.moves or new.affected or new.unmoved_objective == new.objective, seed
        counted += 0 < new.moves <= limit
    assert counted > 30


def test_a_frozen_zone_holds_under_all_rules():
    held = 0
    for seed in range(120):
        fields = real_fields(seed, 7, 1 + seed % 3, machines=3)
        fields["times"] = [
            [[t if t is None else t + 1 for t in row] for row in s] for s in fields["times"]
        ]
        try:
            plan = fs.solve(fs.Instance(**fields), max_iterations=0).schedule
        except (fs.InputError, fs.NoScheduleError):
            continue
        with warnings.catch_warnings(record=True, action="always") as said:
            new = fs.replan(plan, 3, down=[((0, 0), 3, 8)], freeze=9, **BUDGET)
        assert fs.check(new.schedule) == [] and new.lower_bound <= new.objective, seed
        if not said:
            assert all(move.old_start >= 12 for move in new.displaced), seed
            held += new.moves > 0
    assert held > 20


def test_runs_repeat_and_bad_limits_are_refused():
    plan, news = breakdown()
    news |= {"threads": 2, "max_moves": 4}
    assert fs.replan(plan, 20, **news).schedule == fs.replan(plan, 20, **news).schedule
    for bad in ({"max_moves": -1}, {"max_moves": 1.5}, {"freeze": -1}, {"freeze": timedelta(1)}):
        with pytest.raises(fs.InputError, match=next(iter(bad))):
            fs.replan(plan, 20, **bad)
