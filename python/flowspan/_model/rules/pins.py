"""Deadlines, and operations that are pinned to a machine and perhaps to a start."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from flowspan._model.arguments import real_number
from flowspan._model.arrays import Floats, Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import plain
from flowspan._model.names import Directories
from flowspan._model.rules.labels import HasLabels
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.rules.tie_rows import Row, flat, numbers_of, placed_rows, row_of
from flowspan._model.rules.work import places_in_plan
from flowspan._model.sizes import Fields

_KEYS = ("job", "stage", "machine", "start")


class HasPins(HasLabels):
    @property
    def deadline(self) -> Floats | None:
        return self._fields.get("deadline")

    @property
    def pinned(self) -> tuple[Row, ...]:
        """Copies of the rows, with jobs, stages and machines by index."""
        return tuple(map(dict, self._fields.get("pinned", ())))

    @cached_property
    def _pins(self) -> dict[tuple[int, int], Row]:
        """By job and stage."""
        return {(row["job"], row["stage"]): row for row in self.pinned}


def _read(shop: HasPins, given: Fields) -> Fields:
    names, pins = Directories(shop), dict[tuple[int, int], Row]()
    for place, row in placed_rows("pinned", given.get("pinned", ())):
        row = row_of(place, row, _KEYS, 3)
        job, stage = names.jobs.find(place, row["job"]), names.stages.find(place, row["stage"])
        pin = {
            "job": job,
            "stage": stage,
            "machine": names.machines[stage].find(place, row["machine"]),
        }
        start = row.get("start", math.inf)
        timed = {} if start == math.inf else {"start": plain(real_number(f"{place}: start", start))}
        if pins.setdefault((job, stage), pin | timed) != pin | timed:
            raise InputError(
                f"{place}: job {shown(shop.job_names[job])} has two pins that collide in stage "
                f"{shown(shop.stage_names[stage])}; keep one"
            )
    fields: Fields = {"pinned": tuple(pins.values())} if pins else {}
    if (
        "deadline" in given
        and not np.isposinf(own := shop._read_jobs("deadline", given["deadline"])).all()
    ):
        fields["deadline"] = own
    return fields


def _for_engine(shop: HasPins) -> Fields:
    return {"pinned": flat([[row.get(key, math.inf) for key in _KEYS] for row in shop.pinned])}


def _deadlines(shop: HasPins) -> Floats:
    return np.full(shop.jobs, np.inf) if shop.deadline is None else shop.deadline


def _of_jobs(shop: HasPins, jobs: Ints) -> Fields:
    numbers = numbers_of(jobs)
    rows = [row | {"job": numbers[row["job"]]} for row in shop.pinned if row["job"] in numbers]
    return {"deadline": _deadlines(shop)[jobs], "pinned": rows}


def _with_jobs(shop: HasPins, fields: Fields, arrival: Arrival) -> Fields:
    new, _, scale, shift, _ = arrival
    rows, places = list(fields["pinned"]), places_in_plan(shop, new)
    for row in new.pinned:
        stage, machines = places[row["stage"]]
        start = max(row.get("start", math.inf) * scale + shift, 0)
        rows.append([len(fields["release"]) + row["job"], stage, machines[row["machine"]], start])
    deadlines = np.maximum(_deadlines(new) * scale + shift, 0)
    return {"deadline": np.append(fields["deadline"], deadlines), "pinned": rows}


RULE = Rule(
    ("deadline", "pinned"),
    _read,
    for_engine=_for_engine,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    long=("pinned",),
)
