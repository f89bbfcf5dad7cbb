"""A schedule under other times, against a shop that is built with those times."""

import contextlib
import json
import random

import numpy as np
import pytest

import flowspan as fs
from flowspan import _core
from flowspan._model.schedule import from_engine
from flowspan._model.timetable import claiming_rows, in_ticks, next_starts
from support import flowspan_here, news, shops

QUICK = {"max_iterations": 30, "threads": 1}


def retimed(plan, factors):
    """A valid schedule of the changed shop, by the checker, and how many breaches it would have."""
    shop = plan.instance
    waits = np.column_stack([shop._by_job("max_wait", stage) for stage in range(shop.stages)])
    goes_on = np.cumsum((plan.machine >= 0)[:, ::-1], axis=1)[:, ::-1] > 1
    is_held = np.isfinite(waits) & goes_on & (plan.machine >= 0)
    pins = [cell for cell, pin in shop._pins.items() if "start" in pin]
    is_floored = is_held.copy()
    for cell in pins:
        is_floored[cell] = True
    times = [table * factors[:, [stage]] for stage, table in enumerate(shop.times)]
    changed = shop.replace(times=times, max_wait=None, deadline=None, pinned=None)
    engine = changed._counting(np.array([1e-6]))._engine
    floors = [in_ticks(plan.start * is_floored * own, 10**6) for own in (0, 1)]
    new = from_engine(
        changed, _core.timetable_from(engine, claiming_rows(plan), *floors), scale=10**6
    )
    assert fs.check(new) == []
    onward = np.column_stack([next_starts(new, stage) for stage in range(shop.stages)])
    breaches = (is_held & (onward > new.end + waits + 1e-7)).sum()
    breaches += sum(new.start[cell] > plan.start[cell] for cell in pins)
    deadline = np.inf if shop.deadline is None else shop.deadline
    return new, breaches + (new.end.max(axis=1) > deadline).sum()


@pytest.mark.parametrize("draw", [shops.random_fields, shops.real_fields, shops.tied_fields])
def test_it_agrees_with_a_changed_shop_under_all_rules_and_ties(draw):
    compared = 0
    for seed in range(150):
        try:
            plan = fs.solve(fs.Instance(**draw(seed)), **QUICK).schedule
            factors = np.random.default_rng(seed).choice([0.5, 1, 1.25], (3, *plan.machine.shape))
            expected = [retimed(plan, own) for own in factors]
        except (fs.InputError, fs.NoScheduleError):
            continue
        compared += 1
        found = plan.simulate(factors)
        for at, (new, breaches) in enumerate(expected):
            assert found.end[at] == pytest.approx(new.end.max(axis=1)), seed
            assert {k: getattr(found, k)[at] for k in new.measures} == pytest.approx(new.measures)
            assert found.breaches[at] == breaches, seed
        on_time = np.mean([~(new.lateness > 0) for new, _ in expected], axis=0)
        assert found.on_time == pytest.approx(on_time), seed
    assert compared > 60


def test_work_before_a_longest_wait_is_not_begun_early():
    shop = fs.Instance([[[1], [1]], [[10], [10]]], max_wait=[0, None], due=[11, 21])
    plan = fs.Schedule.from_sequences(shop, [[[0, 1]], [[0, 1]]])
    found = plan.simulate([[[1, factor], [1, 1]] for factor in (0.5, 1, 1.5)])
    assert found.end.tolist() == [[6, 21], [11, 21], [16, 26]]
    assert (found.breaches.tolist(), found.on_time.tolist()) == ([0, 0, 1], [2 / 3, 2 / 3])


def test_what_had_begun_at_a_replan_stays():
    plan = fs.Schedule.from_sequences(fs.Instance([[[10], [10], [10]]]), [[[0, 1, 2]]])
    plan = fs.replan(plan, 15, ended={(1, 0): 22}, **QUICK).schedule
    assert plan.simulate(np.full((1, 3, 1), 2)).end.tolist() == [[10, 22, 42]]
    over = fs.replan(plan, 99, **QUICK).schedule
    assert over.simulate(np.full((1, 3, 1), 2)).end.tolist() == [[10, 22, 32]]


@pytest.mark.parametrize("factor", [2, 1e300])
@pytest.mark.parametrize("rules", [{}, {"blocking": [True]}, {"unattended": [True]}])
def test_work_that_can_never_end_has_an_infinite_end(factor, rules):
    hours = {"shifts": [[[[0, 8, 24]], []]], "breaks": [[[[10, None]], []]]}
    shop = fs.Instance([[[6, None], [1, None], [None, 3]]], unbroken=[True], **hours, **rules)
    plan = fs.Schedule.from_sequences(shop, [[[0, 1], [2]]])
    found = plan.simulate([[[factor], [1], [1]]])
    assert (found.end.tolist(), found.on_time.tolist()) == ([[np.inf, np.inf, 3]], [0, 0, 1])


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        (np.ones((2, 1)), "the shape"),
        (np.ones((1, 1, 2)), "the shape"),
        (np.ones((0, 2, 1)), "at least one"),
        ([[[1], [-1]]], r"factors\[0\]\[1\]\[0\] is -1"),
        (np.full((9000, 2, 1), np.nan), "is nan"),
    ],
)
def test_bad_factors_are_refused(factors, message):
    with pytest.raises(fs.InputError, match=message):
        fs.decode_order(fs.Instance([[[1], [2]]]), [0, 1]).simulate(factors)


def test_risk_counts_an_order_by_its_last_lot(tmp_path):
    shop = fs.Instance([[[10], [10], [1]]], due=[20, 20, None], lot_of=["SO", "SO", None])
    fs.write(fs.decode_order(shop, [0, 1, 2]), tmp_path / "plan.json")
    done = flowspan_here("risk", tmp_path / "plan.json", "--scenarios", 20_000, "--json")
    order, undated = json.loads(done.stdout)["orders"]
    # The sum of two times is nearly normal, with a deviation of 1.5 times the root of 2.
    assert order["on_time"] == pytest.approx(0.52, abs=0.02)
    assert order["end_90"] == pytest.approx(20 + 1.28 * 1.5 * 2**0.5, abs=0.15)
    assert undated["on_time"] is None
    assert flowspan_here("risk", tmp_path / "plan.json", "--noise", "15").returncode == 2


@pytest.mark.filterwarnings("ignore")
def test_with_unchanged_times_no_job_of_a_replan_ends_later():
    compared = 0
    for seed in range(120):
        draw = random.Random(seed)
        with contextlib.suppress(fs.InputError, fs.NoScheduleError):
            plan = None
            if first := news.first_plan(seed):
                now = draw.randint(0, int(first.makespan))
                told = news.wild_news(first, now, draw, 0)
                plan = fs.replan(first, now, **told, **QUICK).schedule
        if plan is not None:
            compared += 1
            ends = plan.simulate(np.ones((1, *plan.machine.shape))).end[0]
            planned = np.where(plan.machine >= 0, plan.end, 0).max(axis=1)
            assert (ends <= planned).all(), seed
            assert (ends[planned <= now] == planned[planned <= now]).all(), seed
    assert compared > 30
