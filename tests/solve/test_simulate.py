"""A schedule under other times."""

import contextlib
import json
import random
import tracemalloc
from functools import partial

import numpy as np
import pytest

import flowspan as fs
from support import flowspan_here, news, shops
from support.retiming import Retiming, TooLateError

QUICK = {"max_iterations": 30, "threads": 1}


@pytest.mark.parametrize(
    "draw",
    [
        shops.random_fields,
        shops.real_fields,
        shops.tied_fields,
        partial(shops.real_fields, jobs=6, stages=3, machines=3),
        partial(shops.tied_fields, jobs=6, stages=3),
    ],
)
def test_it_agrees_with_an_independent_retiming_under_all_rules_and_ties(draw):
    compared = 0
    for seed in range(120):
        try:
            plan = fs.solve(fs.Instance(**draw(seed)), **QUICK).schedule
            factors = np.random.default_rng(seed).integers(0, 160, (3, *plan.machine.shape)) / 100
            retiming = Retiming(draw(seed), plan)
            expected = [retiming.under(own) for own in factors]
        except (fs.InputError, fs.NoScheduleError, TooLateError):
            continue
        compared += 1
        found = plan.simulate(factors)
        for at, (ends, setup, breaches) in enumerate(expected):
            assert (found.end[at].tolist(), found.breaches[at]) == (ends, breaches), seed
            for name in shops.OBJECTIVES:
                assert getattr(found, name)[at] == pytest.approx(
                    retiming.measure(name, ends, setup)
                )
        is_late = np.array([ends for ends, *_ in expected]) > np.array(draw(seed)["due"], float)
        assert found.on_time == pytest.approx(1 - is_late.mean(axis=0)), seed
    assert compared > 60


def test_a_blocked_job_leaves_its_machine_rather_than_deadlock():
    """The second job has the operator while the first is in transfer, and may overrun that."""
    rules = {"blocking": [True, False], "transfer": [5, 0], "needs": [{"resource": "Operator"}]}
    shop = fs.Instance([[[2], [4]], [[3], [3]]], resources={"Operator": 1}, **rules)
    plan = fs.Schedule(shop, [[0, 0]] * 2, [[0, 7], [2, 11]], [[2, 10], [6, 14]])
    assert fs.check(plan) == []
    found = plan.simulate([[[1, 1], [factor, 1]] for factor in (1, 1.25, 1.5, 30)])
    assert found.end.tolist() == [[10, 14], [10, 15], [11, 16], [125, 130]]
    assert found.breaches.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("seed", range(2, 4))
def test_no_noise_makes_blocking_with_transfers_and_operators_endless(seed):
    shop = fs.generate(
        20, (3, 3, 3), seed=seed, kind="correlated", blocking=True, transfers=True, operators=3
    )
    plan = fs.solve(shop, max_iterations=300, threads=1).schedule
    found = plan.simulate(np.random.default_rng(0).lognormal(0, 0.15, (200, 20, 3)))
    assert found.makespan.max() < 1.5 * plan.makespan


def test_it_takes_no_memory_beyond_its_result():
    plan = fs.decode_order(fs.generate(30, (4, 4), due_dates=True), range(30))
    factors = np.ones((20_000, 30, 2))
    tracemalloc.start()
    found = plan.simulate(factors)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * sum(own.nbytes for own in vars(found).values())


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
        ([[[1], [np.inf]]], "is inf"),
        (np.full((9000, 2, 1), np.nan), "is nan"),
    ],
)
def test_bad_factors_are_refused(factors, message):
    with pytest.raises(fs.InputError, match=message):
        fs.decode_order(fs.Instance([[[1], [2]]]), [0, 1]).simulate(factors)


def test_a_schedule_that_waits_for_itself_is_refused():
    plan = fs.Schedule(
        fs.Instance([[[5], [5]]], after=[[1, 0]]), [[0], [0]], [[0], [5]], [[5], [10]]
    )
    with pytest.raises(fs.InputError, match=r"job 'J1'.*mend what `check` lists"):
        plan.simulate(np.ones((1, 2, 1)))


def test_risk_keeps_short_times_and_slight_noise(tmp_path):
    fs.write(fs.decode_order(fs.Instance([[[0.001]]]), [0]), tmp_path / "plan.json")
    text = flowspan_here("risk", tmp_path / "plan.json", "--noise", "0.4%").stdout
    assert "0.4% noise" in text and "0.001005" in text


def test_risk_counts_an_order_by_its_last_lot(tmp_path):
    shop = fs.Instance([[[10], [10], [1]]], due=[20, 20, None], lot_of=["SO", "SO", None])
    fs.write(fs.decode_order(shop, [0, 1, 2]), tmp_path / "plan.json")
    done = flowspan_here("risk", tmp_path / "plan.json", "--scenarios", 20_000, "--json")
    order, undated = json.loads(done.stdout)["orders"]
    # The sum of two times is nearly normal, with a deviation of 1.5 times the root of 2.
    assert order["on_time"] == pytest.approx(0.52, abs=0.02)
    assert order["end_90"] == pytest.approx(20 + 1.28 * 1.5 * 2**0.5, abs=0.15)
    assert undated["on_time"] is None
    for noise in ("15", "1"):
        assert flowspan_here("risk", tmp_path / "plan.json", "--noise", noise).returncode == 2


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
