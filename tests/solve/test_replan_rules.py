"""Replanning under ovens, shifts, waits and blocking."""

import random
import warnings

import numpy as np
import pytest

import flowspan as fs
from support.replans import QUICK, assert_carries_on, operations
from support.shops import random_objective, real_fields


def planned(seed):
    try:
        shop = fs.Instance(**real_fields(seed, 3 + seed % 6, 1 + seed % 3, machines=3))
        return fs.solve(
            shop, objective=random_objective(seed), max_iterations=seed % 2 * 20
        ).schedule
    except (fs.InputError, fs.NoScheduleError):
        return None


def test_with_no_news_nothing_is_broken_and_nothing_gets_worse():
    for seed in range(250):
        if old := planned(seed):
            now = random.Random(seed).randint(0, old.makespan + 1)
            new = fs.replan(old, now, **QUICK)
            assert_carries_on(old, new, now)
            assert (new.affected, new.schedule.instance) == ((), old.instance)
            assert new.objective < old.value(old.made_for) or new.schedule == old
            assert new.lower_bound <= fs.replan(old, now, max_iterations=500, seed=1).objective


def random_news(plan, now, draw):
    shop, news = plan.instance, {}
    if draw.random() < 0.6:
        stage, begin = draw.randrange(shop.stages), now + draw.randint(0, 3)
        machine = (stage, draw.randrange(shop.machines[stage]))
        news["down"] = [
            (machine, begin, begin + draw.randint(1, 15) if draw.random() < 0.8 else None)
        ]
    running = np.argwhere((plan.machine >= 0) & (plan.start < now) & (plan.end > now)).tolist()
    if running and draw.random() < 0.4:
        news["ended"] = {tuple(draw.choice(running)): now + draw.choice((0, 0.5, 3, 9))}
    if shop.jobs > 1 and draw.random() < 0.3:
        news["cancelled"] = [draw.randrange(shop.jobs)]
    if draw.random() < 0.4:
        family = [own.of_job[:1] if own.is_given else None for own in shop._families]
        times = [np.where(table[:1] < np.inf, 1, np.inf) for table in shop.times]
        news["new_jobs"] = fs.Instance(times, family=family, size=[1])
    return news


def test_any_news_leaves_a_valid_plan_that_keeps_what_has_started():
    rules = set()
    for seed in range(400):
        plan, draw, now = planned(seed), random.Random(seed), 0
        for _ in range(2 if plan else 0):
            now += draw.randint(1, int(plan.makespan) // 2 + 1)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    news = random_news(plan, now, draw)
                    new = fs.replan(plan, now, **news, **QUICK)
                except fs.NoScheduleError as error:
                    # An old job is dropped instead, unless none would be left.
                    is_old = any(f"'{name}'" in str(error) for name in plan.instance.job_names)
                    assert not is_old or news["down"][0][2] is None
                    break
            assert fs.check(new.schedule) == [], seed
            assert new.lower_bound <= new.objective == new.schedule.value(plan.made_for)
            before = operations(plan)
            for key, (machine, _, start) in operations(new.schedule).items():
                was = before.get(key, (None, now, now))
                if any(row.job == key[0] and row.rule == "restarted" for row in new.affected):
                    continue
                assert (machine, start) == (was[0], was[2]) if was[2] < now else start >= now, seed
            rules |= {row.rule for row in new.affected}
            plan = new.schedule
    assert rules >= {"max_wait", "unbroken", "restarted"}


def test_a_load_whose_setup_has_begun_stays_whole():
    shop = fs.Instance([[[5], [5], [5]]], capacity=[[3]], family=[0, 0, 0], initial_setup=[[4]])
    old = fs.Schedule.from_sequences(shop, [[[[0, 1], 2]]])
    assert fs.replan(old, 2).schedule.sequences == [[[[0, 1], 2]]]
    assert fs.replan(old, 0).schedule.sequences == [[[[0, 1, 2]]]]


@pytest.fixture
def tempering():
    """Two coiled jobs wait for the oven. The second may wait for 6, and the first for ever."""
    shop = fs.Instance([[[1], [1]], [[3], [3]]], max_wait=[[None, 6], None], ready=[[0], [3]])
    return fs.Schedule.from_sequences(shop, [[[0, 1]], [[0, 1]]])


def test_a_wait_is_kept_where_another_order_can_keep_it(tempering):
    new = fs.replan(tempering, 2.5, down=[((1, 0), 3, 7)])
    assert (new.schedule.sequences[1], new.affected, new.objective) == ([[1, 0]], (), 13)


def test_a_wait_that_cannot_be_kept_is_reported(tempering):
    with pytest.warns(UserWarning, match="J2 waits longer than its max_wait"):
        new = fs.replan(tempering, 2.5, down=[((1, 0), 3, 20)])
    assert new.affected == (("J2", "S1", "max_wait"),)
    assert (fs.check(new.schedule), new.objective) == ([], 26)


def test_interrupted_unbroken_work_is_reported():
    old = fs.solve(fs.Instance([[[6], [2]]], unbroken=[True]), max_iterations=0).schedule
    with pytest.warns(UserWarning, match="J1 is interrupted"):
        new = fs.replan(old, 3, down=[((0, 0), 3, 5)])
    assert (new.affected, new.schedule.end.tolist()) == ((("J1", "S1", "unbroken"),), [[8], [10]])


def test_a_job_that_loses_its_only_window_is_dropped_and_reported():
    shop = fs.Instance([[[2], [9]]], shifts=[[[[0, 4, 10], [20, 30]]]], unbroken=[True])
    with pytest.warns(UserWarning, match="J2 has no place left"):
        new = fs.replan(fs.solve(shop).schedule, 1, down=[((0, 0), 24, 28)])
    assert (new.affected, new.schedule.instance.job_names) == ((("J2", "S1", "dropped"),), ("J1",))


def test_a_blocked_job_holds_its_machine_through_a_breakdown_ahead():
    shop = fs.Instance([[[2], [2]], [[3], [1]]], blocking=[True, False])
    old = fs.Schedule.from_sequences(shop, [[[0, 1]], [[0, 1]]])
    new = fs.replan(old, 1, down=[((1, 0), 1, 10)])
    assert (new.schedule.leave[0, 0], new.schedule.start[1, 0], new.status) == (10, 10, "optimal")


def test_new_jobs_take_the_stages_rules_and_bring_their_own():
    shop = fs.Instance([[[2]], [[3]]], transfer=[4, None], capacity=[None, [5]], size=[2])
    rush = fs.Instance([[[1], [1]], [[3], [3]]], size=[3, 4], max_wait=[[9, None], None])
    joined = fs.replan(fs.solve(shop).schedule, 0, new_jobs=rush).schedule.instance
    assert (joined.transfer, joined.size.tolist()) == ((4, None), [2, 3, 4])
    assert joined.max_wait[0].tolist() == [np.inf, 9, np.inf]
