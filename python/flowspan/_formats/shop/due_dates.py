"""Due dates that have no time of day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.notation import has_no_time, length_in, normal, number_readings
from flowspan._formats.tables.table import Row, Table, and_more, each_cell
from flowspan._formats.tables.week import time_of_day_text
from flowspan._model.clock import in_units
from flowspan._model.errors import shown

_MIDNIGHT = re.compile(
    r"(?i)[0-9.][ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM|(오전|上午|午前) ?(12|0?0):00(:00)?)$"
    r"|^20[0-9]{6}0000(00)?$"
)


def is_bare_date(cell: Any) -> bool:
    """A date cell cannot tell midnight from no time at all."""
    if isinstance(cell, date):
        return length_in(cell) is None and (not isinstance(cell, datetime) or cell.time() == time())
    return isinstance(cell, str) and has_no_time(cell)


def with_time_of_day(
    draft: Draft,
    cells: Cells,
    table: Table,
    rows: Sequence[Row],
    dues: list[float | None],
    role: str,
) -> list[float | None]:
    """`dues` has each such date at 00:00."""
    if cells.start is None:
        return dues
    column = table.roles[role]
    days = {number for number in cells.compact_dates(table, column) if number < 1e8}

    def is_day(cell: Any) -> bool:
        return bool(days) and not days.isdisjoint(number_readings(normal(cell)).values())

    are_bare = each_cell(
        rows, column, lambda _, row: is_bare_date(row[column]) or is_day(row[column])
    )
    if draft.due_at is not None:
        # An export may write midnight after every date.
        ends = each_cell(rows, column, lambda _, row: bool(_MIDNIGHT.search(normal(row[column]))))
        if all(due is None or any(marks) for due, *marks in zip(dues, are_bare, ends)):
            are_bare = [True] * len(rows)
    found = [row for row, is_bare, due in zip(rows, are_bare, dues) if is_bare and due is not None]
    if found and draft.due_at is None:
        index, row = found[0]
        draft.doubt(
            f"{table.place(index, column)}{and_more(len(found))}: "
            f"{shown(text_of(row[column]).removesuffix(' 00:00'))} has no time, and so is due at "
            "00:00, as that day begins; give such dates a time with --due-at 17:00"
        )
    later = draft.due_at or timedelta(0)
    if found and draft.due_at is not None:
        draft.notes.append(f"due dates with no time are due at {time_of_day_text(later)}")
        draft.has_moved_dues = True
    delay = in_units(later, cells.unit or "minutes")
    return [due if due is None else due + delay * is_bare for due, is_bare in zip(dues, are_bare)]
