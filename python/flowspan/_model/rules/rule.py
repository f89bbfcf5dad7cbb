"""What a shop rule has to say for itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from flowspan._model.arrays import (
    Ints,
)
from flowspan._model.sizes import Fields


class Arrival(NamedTuple):
    """New jobs, and how they fit a plan's shop."""

    jobs: Any
    """Their `Instance`."""
    now: float
    scale: float
    shift: float
    """One of their moments, times `scale` plus `shift`, is one of the plan's."""
    stages: list[int | None]
    """For each stage of the plan, theirs."""


def _no_fields(*_: Any) -> Fields:
    return {}


@dataclass(frozen=True)
class Rule:
    """Each function takes the `Instance` first, and gives fields.

    Values (signs, NaN, overflow) are checked by the engine as it reads them.
    """

    keys: tuple[str, ...]
    read: Callable[[Any, Fields], Fields]
    """The normal form of its keys among those given. Only the instance's sizes are known yet."""
    for_engine: Callable[[Any], Fields] = _no_fields
    """Fields that the engine takes in another form, or besides."""
    for_json: Callable[[Any], Fields] = _no_fields
    """Fields that are saved in another form."""
    of_jobs: Callable[[Any, Ints], Fields] = _no_fields
    """Fields that change when only some jobs are kept."""
    with_jobs: Callable[[Any, Fields, Arrival], Fields] = _no_fields
    """Fields that change when jobs are added to those that `of_jobs` left."""
    fixed: tuple[str, ...] = ()
    """Keys that describe the machines, which new jobs cannot change."""
    long: tuple[str, ...] = ()
    """Keys that get a line for each stage in JSON."""
