"""The default method."""

from __future__ import annotations

from dataclasses import dataclass

from flowspan._model.engine import core
from flowspan._model.errors import NoScheduleError, verdict_on_schedule
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule
from flowspan._solve.method import Method
from flowspan._solve.request import Request
from flowspan._verify.check import misses

MOST_NAMED = 10


@dataclass(frozen=True)
class Search(Method):
    """Construction, annealing, lower bounds and exact search, on all cores.

    With no limit it stops at a proof or after a time that suits the size: about a second at 30
    jobs, and under ten at any size. An iteration is a fixed amount of work on each thread,
    some tens of microseconds.
    """

    __module__ = "flowspan"

    def _run(self, request: Request) -> Result:
        return search(request)


def search(request: Request, without: tuple[str, ...] = ()) -> Result:
    """`without` names parts to switch off, for the ablation benchmark."""
    if request.target is not None and request.instance._can_miss:
        request.target = min(request.target, request.ceiling - 1)
    report = core.search(
        request.instance._engine,
        request.goal.engine,
        request.initial,
        (request.seed, request.threads, without),
        request.allowance(),
        request.listeners(),
    )
    request.heed(report)
    schedule = request.schedule(report.columns)
    if request.has_breach(report.last):
        raise report.error or _no_schedule(schedule, report.last[2] >= request.ceiling)
    history = [step for step in report.history if not request.has_breach(step)]
    return request.finish(schedule, report.last, history, report.error)


def _no_schedule(nearest: Schedule, is_proved: bool) -> NoScheduleError:
    texts = [miss.text for miss in misses(nearest)]
    more = f"; and {len(texts) - MOST_NAMED} more" * (len(texts) > MOST_NAMED)
    error = NoScheduleError(
        f"no schedule: in the nearest, {'; '.join(texts[:MOST_NAMED])}{more}. "
        f"{verdict_on_schedule(is_proved)}"
    )
    error.nearest, error.is_proved = nearest, is_proved
    return error
