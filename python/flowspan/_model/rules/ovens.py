"""Machines that take several jobs at once."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import (
    Floats,
    Ints,
    frozen,
)
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.sizes import (
    Fields,
    Stated,
)


class HasOvens(Stated):
    @property
    def capacity(self) -> tuple[Floats | None, ...]:
        return self._each_stage("capacity")

    @cached_property
    def size(self) -> Floats:
        return frozen(self._fields.get("size", np.ones(self.jobs)))

    def _is_oven(self, stage: int) -> NDArray[np.bool_]:
        """By machine."""
        capacity = self.capacity[stage]
        return np.zeros(self.machines[stage], bool) if capacity is None else capacity < np.inf

    @cached_property
    def _has_ovens(self) -> bool:
        return any(self._is_oven(stage).any() for stage in range(self.stages))


def _read(shop: HasOvens, given: Fields) -> Fields:
    def capacity(place: str, stage: int, row: Any) -> Floats | None:
        return None if row is None else shop._read_machines(place, stage, row)

    fields = {"size": shop._read_jobs("size", given["size"])} if "size" in given else {}
    if "capacity" in given:
        fields["capacity"] = shop._read_stages("capacity", given["capacity"], capacity)
    return fields


def _of_jobs(shop: HasOvens, jobs: Ints) -> Fields:
    return {"size": shop.size[jobs]} if "size" in shop._fields else {}


def _with_jobs(shop: HasOvens, fields: Fields, arrival: Arrival) -> Fields:
    new = arrival.jobs
    if "size" not in new._fields:
        if "size" not in fields:
            return {}
        if shop._has_ovens and (shop.size != 1).any():
            warnings.warn(
                "new_jobs has no size, so each takes 1 of an oven's capacity", stacklevel=2
            )
    return {"size": np.append(fields.get("size", np.ones(len(fields["release"]))), new.size)}


RULE = Rule(
    ("capacity", "size"), _read, of_jobs=_of_jobs, with_jobs=_with_jobs, fixed=("capacity",)
)
