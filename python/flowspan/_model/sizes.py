"""A shop's sizes, and their limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from flowspan._model.arguments import flag
from flowspan._model.arrays import Floats, entries, float_table, frozen, shape_of
from flowspan._model.errors import InputError
from flowspan._model.frames import is_null

MAX_JOBS = 100_000
MAX_STAGES = 100
MAX_MACHINES = 1_000
MAX_ENTRIES = 50_000_000
UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

Fields = dict[str, Any]


def check_size(jobs: int, machines: Sequence[int], other_entries: int = 0) -> None:
    """Refuses a shop past the limits."""
    check_count("times", len(machines), MAX_STAGES, "stages")
    check_count("times", jobs, MAX_JOBS, "jobs")
    for stage, count in enumerate(machines):
        if not 0 < count <= MAX_MACHINES:
            check_count(f"times[{stage}]", count, MAX_MACHINES, "machines")
    size = jobs * sum(machines) + other_entries
    if size > MAX_ENTRIES:
        raise InputError(
            f"times and setup hold {size:,} entries, and the limit is {MAX_ENTRIES:,}; "
            "split the shop, group jobs into families, or give one setup table for a stage"
        )


def check_count(place: str, count: int, limit: int, what: str) -> None:
    if count == 0:
        raise InputError(f"{place} has no {what}; give at least one")
    if count > limit:
        raise InputError(f"{place} has {count:,} {what}, and the limit is {limit:,}; use fewer")


def count_machines(times: Any) -> tuple[int, tuple[int, ...]]:
    """The number of jobs, and of machines in each stage, as `times` suggests."""
    times = entries("times", times, None, "stage")
    check_count("times", len(times), MAX_STAGES, "stages")
    shapes = [_shape_of_times(stage, table) for stage, table in enumerate(times)]
    jobs, machines = shapes[0][0], tuple([shape[1] for shape in shapes])
    check_size(jobs, machines)
    return jobs, machines


def _shape_of_times(stage: int, table: Any) -> tuple[int, ...]:
    shape = table.shape if type(table) is np.ndarray and table.ndim == 2 else shape_of(table)
    if len(shape) < 2:
        rows = entries(f"times[{stage}]", table, None, "job")
        check_count(f"times[{stage}]", len(rows), MAX_JOBS, "jobs")
        entries(f"times[{stage}][0]", rows[0], None, "machine (times is [stage][job][machine])")
    return shape


class Stated:
    """A shop's sizes and its fields in normal form, which are all that a rule sees of it."""

    _fields: Fields
    jobs: int
    """The number of jobs."""
    stages: int
    """The number of stages."""
    machines: tuple[int, ...]
    """The number of machines in each stage."""

    def _each_stage(self, key: str, default: Any = None) -> tuple[Any, ...]:
        return tuple(self._fields.get(key, [default] * self.stages))

    def _read_stages(self, key: str, value: Any, read: Callable[[str, int, Any], Any]) -> Any:
        """`read(place, stage, entry)` for each stage's entry."""
        stages = enumerate(entries(key, value, self.stages, "stage"))
        return tuple(
            [read(f"{key}[{at}]", at, None if is_null(own) else own) for at, own in stages]
        )

    def _read_jobs(self, place: str, value: Any) -> Floats:
        return frozen(float_table(place, value, [(self.jobs, "job")]))

    def _read_machines(self, place: str, stage: int, value: Any) -> Floats:
        return frozen(float_table(place, value, [(self.machines[stage], "machine")]))

    def _read_flags(self, key: str, value: Any) -> Any:
        return self._read_stages(key, value, lambda place, _, entry: flag(place, entry))
