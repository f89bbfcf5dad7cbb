"""A schedule as the checker sees it, and the words for its parts."""

from __future__ import annotations

from collections.abc import Iterator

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
        self.lines = [loads_of(line) for stage in schedule._operations for line in stage]
        """Each machine's loads."""
        self.loads = [load for line in self.lines for load in line]
        self.operations = [op for load in self.loads for op in load]

    def steps(self) -> Iterator[tuple[Operation, Operation]]:
        """Each operation that has a next one in its job, and that one."""
        latest: dict[int, Operation] = {}
        for op in self.operations:
            if op.job in latest:
                yield latest[op.job], op
            latest[op.job] = op

    def at(self, time: int) -> str:
        return moment_text(self.shop, from_millionths(time))

    def job(self, op: Operation) -> str:
        return f"job {self.shop.job_names[op.job]}"

    def stage(self, op: Operation) -> str:
        return f"stage {self.shop.stage_names[op.stage]}"

    def who(self, op: Operation) -> str:
        machine = self.shop.machine_names[op.stage][op.machine]
        return f"{self.job(op)} on machine {machine} ({self.stage(op)})"
