import numpy as np
import pytest

import flowspan as fs


def test_the_papers_generator():
    shops = [fs.generate(31, (3, 4), seed=seed) for seed in range(40)]
    assert {time for shop in shops for table in shop.times for time in table.flat} == set(
        range(5, 11)
    )
    assert {time for shop in shops for time in shop.release[:15]} == {0}
    assert {time for shop in shops for time in shop.release[15:]} == set(range(11))
    assert {shop.ready[0][0] for shop in shops} == {0}
    assert {gap for shop in shops for gap in shop.ready[1][:3] - shop.ready[0]} == set(range(11))
    assert max(shop.ready[1][3] for shop in shops) <= 10


def test_the_seed_decides():
    assert fs.generate(seed=1) == fs.generate(seed=1) != fs.generate(seed=2)


@pytest.mark.parametrize("kind", ["paper", "unrelated", "correlated", "identical"])
def test_every_rule_can_be_switched_on(kind):
    shop = fs.generate(
        20, (3, 2), kind=kind, barred=0.5, families=4, crews=1, due_dates=True, breaks=True
    )
    assert (shop.setup[0].shape, shop.crews) == ((4, 4), (1, 1))
    assert np.isinf(shop.times[0]).any() and np.isfinite(shop.times[0]).any(axis=1).all()
    assert (shop.due > shop.release).all() and len(shop.breaks[1][1])


def test_limits_come_before_allocation():
    with pytest.raises(fs.InputError, match="limit"):
        fs.generate(100_000, (1, 1), setups=True)


@pytest.mark.parametrize("jobs", [20, 3000])
def test_further_rules_keep_the_seeds_shop_and_can_be_kept(jobs):
    keys = ("transfer", "max_wait", "blocking", "capacity", "size", "shifts", "unbroken")
    rules = dict.fromkeys(("transfers", "max_waits", "blocking", "ovens", "unbroken"), True)
    usual = {"kind": "unrelated", "families": 3, "crews": 1, "breaks": True}
    shop = fs.generate(jobs, (2, 3, 2), **usual, **rules)
    assert shop.replace(**dict.fromkeys(keys)) == fs.generate(jobs, (2, 3, 2), **usual)
    assert fs.check(fs.solve(shop, threads=1, time_limit=0).schedule) == []
