"""What a replan tells the shop floor."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from flowspan._model.exact import from_millionths
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule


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


Instruction.__module__ = Move.__module__ = "flowspan"


@dataclass(frozen=True)
class Replan(Result):
    """A result, with what to start now and how the schedule differs from the old one."""

    __module__ = "flowspan"
    start_now: tuple[Instruction, ...] = field(repr=False)
    moved: tuple[Move, ...] = field(repr=False)


def start_now(schedule: Schedule, now: int) -> tuple[Instruction, ...]:
    shop = schedule.instance
    return tuple(
        Instruction(
            shop.stage_names[op.stage],
            shop.machine_names[op.stage][op.machine],
            shop.job_names[op.job],
            "process" if op.start == now else "setup",
        )
        for stage in schedule._operations
        for line in stage
        for op in line
        if now in (op.setup_start, op.start)
    )


def _places(schedule: Schedule) -> dict[tuple[str, str], tuple[str, float]]:
    shop = schedule.instance
    return {
        (shop.job_names[op.job], shop.stage_names[op.stage]): (name, from_millionths(op.start))
        for lines, names in zip(schedule._operations, shop.machine_names)
        for line, name in zip(lines, names)
        for op in line
    }


def moved(old: Schedule, new: Schedule) -> tuple[Move, ...]:
    before, after, nowhere = _places(old), _places(new), (None, None)
    return tuple(
        Move(*key, *before.get(key, nowhere), *after.get(key, nowhere))
        for key in {**after, **before}
        if before.get(key) != after.get(key)
    )
