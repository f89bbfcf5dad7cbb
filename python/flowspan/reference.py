"""The paper's decoders in plain Python, step by step.

They share no logic with the engine, and exist to contradict it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from flowspan._model.arguments import of_type, one_of
from flowspan._model.arrays import require_all
from flowspan._model.exact import MILLION
from flowspan._model.instance import Instance
from flowspan._model.keys import DECODERS, key_table
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.timetable import Operation
from flowspan._verify.floor import Floor, NoPlaceError
from flowspan._verify.sections import is_tied, pass_through, sections

__all__ = ["decode"]


def decode(instance: Instance, keys: Any, decoder: str = "assign_first") -> Schedule:
    """The same schedule as `flowspan.decode`, hundreds of times more slowly."""
    table = key_table(of_type("instance", instance, Instance), keys, False)
    require_all("keys", table, (table >= 0) & (table <= 1), "every key must lie between 0 and 1")
    instance._refuse_ties("the decoders")
    floors = [Floor(instance, index) for index in range(instance.stages)]
    genes = table.reshape(instance.stages, -1).tolist()
    try:
        _decode(instance, floors, genes, one_of("decoder", decoder, DECODERS) == "assign_first")
    except NoPlaceError as error:
        raise instance._no_schedule(Exception("it finds no place", *error.args)) from None
    return _schedule_of(instance, (op for floor in floors for op in floor.placed))


def _decode(
    instance: Instance, floors: list[Floor], genes: list[list[float]], assigns: bool
) -> None:
    """`min` and `sorted` keep the first of equals, so ties go to the lower index."""
    arrival = list(rules_of(instance).release)

    def machine(floor: Floor, job: int) -> int:
        allowed = list(floor.options[job])
        if assigns:
            # A gene g picks the machine floor(g * m) of the m that the job may use.
            return allowed[min(int(genes[floor.index][job] * len(allowed)), len(allowed) - 1)]
        # Each job goes to the allowed machine that is free soonest.
        return min(allowed, key=floor.free.__getitem__)

    for section in sections(instance, floors):
        first, jobs = section[0], range(instance.jobs)
        order: Iterable[int]
        if not assigns:
            # The jobs go in order of falling gene.
            order = sorted(jobs, key=genes[first.index].__getitem__, reverse=True)
        elif first.index > 0:
            # Later stages take the jobs in the order in which they arrive.
            order = sorted(jobs, key=arrival.__getitem__)
        elif is_tied(section):
            # Where stages are tied, the jobs go by how soon they could end the first.
            times = {job: first.options[job][machine(first, job)] for job in first.jobs}
            order = sorted(jobs, key=lambda job: arrival[job] + times.get(job, 0))
        else:
            order = _soonest_end_first(
                first, {job: machine(first, job) for job in first.jobs}, arrival
            )
        for job in order:
            if stops := [floor for floor in section if floor.options[job]]:
                end = pass_through(stops, job, arrival[job], [machine(stop, job) for stop in stops])
                arrival[job] = end + first.rules.transfer(stops[-1].index, job)


def _soonest_end_first(floor: Floor, machines: dict[int, int], arrival: list[int]) -> Iterator[int]:
    """Each first-stage machine repeatedly takes its job that would finish soonest.

    Machines that share crews cannot choose apart, so they choose from one list.
    """
    lists: dict[int, list[int]] = {}
    for job, machine in machines.items():
        lists.setdefault(0 if floor.crews else machine, []).append(job)
    for waiting in lists.values():
        while waiting:
            job = min(waiting, key=lambda job: floor.end(job, machines[job], arrival[job]))
            waiting.remove(job)
            yield job


def _schedule_of(instance: Instance, operations: Iterable[Operation]) -> Schedule:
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
    return assemble(instance, [machine, *np.moveaxis(times, 2, 0).copy(), ranks], "makespan")
