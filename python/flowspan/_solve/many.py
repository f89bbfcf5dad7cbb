"""Many solves, on local cores or on any executor."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from flowspan._model.arguments import thread_count
from flowspan._model.arrays import entries, is_nested
from flowspan._model.engine import core
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.objective import Objective
from flowspan._model.result import Result
from flowspan._solve.entry import checked_method, new_request, run
from flowspan._solve.method import Method
from flowspan._solve.request import raise_with


class BatchError(RuntimeError):
    """Some instances failed. `results` has `None` for those; `errors` says why, by position."""

    __module__ = "flowspan"

    def __init__(self, results: list[Result | None], errors: dict[int, BaseException]) -> None:
        super().__init__(results, errors)
        self.results, self.errors = results, errors

    def __str__(self) -> str:
        causes = [f"instance {at}: {error!r}" for at, error in list(self.errors.items())[:5]]
        count = f"{len(self.errors)} of {len(self.results)} instances failed"
        return f"{count}, and the others are in .results; " + "; ".join(causes)


def solve_many(
    instances: Iterable[Instance],
    method: Method | None = None,
    *,
    executor: Executor | Any = None,
    objective: Objective = "makespan",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    target: Any = None,
    seed: Any = 0,
    threads: int | None = None,
    initial: Any = None,
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
) -> list[Result]:
    """`solve` for each instance, with the results in order. Limits apply to each solve.

    `seed`, `target` and `initial` may be lists with an entry for each instance. `executor` is any
    `concurrent.futures.Executor`, or a Dask client. Each solve gets one thread unless `threads`
    says otherwise or local cores would stand idle; under `max_iterations` it is always one, so
    that results do not depend on where they ran. Failures raise `BatchError` at the end.
    """
    if isinstance(instances, Instance) or not isinstance(instances, Iterable):
        raise InputError(f"instances is {shown(instances)}; pass a list of them")
    shops, method, cores = list(instances), checked_method(method), core.available_threads()
    may_spread = executor is None and max_iterations is None
    threads = thread_count(threads) or (max(1, cores // max(1, len(shops))) if may_spread else 1)
    columns = [
        entries(name, value, len(shops), "instance") if is_nested(value) else [value] * len(shops)
        for name, value in (("target", target), ("seed", seed), ("initial", initial))
    ]
    tasks = [
        (shop, objective, time_limit, max_iterations, its_target, its_seed, threads, its_initial)
        for shop, its_target, its_seed, its_initial in zip(shops, *columns)
    ]
    if executor is None:
        stop = threading.Event()
        with ThreadPoolExecutor(max(1, cores // threads), "flowspan") as pool:
            return _gather(
                lambda task: pool.submit(_solve, method, task, callback, stop),
                tasks,
                progress,
                stop,
            )
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError(f"executor is {shown(executor)}; pass an Executor or a Dask client")
    return _gather(lambda task: executor.submit(_solve, method, task, callback), tasks, progress)


def _solve(method: Method, task: Any, callback: Any, stop: threading.Event | None = None) -> Result:
    request = new_request(*task)
    request.on_pulse = None if stop is None else stop.is_set
    return run(method._run, request, callback, False)


def _gather(
    submit: Callable[[Any], Future[Result]],
    tasks: list[Any],
    progress: bool,
    stop: threading.Event | None = None,
) -> list[Result]:
    futures: list[Future[Result]] = []
    try:
        for task in tasks:
            futures.append(_submitted(submit, task))
        for done, future in enumerate(futures, 1):
            # In short waits, since a long one misses Ctrl-C on Windows and a cancelled future.
            while not future.done():
                wait([future], timeout=0.05)
            if progress:
                end = "\r" if sys.stderr.isatty() and done < len(tasks) else "\n"
                print(f"solved {done} of {len(tasks)}", end=end, file=sys.stderr, flush=True)
    except KeyboardInterrupt as interrupt:
        running = [future for future in futures if not future.cancel()]
        if stop is not None:
            stop.set()
            wait(running, timeout=0.15)
        raise_with(interrupt, _outcomes(futures)[0] + [None] * (len(tasks) - len(futures)))
    results, errors = _outcomes(futures)
    if errors:
        raise BatchError(results, errors) from next(iter(errors.values()))
    return [result for result in results if result is not None]


def _submitted(submit: Callable[[Any], Future[Result]], task: Any) -> Future[Result]:
    """A pool that has broken refuses new work, which must not cost the results it has."""
    try:
        return submit(task)
    except Exception as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


def _outcomes(
    futures: list[Future[Result]],
) -> tuple[list[Result | None], dict[int, BaseException]]:
    results: list[Result | None] = [None] * len(futures)
    errors: dict[int, BaseException] = {}
    for index, future in enumerate(futures):
        try:
            results[index] = future.result(timeout=0)
        except Exception as error:
            errors[index] = error
    return results, errors
