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
from flowspan._show import marks
from flowspan._show.machine_rows import MachineRow, machine_rows
from flowspan._show.orders import Order, orders_by_job
from flowspan._show.pauses import off_shift
from flowspan._show.printable import printable
from flowspan._show.reasons import phrase
from flowspan._show.report import needs_text
from flowspan._show.resource_use import ResourceUse, drawn_resources

MOST_SHIFTS = 50_000
"""In all. Past this they are too fine to see."""


def chart_data(schedule: Schedule) -> dict[str, Any]:
    shop, until = schedule.instance, float(max(schedule.makespan, schedule.now or 0)) or 1.0
    clock = None
    if shop.plan_start is not None and shop.time_unit is not None:
        # The page shows dates in UTC, so that the reader's time zone cannot move them.
        clock = [shop.plan_start.replace(tzinfo=UTC).timestamp(), UNIT_SECONDS[shop.time_unit]]
    orders = orders_by_job(schedule)
    legend, colours = _colours(shop, orders)
    heading, uses = drawn_resources(schedule)
    rows = [_row(schedule, machine, until, colours) for machine in machine_rows(schedule)]
    rows += [_resource_row(heading, use) for use in uses]
    jobs = [_job(schedule, job, order) for job, order in enumerate(orders)]
    return {
        "since": schedule._since,
        "now": schedule.now,
        "until": until,
        "clock": clock,
        "unit": shop.time_unit or "",
        "rows": rows,
        "legend": list(map(printable, legend)),
        "jobs": jobs,
    }


def _colours(shop: Instance, orders: list[Order]) -> tuple[list[str], list[list[int]]]:
    """The families' names, and by stage and job, a place among them. -1 is a stage with none.

    A shop with no families has a colour for each order.
    """
    if not any(own.is_given for own in shop._families):
        return [], [[order.number for order in orders]] * shop.stages
    numbers: dict[str, int] = {}
    colours = [
        [
            numbers.setdefault(own.names[family], len(numbers)) if own.is_given else -1
            for family in own.of_job.tolist()
        ]
        for own in shop._families
    ]
    return list(numbers), colours


def _job(schedule: Schedule, job: int, order: Order) -> dict[str, Any]:
    shop, late = schedule.instance, order.lateness
    reasons, product = schedule._reasons.of(job), shop.product[job]
    return {
        "name": printable(shop.job_names[job]),
        "order": product and printable(f"{as_text(shop.quantity.item(job))} \u00d7 {product}"),
        "due": None if late != late or shop.due is None else plain(shop.due.item(job)),
        "late": plain(late) if late > 0 else 0,
        "reasons": [[printable(r.stage), printable(phrase(r)), r.time] for r in reasons],
        **({} if shop.lot_of[job] is None else {"lotOf": [order.number, printable(order.name)]}),
    }


def _resource_row(heading: str, use: ResourceUse) -> dict[str, Any]:
    """It is a machine's row with no loads, so that the chart has one kind of row to lay out."""
    holds = [
        [from_millionths(hold.begin), from_millionths(hold.end), hold.operation.job]
        for hold in use.holds
    ]
    name = printable(use.name)
    return {
        "stage": heading,
        "machine": f"{name} ({as_text(use.available)})",
        **{key: [] for key in ("off", "stops", "loads")},
        "resource": {"name": name, "count": use.available, "steps": use.steps, "holds": holds},
    }


def _row(
    schedule: Schedule, own: MachineRow, until: float, colours: list[list[int]]
) -> dict[str, Any]:
    shop, (stage, machine) = schedule.instance, own.places[0]
    off = off_shift(
        shop.shifts[stage][machine], schedule._since, until, MOST_SHIFTS // sum(shop.machines)
    )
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
        found: dict[str, Any] = {
            "jobs": [op.job for op in load],
            "colour": colours[first.stage][first.job],
            "times": list(map(from_millionths, times)),
        }
        if shop.same_machine:
            found["stage"] = [first.stage, printable(shop.stage_names[first.stage])]
        if schedule._facts or shop._pins:
            found["status"] = [marks.status(schedule, op) for op in load]
            found["change"] = [printable(marks.change(schedule, op)) for op in load]
        if "needs" in shop._fields:
            found["holds"] = [printable(needs_text(shop, op)) for op in load]
        return found

    return {
        "stage": printable(own.heading),
        "machine": printable(own.name),
        "unattended": any(shop.unattended[at] for at in own.stages),
        "off": [] if off is None else off.tolist(),
        "stops": stops[stops[:, 0] < stops[:, 1]].tolist(),
        "loads": list(map(entry, loads_of(own.line))),
    }
