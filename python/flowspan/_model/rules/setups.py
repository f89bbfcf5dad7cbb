"""Families, and the changeovers between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flowspan._model.arrays import (
    Axes,
    Floats,
    Ints,
    entries,
    float_table,
    frozen,
    int_table,
    is_nested,
    shape_of,
)
from flowspan._model.errors import InputError
from flowspan._model.names import Directory, name_list, numbered
from flowspan._model.rules.labels import HasLabels, new_names
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.sizes import (
    MAX_JOBS,
    Fields,
    Stated,
    check_count,
    check_size,
)

DEPTHS = {"setup": 2, "initial_setup": 1}
"""How many axes of each table are families. It may have one for machines before those."""


class Families(NamedTuple):
    """One stage's families. Where none are given, each job is its own."""

    of_job: Ints
    names: tuple[str, ...]
    is_given: bool


class HasSetups(HasLabels):
    @cached_property
    def family(self) -> Any:
        """An array by job, or a tuple of one or `None` for each stage, as it was given."""
        return self._fields.get("family", frozen(np.arange(self.jobs)))

    @cached_property
    def family_names(self) -> tuple[Any, ...]:
        """Laid out like `family`."""
        if self._is_by_stage:
            return tuple(own.names if own.is_given else None for own in self._families)
        if self._fields.keys() & {"family", "family_names"}:
            return tuple(self._fields.get("family_names") or numbered("F", max(self._sides)))
        return self.job_names

    @property
    def setup(self) -> tuple[Floats | None, ...]:
        return self._each_stage("setup")

    @property
    def initial_setup(self) -> tuple[Floats | None, ...]:
        return self._each_stage("initial_setup")

    @property
    def _is_by_stage(self) -> bool:
        return isinstance(self._fields.get("family"), tuple)

    def _has_tables(self, stage: int) -> bool:
        return any(key in self._fields and self._fields[key][stage] is not None for key in DEPTHS)

    @cached_property
    def _forbids_changeovers(self) -> bool:
        tables = (table for key in DEPTHS for table in self._fields.get(key, ()))
        return any(table is not None and table.max() == np.inf for table in tables)

    @cached_property
    def _sides(self) -> list[int]:
        """The number of families in each stage."""
        return _sides(self, self._fields, self._fields.get("family"))

    @cached_property
    def _families(self) -> list[Families]:
        if not self._is_by_stage:
            is_given = "family" in self._fields
            return [
                Families(self.family, self.family_names[:side], is_given) for side in self._sides
            ]
        own = Families(frozen(np.arange(self.jobs)), self.job_names, False)
        return [
            own if family is None else Families(family, names or numbered("F", side), True)
            for family, names, side in zip(
                self.family, self._each_stage("family_names"), self._sides
            )
        ]


def _sides(shop: Stated, given: Fields, family: Any) -> list[int]:
    """The tables and the names may hold families that no job has today, so they set the count."""
    sides, names = [], given.get("family_names")
    for stage in range(shop.stages):
        own, its_names = family, names
        if isinstance(family, tuple):
            own, its_names = family[stage], names and names[stage]
        shapes = [shape_of(given[key][stage]) for key in DEPTHS if key in given]
        stated = [shape[-1] for shape in shapes if shape and shape[-1]] + [len(its_names or ())]
        sides.append(shop.jobs if own is None else stated[0] or int(own.max()) + 1)
    return sides


def _read_family(shop: Stated, value: Any) -> Any:
    def read(place: str, _: int, row: Any) -> Ints | None:
        return (
            None
            if row is None
            else frozen(int_table(place, row, [(shop.jobs, "job")], 0, MAX_JOBS - 1))
        )

    value = entries("family", value, None, "job")
    if len(value) == shop.stages and all(row is None or is_nested(row) for row in value):
        rows = shop._read_stages("family", value, read)
        return rows if any(row is not None for row in rows) else None
    if len(value) and is_nested(value[0]):
        entries("family", value, shop.stages, "stage")
    return read("family", 0, value)


def _read_names(shop: Stated, value: Any, family: Any) -> Any:
    def read(place: str, stage: int, names: Any) -> tuple[str, ...] | None:
        if names is None or family[stage] is None:
            return None
        return name_list(place, names, len(entries(place, names, None, "family")), "family") or None

    value = entries("family_names", value, shop.jobs if family is None else None, "family")
    if not isinstance(family, tuple):
        return name_list("family_names", value, len(value), "family")
    is_shared = not any(names is None or is_nested(names) for names in value)
    return shop._read_stages("family_names", [value] * shop.stages if is_shared else value, read)


def _read_table(shop: Stated, place: str, stage: int, value: Any, axes: Axes) -> Floats:
    if len(shape_of(value)) > len(axes):
        axes = [(shop.machines[stage], "machine"), *axes]
    # Only the first entries were sized, so a short first row must fail before allocation.
    part = value
    for level, axis in enumerate(axes):
        part = entries(place + "[0]" * level, part, *axis)[0]
    return frozen(float_table(place, value, axes))


