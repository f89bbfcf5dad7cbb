"""The jobs and the machines: times, release and ready times, due times and weights."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from flowspan._model.arrays import (
    Floats,
    Ints,
    float_table,
    frozen,
)
from flowspan._model.errors import InputError
from flowspan._model.names import Directories
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.sizes import (
    Fields,
    Stated,
)


class HasWork(Stated):
    @property
    def times(self) -> tuple[Floats, ...]:
        return self._each_stage("times")

    @cached_property
    def release(self) -> Floats:
        return frozen(self._fields.get("release", np.zeros(self.jobs)))

    @cached_property
    def ready(self) -> tuple[Floats, ...]:
        zeros = tuple(frozen(np.zeros(count)) for count in self.machines)
        return tuple(self._fields.get("ready", zeros))

    @property
    def due(self) -> Floats | None:
        return self._fields.get("due")

    @cached_property
    def weight(self) -> Floats:
        return frozen(self._fields.get("weight", np.ones(self.jobs)))


def _read(shop: HasWork, given: Fields) -> Fields:
    def times(place: str, stage: int, table: Any) -> Floats:
        return frozen(
            float_table(place, table, [(shop.jobs, "job"), (shop.machines[stage], "machine")])
        )

    def ready(place: str, stage: int, row: Any) -> Floats:
        return shop._read_machines(place, stage, [0] * shop.machines[stage] if row is None else row)

    fields = {"times": shop._read_stages("times", given["times"], times)}
    for key in ("release", "due", "weight"):
        if key in given:
            fields[key] = shop._read_jobs(key, given[key])
    if "ready" in given:
        fields["ready"] = shop._read_stages("ready", given["ready"], ready)
    return fields


def _due(shop: HasWork) -> Floats:
    return np.full(shop.jobs, np.inf) if shop.due is None else shop.due


def _of_jobs(shop: HasWork, jobs: Ints) -> Fields:
    return {
        "times": [table[jobs] for table in shop.times],
        "release": shop.release[jobs],
        "due": _due(shop)[jobs],
        "weight": shop.weight[jobs],
    }


def _with_jobs(shop: Any, fields: Fields, arrival: Arrival) -> Fields:
    new, now, scale, shift, _ = arrival
    release = new.release * scale + shift if "release" in new._fields else np.full(new.jobs, now)
    added = {"release": release, "due": _due(new) * scale + shift, "weight": new.weight}
    times = zip(fields["times"], _times_on(shop, new))
    return {
        "times": [np.vstack([old, table * scale]) for old, table in times],
        **{key: np.append(fields[key], np.maximum(values, 0)) for key, values in added.items()},
    }


def _times_on(shop: Any, new: Any) -> list[Floats]:
    """Machines are matched by name if the new jobs name any, and otherwise by position."""
    if "machine_names" not in new._fields:
        if new.machines != shop.machines:
            raise InputError(
                f"new_jobs has {new.machines} machines and the plan has {shop.machines}; "
                "give the same, or name them"
            )
        return list(new.times)
    names, tables = Directories(shop), [np.full((new.jobs, n), np.inf) for n in shop.machines]
    for index, (stage_name, machines) in enumerate(zip(new.stage_names, new.machine_names)):
        stage_key = stage_name if "stage_names" in new._fields else index
        for column, machine_name in enumerate(machines):
            stage, machine = names.machine("new_jobs", (stage_key, machine_name))
            tables[stage][:, machine] = new.times[index][:, column]
    return tables


RULE = Rule(
    ("times", "release", "ready", "due", "weight"),
    _read,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    long=("times",),
)
