"""What a schedule achieves, worked out from its times without the engine."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.exact import MILLION, from_millionths, in_millionths, millionths
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Timetable


class MachineUse(NamedTuple):
    """How one machine spends the schedule."""

    stage: int
    machine: int
    jobs: int
    processing: float
    setup: float
    utilisation: float
    """Processing as a share of its working time between being ready and the makespan."""


MachineUse.__module__ = "flowspan"


def job_ends(schedule: Timetable) -> Floats:
    ends: Floats = np.where(schedule.machine >= 0, schedule.end, 0).max(axis=1)
    return ends


def lateness(schedule: Timetable) -> list[int | None]:
    """In millionths; `None` for a job with no due time."""
    jobs = zip(in_millionths(job_ends(schedule)), rules_of(schedule.instance).due)
    return [None if due is None else end - due for end, due in jobs]


def order_ends(schedule: Timetable) -> list[tuple[int, int]]:
    """Each order's first lot, and the end of its last in millionths."""
    ends: dict[int, int] = {}
    for first, end in zip(
        schedule.instance._first_lots.tolist(), in_millionths(job_ends(schedule))
    ):
        ends[first] = max(end, ends.get(first, end))
    return list(ends.items())


def exact_measure(schedule: Timetable, name: str) -> Fraction:
    rules = rules_of(schedule.instance)
    if name == "total_setup":
        lines = schedule._operations if any(rules.has_setups) else []
        return Fraction(
            sum(op.setup for stage in lines for line in stage for op in line if not op.joins),
            MILLION,
        )
    orders = order_ends(schedule)
    if name == "makespan":
        return Fraction(max(end for _, end in orders), MILLION)
    if name == "total_flow_time":
        flows = (rules.weight[job] * (end - rules.release[job]) for job, end in orders)
        return Fraction(sum(flows), MILLION**2)
    dated = ((rules.weight[job], end, rules.due[job]) for job, end in orders)
    tardy = [(weight, end - due) for weight, end, due in dated if due is not None and end > due]
    if name == "total_tardiness":
        return Fraction(sum(weight * late for weight, late in tardy), MILLION**2)
    if name == "max_tardiness":
        return Fraction(max((late for _, late in tardy), default=0), MILLION)
    return Fraction(sum(weight for weight, _ in tardy), MILLION)


def machine_use(schedule: Timetable) -> tuple[MachineUse, ...]:
    rules, uses = rules_of(schedule.instance), []
    makespan = max(in_millionths(job_ends(schedule)))
    for stage, lines in enumerate(schedule._operations):
        for machine, line in enumerate(lines):
            calendar, loads = rules.calendars[stage][machine], [op for op in line if not op.joins]
            busy = sum(calendar.running.worked(op.start, op.end) for op in loads)
            setup = from_millionths(sum(op.setup for op in loads))
            after_hours = busy - sum(calendar.staffed.worked(op.start, op.end) for op in loads)
            since = max(rules.ready[stage][machine], millionths(schedule._since))
            open_time = calendar.staffed.worked(since, makespan) + after_hours
            share = busy / open_time if open_time > 0 else 0.0
            uses.append(MachineUse(stage, machine, len(line), from_millionths(busy), setup, share))
    return tuple(uses)
