"""What has happened since the plan was made, checked and counted in millionths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from numbers import Real
from typing import Any, NamedTuple

from flowspan._model.arguments import real_number
from flowspan._model.arrays import entries
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import millionths
from flowspan._model.instance import Instance
from flowspan._model.names import Directories, folded


class News(NamedTuple):
    now: int
    cancelled: set[int]
    down: list[tuple[int, int, int, int | None]]
    """Stage, machine, from and to, which is `None` if it is gone for good."""
    ended: dict[tuple[int, int], int]
    """By job and stage."""


def _time(shop: Instance, place: str, value: Any) -> int:
    if isinstance(value, datetime):
        if shop.plan_start is None or shop.time_unit is None:
            raise InputError(f"{place} is a date, but the plan has no start date; give a number")
        if value.tzinfo is not None:
            raise InputError(f"{place} has a time zone; give the shop's local time without one")
        if value < shop.plan_start:
            raise InputError(f"{place} is {value}, before the plan's start at {shop.plan_start}")
        value = in_units(value - shop.plan_start, shop.time_unit)
    return millionths(real_number(place, value, 0, 2**53))


def _listed(place: str, value: Any) -> list[Any]:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    if is_scalar or isinstance(value, Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{place} is {shown(value)}; give a list")
    return list(value)


def _jobs_of(shop: Instance, names: Directories, key: Any) -> list[int]:
    """A job, or the lots of an order."""
    if isinstance(key, str) and names.jobs.get(key) is None:
        orders = [
            job for job, name in enumerate(shop.lot_of) if name and folded(name) == folded(key)
        ]
        return orders or [names.jobs.find("cancelled", key)]
    return [names.jobs.find("cancelled", key)]


def read_news(shop: Instance, now: Any, cancelled: Any, down: Any, ended: Any) -> News:
    names = Directories(shop)
    jobs = {job for key in _listed("cancelled", cancelled) for job in _jobs_of(shop, names, key)}
    news = News(_time(shop, "now", now), jobs, [], {})
    for index, entry in enumerate(_listed("down", down)):
        place = f"down[{index}]"
        machine, begin, end = entries(place, entry, 3, "of machine, from and to")
        is_for_good = end is None or (isinstance(end, Real) and end == math.inf)
        begin = _time(shop, f"{place} from", begin)
        end = None if is_for_good else _time(shop, f"{place} to", end)
        if end is not None and end < begin:
            raise InputError(f"{place} ends before it begins; give (machine, from, to)")
        places = shop._places_of(*names.machine(place, machine))
        news.down.extend((*own, begin, end) for own in places)
    if not isinstance(ended, Mapping | None):
        raise InputError(f"ended is {shown(ended)}; give a dict of (job, stage): time")
    for key, end in (ended or {}).items():
        place = f"ended[{shown(key)}]"
        job, stage = entries(f"the key of {place}", key, 2, "of job and stage")
        news.ended[names.jobs.find(place, job), names.stages.find(place, stage)] = _time(
            shop, place, end
        )
    return news
