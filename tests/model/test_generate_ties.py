import random

import numpy as np
import pytest

import flowspan as fs
from flowspan._model import generate_ties

FLAGS = ("shared_machine", "assemblies", "forbidden", "deadlines", "pins")
RULES = ("due_dates", "breaks", "transfers", "max_waits", "blocking", "ovens", "unbroken", "setups")


def test_each_tie_is_as_described():
    plain = fs.generate(20, (2, 2, 2), families=4, due_dates=True)
    ties = {"operators": 3, "moulds": 2, "lots": 3, **dict.fromkeys(FLAGS, True)}
    shop = fs.generate(20, (2, 2, 2), families=4, due_dates=True, **ties)
    assert all(map(np.array_equal, shop.times, plain.times))
    assert shop.resources == {"Operator": 3, "Mould 1": 1, "Mould 2": 1}
    assert [row["job"] for row in shop.needs if "job" in row] == list(range(20))
    assert shop.same_machine == (((0, 0), (2, 0)),)
    assert shop.lot_of[:4] == ("O1", "O1", "O1", "O2") and shop.due[2] == plain.due[0]
    assert (len(shop.after), np.isfinite(shop.deadline).sum()) == (12, 4)
    assert sum("start" in pin for pin in shop.pinned) == 1 < len(shop.pinned)
    assert np.isinf(shop.setup[0][3, 0]) and np.isfinite(np.triu(shop.setup[0])).all()
    assert fs.check(fs.solve(shop, max_iterations=3000, threads=1).schedule) == []


@pytest.mark.parametrize("seed", range(40))
def test_the_ties_leave_a_valid_schedule(seed, monkeypatch):
    plans, plain_plan = [], generate_ties._plain_plan
    monkeypatch.setattr(
        generate_ties, "_plain_plan", lambda *given: plans.append(plain_plan(*given)) or plans[0]
    )
    draw = random.Random(seed)
    keys = {name: draw.random() < 0.5 for name in (*FLAGS, *RULES)} | {"deadlines": True}
    for name in ("operators", "moulds", "lots", "families", "crews"):
        keys[name] = draw.choice([None, 1, 3])
    shop = fs.generate(12, (2, 1, 3), seed=seed, kind="unrelated", barred=0.3, **keys)
    (plan,) = plans
    assert fs.check(fs.Schedule(shop, plan.machine, plan.start, plan.end, plan.setup_start)) == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shared_machine": True, "ovens": True}, "two stages without ovens"),
        ({"machines": [2], "forbidden": True, "ovens": True}, "a stage with setups"),
        ({"operators": 0}, "operators"),
        ({"pins": "yes"}, "pins"),
    ],
)
def test_what_cannot_be_made_is_refused(keys, message):
    with pytest.raises(fs.InputError, match=message):
        fs.generate(**keys)
