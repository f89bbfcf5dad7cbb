import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

import flowspan as fs

SHOPS = [fs.generate(15 + seed, (3, 3, 2), kind="unrelated", seed=seed) for seed in range(8)]
BUDGET = {"max_iterations": 300}


def schedules(results):
    return [result.schedule for result in results]


@pytest.fixture(scope="module")
def expected():
    return schedules(fs.solve(shop, threads=1, **BUDGET) for shop in SHOPS)


def test_local_cores(expected):
    assert schedules(fs.solve_many(iter(SHOPS), **BUDGET)) == expected
    assert schedules(fs.solve_many(SHOPS[:1], **BUDGET)) == expected[:1]
    assert fs.solve_many([]) == []


def test_a_process_pool(expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert schedules(fs.solve_many(SHOPS, executor=pool, **BUDGET)) == expected


def test_one_failure_is_named_and_loses_nothing(expected):
    with pytest.raises(fs.BatchError, match="instance 1: InputError") as caught:
        fs.solve_many([SHOPS[0], "no shop", SHOPS[2]], **BUDGET)
    error = pickle.loads(pickle.dumps(caught.value))
    assert list(error.errors) == [1] and error.results[1] is None
    assert schedules(error.results[::2]) == [expected[0], expected[2]]


def test_ctrl_c_stops_every_solve_and_keeps_their_results(hard_shop):
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fs.solve_many([hard_shop] * 200, time_limit=100)
    first, *_, last = caught.value.result
    assert fs.check(first.schedule) == [] and last is None


def test_a_dask_cluster_that_loses_a_worker(expected, hard_shop, tmp_path):
    from distributed import Client, LocalCluster

    marker = str(tmp_path / "lost")

    def die_once(result):
        if result.schedule.instance.jobs == 18 and not os.path.exists(marker):
            open(marker, "w").close()
            os._exit(1)

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        assert (
            schedules(fs.solve_many(SHOPS, executor=client, callback=die_once, **BUDGET))
            == expected
        )
        assert os.path.exists(marker)
        race = fs.solve_many(
            [hard_shop] * 3, executor=client.get_executor(), seed=range(3), **BUDGET
        )
    assert race[0].schedule == fs.solve(hard_shop, threads=1, **BUDGET).schedule != race[1].schedule
