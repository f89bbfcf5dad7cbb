"""What a replan knows to have happened. It is kept beside the shop, and is beyond its rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from flowspan._model.arrays import Ints

Cell = tuple[int, int]
"""A job and a stage."""

BEGUN, START_REPORTED, END_REPORTED, SET_UP, WAITS_TOO_LONG = (1 << bit for bit in range(5))
"""What is known of an operation. With `SET_UP`, only its setup has begun. `WAITS_TOO_LONG` is for
the wait after it, which the news has put past its limit."""
REPORTED = START_REPORTED | END_REPORTED


class Trace(NamedTuple):
    """The family that a retired job left on a machine, and when."""

    stage: int
    machine: int
    end: float
    family: int


class Shift(NamedTuple):
    """Where the plan before had an operation. A new one has `None` for both."""

    machine: int | None
    start: float | None
    is_move: bool
    """Whether its machine or its order there has changed, and not only its time."""


class LatenessChange(NamedTuple):
    order: str
    before: float | None
    """`None` for a new order."""
    after: float
    why: str


class Changes(NamedTuple):
    """Since the plan before."""

    shifts: Mapping[Cell, Shift] = {}
    lateness: tuple[LatenessChange, ...] = ()


@dataclass(frozen=True)
class Facts:
    """Times are in the shop's unit."""

    now: float
    flags: Ints
    """By job and stage."""
    left: Mapping[Cell, float] = field(default_factory=dict)
    """When a job left a blocking machine, unless that follows from its next start."""
    retired_at: float | None = None
    traces: tuple[Trace, ...] = ()
    """In order of time."""
    awaited: Mapping[int, tuple[float, str]] = field(default_factory=dict)
    """By job: when the retired jobs that it comes after let it start, and the last one's name."""
    gone: tuple[str, ...] = ()
    """The jobs that left the plan last, so that news of them can be told again."""
    changes: Callable[[], Changes] = Changes
    """They are worked out when first asked for, since most replans are never shown."""

    def status(self, job: int, stage: int, end: float) -> str:
        """Empty for work that waits."""
        flags = self.flags.item(job, stage)
        if flags & BEGUN:
            return "done" if end <= self.now else "under way"
        return "setup begun" * bool(flags & SET_UP)
