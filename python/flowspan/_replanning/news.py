"""What has happened since the plan was made, checked and counted in millionths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from numbers import Real
from typing import Any, NamedTuple

from flowspan._formats.actuals import Actual, Actuals, read_actuals
from flowspan._model.arguments import real_number
from flowspan._model.arrays import entries
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import millionths
from flowspan._model.facts import Cell
from flowspan._model.instance import Instance
from flowspan._model.names import Directories, folded
from flowspan._model.schedule import Schedule
from flowspan._replanning.breaks import Down, Up
from flowspan._replanning.reports import Report, merged_reports


class News(NamedTuple):
    now: int
    cancelled: set[int]
    down: list[Down]
    up: list[Up]
    reports: dict[Cell, Report]
    has_actuals: bool
    is_given: bool
    """Whether anything was told, be it known or not."""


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


class _Reader:
    def __init__(self, plan: Schedule) -> None:
        self.shop, self.names = plan.instance, Directories(plan.instance)
        self.gone = {folded(name) for name in plan._facts.gone} if plan._facts else set()

    def is_gone(self, key: Any) -> bool:
        """Whether it names a job that has just left the plan."""
        return (
            isinstance(key, str) and self.names.jobs.get(key) is None and folded(key) in self.gone
        )

    def jobs_of(self, key: Any) -> list[int]:
        """A job, or the lots of an order."""
        if isinstance(key, str) and self.names.jobs.get(key) is None:
            orders = enumerate(self.shop.lot_of)
            lots = [job for job, name in orders if name and folded(name) == folded(key)]
            if lots or self.is_gone(key):
                return lots
        return [self.names.jobs.find("cancelled", key)]

    def downs(self, down: Any) -> Iterator[Down]:
        for index, entry in enumerate(down):
            place = f"down[{index}]"
            machine, begin, end = entries(place, entry, 3, "of machine, from and to")
            is_for_good = end is None or (isinstance(end, Real) and end == math.inf)
            begin = _time(self.shop, f"{place} from", begin)
            end = None if is_for_good else _time(self.shop, f"{place} to", end)
            if end is not None and end < begin:
                raise InputError(f"{place} ends before it begins; give (machine, from, to)")
            yield Down(self.names.machine(place, machine), begin, end)

    def ups(self, up: Any) -> Iterator[Up]:
        for index, entry in enumerate(up):
            place = f"up[{index}]"
            machine, time = entries(place, entry, 2, "of machine and time")
            yield Up(place, self.names.machine(place, machine), _time(self.shop, place, time))

    def by_operation(self, name: str, told: Any, what: str) -> Iterator[tuple[str, Cell, Any]]:
        if not isinstance(told, Mapping | None):
            raise InputError(f"{name} is {shown(told)}; give a dict of (job, stage): {what}")
        for key, value in (told or {}).items():
            place = f"{name}[{shown(key)}]"
            job, stage = entries(f"the key of {place}", key, 2, "of job and stage")
            if not self.is_gone(job):
                cell = self.names.jobs.find(place, job), self.names.stages.find(place, stage)
                yield place, cell, value

    def starts(self, started: Any) -> Iterator[Actual]:
        for place, cell, value in self.by_operation("started", started, "(machine, time)"):
            if value is None:
                yield Actual(place, cell, None, None, None)
                continue
            key, time = entries(place, value, 2, "of machine and time")
            if isinstance(key, tuple | list) or (
                isinstance(key, str)
                and self.names.machines[cell[1]].get(key) is None
                and "/" in key
            ):
                stage, key = self.names.machine(place, key)
                if stage != cell[1]:
                    raise InputError(f"{place}: that machine is of another stage; give one of this")
            machine = self.names.machines[cell[1]].find(place, key)
            yield Actual(place, cell, machine, _time(self.shop, place, time), None)


def read_news(plan: Schedule, now: Any, told: Mapping[str, Any]) -> News:
    """`told` has the keywords of `replan` that speak of the plan's jobs and machines."""
    reader, moment = _Reader(plan), _time(plan.instance, "now", now)
    cancelled, down, up = (_listed(key, told[key]) for key in ("cancelled", "down", "up"))
    ends = {
        cell: (place, _time(plan.instance, place, end))
        for place, cell, end in reader.by_operation("ended", told["ended"], "time")
    }
    table = told["actuals"]
    if table is not None and not isinstance(table, Actuals):
        table = read_actuals(table, plan)
    rows = [] if table is None else table.rows
    return News(
        moment,
        {job for key in cancelled for job in reader.jobs_of(key)},
        list(reader.downs(down)),
        list(reader.ups(up)),
        merged_reports(plan, moment, rows, list(reader.starts(told["started"])), ends),
        table is not None,
        bool(cancelled or down or up or told["ended"] or told["started"] or table is not None),
    )
