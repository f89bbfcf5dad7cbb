"""A schedule's operations, machine by machine, in exact numbers."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import Ints, frozen
from flowspan._model.exact import in_millionths
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of


class Operation(NamedTuple):
    """Times are in millionths."""

    job: int
    stage: int
    machine: int
    setup: int
    """The changeover's working time, which follows from the job before."""
    setup_start: int
    setup_end: int
    start: int
    end: int
    leave: int = 0
    joins: bool = False
    """Whether it shares a load, and so its setup, with the operation before it."""


class Timetable:
    """The arrays of a `Schedule`, from which all else about it is worked out."""

    instance: Instance
    machine: Ints
    setup_start: NDArray[Any]
    """When the changeover begins; equal to `start` where there is none."""
    start: NDArray[Any]
    end: NDArray[Any]
    _rank: Ints

    @property
    def _columns(self) -> list[NDArray[Any]]:
        return [self.machine, self.setup_start, self.start, self.end, self._rank]

    @cached_property
    def leave(self) -> NDArray[Any]:
        """When a job frees its machine: at its end, or if blocked, its next start less transfer."""
        leave = self.end.copy()
        for stage in np.flatnonzero(self.instance.blocking).tolist():
            goes = next_starts(self, stage) - self.instance._by_job("transfer", stage)
            if leave.dtype.kind == "f":
                goes = np.where(abs(goes) < 1e9, np.rint(goes * 1e6) / 1e6, goes)
            leave[:, stage] = np.fmax(leave[:, stage], goes)
        return frozen(leave)

    @cached_property
    def _operations(self) -> list[list[list[Operation]]]:
        return operations_by_machine(self)


def next_starts(schedule: Timetable, stage: int) -> NDArray[np.float64]:
    """By job, the start of the operation after this stage's; NaN if either is missing."""
    starts = np.full(schedule.instance.jobs, np.nan)
    for later in range(schedule.instance.stages - 1, stage, -1):
        starts = np.where(schedule.machine[:, later] >= 0, schedule.start[:, later], starts)
    return np.where(schedule.machine[:, stage] >= 0, starts, np.nan)


def stage_order(schedule: Timetable, stage: int) -> Ints:
    """The stage's jobs by start. Zero-length operations at one instant keep their given order."""
    keys = (schedule._rank, schedule.setup_start, schedule.leave, schedule.end, schedule.start)
    order = np.lexsort([key[:, stage] for key in keys])
    jobs: Ints = order[schedule.machine[order, stage] >= 0]
    return jobs


def claiming_lists(schedule: Timetable) -> list[Ints]:
    """Each stage's `(job, machine, joins)` rows, in an order whose earliest times are no later."""
    lists = []
    for stage, crews in enumerate(schedule.instance.crews):
        jobs = stage_order(schedule, stage)
        machines, starts = schedule.machine[jobs, stage], schedule.start[jobs, stage]
        claims = schedule.setup_start[jobs, stage]
        places, joins, is_oven = (
            np.zeros_like(jobs),
            np.zeros_like(jobs),
            schedule.instance._is_oven(stage),
        )
        for machine in np.unique(machines) if crews is not None or is_oven.any() else ():
            line = np.flatnonzero(machines == machine)
            claims[line], places[line] = np.maximum.accumulate(claims[line]), range(len(line))
            joins[line[1:]] = is_oven[machine] & (np.diff(starts[line]) == 0)
        rows = np.column_stack([jobs, machines, joins])
        lists.append(rows if crews is None else rows[np.lexsort([jobs, places, claims])])
    return lists


def operations_by_machine(schedule: Timetable) -> list[list[list[Operation]]]:
    """By stage and machine, the operations in the order in which they run."""
    rules, stages = rules_of(schedule.instance), []
    for stage, count in enumerate(schedule.instance.machines):
        machines = schedule.machine[:, stage].tolist()
        columns = (schedule.setup_start, schedule.start, schedule.end, schedule.leave)
        is_oven = schedule.instance._is_oven(stage).tolist()
        setup_starts, starts, ends, leaves = (in_millionths(column[:, stage]) for column in columns)
        lines: list[list[Operation]] = [[] for _ in range(count)]
        for job in stage_order(schedule, stage).tolist():
            machine, start = machines[job], starts[job]
            line = lines[machine]
            joins = is_oven[machine] and bool(line) and line[-1].start == start
            setup = (
                line[-1].setup
                if joins
                else rules.setup(stage, machine, line[-1].job if line else None, job)
            )
            begun = done = start
            if setup:
                begun = setup_starts[job]
                done = rules.calendars[stage][machine].staffed.run(begun, setup)[1]
            line.append(
                Operation(
                    job, stage, machine, setup, begun, done, start, ends[job], leaves[job], joins
                )
            )
        stages.append(lines)
    return stages


def loads_of(line: list[Operation]) -> list[list[Operation]]:
    """A machine's operations, with those that share a load together."""
    loads: list[list[Operation]] = []
    for op in line:
        if not op.joins:
            loads.append([])
        loads[-1].append(op)
    return loads
