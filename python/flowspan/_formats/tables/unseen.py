"""Warns of what is read unseen, such as hidden rows, and of units that are seen and not read."""

from __future__ import annotations

import re

import numpy as np

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import doubt
from flowspan._formats.tables.headers import NAMES_A_CLOCK, split_unit, text_of, unit_within
from flowspan._formats.tables.table import Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.errors import shown


def warn_of_unseen(table: Table) -> None:
    table = table.turned_from or table
    marks, read = table.sheet.marks, table.readings()
    if not (marks.hidden_rows or marks.hidden_columns or marks.doubtful):
        return
    indices = [index for index, _ in table.rows()]
    if rows := _among(indices, marks.hidden_rows):
        doubt(
            f"{table.sheet.place(rows[0])}{and_more(len(rows))}: hidden or filtered out, but "
            "read like any other row; delete what is not to be planned"
        )
    if columns := _among(sorted(read), marks.hidden_columns):
        doubt(
            f"{table.place(table.header_index, columns[0])}{and_more(len(columns))}: "
            "hidden, but read like any other; delete it, or use "
            + column_flag(table.headers[columns[0]], "ignore")
        )
    cells = sorted(at for at in marks.doubtful if at[0] > table.header_index and at[1] in read)
    if cells:
        doubt(
            f"{table.place(*cells[0])}{and_more(len(cells))} has a formula "
            f"{marks.doubtful[cells[0]]}; recalculate the workbook, and save"
        )


def warn_of_unit_in_title(table: Table, unit: str | None) -> None:
    """Such as "Setups (hours)", above plain numbers in a plan that counts minutes."""
    table = table.turned_from or table
    if unit is None or any(map(table.unit_of, range(len(table.headers)))):
        return
    for index, row in enumerate(table.sheet.rows[: table.header_index]):
        for title in map(text_of, row):
            if split_unit(title.rstrip("."))[1] not in (None, unit):
                doubt(
                    f"{table.sheet.place(index)}: {shown(title)} is only a title, and the numbers "
                    f"below count as {unit}; put their unit in their headers, as in 'time (h)'"
                )
                return


def warn_of_unit_in_header(table: Table, unit: str | None) -> None:
    """Such as "weeks" or "qty" named as the time, or "day" as the due time."""
    for role in ("time", "setup", "release", "due", "ready"):
        at = table.roles.get(role)
        if at is None or at in table.left_out or table.unit_of(at):
            continue
        header = table.headers[at]
        is_other_unit = unit is not None and unit_within(header) not in (None, unit)
        words = re.split(r"[\W_]+", header.replace(" in ", " "))
        is_no_time = is_word("quantity", header) or any(
            len(word) > 1 and is_word("measure", word) and " per " not in header for word in words
        )
        if (
            (is_other_unit or is_no_time)
            and not NAMES_A_CLOCK.search(header)
            and table.holds_numbers(at)
        ):
            doubt(
                f"{table.place(table.header_index, at)}: its numbers count as times in "
                f"{unit or 'the one unit of the plan'}; if they are not, convert them, or state "
                "their unit as in 'time (h)'"
            )


def _among(indices: list[int], spans: list[range]) -> list[int]:
    is_within = np.zeros(max(indices, default=0) + 1, bool)
    for span in spans:
        is_within[max(span.start, 0) : max(span.stop, 0)] = True
    return [index for index in indices if is_within[index]]