def _read(shop: HasSetups, given: Fields) -> Fields:
    tables = {
        key: list(entries(key, given[key], shop.stages, "stage")) for key in DEPTHS if key in given
    }
    shapes = [
        shape_of(table) for stages in tables.values() for table in stages if table is not None
    ]
    check_size(shop.jobs, shop.machines, sum(math.prod(shape) for shape in shapes))
    family = _read_family(shop, given["family"]) if "family" in given else None
    fields: Fields = {} if family is None else {"family": family}
    if "family_names" in given:
        fields["family_names"] = _read_names(shop, given["family_names"], family)
    sides = _sides(shop, tables | fields, family)
    check_count("setup", max(sides), MAX_JOBS, "families")
    by_stage = family if isinstance(family, tuple) else [family] * shop.stages
    for stage, (own, side) in enumerate(zip(by_stage, sides)):
        at = f"[{stage}]" * isinstance(family, tuple)
        if own is not None:
            int_table(f"family{at}", own, [(shop.jobs, "job")], 0, side - 1)
        if names := fields.get("family_names"):
            names, count = (names[stage], side) if at else (names, max(sides))
            entries(f"family_names{at}", names or range(side), count, "family")
        axis = (side, "job (or give family)" if own is None else "family")
        for key, stages in tables.items():
            if stages[stage] is not None:
                place = f"{key}[{stage}]"
                stages[stage] = _read_table(shop, place, stage, stages[stage], [axis] * DEPTHS[key])
    return fields | {key: tuple(stages) for key, stages in tables.items()}


def _for_engine(shop: HasSetups) -> Fields:
    family = shop._fields.get("family")
    return {
        "family": family if shop._is_by_stage else [family] * shop.stages,
        "families": shop._sides,
    }


def _of_jobs(shop: Any, jobs: Ints) -> Fields:
    """Jobs that are their own families keep their rows in the tables."""
    if not shop._fields.keys() & RULE.keys:
        return {}
    # Naming families at an oven that had none would keep its jobs apart.
    if not shop._is_by_stage and ("family" in shop._fields or not shop._has_ovens):
        return {"family": shop.family[jobs], "family_names": shop.family_names}
    kept = [
        own if own.is_given or shop._has_tables(at) else None
        for at, own in enumerate(shop._families)
    ]
    if not any(kept):
        return {"family_names": None}
    return {
        "family": tuple(own and own.of_job[jobs] for own in kept),
        "family_names": [own and own.names for own in kept],
    }


def _extended(
    old: Ints,
    names: Sequence[str],
    new: Any,
    stage: int | None,
    are_listed: bool,
    own_names: list[str],
) -> tuple[Ints, list[str]]:
    """By name if the new jobs name their families, and otherwise by index.

    Families must be known if they `are_listed` in setup tables. A job without one is its own.
    """
    theirs = (
        Families(np.arange(new.jobs), tuple(own_names), False)
        if stage is None
        else new._families[stage]
    )
    if are_listed and not theirs.is_given:
        raise InputError(
            "new_jobs has no family, so its setup times are unknown; give each job a family"
        )
    keys: list[Any] = theirs.of_job.tolist()
    if not theirs.is_given:
        keys = list(own_names)
    elif "family_names" in new._fields:
        keys = [theirs.names[at] for at in keys]
    if not are_listed:
        keys = [
            f"F{key + 1}" if isinstance(key, int) and key >= len(names) else key for key in keys
        ]
        known = Directory("family", names)
        names = [
            *names,
            *dict.fromkeys(k for k in keys if isinstance(k, str) and known.get(k) is None),
        ]
    families = Directory("family", names)
    return np.append(old, [families.find("new_jobs", key) for key in keys]), list(names)


def _with_jobs(shop: Any, fields: Fields, arrival: Arrival) -> Fields:
    new, family, names = arrival.jobs, fields.get("family"), fields.get("family_names")
    if family is None:
        return {}
    own_names = new_names(shop, fields, new)
    are_listed = [
        any(table is not None and table.any() for table in tables)
        for tables in zip(shop.setup, shop.initial_setup)
    ]
    changes: Fields = {}
    if not isinstance(family, tuple) and not new._is_by_stage:
        # Any stage of theirs will do, but one with the most names.
        widest = new._sides.index(max(new._sides))
        changes["family"], changes["family_names"] = _extended(
            family, names or (), new, widest, any(are_listed), own_names
        )
        are_listed = [any(are_listed)] * shop.stages
    else:
        olds = (
            zip(family, names or ())
            if isinstance(family, tuple)
            else [(family, own.names) for own in shop._families]
        )
        stages = [
            (None, None)
            if old is None
            else _extended(old, its_names, new, theirs, is_listed, own_names)
            for (old, its_names), theirs, is_listed in zip(olds, arrival.stages, are_listed)
        ]
        changes["family"], changes["family_names"] = zip(*stages)
    for key in DEPTHS.keys() & fields.keys():
        tables = [table if is_listed else None for table, is_listed in zip(fields[key], are_listed)]
        changes[key] = tables if any(are_listed) else None
    return changes


RULE = Rule(
    ("family", "setup", "initial_setup", "family_names"),
    _read,
    for_engine=_for_engine,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    fixed=tuple(DEPTHS),
    long=("setup",),
)
