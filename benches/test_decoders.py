"""Time for each chromosome, at 30 jobs on 4 + 4 machines unless stated."""

from functools import partial

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem

import flowspan as fs
from figures import DECODERS, GENERATIONS, GROWTH, OBJECTIVES, THREADS
from flowspan._verify.floor import Floor
from flowspan.reference import _decode

SHOP = fs.generate(30, (4, 4), seed=1)
KEYS = np.random.default_rng(1).random((16_384, 60))
SHOPS = {
    "plain": (SHOP, "makespan"),
    "setups": (fs.generate(30, (4, 4), seed=1, setups=True, due_dates=True), "total_tardiness"),
    "breaks": (fs.generate(30, (4, 4), seed=1, kind="correlated", breaks=True), "makespan"),
    "shifts": (fs.generate(30, (4, 4), seed=1, kind="correlated", shifts=True), "makespan"),
}
each_decoder = pytest.mark.parametrize("decoder", ["assign_first", "sequence_first"])


def reference_makespans(keys, decoder):
    """Only the decoding is timed: no check of the keys, and no Schedule."""
    makespans = []
    for genes in keys.reshape(len(keys), SHOP.stages, -1).tolist():
        floors = [Floor(SHOP, stage) for stage in range(SHOP.stages)]
        _decode(SHOP, floors, genes, decoder == "assign_first")
        makespans.append(max(op.end for op in floors[-1].placed))
    return makespans


@pytest.mark.parametrize("level", ["off", "portable", "avx2", "avx512"])
@pytest.mark.parametrize("decoder", ["assign_first", "sequence_first", "job orders"])
@pytest.mark.parametrize("rules", SHOPS)
def test_decoding(measure, monkeypatch, rules, decoder, level):
    monkeypatch.setenv("FLOWSPAN_SIMD", level)
    if fs._core.vector_level() != level:
        pytest.skip(f"this CPU has no {level}")
    shop, objective = SHOPS[rules]
    call = partial(fs.evaluate, shop, KEYS, decoder)
    if decoder == "job orders":
        call = partial(fs.evaluate_orders, shop, KEYS[:, :30].argsort())
    cell = DECODERS, f"{rules}, {decoder}", level.replace("off", "scalar")
    measure(cell, partial(call, objective=objective, threads=1), len(KEYS))


@each_decoder
def test_reference(measure, decoder):
    measure(
        (DECODERS, f"plain, {decoder}", "Python"),
        lambda: reference_makespans(KEYS[:50], decoder),
        50,
    )


@each_decoder
@pytest.mark.parametrize("size", ["small", "large"])
@pytest.mark.parametrize("threads", [1, 2])
def test_threads(measure, decoder, size, threads):
    keys = KEYS[:100] if size == "small" else np.tile(KEYS, (4, 1))
    cell = THREADS, f"{decoder}, {len(keys):,} rows", f"threads: {threads}"
    measure(cell, lambda: fs.evaluate(SHOP, keys, decoder, threads=threads), len(keys))


@each_decoder
@pytest.mark.parametrize("jobs", [1_000, 10_000])
def test_growth(measure, decoder, jobs):
    shop, keys = fs.generate(jobs, (4, 4)), np.random.default_rng(1).random((16, 2 * jobs))
    measure(
        (GROWTH, decoder, f"{jobs:,} jobs"), lambda: fs.evaluate(shop, keys, decoder, threads=1), 16
    )


def test_our_generation(measure):
    run = fs.GA(population=100).start(SHOP, threads=1)
    measure((GENERATIONS, "flowspan", ""), lambda: run.step(200), 200)


def test_pymoos_generation(measure):
    class Line(Problem):
        def _evaluate(self, keys, out, *_, **__):
            out["F"] = np.array(reference_makespans(keys, "assign_first"), float)

    ga = GA(pop_size=100, eliminate_duplicates=False)
    ga.setup(Line(n_var=60, n_obj=1, xl=0.0, xu=1.0), termination=("n_gen", 10**6), seed=1)
    ga.next()
    measure((GENERATIONS, "pymoo around the reference", ""), ga.next)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("setups", [False, True])
@each_decoder
def test_several_objectives(measure, decoder, setups, count):
    shop = fs.generate(30, (4, 4), seed=1, setups=setups, due_dates=True)
    objectives = ["total_tardiness", "makespan", "total_flow_time"][:count]
    call = partial(fs.evaluate, shop, KEYS, decoder, objective=objectives, threads=1)
    row = f"{'setups' if setups else 'plain'}, {decoder}"
    measure((OBJECTIVES, row, f"objectives: {count}"), call, len(KEYS))
