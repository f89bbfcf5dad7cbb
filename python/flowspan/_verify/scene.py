"""A schedule as the checker sees it, and the words for its parts."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property

from flowspan._model.clock import moment_text
from flowspan._model.exact import as_text, from_millionths
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation, Timetable, loads_of


def length(time: int) -> str:
    return as_text(from_millionths(time))


class Scene:
    def __init__(self, schedule: Timetable) -> None:
        self.schedule, self.shop = schedule, schedule.instance
        self.rules = rules_of(self.shop)
        self.lines = [loads_of(line) for line in schedule._lines]
        """Each machine's loads."""
        self.loads = [load for line in self.lines for load in line]
        self.operations = [op for load in self.loads for op in load]

    @cached_property
    def routes(self) -> dict[int, list[Operation]]:
        """By job, its operations in the order of the stages."""
        routes: dict[int, list[Operation]] = {}
        for op in sorted(self.operations, key=lambda op: op.stage):
            routes.setdefault(op.job, []).append(op)
        return routes

    def steps(self) -> Iterator[tuple[Operation, Operation]]:
        """Each operation that has a next one in its job, and that one."""
        return (pair for route in self.routes.values() for pair in itertools.pairwise(route))

    def at(self, time: int) -> str:
        return moment_text(self.shop, from_millionths(time))

    def job(self, op: Operation) -> str:
        return f"job {self.shop.job_names[op.job]}"

    def stage(self, op: Operation) -> str:
        return f"stage {self.shop.stage_names[op.stage]}"

    def who(self, op: Operation) -> str:
        machine = self.shop.machine_names[op.stage][op.machine]
        return f"{self.job(op)} on machine {machine} ({self.stage(op)})"
