"""What a replan tells the shop floor."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain, compress, repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from flowspan._model.arrays import Ints
from flowspan._model.collector import without_collecting
from flowspan._model.exact import plain
from flowspan._model.facts import BEGUN, Facts
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import stage_order


class Instruction(NamedTuple):
    """What an idle machine should begin at once."""

    stage: str
    machine: str
    job: str
    action: Literal["setup", "process"]


class Move(NamedTuple):
    """An operation whose machine or start changed. `None` marks one that is new, or is gone."""

    job: str
    stage: str
    old_machine: str | None
    old_start: float | None
    new_machine: str | None
    new_start: float | None


class Affected(NamedTuple):
    """A job that has broken a rule, or cannot keep one, in or after a stage."""

    job: str
    stage: str
    rule: Literal[
        "max_wait",
        "unbroken",
        "blocking",
        "restarted",
        "dropped",
        "deadline",
        "pinned",
        "changeover",
        "barred",
        "hours",
        "release",
        "route",
        "overlap",
        "load",
        "resource",
        "after",
    ]
    """A job is "dropped" if what remains of it has no place at all."""


FATES = {
    "max_wait": "waits longer than its max_wait after",
    "unbroken": "is interrupted, though unbroken, in",
    "blocking": "has left its machine and must wait, though there is no room, after",
    "restarted": "must begin again, since its machine is gone, in",
    "dropped": "has no place left, and is dropped, in",
    "deadline": "misses its deadline in",
    "pinned": "cannot keep its pin in",
    "changeover": "has a forbidden changeover in",
    "barred": "is on a machine that it may not use in",
    "hours": "runs outside its machine's hours in",
    "release": "began before its release in",
    "route": "began before its earlier work was over in",
    "overlap": "began while its machine had other work in",
    "load": "is in a load that is too large, or of several families, in",
    "resource": "took more of a resource than there is in",
    "after": "began too soon after a job that it waits for in",
}

Affected.__module__ = Instruction.__module__ = Move.__module__ = "flowspan"


@dataclass(frozen=True)
class Replan(Result):
    """A result, with what to start now and how the schedule differs from the old one."""

    __module__ = "flowspan"
    start_now: tuple[Instruction, ...] = field(repr=False)
    moved: tuple[Move, ...] = field(repr=False)
    affected: tuple[Affected, ...] = field(default=(), repr=False)
    moves: int | None = field(default=None, repr=False)
    """How many waiting operations changed their machine, or their order on it."""
    unmoved_objective: float | None = field(default=None, repr=False)
    """With no move, and new jobs last. `None` if that plan has no valid times."""
    unmoved_breaches: int = field(default=0, repr=False)
    """How many jobs under way would wait too long in that plan."""
    displaced: tuple[Move, ...] = field(default=(), repr=False)
    """The operations that `moves` counts."""


def _by_machine(schedule: Schedule, stage: int, is_wanted: Any) -> Ints:
    """The wanted jobs of a stage, machine by machine, in running order."""
    jobs = stage_order(schedule, stage)
    jobs = jobs[is_wanted[jobs]]
    ordered: Ints = jobs[np.argsort(schedule.machine[jobs, stage], kind="stable")]
    return ordered


def start_now(schedule: Schedule, facts: Facts) -> tuple[Instruction, ...]:
    shop, now = schedule.instance, facts.now
    begins = ((schedule.setup_start == now) | (schedule.start == now)) & (facts.flags & BEGUN == 0)
    return tuple(
        Instruction(
            shop.stage_names[stage],
            shop.machine_names[stage][schedule.machine[job, stage]],
            shop.job_names[job],
            "process" if schedule.start[job, stage] == now else "setup",
        )
        for stage in np.flatnonzero(begins.any(axis=0)).tolist()
        for job in _by_machine(schedule, stage, begins[:, stage]).tolist()
    )


def _places(schedule: Schedule, stage: int, jobs: Ints) -> tuple[list[Any], list[Any]]:
    """The jobs' machines and starts. Job -1 is none."""
    names = np.array([*schedule.instance.machine_names[stage], None], object)
    starts = schedule.start[jobs, stage].tolist()
    if schedule.start.dtype.kind == "f":
        starts = list(map(plain, starts))
    for at in np.flatnonzero(jobs < 0).tolist():
        starts[at] = None
    return names[np.where(jobs < 0, -1, schedule.machine[jobs, stage])].tolist(), starts


@without_collecting()
def differences(
    old: Schedule, new: Schedule, old_jobs: Ints, moves: list[tuple[int, int]]
) -> tuple[tuple[Move, ...], tuple[Move, ...]]:
    """The operations that differ, and those that are `moves`, by job of `new` and stage.

    `old_jobs` has the old number of each job in `new` that is not new.
    """
    was = np.append(old_jobs, np.full(new.instance.jobs - len(old_jobs), -1))
    differs = (was < 0)[:, None] | (old.machine[was] != new.machine) | (old.start[was] != new.start)
    is_gone, is_move = old.machine >= 0, np.zeros(differs.shape, bool)
    is_gone[old_jobs] &= new.machine[: len(old_jobs)] < 0
    cells = np.fromiter(chain.from_iterable(moves), int)
    is_move[cells[::2], cells[1::2]] = True
    changed: list[Move] = []
    displaced: list[Move] = []
    gone: list[Move] = []
    for stage, name in enumerate(new.instance.stage_names):
        jobs = _by_machine(new, stage, differs[:, stage] | is_move[:, stage])
        names = map(new.instance.job_names.__getitem__, jobs.tolist())
        places = (*_places(old, stage, was[jobs]), *_places(new, stage, jobs))
        rows = list(map(Move, names, repeat(name), *places))
        changed += compress(rows, differs[jobs, stage].tolist())
        displaced += compress(rows, is_move[jobs, stage].tolist())
        jobs = _by_machine(old, stage, is_gone[:, stage])
        names = map(old.instance.job_names.__getitem__, jobs.tolist())
        gone += map(
            Move, names, repeat(name), *_places(old, stage, jobs), repeat(None), repeat(None)
        )
    return (*changed, *gone), tuple(displaced)
