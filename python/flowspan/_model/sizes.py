"""Brings an instance's fields into one normal form, checking shapes and sizes.

Values (signs, NaN, overflow) are checked by the engine as it reads them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np

from flowspan._model.arguments import one_of, whole_number
from flowspan._model.arrays import Axes, Floats, entries, float_table, frozen, int_table, shape_of
from flowspan._model.errors import InputError, shown

MAX_JOBS = 100_000
MAX_STAGES = 100
MAX_MACHINES = 1_000
MAX_ENTRIES = 50_000_000
UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

Fields = dict[str, Any]


def check_size(jobs: int, machines: list[int], other_entries: int = 0) -> None:
    """Refuses a shop past the limits."""
    _check_count("times", len(machines), MAX_STAGES, "stages")
    _check_count("times", jobs, MAX_JOBS, "jobs")
    for stage, count in enumerate(machines):
        if not 0 < count <= MAX_MACHINES:
            _check_count(f"times[{stage}]", count, MAX_MACHINES, "machines")
    size = jobs * sum(machines) + other_entries
    if size > MAX_ENTRIES:
        raise InputError(
            f"times and setup hold {size:,} entries, and the limit is {MAX_ENTRIES:,}; "
            "split the shop, group jobs into families, or give one setup table for a stage"
        )


def _check_count(place: str, count: int, limit: int, what: str) -> None:
    if count == 0:
        raise InputError(f"{place} has no {what}; give at least one")
    if count > limit:
        raise InputError(f"{place} has {count:,} {what}, and the limit is {limit:,}; use fewer")


class Normaliser:
    """Learns the shop's sizes from `times`, and holds every other field to them."""

    def __init__(self, given: Fields) -> None:
        self.given = given
        times = entries("times", given["times"], None, "stage")
        _check_count("times", len(times), MAX_STAGES, "stages")
        shapes = [self._shape_of_times(stage, table) for stage, table in enumerate(times)]
        self.jobs = shapes[0][0]
        self.machines = [shape[1] for shape in shapes]
        self.families = self.jobs
        check_size(self.jobs, self.machines)

    @staticmethod
    def _shape_of_times(stage: int, table: Any) -> tuple[int, ...]:
        shape = table.shape if type(table) is np.ndarray and table.ndim == 2 else shape_of(table)
        if len(shape) < 2:
            rows = entries(f"times[{stage}]", table, None, "job")
            _check_count(f"times[{stage}]", len(rows), MAX_JOBS, "jobs")
            entries(f"times[{stage}][0]", rows[0], None, "machine (times is [stage][job][machine])")
        return shape

    def fields(self) -> Fields:
        given, jobs = self.given, (self.jobs, "job")
        fields: Fields = {}
        if given.keys() & {"family", "family_names", "setup", "initial_setup"}:
            self._count_families(fields)
        for key, value in given.items():
            if key in ("release", "due", "weight"):
                fields[key] = frozen(float_table(key, value, [jobs]))
            elif key == "times":
                fields[key] = tuple([self._table(key, s, t, jobs) for s, t in enumerate(value)])
            elif key in _BY_STAGE:
                stages = enumerate(entries(key, value, len(self.machines), "stage"))
                read = _BY_STAGE[key]
                fields[key] = tuple([read(self, stage, entry) for stage, entry in stages])
            elif key == "job_names":
                fields[key] = _names(key, value, *jobs)
            elif key == "stage_names":
                fields[key] = _names(key, value, len(self.machines), "stage")
            elif key == "family_names":
                fields[key] = _names(key, value, self.families, "family")
            elif key == "time_unit":
                fields[key] = one_of(key, value, UNIT_SECONDS)
            elif key == "plan_start":
                fields[key] = _moment(value, "time_unit" in given)
        return fields

    def _table(self, key: str, stage: int, value: Any, *outer: tuple[int, str]) -> Floats:
        axes = [*outer, (self.machines[stage], "machine")]
        return frozen(float_table(f"{key}[{stage}]", value, axes))

    def _count_families(self, fields: Fields) -> None:
        """The setup tables may hold families that no job has today, so they set the count."""
        shapes = [
            shape_of(table)
            for key in ("setup", "initial_setup")
            if key in self.given
            for table in entries(key, self.given[key], len(self.machines), "stage")
            if table is not None
        ]
        check_size(self.jobs, self.machines, sum(math.prod(shape) for shape in shapes))
        if "family" in self.given:
            sides = [shape[-1] for shape in shapes if shape and shape[-1]]
            if "family_names" in self.given:
                sides.append(
                    len(entries("family_names", self.given["family_names"], None, "family"))
                )
            last = min(sides[0], MAX_JOBS) - 1 if sides else MAX_JOBS - 1
            family = int_table("family", self.given["family"], [(self.jobs, "job")], 0, last)
            fields["family"] = frozen(family)
            self.families = sides[0] if sides else int(family.max()) + 1
            _check_count("setup", self.families, MAX_JOBS, "families")

    def _changeovers(self, key: str, stage: int, value: Any, depth: int) -> Floats | None:
        if value is None:
            return None
        what = "family" if "family" in self.given else "job (or give family)"
        axes: Axes = [(self.families, what)] * depth
        if len(shape_of(value)) > depth:
            axes = [(self.machines[stage], "machine"), *axes]
        place = f"{key}[{stage}]"
        # Only the first entries were sized, so a short first row must fail before allocation.
        part = value
        for level, axis in enumerate(axes):
            part = entries(place + "[0]" * level, part, *axis)[0]
        return frozen(float_table(place, value, axes))

    def setup(self, stage: int, value: Any) -> Floats | None:
        return self._changeovers("setup", stage, value, 2)

    def initial_setup(self, stage: int, value: Any) -> Floats | None:
        return self._changeovers("initial_setup", stage, value, 1)

    def ready(self, stage: int, value: Any) -> Floats:
        return self._table("ready", stage, [0] * self.machines[stage] if value is None else value)

    def crews(self, stage: int, value: Any) -> int | None:
        return None if value is None else whole_number(f"crews[{stage}]", value, 1)

    def breaks(self, stage: int, value: Any) -> tuple[Floats, ...]:
        count, tables = self.machines[stage], []
        machines = [None] * count if value is None else value
        machines = entries(f"breaks[{stage}]", machines, count, "machine")
        for machine, spans in enumerate(machines):
            place = f"breaks[{stage}][{machine}]"
            spans = entries(place, [] if spans is None else spans, None, "break")
            if len(spans) * count * len(self.machines) * 2 > MAX_ENTRIES:
                raise InputError(f"{place} has {len(spans):,} breaks, which is too many; use fewer")
            axes = [(len(spans), "break"), (2, "of from and to")]
            tables.append(frozen(float_table(place, spans, axes)))
        return tuple(tables)

    def machine_names(self, stage: int, value: Any) -> tuple[str, ...]:
        return _names(f"machine_names[{stage}]", value, self.machines[stage], "machine")


