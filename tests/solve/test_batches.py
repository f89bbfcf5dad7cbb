"""A batch has the same values by any path, and for objectives alone or in a list."""

import numpy as np
import pytest

import flowspan as fs
from support import shops

OBJECTIVES = ["makespan", "total_tardiness", {"tardy_jobs": 2.5, "total_setup": 1}]


@pytest.mark.parametrize("level", ["off", "portable", "avx512"])
@pytest.mark.parametrize("rows", [1, 2, 19, 3001])
@pytest.mark.parametrize("decoder", ["assign_first", "sequence_first", None])
def test_each_column_is_one_objective(monkeypatch, level, rows, decoder):
    monkeypatch.setenv("FLOWSPAN_SIMD", level)
    shop = fs.generate(9, (2, 3), seed=rows, setups=True, due_dates=True)
    keys = np.random.default_rng(rows).random((rows, 18))
    keys[::3, 1] = keys[::3, 0] + 1e-13  # Too close for a vector to order.
    orders = keys[:, :9].argsort()

    def values(objective):
        if decoder is None:
            return fs.evaluate_orders(shop, orders, objective=objective, threads=2)
        return fs.evaluate(shop, keys, decoder, objective=objective, threads=2)

    table = values(OBJECTIVES)
    assert table.tolist() == np.column_stack(list(map(values, OBJECTIVES))).tolist()
    plan = fs.decode(shop, keys[-1], decoder) if decoder else fs.decode_order(shop, orders[-1])
    blend = 2.5 * plan.tardy_jobs + plan.total_setup
    assert table[-1].tolist() == [plan.makespan, plan.total_tardiness, blend]
    assert values(["makespan"]).shape == (rows, 1)


def test_an_empty_list_and_bad_keys_are_refused():
    shop = fs.generate(3, (2, 2), seed=1)
    with pytest.raises(fs.InputError, match="empty list"):
        fs.evaluate(shop, np.zeros(6), objective=[])
    with pytest.raises(fs.InputError, match=r"keys\[0\]\[0\]"):
        fs.evaluate(shop, np.full((5, 6), 2.0), objective=["makespan", "total_flow_time"])


@pytest.mark.parametrize("level", ["portable", "avx2", "avx512"])
def test_vectors_give_the_scalar_values_under_breaks_and_shifts(monkeypatch, level):
    for seed in range(150):
        draw = np.random.default_rng(seed)
        fields = shops.random_fields(seed, jobs=1 + seed % 12) | {"crews": None}
        machines = [len(stage[0]) for stage in fields["times"]]

        def spans(count, draw=draw):
            return [[a, a + b] for a, b in draw.integers(1, 12, (count, 2)).tolist()]

        fields["breaks"] = [[spans(seed % 3) for _ in range(count)] for count in machines]
        if seed % 2:
            fields["shifts"] = [
                [[[*span, 24] for span in spans(k % 3)] for k in range(1, count + 1)]
                for count in machines
            ]
        if seed % 6 == 3:
            fields["shifts"] = [[stage[0]] * len(stage) for stage in fields["shifts"]]
        shop = fs.Instance(**fields)
        keys = draw.random((20, shop.jobs * shop.stages))
        keys[:2] = [[0], [1]]  # One machine does all, and ends as late as any row can.
        wanted = {"objective": ["makespan", "total_flow_time", "total_setup"]}
        values = []
        for own in ("off", level):
            monkeypatch.setenv("FLOWSPAN_SIMD", own)
            found = [
                fs.evaluate(shop, keys, d, **wanted) for d in ("assign_first", "sequence_first")
            ]
            values.append(
                [*found, fs.evaluate_orders(shop, keys[:, : shop.jobs].argsort(), **wanted)]
            )
        assert np.array_equal(*values), seed
