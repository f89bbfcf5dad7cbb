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
    # 0.1667 hours are 10.002 minutes, and not a hair less.
    theirs = (own if scale == 1 else np.round(own * scale, 9) for own in _times_on(shop, new))
    return {
        "times": list(map(np.vstack, zip(fields["times"], theirs))),
        **{key: np.append(fields[key], np.maximum(values, 0)) for key, values in added.items()},
    }


def places_in_plan(shop: Any, new: Any) -> list[tuple[int, list[int]]]:
    """For each stage of the new jobs, the plan's stage and machines.

    Machines are matched by name if the new jobs name any, and otherwise by position.
    """
    if "machine_names" not in new._fields:
        if new.machines != shop.machines:
            raise InputError(
                f"new_jobs has {new.machines} machines and the plan has {shop.machines}; "
                "give the same, or name them"
            )
        return [(stage, list(range(count))) for stage, count in enumerate(shop.machines)]
    names, places = Directories(shop), []
    for index, (name, machines) in enumerate(zip(new.stage_names, new.machine_names)):
        stage = names.stages.find("new_jobs", name if "stage_names" in new._fields else index)
        places.append((stage, [names.machines[stage].find("new_jobs", own) for own in machines]))
    return places


def _times_on(shop: Any, new: Any) -> list[Floats]:
    tables = [np.full((new.jobs, count), np.inf) for count in shop.machines]
    for (stage, machines), theirs in zip(places_in_plan(shop, new), new.times):
        tables[stage][:, machines] = theirs
    return tables


RULE = Rule(
    ("times", "release", "ready", "due", "weight"),
    _read,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    long=("times",),
)
