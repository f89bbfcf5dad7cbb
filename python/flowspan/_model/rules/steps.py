"""The step to the next stage that a job visits: transfers, longest waits and blocking."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from flowspan._model.arguments import real_number
from flowspan._model.arrays import (
    Floats,
    Ints,
    is_nested,
)
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.sizes import (
    Fields,
    Stated,
)

NO_RULE = {"transfer": 0.0, "max_wait": math.inf}


class HasSteps(Stated):
    @property
    def transfer(self) -> tuple[Floats | float | None, ...]:
        return self._each_stage("transfer")

    @property
    def max_wait(self) -> tuple[Floats | float | None, ...]:
        return self._each_stage("max_wait")

    @property
    def blocking(self) -> tuple[bool, ...]:
        return self._each_stage("blocking", False)

    def _by_job(self, key: str, stage: int) -> Floats:
        """A stage's `transfer` or `max_wait`, with an entry for each job."""
        entry = self._each_stage(key)[stage]
        return np.broadcast_to(NO_RULE[key] if entry is None else entry, self.jobs)


def _read(shop: HasSteps, given: Fields) -> Fields:
    def length(place: str, _: int, value: Any) -> Floats | float | None:
        if is_nested(value):
            return shop._read_jobs(place, value)
        return None if value is None else real_number(place, value)

    fields = {key: shop._read_stages(key, given[key], length) for key in NO_RULE if key in given}
    if "max_wait" in fields:
        fields["max_wait"] = tuple(
            None if type(wait) is float and wait == math.inf else wait
            for wait in fields["max_wait"]
        )
    if "blocking" in given:
        fields["blocking"] = shop._read_flags("blocking", given["blocking"])
    return fields


def _for_engine(shop: HasSteps) -> Fields:
    return {
        key: [None if entry is None else np.atleast_1d(entry) for entry in shop._fields[key]]
        for key in NO_RULE.keys() & shop._fields.keys()
    }


def _of_jobs(shop: HasSteps, jobs: Ints) -> Fields:
    return {
        key: [entry[jobs] if is_nested(entry) else entry for entry in shop._fields[key]]
        for key in NO_RULE.keys() & shop._fields.keys()
    }


def _usual(shop: HasSteps, key: str, stage: int) -> float:
    """What a new job gets that does not state its own."""
    values, counts = np.unique(shop._by_job(key, stage), return_counts=True)
    usual = float(values[counts.argmax()])
    if 2 * counts.max() <= shop.jobs:
        message = f"new_jobs has no {key}[{stage}], which differs by job; they get {usual:g}"
        warnings.warn(message, stacklevel=2)
    return usual


def _with_jobs(shop: HasSteps, fields: Fields, arrival: Arrival) -> Fields:
    new, changes = arrival.jobs, {}
    for key in NO_RULE.keys() & (fields.keys() | new._fields.keys()):
        stages = changes[key] = list(fields.get(key, [None] * shop.stages))
        for stage, (old, theirs) in enumerate(zip(stages, arrival.stages)):
            if theirs is not None and getattr(new, key)[theirs] is not None:
                added = new._by_job(key, theirs) * arrival.scale
            else:
                added = np.full(new.jobs, _usual(shop, key, stage))
            old = NO_RULE[key] if old is None else old
            if is_nested(old) or (added != old).any():
                stages[stage] = np.append(np.broadcast_to(old, len(fields["release"])), added)
    return changes


RULE = Rule(
    ("transfer", "max_wait", "blocking"),
    _read,
    for_engine=_for_engine,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    fixed=("blocking",),
)
