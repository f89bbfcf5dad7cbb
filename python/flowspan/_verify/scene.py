"""A schedule as the checker sees it, and the words for its parts."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from flowspan._model.clock import moment_text
from flowspan._model.exact import as_text, from_millionths, millionths
from flowspan._model.facts import BEGUN, SET_UP, WAITS_TOO_LONG
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation, Timetable, loads_of


def length(time: int) -> str:
    return as_text(from_millionths(time))


class Breach(NamedTuple):
    operation: Operation
    """The one that comes too soon or too late. For a wait, the one before it."""
    rule: str
    text: str
    claim: int | None = None
    """When its setup begins, if the breach lies there."""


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

    def _flags(self, op: Operation) -> int:
        facts = self.schedule._facts
        return 0 if facts is None else facts.flags.item(op.job, op.stage)

    def has_begun(self, op: Operation) -> bool:
        """As far as a replan has recorded."""
        return bool(self._flags(op) & BEGUN)

    def to_blame(self, operations: list[Operation]) -> Operation:
        """Of those that break a rule together, one that could still be changed."""
        return min(operations, key=self.has_begun)

    def is_fact(self, breach: Breach) -> bool:
        """Whether it has happened, or the news has left no way round it."""
        if (facts := self.schedule._facts) is None:
            return False
        flags = self._flags(breach.operation)
        if breach.rule in ("max_wait", "blocking"):
            return bool(flags & WAITS_TOO_LONG)
        is_past = breach.claim is not None and breach.claim < millionths(facts.now)
        return bool(flags & BEGUN or (flags & SET_UP and is_past))

    def at(self, time: int) -> str:
        return moment_text(self.shop, from_millionths(time))

    def job(self, op: Operation) -> str:
        return f"job {self.shop.job_names[op.job]}"

    def stage(self, op: Operation) -> str:
        return f"stage {self.shop.stage_names[op.stage]}"

    def who(self, op: Operation) -> str:
        machine = self.shop.machine_names[op.stage][op.machine]
        return f"{self.job(op)} on machine {machine} ({self.stage(op)})"
