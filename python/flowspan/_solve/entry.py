"""The one entry to every method."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from typing import Any

from flowspan._model.arguments import of_type, real_number, thread_count, whole_number
from flowspan._model.engine import core
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.objective import Objective, goal_of
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import claiming_rows
from flowspan._solve.method import Method
from flowspan._solve.progress import ProgressLine
from flowspan._solve.request import Request
from flowspan._solve.search import Search

new_stopwatch = core.Stopwatch
"""Tests put a stalling one here."""


def solve(
    instance: Instance,
    method: Method | None = None,
    *,
    objective: Objective = "makespan",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    target: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    initial: Schedule | None = None,
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
) -> Result:
    """Finds a schedule with `method`: `Search()` (the default), `GA()` or `MILP()`.

    The run ends at a proof, after `time_limit` seconds or `max_iterations`, at a value of
    `target` or less, or when `callback`, which gets a `Result` for each improvement, returns
    true. The result is never worse than the machine sequences of `initial`. An exception from
    the callback, or a KeyboardInterrupt, reaches the caller with the best result as `.result`.
    """
    request = new_request(
        instance, objective, time_limit, max_iterations, target, seed, threads, initial
    )
    return run(checked_method(method)._run, request, callback, progress)


def checked_method(method: Any) -> Method:
    if method is None:
        return Search()
    if not isinstance(method, Method):
        raise InputError(f"method is {shown(method)}; pass fs.Search(), fs.GA() or fs.MILP()")
    return method


def new_request(
    instance: Instance,
    objective: Objective = "makespan",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    target: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    initial: Schedule | None = None,
) -> Request:
    stopwatch = new_stopwatch()
    request = Request(
        instance, goal_of(instance, objective), stopwatch, threads=thread_count(threads)
    )
    if time_limit is not None:
        request.time_limit = min(real_number("time_limit", time_limit), 1e9)
    if max_iterations is not None:
        request.max_iterations = whole_number("max_iterations", max_iterations, 0)
    if target is not None:
        request.target = request.goal.cost_at_most(real_number("target", target, -math.inf))
    if seed is None:
        seed = int.from_bytes(os.urandom(8))
    request.seed = whole_number("seed", seed, 0, 2**64 - 1)
    if initial is not None:
        other = of_type("initial", initial, Schedule).instance
        if (other.jobs, other.stages) != (instance.jobs, instance.stages):
            raise InputError(
                f"initial is a schedule for {other!r}, not for {instance!r}; "
                "use replan when the jobs change"
            )
        request.initial = claiming_rows(initial)
        try:
            if instance._engine.can_fail or other._has_ovens:
                request.retimed(request.initial)
        except core.OperationError as error:
            raise instance._refusal(error, "initial: ") from None
    return request


def run(
    method: Callable[[Request], Result],
    request: Request,
    callback: Callable[[Result], Any] | None,
    progress: bool,
) -> Result:
    if callback is not None and not callable(callback):
        raise InputError(f"callback is {shown(callback)}; pass a function that takes a Result")
    request.on_improvement = callback
    if not progress:
        return _named(method, request)
    line, result = ProgressLine(request.stopwatch), None

    def hear(improved: Result) -> Any:
        line.hear(improved)
        return callback is not None and callback(improved)

    request.on_improvement, request.on_pulse = hear, line.refresh
    try:
        result = _named(method, request)
    finally:
        line.close(result)
    return result


def _named(method: Callable[[Request], Result], request: Request) -> Result:
    try:
        return method(request)
    except core.OperationError as error:
        raise request.instance._no_schedule(error) from None
