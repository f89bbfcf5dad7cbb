"""One call of `solve`, as the methods see it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NoReturn

from flowspan._model.arrays import Ints
from flowspan._model.engine import core
from flowspan._model.instance import Instance
from flowspan._model.objective import Goal
from flowspan._model.result import Improvement, Result
from flowspan._model.schedule import Schedule, from_engine

Standing = tuple[float, int, int, int]
"""Seconds, cost, bound and iterations."""
Allowance = tuple[core.Stopwatch, float | None, int | None, int | None]


@dataclass
class Request:
    """Checked arguments. Costs are in the engine's whole numbers."""

    instance: Instance
    goal: Goal
    stopwatch: core.Stopwatch
    time_limit: float | None = None
    max_iterations: int | None = None
    target: int | None = None
    seed: int = 0
    threads: int | None = None
    initial: Ints | None = None
    on_improvement: Callable[[Result], Any] | None = None
    on_pulse: Callable[[], Any] | None = None
    _heard: list[Improvement] = field(default_factory=list, init=False)

    def elapsed(self) -> float:
        return self.stopwatch.seconds()

    def time_left(self) -> float | None:
        return None if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def allowance(self) -> Allowance:
        return self.stopwatch, self.time_limit, self.max_iterations, self.target

    def deadline(self, share: float) -> float | None:
        """The stopwatch's reading when that share of the time left has passed."""
        if self.time_limit is None:
            return None
        spent = self.elapsed()
        return spent + share * max(0.0, self.time_limit - spent)

    def lower_bound(self, share: float) -> int:
        """As strong as that share of the time left allows."""
        allowance = (self.stopwatch, self.deadline(share), None, None)
        return core.lower_bound(self.instance._engine, self.goal.engine, allowance)

    def heed(self, report: core.Report) -> core.Report:
        """Passes on the engine's word of a false bound."""
        if report.refutation is not None:
            self.refute(*report.refutation)
        return report

    def refute(self, bound: int, cost: int) -> None:
        warn_of_false_bound(self.goal.value(bound), self.goal.value(cost))

    def listeners(self) -> tuple[Any, Any]:
        """The engine's two callbacks."""

        def hear(columns: Sequence[Ints], standing: Standing) -> bool:
            return not self.has_breach(standing) and self.announce(self.schedule(columns), standing)

        return (hear if self.on_improvement else None), self.on_pulse

    def has_breach(self, standing: Standing) -> bool:
        return self.instance._can_miss and standing[1] >= self.ceiling

    @cached_property
    def ceiling(self) -> int:
        """The least cost of a schedule with a breach."""
        return self.goal.engine.ceiling(self.instance._engine)

    def announce(self, schedule: Schedule, standing: Standing) -> bool:
        """Tells the caller of a better schedule. True if the caller wants to stop."""
        if self.on_improvement is None:
            return False
        self._heard.append(self._improvement(standing))
        return bool(self.on_improvement(self._result(schedule, standing, self._heard)))

    def schedule(self, columns: Sequence[Ints]) -> Schedule:
        return from_engine(self.instance, columns, self.goal.stated)

    def retimed(self, rows: Ints) -> tuple[Schedule, int]:
        """The earliest schedule for `(job, stage, machine, joins)` rows, and its cost."""
        columns, cost = core.timetable(self.instance._engine, self.goal.engine, rows, False)
        return self.schedule(columns), cost

    def _improvement(self, standing: Standing) -> Improvement:
        seconds, cost, bound, iterations = standing
        return Improvement(seconds, self.goal.value(cost), self.goal.value(bound), iterations)

    def _result(self, schedule: Schedule, last: Standing, history: list[Improvement]) -> Result:
        _, cost, bound, iterations = last
        if bound > cost:
            self.refute(bound, cost)
            bound, history = 0, [step._replace(lower_bound=0) for step in history]
        return Result(
            schedule,
            self.goal.value(cost),
            self.goal.value(bound),
            "optimal" if cost == bound else "feasible",
            self.elapsed(),
            iterations,
            tuple(history),
        )

    def finish(
        self,
        schedule: Schedule,
        last: Standing,
        history: list[Standing],
        error: BaseException | None,
    ) -> Result:
        """The result, or the exception that ended the run with the result attached."""
        result = self._result(schedule, last, [self._improvement(step) for step in history])
        if error is not None:
            raise_with(error, result)
        return result


def warn_of_false_bound(bound: float, value: float) -> None:
    warnings.warn(
        f"a lower bound of {bound:.15g} proved false, since a schedule reaches {value:.15g}; the "
        "schedule is sound, and a weaker bound is given. This is a fault in flowspan: please "
        "report it, with the instance",
        RuntimeWarning,
        stacklevel=2,
    )


def raise_with(error: BaseException, result: Any) -> NoReturn:
    """Raises `error` carrying the work done so far as `error.result`."""
    vars(error)["result"] = result
    raise error
