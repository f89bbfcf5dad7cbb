"""The paper's decoders in plain Python, step by step.

They share no logic with the engine, and exist to contradict it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flowspan._model.arguments import of_type, one_of
from flowspan._model.arrays import require_all
from flowspan._model.instance import Instance
from flowspan._model.keys import DECODERS, key_table
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation
from flowspan._verify.retime import schedule_of

__all__ = ["decode"]


def decode(instance: Instance, keys: Any, decoder: str = "assign_first") -> Schedule:
    """The same schedule as `flowspan.decode`, hundreds of times more slowly."""
    table = key_table(of_type("instance", instance, Instance), keys, False)
    require_all("keys", table, (table >= 0) & (table <= 1), "every key must lie between 0 and 1")
    stages = _decode(instance, table.tolist(), one_of("decoder", decoder, DECODERS))
    return schedule_of(instance, (Operation(*row) for stage in stages for row in stage.placed))


class _Stage:
    """One stage while its jobs are being placed."""

    def __init__(self, instance: Instance, index: int, arrival: list[int]) -> None:
        self.rules, self.index, self.arrival = rules_of(instance), index, arrival
        self.options = self.rules.options[index]
        self.jobs = [job for job in range(instance.jobs) if self.options[job]]
        self.free = list(self.rules.ready[index])
        self.last: list[int | None] = [None] * len(self.free)
        crews = instance.crews[index] or 0
        self.crews = [0] * crews if crews < len(self.free) else []  # One each is no limit.
        self.is_plain = not self.rules.has_setups[index] and not any(
            calendar.breaks for calendar in self.rules.calendars[index]
        )
        self.leaves = list(arrival)
        self.placed: list[tuple[int, ...]] = []

    def times(self, job: int, machine: int) -> tuple[int, int, int, int, int]:
        """The setup's length, start and end, then the job's start and end, if it went next."""
        free, work = self.free[machine], self.options[job][machine]
        if self.is_plain:
            start = max(self.arrival[job], free)
            return 0, start, start, start, start + work
        calendar = self.rules.calendars[self.index][machine]
        setup = self.rules.setup(self.index, machine, self.last[machine], job)
        if setup == 0:
            start, end = calendar.run(max(self.arrival[job], free), work)
            return 0, start, start, start, end
        setup_start, setup_end = calendar.run(max(free, min(self.crews, default=0)), setup)
        return setup, setup_start, setup_end, *calendar.run(max(self.arrival[job], setup_end), work)

    def place(self, job: int, machine: int) -> None:
        setup, _, setup_end, _, end = times = self.times(job, machine)
        if setup and self.crews:
            self.crews[self.crews.index(min(self.crews))] = setup_end
        self.free[machine] = self.leaves[job] = end
        self.last[machine] = job
        self.placed.append((job, self.index, machine, *times))


def _assign_first(stage: _Stage, genes: Sequence[float]) -> None:
    # Step 1: a gene g picks the machine floor(g * m) of the m that the job may use.
    machine_of = {}
    for job in stage.jobs:
        allowed = list(stage.options[job])
        machine_of[job] = allowed[min(int(genes[job] * len(allowed)), len(allowed) - 1)]

    if stage.index > 0:
        # Step 3: later stages take the jobs in the order in which they arrive.
        for job in sorted(stage.jobs, key=stage.arrival.__getitem__):
            stage.place(job, machine_of[job])
        return

    # Step 2: each first-stage machine repeatedly takes its job that would finish soonest.
    # Machines that share crews cannot choose apart, so they choose from one list.
    lists: dict[int, list[int]] = {}
    for job in stage.jobs:
        lists.setdefault(0 if stage.crews else machine_of[job], []).append(job)
    for waiting in lists.values():
        while waiting:
            job = min(waiting, key=lambda job: stage.times(job, machine_of[job])[-1])
            stage.place(job, machine_of[job])
            waiting.remove(job)


def _sequence_first(stage: _Stage, genes: Sequence[float]) -> None:
    # Step 1: the jobs go in order of falling gene.
    for job in sorted(stage.jobs, key=genes.__getitem__, reverse=True):
        # Step 2: each goes to the allowed machine that is free soonest.
        stage.place(job, min(stage.options[job], key=stage.free.__getitem__))


def _decode(instance: Instance, keys: Sequence[float], decoder: str) -> list[_Stage]:
    """`min` and `sorted` keep the first of equals, so ties go to the lower index."""
    fill = _assign_first if decoder == "assign_first" else _sequence_first
    stages, arrival = [], rules_of(instance).release
    for index in range(instance.stages):
        stages.append(_Stage(instance, index, arrival))
        fill(stages[-1], keys[index * instance.jobs : (index + 1) * instance.jobs])
        arrival = stages[-1].leaves
    return stages
