"""The page's tables. They are plain HTML, and so can be read and printed without a script."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from flowspan._model.clock import date_text, moment
from flowspan._model.exact import as_text
from flowspan._model.objective import has_due_dates
from flowspan._model.schedule import Schedule
from flowspan._show import marks, reasons
from flowspan._show.machine_rows import machine_rows, whole_uses
from flowspan._show.orders import Order, has_lots, late_orders
from flowspan._show.printable import printable
from flowspan._show.report import measure_rows
from flowspan._show.resource_use import resource_uses, scarcest


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return date_text(value)
    if isinstance(value, int | float):
        return as_text(value)
    return "" if value is None else html.escape(printable(str(value)))


def _table(header: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """The rows' cells are HTML."""
    head = "".join(f"<th>{_text(name)}" for name in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows)
    return f"<table><thead><tr>{head}<tbody>{body}</table>"


def _meter(share: float) -> str:
    return f'<meter value="{share:.3f}"></meter> {share:.0%}'


def what_is_due(schedule: Schedule) -> str:
    return "order" if has_lots(schedule.instance) else "job"


def summary(schedule: Schedule) -> str:
    shop, scarce = schedule.instance, scarcest(schedule)
    rows: list[list[Any]] = [
        ["jobs", str(shop.jobs)],
        *[["orders", str(len(shop._orders))]] * has_lots(shop),
        *[[f"late {what_is_due(schedule)}s", str(len(late_orders(schedule)))]]
        * has_due_dates(shop),
        *([] if schedule.now is None else [["now", moment(shop, schedule.now)]]),
        *measure_rows(schedule, apart_from="tardy_jobs"),
        ["held back by", scarce.name if scarce else schedule.bottleneck],
    ]
    return "".join(
        f"<div><dt>{_text(name.replace('_', ' '))}<dd>{_text(value)}</div>" for name, value in rows
    )


def late_jobs(schedule: Schedule) -> str:
    def row(order: Order) -> list[str]:
        return [
            f'<button data-job="{order.last}">{_text(order.name)}</button>',
            _text(order.late_by),
            _text(reasons.longest_waits_text(schedule._reasons.of(order.last))),
        ]

    header, late = [what_is_due(schedule), "late by", "longest waits"], late_orders(schedule)
    return _table(header, map(row, late)) if late else "<p>None.</p>"


def changes(schedule: Schedule) -> str:
    """With their headings, or nothing in a plan that no replan has made."""
    tables = marks.change_tables(schedule) if schedule.now is not None else {}
    return "".join(
        f'<h2>{title}</h2><div class="long">'
        f"{_table(header, (map(_text, row) for row in rows)) if rows else '<p>None.</p>'}</div>"
        for title, (header, *rows) in tables.items()
    )


def machine_use(schedule: Schedule) -> str:
    rows = (
        [*map(_text, (machine.heading, machine.name, *use[2:5])), _meter(use.utilisation)]
        for machine, use in whole_uses(schedule)
    )
    return _table(["stage", "machine", "jobs", "work", "setups", "use of its hours"], rows)


def resource_use(schedule: Schedule) -> str:
    """With its heading, or nothing in a shop with no resources."""
    rows = [
        [*map(_text, (use.name, use.available, len(use.holds), use.peak)), _meter(use.share)]
        for use in resource_uses(schedule)
    ]
    header = ["resource", "count", "operations", "most at once", "use"]
    return f"<h2>Resources</h2>{_table(header, rows)}" if rows else ""


def work_lists(schedule: Schedule) -> str:
    shop, (header, *rows) = schedule.instance, marks.marked_rows(schedule)
    machines = machine_rows(schedule)
    numbers = {
        (shop.stage_names[stage], shop.machine_names[stage][machine]): number
        for number, own in enumerate(machines)
        for stage, machine in own.places
    }
    lists: list[list[list[Any]]] = [[] for _ in machines]
    for row in rows:
        lists[numbers[row[0], row[1]]].append(row)

    def one(own: list[list[Any]], is_shared: bool) -> str:
        shown = [0] * is_shared + [
            at
            for at, name in enumerate(header[2:], 2)
            if name != "exact" and any(row[at] is not None for row in own)
        ]
        return _table(
            [header[at] for at in shown], ([_text(row[at]) for at in shown] for row in own)
        )

    return "".join(
        f"<details><summary>{_text(machine.heading)}: {_text(machine.name)}</summary>"
        f"{one(own, len(machine.stages) > 1)}</details>"
        for machine, own in zip(machines, lists)
        if own
    )
