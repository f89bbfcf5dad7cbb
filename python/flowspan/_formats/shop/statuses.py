"""Leaves out the rows of work that is done or cancelled."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from flowspan._formats.columns import column_flag, declared
from flowspan._formats.doubts import notice
from flowspan._formats.shop.draft import Draft
from flowspan._formats.tables.contents import is_status, yes_or_no
from flowspan._formats.tables.rule_words import stage_readings
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance, fields_of_jobs
from flowspan._model.names import folded

_OF_SHOP = ("job", "stage", "machine", "count", "step_number", "ready", "family")
_OF_JOB = ("quantity",)


def with_open_work(draft: Draft, table: Table, rows: list[Row]) -> list[Row]:
    """An order that is over is dropped. A row of times stays without them, since it still tells of
    the shop and of its job; `without_finished_jobs` comes last."""
    over: dict[int, str] = {}
    statuses: dict[int, str] = {}
    if (column := table.roles.get("done")) is not None:
        ticked = (at for at, row in rows if yes_or_no(table.place(at, column), row[column]))
        over |= dict.fromkeys(ticked, table.headers[column])
    if (column := table.roles.get("status")) is not None:
        statuses = dict(zip((index for index, _ in rows), table.names(rows, "status", False)))
        over |= {index: text for index, text in statuses.items() if is_word("over", text)}
        unknown = [i for i, text in statuses.items() if text and not is_status(text)]
        for index in [index for index in unknown if index not in over][:1]:
            draft.doubt(
                f"{table.place(index, column)}{and_more(len(unknown))}: {shown(statuses[index])} "
                "is planned like any open work; delete the row if it should not be, or plan all "
                f"rows with {column_flag(table.headers[column], 'ignore')}"
            )
    if not over:
        return rows
    counts = ", ".join(f"{n:,} {shown(text)}" for text, n in Counter(over.values()).most_common(8))
    if len(over) == len(rows):
        raise InputError(f"{table.sheet.place()} has no open work, only {counts}")
    notice(f"{table.sheet.place()}: left out by their status: {counts}")
    names = dict(zip((index for index, _ in rows), map(folded, table.names(rows, "job", False))))
    begun = {names[index] for index in over}
    draft.finished |= begun.difference(name for index, name in names.items() if index not in over)
    if "status" in table.roles:
        unsaid = [i for i, text in statuses.items() if not text and names[i] in begun]
        for index in [index for index in unsaid if index not in over][:1]:
            draft.doubt(
                f"{table.place(index, table.roles['status'])}{and_more(len(unsaid))} is blank and "
                "is planned, though another row of its job is over; give each row its status"
            )
    if table.kind == "orders":
        return [row for row in rows if row[0] not in over]
    of_shop = {at for role, at in table.roles.items() if role in _OF_SHOP}
    of_job = {
        at for role, at in table.roles.items() if role in _OF_JOB or declared()[role].is_of_job
    }
    of_job = of_shop.union(of_job - {table.roles.get("needs")}, table.others)

    def emptied(index: int, row: list[Any]) -> list[Any]:
        if names[index] not in draft.finished:
            return [cell if at in of_job else None for at, cell in enumerate(row)]
        stays = of_shop.union(at for at in table.others if stage_readings(table.headers[at]))
        return [cell if at in stays else None for at, cell in enumerate(row)]

    return [(index, emptied(index, row) if index in over else row) for index, row in rows]


def finished_jobs(draft: Draft) -> list[int]:
    return [job for job in map(draft.jobs.get, draft.finished) if job is not None]


def without_finished_jobs(draft: Draft, shop: Instance) -> Instance:
    if not (finished := finished_jobs(draft)):
        return shop
    fields = fields_of_jobs(shop, np.setdiff1d(np.arange(shop.jobs), finished))
    if np.isinf(fields["due"]).all():
        fields["due"] = None
    return Instance(**fields)
