"""Where a job's time goes."""

from decimal import Decimal

import pytest

import flowspan as fs
from support.shops import real_fields


def parts(shop, sequences, job):
    reasons = fs.Schedule.from_sequences(shop, sequences).explain(job)
    return [(reason.cause, reason.machine, reason.time) for reason in reasons]


def test_the_parts_add_up_exactly_under_all_rules():
    causes = set()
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
            causes |= {reason.cause for reason in reasons}
    assert causes >= {"work", "setup", "transfer", "off shift", "machine", "crew", "load"}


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
