"""Names for the jobs, stages and machines, and the date and unit of the times."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from typing import Any

from flowspan._model.arguments import one_of
from flowspan._model.arrays import (
    Ints,
)
from flowspan._model.errors import InputError, shown
from flowspan._model.frames import is_null
from flowspan._model.names import name_list, numbered
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.sizes import (
    UNIT_SECONDS,
    Fields,
    Stated,
)


class HasLabels(Stated):
    @cached_property
    def job_names(self) -> tuple[str, ...]:
        return tuple(self._fields.get("job_names") or numbered("J", self.jobs))

    @cached_property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(self._fields.get("stage_names") or numbered("S", self.stages))

    @cached_property
    def machine_names(self) -> tuple[tuple[str, ...], ...]:
        stages = zip(self.stage_names, self.machines)
        by_number = [numbered(f"{stage}-M", count) for stage, count in stages]
        return tuple(self._fields.get("machine_names", by_number))

    @property
    def plan_start(self) -> datetime | None:
        return self._fields.get("plan_start")

    @property
    def time_unit(self) -> str | None:
        return self._fields.get("time_unit")


def _read(shop: HasLabels, given: Fields) -> Fields:
    def machines(place: str, stage: int, names: Any) -> tuple[str, ...]:
        return name_list(place, names, shop.machines[stage], "machine")

    readers: dict[str, Callable[[str, Any], Any]] = {
        "job_names": lambda key, names: name_list(key, names, shop.jobs, "job"),
        "stage_names": lambda key, names: name_list(key, names, shop.stages, "stage"),
        "machine_names": lambda key, names: shop._read_stages(key, names, machines),
        "plan_start": lambda _, start: _moment(start, "time_unit" in given),
        "time_unit": lambda key, unit: one_of(key, unit, UNIT_SECONDS),
    }
    return {key: read(key, given[key]) for key, read in readers.items() if key in given}


def _moment(value: Any, has_unit: bool) -> datetime:
    try:
        is_moment = isinstance(value, datetime) and not is_null(value)
        moment = value if is_moment else datetime.fromisoformat(str(value))
    except ValueError:
        raise InputError(
            f"plan_start is {shown(value)}; give a date and time such as '2027-01-04 08:00'"
        ) from None
    if moment.tzinfo is not None:
        raise InputError("plan_start has a time zone; give the shop's local time without one")
    if not has_unit:
        raise InputError(f"plan_start needs a time_unit; give one of {', '.join(UNIT_SECONDS)}")
    return datetime.combine(moment.date(), moment.time())


def _of_jobs(shop: HasLabels, jobs: Ints) -> Fields:
    return {"job_names": [shop.job_names[job] for job in jobs.tolist()]}


def _with_jobs(shop: HasLabels, fields: Fields, arrival: Arrival) -> Fields:
    return {"job_names": [*fields["job_names"], *new_names(shop, fields, arrival.jobs)]}


def new_names(shop: HasLabels, fields: Fields, new: HasLabels) -> list[str]:
    """`fields` has the jobs that are kept. One that is cancelled whole leaves its name free."""
    if "job_names" not in new._fields:
        taken = set(shop.job_names)
        counted = (f"J{number}" for number in itertools.count(shop.jobs + 1))
        return list(itertools.islice((name for name in counted if name not in taken), new.jobs))
    for name in set(fields["job_names"]).intersection(new.job_names):
        raise InputError(f"new_jobs: the plan already has a job {shown(name)}; give another name")
    return list(new.job_names)


RULE = Rule(
    ("job_names", "stage_names", "machine_names", "plan_start", "time_unit"),
    _read,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
)
