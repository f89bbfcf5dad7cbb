"""A schedule's operations, machine by machine, in exact numbers."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import Ints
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


class Timetable:
    """The arrays of a `Schedule`, from which all else about it is worked out."""

    instance: Instance
    machine: Ints
    setup_start: NDArray[Any]
    """When the changeover begins; equal to `start` where there is none."""
    start: NDArray[Any]
    end: NDArray[Any]
    _rank: Ints

    @cached_property
    def _operations(self) -> list[list[list[Operation]]]:
        return operations_by_machine(self)


def stage_order(schedule: Timetable, stage: int) -> list[int]:
    """The stage's jobs by start. Zero-length operations at one instant keep their given order."""
    keys = (schedule._rank, schedule.setup_start, schedule.end, schedule.start)
    order = np.lexsort([key[:, stage] for key in keys])
    jobs: list[int] = order[schedule.machine[order, stage] >= 0].tolist()
    return jobs


def operations_by_machine(schedule: Timetable) -> list[list[list[Operation]]]:
    """By stage and machine, the operations in the order in which they run."""
    rules, stages = rules_of(schedule.instance), []
    for stage, count in enumerate(schedule.instance.machines):
        machines = schedule.machine[:, stage].tolist()
        columns = (schedule.setup_start, schedule.start, schedule.end)
        setup_starts, starts, ends = (in_millionths(column[:, stage]) for column in columns)
        lines: list[list[Operation]] = [[] for _ in range(count)]
        for job in stage_order(schedule, stage):
            machine, start = machines[job], starts[job]
            line = lines[machine]
            setup = rules.setup(stage, machine, line[-1].job if line else None, job)
            begun = done = start
            if setup:
                begun = setup_starts[job]
                done = rules.calendars[stage][machine].run(begun, setup)[1]
            line.append(Operation(job, stage, machine, setup, begun, done, start, ends[job]))
        stages.append(lines)
    return stages
