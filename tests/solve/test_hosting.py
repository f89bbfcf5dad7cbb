"""Threads, processes and signals."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flowspan as fs
from support import ROOT, python

SHOP = fs.generate(30, (4, 4), seed=3)


def threaded_work(_=None):
    keys = np.random.default_rng(0).random((20_000, 60))
    tiny = fs.generate(4, (2, 2))
    return (
        fs.evaluate(SHOP, keys, threads=2).sum(),
        fs.solve(SHOP, max_iterations=300, threads=2).objective,
        fs.solve(tiny, fs.MILP(warm_start=False), threads=2).objective,
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))
)
def test_children_work_after_the_parent_used_threads(start):
    script = f"""
import multiprocessing
from solve import test_hosting
expected = test_hosting.threaded_work()
with multiprocessing.get_context({start!r}).Pool(2) as pool:
    assert pool.map_async(test_hosting.threaded_work, range(2)).get(60) == [expected] * 2
"""
    python(script, cwd=ROOT / "tests")


def test_threads_share_an_instance():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(threaded_work, range(4))) == {threaded_work()}


def test_the_gil_is_released(hard_shop):
    started, spins = threading.Event(), 0
    limits = {"time_limit": 0.5, "threads": 1}
    solver = threading.Thread(target=lambda: (started.set(), fs.solve(hard_shop, **limits)))
    solver.start()
    started.wait()
    while solver.is_alive():
        solver.join(0.001)
        spins += 1
    assert spins > 10


def test_a_callback_may_solve(example):
    inner = []
    fs.solve(
        SHOP,
        max_iterations=100,
        threads=2,
        callback=lambda _: inner.append(fs.solve(example, threads=2)),
    )
    assert {result.objective for result in inner} == {24}


@pytest.mark.parametrize("method", [fs.Search(), fs.GA(), fs.MILP()], ids=repr)
def test_ctrl_c_carries_the_best_result(method):
    shop = fs.generate(15, (3, 3, 3), kind="correlated", setups=True)
    timer = threading.Timer(1, signal.raise_signal, [signal.SIGINT])

    def arm(_):
        if not timer.ident:
            timer.start()

    with pytest.raises(KeyboardInterrupt) as caught:
        fs.solve(shop, method, time_limit=100, callback=arm)
    assert caught.value.result.runtime < 100 and fs.check(caught.value.result.schedule) == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs CPU affinity")
def test_default_threads_follow_affinity():
    script = """
import os, flowspan
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(flowspan._core.available_threads())
"""
    assert python(script).stdout == "1\n"


def test_importing_loads_only_numpy():
    script = """
import sys
before = set(sys.modules)
import flowspan
print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    loaded = {name for name in python(script).stdout.split() if name[0] != "_"}
    assert loaded - {"cython_runtime"} == {"flowspan", "numpy"}  # numpy 1 brings that along.
