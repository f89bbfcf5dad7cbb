"""A schedule's operations, machine by machine, in exact numbers."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import Ints, frozen
from flowspan._model.exact import in_millionths, millionths
from flowspan._model.facts import BEGUN, Facts, Trace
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
    is_forbidden: bool = False
    """Whether its changeover is. Such a one takes no time."""
    retired_until: int = 0
    """If the job before it on its machine has been retired, when that ended."""


class Timetable:
    """The arrays of a `Schedule`, from which all else about it is worked out."""

    instance: Instance
    machine: Ints
    setup_start: NDArray[Any]
    """When the changeover begins; equal to `start` where there is none."""
    start: NDArray[Any]
    end: NDArray[Any]
    _rank: Ints
    _facts: Facts | None = None
    """Only a replan's schedule has any."""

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
        for cell, moment in self._facts.left.items() if self._facts else ():
            if self.instance.blocking[cell[1]]:
                leave = leave.astype(float) if moment % 1 else leave
                leave[cell] = min(leave[cell], max(moment, self.end[cell]))
        return frozen(leave)

    @cached_property
    def _since(self) -> float:
        """Where charts and shares of time begin. Once jobs are retired, that is the first work."""
        if self._facts is None or self._facts.retired_at is None:
            return 0
        first: float = self.setup_start[self.machine >= 0].min().item()
        return min(first, self._facts.now)

    @cached_property
    def _lines(self) -> list[list[Operation]]:
        """For each of the instance's real machines, its operations in running order."""
        return operations_by_machine(self)

    @cached_property
    def _operations(self) -> list[list[list[Operation]]]:
        """The same by stage and machine."""
        shop = self.instance
        stages: list[list[list[Operation]]] = [[[]] * count for count in shop.machines]
        for places, line in zip(shop._real_machines, self._lines):
            for place in places:
                own = line if len(places) == 1 else [op for op in line if op[1:3] == place]
                stages[place[0]][place[1]] = own
        return stages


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


def in_running_order(schedule: Timetable) -> tuple[Ints, Ints, Ints]:
    """The job, stage and real machine of each operation, machine by machine, in running order."""
    shop, (jobs, stages) = schedule.instance, np.nonzero(schedule.machine >= 0)
    firsts = np.cumsum([0, *shop.machines])
    numbers = np.zeros(firsts[-1], np.int64)
    for number, places in enumerate(shop._real_machines):
        for stage, machine in places:
            numbers[firsts[stage] + machine] = number
    real = numbers[firsts[stages] + schedule.machine[jobs, stages]]
    keys = (schedule._rank, schedule.setup_start, schedule.leave, schedule.end, schedule.start)
    order = np.lexsort([*(key[jobs, stages] for key in keys), real])
    return jobs[order], stages[order], real[order]


def claiming_rows(schedule: Timetable) -> Ints:
    """`(job, stage, machine, joins)` rows, in an order whose earliest times are no later."""
    shop, (jobs, stages, real) = schedule.instance, in_running_order(schedule)
    machines, starts = schedule.machine[jobs, stages], schedule.start[jobs, stages]
    is_oven = np.concatenate([shop._is_oven(stage) for stage in range(shop.stages)])
    places = np.cumsum([0, *shop.machines])[stages] + machines
    joins = np.zeros_like(jobs)
    joins[1:] = is_oven[places[1:]] & (np.diff(places) == 0) & (np.diff(starts) == 0)
    claims, ranks = schedule.setup_start[jobs, stages], np.zeros_like(jobs)
    for line in np.split(np.arange(len(jobs)), np.flatnonzero(np.diff(real)) + 1):
        claims[line], ranks[line] = np.maximum.accumulate(claims[line]), range(len(line))
    order = np.lexsort([jobs, stages, ranks, claims, stages * (not shop._ties)])
    rows: Ints = np.column_stack([jobs, stages, machines, joins])[order]
    return rows


def traces_by_machine(schedule: Timetable) -> list[list[Trace]]:
    """For each real machine, in order of time."""
    traces = schedule._facts.traces if schedule._facts else ()
    return [
        [own for own in traces if own[:2] in places] for places in schedule.instance._real_machines
    ]


def operations_by_machine(schedule: Timetable) -> list[list[Operation]]:
    shop, rules, (jobs, stages, real) = (
        schedule.instance,
        rules_of(schedule.instance),
        in_running_order(schedule),
    )
    columns = (schedule.setup_start, schedule.start, schedule.end, schedule.leave)
    is_oven = [shop._is_oven(stage).tolist() for stage in range(shop.stages)]
    lines: list[list[Operation]] = [[] for _ in shop._real_machines]
    facts, traces = schedule._facts, traces_by_machine(schedule)
    for job, stage, number, machine, begun, start, end, leave in zip(
        *(own.tolist() for own in (jobs, stages, real, schedule.machine[jobs, stages])),
        *(in_millionths(column[jobs, stages]) for column in columns),
    ):
        last = lines[number][-1] if lines[number] else None
        joins = (
            is_oven[stage][machine]
            and last is not None
            and (last.stage, last.machine, last.start) == (stage, machine, start)
        )
        family, retired_until = last and rules.family(last.stage, last.job), 0
        while (own := traces[number]) and millionths(own[0].end) <= start:
            family, retired_until = own[0].family, millionths(own.pop(0).end)
        setup = last.setup if last and joins else rules.changeover(stage, machine, family, job)
        begun = begun if setup else start
        done = rules.calendars[stage][machine].staffed.run(begun, setup)[1] if setup else start
        if done > start and facts and facts.flags.item(job, stage) & BEGUN:
            done = start
        lines[number].append(
            Operation(
                job,
                stage,
                machine,
                setup or 0,
                begun,
                done,
                start,
                end,
                leave,
                joins,
                setup is None,
                retired_until,
            )
        )
    return lines


def loads_of(line: list[Operation]) -> list[list[Operation]]:
    """A machine's operations, with those that share a load together."""
    loads: list[list[Operation]] = []
    for op in line:
        if not op.joins:
            loads.append([])
        loads[-1].append(op)
    return loads


def in_ticks(times: Any, scale: int) -> Ints:
    """A flat table for the engine."""
    times = np.ravel(times)
    return np.asarray(
        times * scale if times.dtype.kind == "i" else np.rint(times * scale), np.int64
    )
