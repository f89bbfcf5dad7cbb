import numpy as np
import pytest

import flowspan as fs
from support import DECODERS
from support.shops import random_fields, random_objective, real_fields

PAPERS_CHROMOSOME = [0.56, 0.13, 0.98, 0.24, 0.72, 0.03, 0.74, 0.33]


def awkward_keys(seed, rows, genes):
    """Plain, tied, nearly tied and extreme keys, and keys on the edge between two machines."""
    draw = np.random.default_rng(seed)
    edges = draw.integers(0, 13, (rows, genes)) / 12
    kinds = [
        draw.random((rows, genes)),
        edges,
        np.nextafter(edges, draw.integers(0, 2, (rows, genes))),
        0.5 + draw.integers(0, 4, (rows, genes)) * 2.0 ** -draw.integers(20, 54),
        draw.choice([0.0, -0.0, 5e-324, 1e-300, 1.0], (rows, genes)),
    ]
    return np.stack(kinds)[draw.integers(0, len(kinds), rows), np.arange(rows)]


def assert_all_paths_agree(shop, keys, objective="makespan"):
    for decoder in DECODERS:
        expected = [fs.reference.decode(shop, row, decoder) for row in keys]
        values = fs.evaluate(shop, keys, decoder, objective=objective)
        assert values.tolist() == [plan.value(objective) for plan in expected]
        for row, plan in zip(keys[:3], expected):
            decoded = fs.decode(shop, row, decoder)
            for name in ("machine", "setup_start", "start", "end"):
                assert getattr(decoded, name).tolist() == getattr(plan, name).tolist()
            assert fs.check(decoded) == []


@pytest.mark.parametrize("decode", [fs.decode, fs.reference.decode])
def test_the_papers_chromosome(decode):
    machines = decode(fs.Instance([np.ones((4, 3)), np.ones((4, 2))]), PAPERS_CHROMOSOME).machine
    assert (machines.T + 1).tolist() == [[2, 1, 3, 1], [2, 1, 2, 1]]
    plan = decode(fs.Instance(np.ones((2, 4, 1))), PAPERS_CHROMOSOME, "sequence_first")
    assert plan.sequences == [[[2, 0, 3, 1]], [[2, 0, 3, 1]]]


def test_the_ready_time_of_an_unused_machine_does_not_count(level):
    shop = fs.Instance([[[1, 1]], [[1, 1]]], ready=[[0, 50], [0, 90]])
    assert [fs.evaluate(shop, np.zeros((9, 2)), decoder).max() for decoder in DECODERS] == [2, 2]


@pytest.mark.parametrize("jobs", [1, 2, 3, 8, 17, 32, 33, 70])
def test_every_path_equals_the_reference(level, jobs):
    for seed in range(8):
        fields = random_fields(
            seed, jobs, 1 + seed % 3, machines=7, rules=(), longest=[9, 400][seed % 2]
        )
        keys = awkward_keys(seed, (1, 3, 7, 9, 16, 17, 21, 33)[seed], jobs * len(fields["times"]))
        assert_all_paths_agree(fs.Instance(**fields), keys, random_objective(seed))


@pytest.mark.parametrize("jobs", [256, 512, 513])
def test_many_jobs(level, jobs):
    shop = fs.Instance(**random_fields(jobs, jobs, 2, machines=9, rules=()))
    assert_all_paths_agree(shop, awkward_keys(jobs, 7, 2 * jobs))


def test_rules_in_the_decoders():
    for seed in range(30):
        shop = fs.Instance(**random_fields(seed, 12, 2))
        assert_all_paths_agree(shop, awkward_keys(seed, 4, 24), random_objective(seed))


