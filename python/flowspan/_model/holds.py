"""Who holds each resource when, worked out from a schedule's times without the engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation, Timetable


class Hold(NamedTuple):
    """In millionths."""

    begin: int
    end: int
    amount: int
    operation: Operation


def holds_by_resource(schedule: Timetable) -> dict[str, list[Hold]]:
    """Each in order of time. What takes no time holds nothing."""
    rules = rules_of(schedule.instance)
    found: dict[str, list[Hold]] = {name: [] for name in rules.resources}
    for op in (op for line in schedule._lines for op in line) if rules.has_needs else ():
        if (begin := min(op.setup_start, op.start)) < op.end:
            for name, amount in rules.needs(op.stage, op.job, op.machine).items():
                found[name].append(Hold(begin, op.end, amount, op))
    return {name: sorted(holds) for name, holds in found.items()}


def crew_holds(schedule: Timetable, stage: int) -> list[Hold]:
    """A setup holds one of its stage's crews."""
    ops = (op for line in schedule._operations[stage] for op in line if op.setup and not op.joins)
    return sorted(Hold(op.setup_start, op.setup_end, 1, op) for op in ops)


def use_over_time(holds: Iterable[Hold]) -> Iterator[tuple[int, int, int]]:
    """Each stretch in which the same amount is held, if any is: its begin, end and amount."""
    changes: dict[int, int] = {}
    for begin, end, amount, _ in holds:
        changes[begin], changes[end] = changes.get(begin, 0) + amount, changes.get(end, 0) - amount
    held, since = 0, 0
    for moment, change in sorted(changes.items()):
        if change:
            if held:
                yield since, moment, held
            held, since = held + change, moment
