"""The default method."""

from __future__ import annotations

from dataclasses import dataclass

from flowspan._model.engine import core
from flowspan._model.result import Result
from flowspan._solve.method import Method
from flowspan._solve.request import Request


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
    report = core.search(
        request.instance._engine,
        request.goal.engine,
        request.initial,
        (request.seed, request.threads, without),
        request.allowance(),
        request.listeners(),
    )
    request.heed(report)
    return request.finish(
        request.schedule(report.columns), report.last, report.history, report.error
    )
