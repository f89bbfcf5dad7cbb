"""Adds new jobs to an instance's fields."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.arrays import Floats
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance, are_equal
from flowspan._model.lookups import rules_of
from flowspan._model.names import Directories, Directory
from flowspan._model.sizes import UNIT_SECONDS, Fields


def add_jobs(fields: Fields, shop: Instance, new: Any, now: float) -> None:
    """`fields` are those of `shop`, perhaps with fewer jobs, and hold every per-job table."""
    of_type("new_jobs", new, Instance)
    for key in new._fields.keys() & {"setup", "initial_setup", "crews", "breaks"}:
        if not are_equal(getattr(new, key), getattr(shop, key)):
            raise InputError(
                f"new_jobs has its own {key}, which a replan cannot change; leave it out"
            )
    scale, shift = _clock_change(shop, new)
    release = new.release * scale + shift if "release" in new._fields else np.full(new.jobs, now)
    due = np.full(new.jobs, np.inf) if new.due is None else new.due * scale + shift
    added = {
        "release": np.maximum(release, 0),
        "due": np.maximum(due, 0),
        "weight": new.weight,
        "job_names": _names(shop, new),
    }
    if "family" in fields:
        added["family"] = _families(fields, shop, new)
    for key, values in added.items():
        fields[key] = [*fields[key], *values]
    times = zip(fields["times"], _times(shop, new))
    fields["times"] = [np.vstack([old, table * scale]) for old, table in times]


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


def _times(shop: Instance, new: Instance) -> list[Floats]:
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


def _names(shop: Instance, new: Instance) -> list[str]:
    taken = set(shop.job_names)
    if "job_names" not in new._fields:
        numbered = (f"J{number}" for number in itertools.count(shop.jobs + 1))
        return list(itertools.islice((name for name in numbered if name not in taken), new.jobs))
    for name in taken.intersection(new.job_names):
        raise InputError(f"new_jobs: the plan already has a job {shown(name)}; give another name")
    return list(new.job_names)


def _families(fields: Fields, shop: Instance, new: Instance) -> list[int]:
    """By name if the new jobs name their families, and otherwise by index."""
    has_setups = any(rules_of(shop).has_setups)
    if has_setups and "family" not in new._fields:
        raise InputError(
            "new_jobs has no family, so its setup times are unknown; give each job a family"
        )
    is_by_index = "family" in new._fields and "family_names" not in new._fields
    keys = new.family.tolist() if is_by_index else [new.family_names[at] for at in new.family]
    if not has_setups:
        keys = [
            f"F{key + 1}" if is_by_index and key >= len(fields["family_names"]) else key
            for key in keys
        ]
        known = Directory("family", fields["family_names"])
        fresh = dict.fromkeys(
            key for key in keys if isinstance(key, str) and known.get(key) is None
        )
        fields.update(family_names=[*known.names, *fresh], setup=None, initial_setup=None)
    families = Directory("family", fields["family_names"])
    return [families.find("new_jobs", key) for key in keys]
