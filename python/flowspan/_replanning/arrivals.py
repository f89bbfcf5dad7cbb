"""An instance with new jobs."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.arrays import Ints
from flowspan._model.axes import Axis, permutation
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError
from flowspan._model.instance import RULES, Instance, are_equal, fields_of_jobs
from flowspan._model.names import Directory
from flowspan._model.rules.rule import Arrival
from flowspan._model.sizes import UNIT_SECONDS, Fields


def add_jobs(fields: Fields, shop: Instance, new: Any, now: float) -> Fields:
    """`fields` are from `fields_of_jobs`."""
    new = _with_machine_names(shop, of_type("new_jobs", new, Instance))
    for key in (key for rule in RULES for key in rule.fixed if key in new._fields):
        if not are_equal(getattr(new, key), getattr(shop, key)):
            raise InputError(
                f"new_jobs has its own {key}, which a replan cannot change; leave it out"
            )
    arrival, changes = Arrival(new, now, *_clock_change(shop, new), _their_stages(shop, new)), {}
    for rule in RULES:
        changes.update(rule.with_jobs(shop, fields, arrival))
    return fields | changes


def is_repeat(shop: Instance, jobs: Ints, new: Any, now: float) -> bool:
    """Whether all the `new` jobs are among these, under the same names and with the same work."""
    numbers = {shop.job_names[job]: job for job in jobs.tolist()}
    names = of_type("new_jobs", new, Instance)._fields.get("job_names", [None])
    if not all(name in numbers for name in names):
        return False
    twins = [numbers[name] for name in names]
    alone = Instance(**add_jobs(fields_of_jobs(shop, jobs[:0]), shop, new, now))

    def traits(own: Instance, job: int) -> list[object]:
        limits = (np.inf if all is None else all[job] for all in (own.due, own.deadline))
        families = [one.names[one.of_job[job]] for one in own._families if one.is_given]
        times = [table[job].tolist() for table in own.times]
        return [*limits, own.weight[job], own.size[job], own.lot_of[job], families, times]

    return all(traits(shop, twin) == traits(alone, job) for job, twin in enumerate(twins))


def _with_machine_names(shop: Instance, new: Instance) -> Instance:
    """New jobs from frames may know their machines only by the labels of their columns."""
    if "machine_names" in new._fields or new.machines != shop.machines or not new._labels:
        return new
    names = [list(own) for own in shop.machine_names]
    for stage, own in enumerate(names):
        theirs = new._labels.get(("machine", stage))
        order = permutation(own, theirs) or permutation(
            shop._labels.get(("machine", stage)), theirs
        )
        if theirs and not order:
            Axis("machine", own).warn("new_jobs", "its columns are not the plan's machines")
        names[stage] = [own[at] for at in order or range(len(own))]
    return new.replace(machine_names=names, stage_names=None)


def _their_stages(shop: Instance, new: Instance) -> list[int | None]:
    """Stages are matched by name where machines are, and otherwise by position."""
    if new._fields.keys() >= {"machine_names", "stage_names"}:
        return list(map(Directory("stage", new.stage_names).get, shop.stage_names))
    return [stage if stage < new.stages else None for stage in range(shop.stages)]


def _clock_change(shop: Instance, new: Instance) -> tuple[float, float]:
    """What turns the new jobs' moments into the plan's: a factor, and then a shift."""
    if new.time_unit is None:
        return 1, 0
    if shop.time_unit is None or (new.plan_start and not shop.plan_start):
        raise InputError("new_jobs has dates or a time unit, and the plan has none; give numbers")
    scale = UNIT_SECONDS[new.time_unit] / UNIT_SECONDS[shop.time_unit]
    if new.plan_start is None or shop.plan_start is None:
        return scale, 0
    return scale, in_units(new.plan_start - shop.plan_start, shop.time_unit)
