"""Times sequences no earlier than given moments, where the engine starts everything at once."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flowspan._model.exact import MILLION
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.objective import Objective
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.timetable import Operation


class Wish(NamedTuple):
    """An operation, and the earliest moments (in millionths) for its setup and its start."""

    job: int
    machine: int
    setup_from: int
    start_from: int


def retime(
    instance: Instance,
    stages: Sequence[Iterable[Wish]],
    real_ends: Mapping[tuple[int, int], int] | None = None,
) -> list[Operation]:
    """Each stage's wishes in claiming order. `real_ends[job, stage]` overrides a duration."""
    rules, operations = rules_of(instance), []
    arrival = list(rules.release)
    for stage, wishes in enumerate(stages):
        free = list(rules.ready[stage])
        last: list[int | None] = [None] * len(free)
        crews = [0] * min(instance.crews[stage] or len(free), len(free))
        for job, machine, setup_from, start_from in wishes:
            calendar = rules.calendars[stage][machine]
            setup = rules.setup(stage, machine, last[machine], job)
            begun = done = free[machine]
            if setup:
                crew_free = crews[0] if len(crews) < len(free) else 0
                begun, done = calendar.run(max(free[machine], crew_free, setup_from), setup)
                heapq.heapreplace(crews, done)
            work = rules.time(stage, job, machine) or 0
            start, end = calendar.run(max(done, arrival[job], start_from), work)
            end = (real_ends or {}).get((job, stage), end)
            if not setup:
                begun = done = start
            operations.append(Operation(job, stage, machine, setup, begun, done, start, end))
            free[machine], last[machine], arrival[job] = end, job, end
    return operations


def schedule_of(
    instance: Instance, operations: Iterable[Operation], made_for: Objective = "makespan"
) -> Schedule:
    """Operations that tie on a machine keep the order in which they are given."""
    table = np.zeros((instance.jobs, instance.stages, 5), dtype=object)
    table[:, :, 0] = -1
    for rank, op in enumerate(operations):
        table[op.job, op.stage] = (op.machine, op.setup_start, op.start, op.end, rank)
    passes = np.array(rules_of(instance).release, dtype=object)
    for stage in range(instance.stages):
        skips = table[:, stage, 0] < 0
        table[skips, stage, 1:4] = passes[skips, None]
        passes = table[:, stage, 3]
    times = table[:, :, 1:4]
    if instance._engine.time_scale == 1 and not (times % MILLION).any():
        times = (times // MILLION).astype(np.int64)
    else:
        times = (times / MILLION).astype(float)
    machine, ranks = (table[:, :, column].astype(np.int64) for column in (0, 4))
    return assemble(instance, [machine, *np.moveaxis(times, 2, 0).copy(), ranks], made_for)