_BY_STAGE: dict[str, Callable[[Normaliser, int, Any], Any]] = {
    "ready": Normaliser.ready,
    "setup": Normaliser.setup,
    "initial_setup": Normaliser.initial_setup,
    "crews": Normaliser.crews,
    "breaks": Normaliser.breaks,
    "machine_names": Normaliser.machine_names,
}


def _names(place: str, value: Any, count: int, what: str) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for index, given in enumerate(entries(place, value, count, what)):
        is_name = isinstance(given, str | int | np.integer) and not isinstance(given, bool)
        name = str(given) if is_name and shown(given) != "a huge number" else ""
        if not name.strip() or (not name.isascii() and not _is_encodable(name)):
            raise InputError(f"{place}[{index}] is {shown(given)}; give the name as text")
        if seen.setdefault(name, index) != index:
            raise InputError(
                f"{place}[{index}] repeats {shown(name)}; give each {what} its own name"
            )
    return tuple(seen)


def _is_encodable(name: str) -> bool:
    return not any("\ud800" <= letter <= "\udfff" for letter in name)


def _moment(value: Any, has_unit: bool) -> datetime:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(str(value))
    except ValueError:
        raise InputError(
            f"plan_start is {shown(value)}; give a date and time such as '2027-01-04 08:00'"
        ) from None
    if moment.tzinfo is not None:
        raise InputError("plan_start has a time zone; give the shop's local time without one")
    if not has_unit:
        raise InputError(f"plan_start needs a time_unit; give one of {', '.join(UNIT_SECONDS)}")
    return datetime.combine(moment.date(), moment.time())