@pytest.mark.parametrize("bits", [8, 15, 16, 24, 28, 29, 31, 32, 46, 47, 53])
def test_horizons_at_each_integer_width(level, bits):
    for horizon in range(2**bits - 3, min(2**bits + 2, 2**53)):
        times = [[[3, 3], [2, 2], [1, 1]], [[2], [1], [horizon // 2]]]
        shop = fs.Instance(times, release=[horizon - horizon // 2 - 9] * 3)
        assert shop._engine.horizon == horizon
        assert_all_paths_agree(shop, awkward_keys(bits, 5, 6))


def test_threads_and_layouts_change_nothing():
    shop, keys = fs.generate(), np.random.default_rng(0).random((9001, 60), np.float32)
    wide = keys.astype(np.float64)
    expected = fs.evaluate(shop, wide, threads=1)
    for layout in (
        keys,
        np.asfortranarray(wide),
        np.repeat(wide, 2, axis=1)[:, ::2],
        wide.astype(">f8"),
    ):
        assert np.array_equal(fs.evaluate(shop, layout, threads=3), expected)
    assert np.array_equal(fs.evaluate(shop, wide[:9].tolist()), expected[:9])
    assert fs.evaluate(shop, wide[0]).tolist() == [expected[0]]
    assert fs.evaluate(shop, wide[:0]).shape == (0,)


@pytest.mark.parametrize("bad", [np.nan, -1e-300, 1.0000000000000002, np.inf])
def test_a_key_out_of_range_is_named(level, example, bad):
    keys = np.zeros((40, 12))
    keys[37, 11] = bad
    for decoder in DECODERS:
        with pytest.raises(fs.InputError, match=r"keys\[37\]\[11\]"):
            fs.evaluate(example, keys, decoder)
    for decode in (fs.decode, fs.reference.decode):
        with pytest.raises(fs.InputError, match=r"\[11\]"):
            decode(example, keys[37])


@pytest.mark.parametrize("shape", [(), (11,), (3, 13), (12, 1), (1, 1, 12)])
def test_keys_of_the_wrong_shape(example, shape):
    with pytest.raises(fs.InputError, match=r"keys has shape .* 12"):
        fs.evaluate(example, np.zeros(shape))


def test_an_unknown_vector_level_is_refused(example, monkeypatch):
    monkeypatch.setenv("FLOWSPAN_SIMD", "sse")
    with pytest.raises(fs.InputError, match="FLOWSPAN_SIMD"):
        fs.evaluate(example, np.zeros(12))


def test_job_orders():
    shop = fs.Instance([[[4, 9], [1, 2]], [[1], [5]]])
    assert fs.evaluate_orders(shop, [[0, 1], [1, 0]]).tolist() == [8, 7]
    assert fs.decode_order(shop, [0, 1]).sequences == [[[0], [1]], [[1, 0]]]
    with pytest.raises(fs.InputError, match=r"orders\[1\]\[1\] repeats job 1"):
        fs.evaluate_orders(shop, np.array([[0, 1], [1, 1]]))


def test_job_orders_agree_with_their_schedules():
    for seed in range(20):
        shop, objective = fs.Instance(**random_fields(seed, 9, 3)), random_objective(seed)
        orders = np.argsort(np.random.default_rng(seed).random((3, 9)))
        plans = [fs.decode_order(shop, order) for order in orders]
        assert not any(map(fs.check, plans))
        values = fs.evaluate_orders(shop, orders, objective=objective)
        assert values.tolist() == [plan.value(objective) for plan in plans]


def test_vectors_equal_the_scalar_path_with_setups_and_transfers(level, monkeypatch):
    objective = {"total_tardiness": 2, "total_setup": 3, "makespan": 1}
    for seed in range(40):
        rules = ("setups", "transfer", "family")[: seed % 4]
        shop = fs.Instance(**real_fields(seed, 1 + seed, 1 + seed % 3, machines=5, rules=rules))
        keys = np.random.default_rng(seed).random((21, shop.jobs * shop.stages))
        orders, values = keys[:, : shop.jobs].argsort(), []
        for path in (level, "off"):
            monkeypatch.setenv("FLOWSPAN_SIMD", path)
            for goal in (objective, "makespan"):
                values += [fs.evaluate(shop, keys, name, objective=goal) for name in DECODERS]
                values.append(fs.evaluate_orders(shop, orders, objective=goal))
        assert np.array_equal(values[:6], values[6:])
