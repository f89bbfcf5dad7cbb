"""The page's tables. They are plain HTML, and so can be read and printed without a script."""

from __future__ import annotations

import html
import itertools
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from flowspan._model.clock import date_text
from flowspan._model.exact import as_text
from flowspan._model.objective import has_due_dates
from flowspan._model.rows import operation_rows
from flowspan._model.schedule import Schedule
from flowspan._show import reasons
from flowspan._show.printable import printable
from flowspan._show.report import measure_rows

REASONS_LISTED = 3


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


def summary(schedule: Schedule) -> str:
    rows = [
        ["jobs", str(schedule.instance.jobs)],
        *[["late jobs", str((schedule.lateness > 0).sum())]] * has_due_dates(schedule.instance),
        *measure_rows(schedule, apart_from="tardy_jobs"),
        ["held back by", schedule.bottleneck],
    ]
    return "".join(
        f"<div><dt>{_text(name.replace('_', ' '))}<dd>{_text(value)}</div>" for name, value in rows
    )


def late_jobs(schedule: Schedule) -> str:
    def row(job: int) -> list[str]:
        longest = reasons.longest_waits(schedule._reasons.of(job))[:REASONS_LISTED]
        return [
            f'<button data-job="{job}">{_text(schedule.instance.job_names[job])}</button>',
            _text(schedule.lateness.item(job)),
            _text(
                "; ".join(f"{reasons.phrase(r)} ({as_text(r.time)})" for r in longest)
                or "its own work"
            ),
        ]

    late = [job for job in reasons.latest_first(schedule) if schedule.lateness[job] > 0]
    return _table(["job", "late by", "longest waits"], map(row, late)) if late else "<p>None.</p>"


def machine_use(schedule: Schedule) -> str:
    shop = schedule.instance
    rows = (
        [
            *map(
                _text,
                (
                    shop.stage_names[use.stage],
                    shop.machine_names[use.stage][use.machine],
                    *use[2:5],
                ),
            ),
            f'<meter value="{use.utilisation:.3f}"></meter> {use.utilisation:.0%}',
        ]
        for use in schedule.machine_use
    )
    return _table(["stage", "machine", "jobs", "work", "setups", "use of its hours"], rows)


def work_lists(schedule: Schedule) -> str:
    header, *rows = operation_rows(schedule)

    def one(own: list[list[Any]]) -> str:
        shown = [
            at
            for at, name in enumerate(header[2:], 2)
            if name != "exact" and any(row[at] is not None for row in own)
        ]
        return _table(
            [header[at] for at in shown], ([_text(row[at]) for at in shown] for row in own)
        )

    return "".join(
        f"<details><summary>{_text(stage)}: {_text(machine)}</summary>{one(list(own))}</details>"
        for (stage, machine), own in itertools.groupby(rows, lambda row: row[:2])
    )
