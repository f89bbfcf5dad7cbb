"""Where a job's time goes."""

from decimal import Decimal

import numpy as np
import pytest

import flowspan as fs
from support import ROOT
from support.shops import real_fields


def parts(shop, sequences, job):
    reasons = fs.Schedule.from_sequences(shop, sequences).explain(job)
    return [(reason.cause, reason.machine, reason.time) for reason in reasons]


def test_the_parts_add_up_exactly_under_all_rules():
    seen = set()
    for seed in range(300):
        try:
            shop = fs.Instance(**real_fields(seed, 6, machines=3))
            shop = shop.replace(release=shop.release + 0.1 * (seed % 3))
            plan = fs.solve(shop, max_iterations=seed % 2 * 10).schedule
        except (fs.InputError, fs.NoScheduleError):
            continue
        for job in range(shop.jobs):
            reasons = plan.explain(job)
            span = Decimal(str(plan.end[job, -1])) - Decimal(str(round(shop.release[job], 6)))
            assert sum(Decimal(str(reason.time)) for reason in reasons) == span, seed
            assert all(reason.time > 0 for reason in reasons), seed
            seen |= {reason.cause for reason in reasons}
    assert seen >= {"work", "setup", "transfer", "off shift", "break", "machine", "crew", "load"}


def test_a_queue_a_setup_a_night_and_a_transfer():
    shop = fs.Instance(
        [[[4], [5]], [[1], [2]]],
        setup=[[[0, 2], [2, 0]], None],
        shifts=[[[[0, 8, 24]]], None],
        transfer=[3, None],
    )
    assert parts(shop, [[[0, 1]], [[0, 1]]], "J2") == [
        ("machine", "S1-M1", 4),
        ("setup", "S1-M1", 2),
        ("work", "S1-M1", 5),
        ("off shift", "S1-M1", 16),
        ("transfer", None, 3),
        ("work", "S2-M1", 2),
    ]


def test_a_load_a_crew_and_a_late_start():
    oven = fs.Instance([[[3], [5]]], capacity=[[2]], release=[0, 4])
    assert parts(oven, [[[[0, 1]]]], 0) == [("load", "S1-M1", 6), ("work", "S1-M1", 3)]
    crew = fs.Instance([[[1, 1]] * 2], initial_setup=[[4, 4]], crews=[1])
    assert parts(crew, [[[0], [1]]], 1) == [
        ("crew", "S1-M2", 4),
        ("setup", "S1-M2", 4),
        ("work", "S1-M2", 1),
    ]
    held = fs.Instance([[[1]], [[1]]], ready=[[0], [7]], max_wait=[2, None])
    assert ("machine", "S2-M1", 6) in parts(held, [[[0]], [[0]]], 0)


@pytest.mark.parametrize("slow", range(3))
def test_the_fullest_stage_holds_the_plan_back(slow):
    shop = fs.Instance([[[6 if stage == slow else 5]] * 20 for stage in range(3)])
    assert fs.decode_order(shop, range(20)).bottleneck == f"S{slow + 1}"


def test_short_hours_make_a_stage_the_fullest():
    shop = fs.Instance([[[4]] * 20, [[3]] * 20], shifts=[None, [[[0, 8, 24]]]])
    assert fs.decode_order(shop, range(20)).bottleneck == "S2"


def causes(plan, job=0):
    assert fs.check(plan) == []
    return [(reason.cause, reason.machine, reason.time) for reason in plan.explain(job)]


DAYS = [[0, 100, 200]]


