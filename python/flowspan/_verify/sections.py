"""Runs of stages that longest waits, blocking or ovens tie, which a job passes in one go."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from flowspan._model.calendar import FOR_GOOD
from flowspan._model.instance import Instance
from flowspan._model.timetable import Operation
from flowspan._verify.floor import Floor, NoPlaceError


def sections(instance: Instance, floors: list[Floor]) -> list[list[Floor]]:
    """A stage is in the section of the one before if some job's tied step spans their border."""
    runs: list[list[Floor]] = []
    reach = -1
    for index, floor in enumerate(floors):
        runs += [[]] * (index > reach)
        runs[-1] = [*runs[-1], floor]
        steps = {
            job: later.index
            for later in reversed(floors[index + 1 :] if _may_tie(instance, index) else [])
            for job in later.jobs
            if floor.options[job]
        }
        waits = {
            job: wait for job in steps if (wait := floor.rules.max_wait(index, job)) is not None
        }
        can_bind = any(wait < floor.horizon for wait in waits.values())
        tied = [
            to
            for job, to in steps.items()
            if instance.blocking[index] or (can_bind and job in waits)
        ]
        reach = max([reach, *tied])
    return runs


def _may_tie(instance: Instance, stage: int) -> bool:
    return instance.blocking[stage] or instance.max_wait[stage] is not None


def is_tied(section: list[Floor]) -> bool:
    return len(section) > 1 or _takes_loads(section[0]) or _has_last_chance(section[0])


def _has_last_chance(floor: Floor) -> bool:
    """Whether some operation could come too late for one of its machines."""
    late = (
        floor.calendars[machine].process(floor.horizon, time)
        for options in ([] if floor.is_plain else floor.options)
        for machine, time in options.items()
    )
    return any(times is None or times[1] >= FOR_GOOD for times in late)


def _takes_loads(floor: Floor) -> bool:
    """Whether an oven here could hold two jobs, or must keep two of no length apart."""
    capacities = [floor.rules.capacity(floor.index, machine) for machine in range(len(floor.free))]
    if all(capacity is None for capacity in capacities) or not floor.jobs:
        return False
    smallest = min(map(floor.rules.size, floor.jobs))
    holds_two = any(capacity is not None and capacity >= 2 * smallest for capacity in capacities)
    return holds_two or any(0 in floor.options[job].values() for job in floor.jobs)


def pass_through(stops: list[Floor], job: int, arrival: int, chosen: Sequence[int]) -> int:
    """Places a job on the chosen machines, or the first that keep its rules. Gives its last end."""
    if (
        len(stops) == 1
        and stops[0].is_plain
        and (op := stops[0].next_turn(job, chosen[0], arrival))
    ):
        stops[0].place(op, op.end)
        return op.end
    routes = itertools.product(*(floor.options[job] for floor in stops))
    for route in itertools.chain([chosen], routes):
        if ops := _timed(stops, job, arrival, route):
            for floor, op, following in itertools.zip_longest(stops, ops, ops[1:]):
                leave = op.end
                if following and floor.rules.blocking[op.stage]:
                    leave = following.start - floor.rules.transfer(op.stage, job)
                floor.place(op, leave)
            return ops[-1].end
    raise NoPlaceError(job, stops[0].index)


def _timed(stops: list[Floor], job: int, arrival: int, route: Sequence[int]) -> list[Operation]:
    """Delays each operation until no wait after it is too long. Empty if that never ends."""
    ends_from = [0] * len(stops)
    while True:
        ops, reached = [], arrival
        for floor, machine, end_from in zip(stops, route, ends_from):
            if (op := floor.next_turn(job, machine, reached, end_from)) is None:
                return []
            ops.append(op)
            reached = op.end + floor.rules.transfer(floor.index, job)
        for at, (op, following) in enumerate(itertools.pairwise(ops)):
            wait = stops[at].rules.max_wait(op.stage, job)
            ends_from[at] = 0 if wait is None else following.start - wait
        if ops[-1].end > stops[0].horizon:
            return []
        if all(op.end >= end_from for op, end_from in zip(ops, ends_from)):
            return ops
