"""What has happened in a schedule, as the engine reads it."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from flowspan._model.arrays import Bools, Floats, Ints
from flowspan._model.exact import MILLION, millionths
from flowspan._model.facts import BEGUN, Facts
from flowspan._model.timetable import Timetable, claiming_rows, in_ticks

Plan = TypeVar("Plan", bound=Timetable)


class PastInTicks(NamedTuple):
    """The engine goes by these names."""

    now: int
    begun: Ints
    waiting: Ints
    went: list[Ints]
    departures: list[tuple[int, int, int]]
    awaited: list[tuple[int, int]]
    traces: list[tuple[int, int, int, int]]


def moments_in(went: Timetable, facts: Facts) -> Floats:
    """All that the engine's ticks must be able to count."""
    awaited = (time for time, _ in facts.awaited.values())
    told = [facts.now, *facts.left.values(), *awaited, *(trace.end for trace in facts.traces)]
    return np.append(went._columns[1:4], told).astype(float)


def only(plan: Plan, is_kept: Bools) -> Plan:
    """As if all other operations were skipped. It has no facts."""
    some: Any = object.__new__(type(plan))
    machine = np.where(is_kept, plan.machine, -1)
    some._fill(plan.instance, [machine, *plan._columns[1:]], vars(plan)["made_for"])
    return cast(Plan, some)


def rows_among(plan: Timetable, is_listed: Bools) -> Ints:
    return claiming_rows(only(plan, is_listed))


def past_in_ticks(went: Timetable, facts: Facts, waiting: Ints, scale: int) -> PastInTicks:
    def ticks(time: float) -> int:
        return millionths(time) * scale // MILLION

    return PastInTicks(
        ticks(facts.now),
        rows_among(went, facts.flags & BEGUN > 0),
        waiting,
        [in_ticks(own, scale if 0 < at < 4 else 1) for at, own in enumerate(went._columns)],
        [(*cell, ticks(time)) for cell, time in facts.left.items()],
        [(job, ticks(time)) for job, (time, _) in facts.awaited.items()],
        [(stage, machine, ticks(end), own) for stage, machine, end, own in facts.traces],
    )