def test_a_longest_wait_is_blamed_on_what_holds_the_next_start():
    line = fs.Instance([[[2]], [[2]]], max_wait=[1, None])
    night = line.replace(shifts=[None, [[[50, 100, 200]]]])
    assert ("off shift", "S2-M1", 48) in parts(night, [[[0]], [[0]]], 0)
    stop = line.replace(breaks=[None, [[[0, 50]]]])
    assert ("break", "S2-M1", 48) in parts(stop, [[[0]], [[0]]], 0)
    edited = fs.Schedule(line.replace(shifts=[[DAYS]] * 2), [[0, 0]], [[50, 52]], [[52, 54]])
    assert {cause for cause, *_ in causes(edited)} == {"work", "idle"}
    chain = fs.Instance([[[2]]] * 3, max_wait=[0, 0, None], ready=[[0], [0], [30]])
    assert ("machine", "S3-M1", 26) in parts(chain, [[[0]]] * 3, 0)
    times = [[[None], [2], [2]], [[50], [1], [None]]]
    oven = fs.Instance(times, capacity=[[2], None], max_wait=[0, None])
    assert parts(oven, [[[[1, 2]]], [[0, 1]]], 2) == [("load", "S1-M1", 48), ("work", "S1-M1", 2)]


def test_work_that_must_end_after_the_night_is_not_idle():
    shop = fs.Instance(
        [[[5]], [[1]]], shifts=[[[[0, 8, 24]]], None], ready=[[0], [20]], max_wait=[2, None]
    )
    assert "idle" not in {cause for cause, *_ in parts(shop, [[[0]], [[0]]], 0)}


def test_a_crew_is_blamed_only_while_it_is_elsewhere():
    shop = fs.Instance(
        [[[5, 5]] * 2, [[1, 1]] * 2],
        initial_setup=[[10, 10], None],
        crews=[1, None],
        max_wait=[99, None],
        shifts=[[DAYS] * 2] * 2,
    )
    assert parts(shop, [[[0], [1]]] * 2, 1)[0] == ("crew", "S1-M2", 10)
    alone = fs.Instance([[[2, 2]]], initial_setup=[[3]], crews=[1])
    assert causes(fs.Schedule(alone, [[0]], [[53]], [[55]], [[50]]))[0] == ("idle", "S1-M1", 50)


def test_unbroken_work_that_would_not_fit_and_a_break():
    shop = fs.Instance(
        [[[6]]], ready=[[2]], release=[2], shifts=[[[[0, 10, 24]]]], initial_setup=[[3]]
    )
    found = causes(fs.solve(shop.replace(unbroken=[True])).schedule)
    assert sorted(found) == [
        ("off shift", "S1-M1", 19),
        ("setup", "S1-M1", 3),
        ("work", "S1-M1", 6),
    ]
    paused = parts(shop.replace(breaks=[[[[8, 12]]]]), [[[0]]], 0)
    assert paused[-2:] == [("off shift", "S1-M1", 14), ("break", "S1-M1", 2)]


def test_a_solved_plan_has_hardly_any_planned_idle():
    shop = fs.read(ROOT / "benches/sets/factory/n30-due.json")
    plan = fs.solve(shop, objective="total_tardiness", max_iterations=2000, threads=1).schedule
    reasons = [reason for job in range(shop.jobs) for reason in plan.explain(job)]
    idle = sum(reason.time for reason in reasons if reason.cause == "idle")
    assert idle < 0.02 * sum(reason.time for reason in reasons)


@pytest.mark.parametrize("seed", range(40))
def test_a_schedule_that_breaks_the_rules_has_no_negative_or_absent_causes(seed):
    draw = np.random.default_rng(seed)
    shop = fs.Instance(draw.integers(1, 9, (3, 4, 2)), transfer=[2, 0, 0], release=[0, 1, 5, 9])
    machine, start = draw.integers(0, 2, (4, 3)), draw.integers(0, 20, (4, 3))
    plan = fs.Schedule(shop, machine, start, start + draw.integers(0, 9, (4, 3)))
    for job in range(4):
        reasons = plan.explain(job)
        assert all(part.time > 0 and part.cause not in ("off shift", "break") for part in reasons)
        assert sum(part.time for part in reasons) == max(plan.end[job, 2] - shop.release[job], 0)
