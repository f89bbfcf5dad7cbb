"""Amends an instance so that what has happened, or must happen, is valid under it."""

from __future__ import annotations

from typing import Literal

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.sizes import Fields
from flowspan._model.timetable import next_starts
from flowspan._solve.replan.news import News
from flowspan._solve.replan.past import load_of
from flowspan._solve.replan.report import Affected


def real_work(went: Schedule, known: Instance, news: News) -> tuple[Fields, list[Affected]]:
    """The times, breaks and shifts as they turned out, where they differ from `known`.

    A machine that ended a job in its time off worked through that part. Unbroken work that had to
    pause counts as one long operation.
    """
    shop, affected = went.instance, []
    changes: Fields = {"breaks": [list(stage) for stage in shop.breaks]} if news.down else {}
    is_stretched = np.zeros(went.machine.shape, bool)
    for stage in np.flatnonzero(known.unbroken).tolist() if news.down or news.ended else ():
        time = shop.times[stage][np.arange(shop.jobs), went.machine[:, stage]]
        has_started = went.start[:, stage] < from_millionths(news.now)
        is_stretched[:, stage] = has_started & (went.end[:, stage] - went.start[:, stage] > time)
    for job, stage in sorted({*news.ended, *map(tuple, np.argwhere(is_stretched).tolist())}):
        machine = went.machine.item(job, stage)
        hours = rules_of(shop).calendars[stage][machine].running
        start, end = millionths(went.start.item(job, stage)), millionths(went.end.item(job, stage))
        work = hours.worked(start, end)
        is_broken = known.unbroken[stage] and work < end - start
        if not is_broken and (job, stage) not in news.ended:
            continue
        worked_from = hours.run(start, work)[1]
        if is_broken:
            worked_from, work = start, 0
            names = (shop.job_names[mate] for mate in load_of(went, job, stage))
            affected += [Affected(name, shop.stage_names[stage], "unbroken") for name in names]
        if worked_from < end:
            span = [from_millionths(worked_from), from_millionths(end)]
            for place in shop._places_of(stage, machine):
                _open(changes, shop, place, span, not shop.unattended[stage])
        if "times" not in changes:
            changes["times"] = [table.copy() for table in shop.times]
        times = changes["times"]
        length, load = from_millionths(work + end - worked_from), load_of(went, job, stage)
        times[stage][load, machine] = np.minimum(times[stage][load, machine], length)
        times[stage][job, machine] = length
    return changes, list(dict.fromkeys(affected))


def _open(
    changes: Fields, shop: Instance, at: tuple[int, int], span: list[float], needs_staff: bool
) -> None:
    """Lets a machine work throughout a span."""
    (stage, machine), (begin, end) = at, span
    if len(shop.breaks[stage][machine]):
        breaks = changes.setdefault("breaks", [list(own) for own in shop.breaks])[stage]
        pieces = (
            piece for a, b in breaks[machine] for piece in ([a, min(b, begin)], [max(a, end), b])
        )
        breaks[machine] = [piece for piece in pieces if piece[0] < piece[1]]
    if len(shop.shifts[stage][machine]) and needs_staff:
        shifts = changes.setdefault("shifts", [list(own) for own in shop.shifts])[stage]
        shifts[machine] = [*shifts[machine], span]


def with_real_steps(
    plan: Schedule, departures: list[tuple[int, int, float]]
) -> tuple[Schedule, list[Affected]]:
    """Lengthens each `max_wait` that the plan exceeds, and the transfer of each job that has
    left a blocking machine too soon."""
    shop = plan.instance
    affected: list[Affected] = []
    changes: Fields = {}

    def lengthen(
        key: str, rule: Literal["max_wait", "blocking"], stage: int, needed: Floats
    ) -> None:
        needed, stated = (
            np.where(needed < 1e9, np.round(needed, 6), needed),
            shop._by_job(key, stage),
        )
        if jobs := np.flatnonzero(needed > stated).tolist():
            changes.setdefault(key, list(getattr(shop, key)))[stage] = np.fmax(needed, stated)
            affected.extend(
                Affected(shop.job_names[job], shop.stage_names[stage], rule) for job in jobs
            )

    left = np.full(plan.machine.shape, np.nan)
    for job, stage, moment in departures:
        left[job, stage] = moment
    for stage in range(shop.stages):
        if shop.max_wait[stage] is not None:
            lengthen("max_wait", "max_wait", stage, next_starts(plan, stage) - plan.end[:, stage])
        if shop.blocking[stage]:
            lengthen("transfer", "blocking", stage, next_starts(plan, stage) - left[:, stage])
    if changes:
        plan = assemble(shop.replace(**changes), plan._columns, plan.made_for)
    return plan, affected
