"""A schedule's operations, machine by machine, in exact numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowspan._exact import in_millionths
from flowspan._rules import rules_of

if TYPE_CHECKING:
    from flowspan._schedule import Schedule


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


def stage_order(schedule: Schedule, stage: int) -> list[int]:
    """The stage's jobs by start. Zero-length operations at one instant keep their given order."""
    keys = (schedule._rank, schedule.setup_start, schedule.end, schedule.start)
    order = np.lexsort([key[:, stage] for key in keys])
    jobs: list[int] = order[schedule.machine[order, stage] >= 0].tolist()
    return jobs


def operations_by_machine(schedule: Schedule) -> list[list[list[Operation]]]:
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
