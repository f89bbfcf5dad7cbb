import random
from datetime import datetime

import numpy as np
import pytest

import flowspan as fs
from support.replans import QUICK, assert_carries_on
from support.shops import random_fields, random_objective


def test_with_no_news_a_plan_changes_only_for_the_better():
    improved = 0
    for seed in range(150):
        shop, objective = (
            fs.Instance(**random_fields(seed, 3 + seed % 9, 1 + seed % 3)),
            random_objective(seed),
        )
        old = fs.solve(shop, objective=objective, time_limit=0).schedule
        now = random.Random(seed).randint(0, 2 * old.makespan + 2) / 2
        new = fs.replan(old, now, **QUICK)
        assert_carries_on(old, new, now)
        assert new.objective < old.value(objective) or (new.schedule == old and new.moved == ())
        assert new.lower_bound <= fs.replan(old, now, max_iterations=1000, seed=1).objective
        improved += new.objective < old.value(objective)
    assert improved > 20


def test_a_setup_under_way_keeps_its_job_and_its_crew():
    shop = fs.Instance([[[5, None], [1, None], [None, 1]]], initial_setup=[[4, 0, 2]], crews=[1])
    old = fs.Schedule.from_sequences(shop, [[[0, 1], [2]]])
    new = fs.replan(old, 1, objective="total_flow_time")
    assert (new.schedule, new.status) == (old, "optimal")
    assert fs.replan(old, 0, objective="total_flow_time").schedule.sequences[0][0] == [1, 0]


def test_a_machine_is_not_tied_to_a_distant_job_by_an_early_setup():
    shop = fs.Instance([[[5], [5]]], family=[0, 0], initial_setup=[[2]], release=[500, 600])
    old = fs.solve(shop, objective="total_flow_time").schedule
    new = fs.replan(old, 10, new_jobs=fs.Instance([[[5]]], family=[0]))
    assert (old.setup_start[0, 0], new.objective) == (498, 17)


def test_the_current_family_carries_over():
    shop = fs.Instance(
        [[[2], [2]]], family=[0, 1], setup=[[[0, 9], [9, 0]]], family_names=["a", "b"]
    )
    rush = fs.Instance([[[1]]], family=[0], family_names=["a"], job_names=["rush"])
    new = fs.replan(fs.Schedule.from_sequences(shop, [[[0, 1]]]), 2, new_jobs=rush)
    assert (new.objective, new.start_now) == (14, (("S1", "S1-M1", "rush", "process"),))
    assert set(new.moved) == {
        ("rush", "S1", None, None, "S1-M1", 2),
        ("J2", "S1", "S1-M1", 11, "S1-M1", 12),
    }


@pytest.fixture
def line():
    return fs.Schedule.from_sequences(
        fs.Instance([[[4], [4], [4]], [[1], [1], [1]]]), [[[0, 1, 2]]] * 2
    )


@pytest.mark.parametrize(
    ("now", "news", "ends"),
    [
        (2, {"down": [("S1-M1", 3, 6)]}, [7, 11, 15]),
        (2, {"ended": {("J1", "S1"): 2}}, [2, 6, 10]),
        (5, {"ended": {(0, 0): 7}}, [7, 11, 15]),
        (7, {"ended": {(0, 0): 5}}, [5, 9, 13]),
        (2, {"ended": {(0, 0): 2.5}, "down": [((0, 0), 2, 3)]}, [2.5, 7, 11]),
        (4, {"ended": {(0, 0): 2, (1, 0): 4}}, [2, 4, 8]),
        (2, {"cancelled": ["J2"]}, [4, 8]),
        (2, {"cancelled": [0]}, [4, 8, 12]),
        (99, {}, [4, 8, 12]),
    ],
)
def test_news(line, now, news, ends):
    new = fs.replan(line, now, **news)
    assert sorted(new.schedule.end[:, 0]) == ends
    assert (fs.check(new.schedule), new.status) == ([], "optimal")


def test_a_cancelled_job_keeps_only_what_has_started(line):
    new = fs.replan(line, 2, cancelled=["J1", "J2"]).schedule
    assert (new.instance.job_names, new.machine.tolist()) == (("J1", "J3"), [[0, -1], [0, 0]])


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"cancelled": ["J9"]}, "no job 'J9'"),
        ({"cancelled": "J1"}, "give a list"),
        ({"ended": {("J3", "S1"): 9}}, "has not started"),
        ({"ended": {("J2", "S1"): 3}}, "before its start"),
        ({"down": [("S1-M1", 5, 2)]}, "ends before it begins"),
        ({"new_jobs": fs.Instance([[[1]]])}, "machines"),
        ({"new_jobs": fs.Instance([[[1]], [[1]]], job_names=["J1"])}, "already has a job 'J1'"),
    ],
)
def test_bad_news(line, news, message):
    with pytest.raises(fs.InputError, match=message):
        fs.replan(line, 5, **news)


def test_dates(factory):
    old = fs.solve(factory, **QUICK).schedule
    assert (
        fs.replan(old, datetime(2027, 1, 4, 9, 30), **QUICK).schedule
        == fs.replan(old, 90, **QUICK).schedule
    )


def test_a_simulated_week(factory, tmp_path):
    draw, day = random.Random(1), 1440
    nights = [[start + 600, start + day] for start in range(0, 8 * day, day)]
    shop = factory.replace(breaks=[[nights] * 3, [nights] * 2])
    plan = fs.solve(shop, objective={"total_tardiness": 1, "total_setup": 0.5}, **QUICK).schedule
    arrived = 0
    for now in (
        start + minute for start in range(0, 7 * day, day) for minute in range(50, 600, 110)
    ):
        times = [
            [[draw.randint(20, 90) for _ in range(count)] for _ in range(2)] for count in (3, 2)
        ]
        news = {
            "new_jobs": fs.Instance(times, family=draw.sample(range(3), 2), due=[now + 500] * 2)
        }
        running = np.argwhere((plan.start < now) & (plan.end > now)).tolist()
        if draw.random() < 0.3:
            news["down"] = [
                (draw.choice(["Coiler 1", "Coiler 3", "Oven 2"]), now, now + draw.randint(10, 200))
            ]
        elif running:
            news["ended"] = {tuple(draw.choice(running)): now + draw.randint(0, 30)}
        waiting = np.flatnonzero(plan.setup_start[:, 0] >= now).tolist()
        if waiting and draw.random() < 0.2:
            news["cancelled"] = [draw.choice(waiting)]
        new = fs.replan(plan, now, **news, **QUICK)
        assert_carries_on(plan, new, now)
        arrived += 2 - len(news.get("cancelled", []))
        fs.write(new.schedule, tmp_path / "plan.json")
        plan = fs.read_schedule(tmp_path / "plan.json")
    assert plan.instance.jobs == 10 + arrived
    assert plan.made_for == {"total_tardiness": 1, "total_setup": 0.5}
