"""Leaves out the rows of work that is done or cancelled."""

from __future__ import annotations

from collections import Counter

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import notice
from flowspan._formats.shop.draft import Draft
from flowspan._formats.tables.contents import is_status, yes_or_no
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


def open_rows(draft: Draft, table: Table, rows: list[Row]) -> list[Row]:
    over: dict[int, str] = {}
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
    job = table.roles["job"]
    kept = [row for row in rows if row[0] not in over]
    names = {folded(text_of(row[job])) for index, row in rows if index in over}
    draft.finished |= names.difference(folded(text_of(row[job])) for _, row in kept)
    return kept
