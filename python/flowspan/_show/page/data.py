"""What the page's chart is drawn from. Times are in the plan's unit."""

from __future__ import annotations

from datetime import UTC
from typing import Any

import numpy as np

from flowspan._model.exact import as_text, from_millionths, plain
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS
from flowspan._model.timetable import Operation, loads_of
from flowspan._show.pauses import off_shift
from flowspan._show.printable import printable
from flowspan._show.reasons import phrase

MOST_SHIFTS = 50_000
"""In all. Past this they are too fine to see."""


def chart_data(schedule: Schedule) -> dict[str, Any]:
    shop, until = schedule.instance, float(schedule.makespan) or 1.0
    clock = None
    if shop.plan_start is not None and shop.time_unit is not None:
        # The page shows dates in UTC, so that the reader's time zone cannot move them.
        clock = [shop.plan_start.replace(tzinfo=UTC).timestamp(), UNIT_SECONDS[shop.time_unit]]
    legend, colours = _colours(shop)
    rows = [
        _row(schedule, (stage, machine), line, until, colours[stage])
        for stage, lines in enumerate(schedule._operations)
        for machine, line in enumerate(lines)
    ]
    jobs = [_job(schedule, job) for job in range(shop.jobs)]
    return {
        "until": until,
        "clock": clock,
        "unit": shop.time_unit or "",
        "rows": rows,
        "legend": list(map(printable, legend)),
        "jobs": jobs,
    }


def _colours(shop: Instance) -> tuple[list[str], list[list[int]]]:
    """The families' names, and by stage and job, a place among them. -1 is a stage with none.

    A shop with no families has a colour for each job.
    """
    if not any(own.is_given for own in shop._families):
        return [], [list(range(shop.jobs))] * shop.stages
    numbers: dict[str, int] = {}
    colours = [
        [
            numbers.setdefault(own.names[family], len(numbers)) if own.is_given else -1
            for family in own.of_job.tolist()
        ]
        for own in shop._families
    ]
    return list(numbers), colours


def _job(schedule: Schedule, job: int) -> dict[str, Any]:
    shop, late = schedule.instance, schedule.lateness.item(job)
    reasons, product = schedule._reasons.of(job), shop.product[job]
    return {
        "name": printable(shop.job_names[job]),
        "order": product and printable(f"{as_text(shop.quantity.item(job))} \u00d7 {product}"),
        "due": None if late != late or shop.due is None else plain(shop.due.item(job)),
        "late": plain(late) if late > 0 else 0,
        "reasons": [[printable(r.stage), printable(phrase(r)), r.time] for r in reasons],
    }


def _row(
    schedule: Schedule, at: tuple[int, int], line: list[Operation], until: float, colours: list[int]
) -> dict[str, Any]:
    shop, (stage, machine) = schedule.instance, at
    off = off_shift(shop.shifts[stage][machine], until, MOST_SHIFTS // sum(shop.machines))
    stops = np.vstack([[0, shop.ready[stage][machine]], shop.breaks[stage][machine]]).clip(
        max=until
    )

    def entry(load: list[Operation]) -> dict[str, Any]:
        first = load[0]
        times = (
            first.setup_start,
            first.setup_end,
            first.start,
            first.end,
            max(op.leave for op in load),
        )
        return {
            "jobs": [op.job for op in load],
            "colour": colours[first.job],
            "times": list(map(from_millionths, times)),
        }

    return {
        "stage": printable(shop.stage_names[stage]),
        "machine": printable(shop.machine_names[stage][machine]),
        "unattended": shop.unattended[stage],
        "off": [] if off is None else off.tolist(),
        "stops": stops[stops[:, 0] < stops[:, 1]].tolist(),
        "loads": list(map(entry, loads_of(line))),
    }
