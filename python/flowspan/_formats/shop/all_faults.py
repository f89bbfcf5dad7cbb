"""Finds a file's further faults, by reading it again without the rows that are known to be bad."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator

from flowspan._formats.columns import declared
from flowspan._formats.doubts import SCREENFUL, all_faults, held_back
from flowspan._formats.options import Options
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.table import Row, Table
from flowspan._model.errors import InputError, shown

Tables = dict[str, Table]
_SECONDS = 2.0
_MISSES = re.compile("there is no |no stage has |has no time on any|no machine can|no shift that")
_OF_ALL = re.compile(r"\(--|is perhaps a date|has dates, and|may be a date")
"""Faults whose remedy holds for every row, so that one mention will do."""
_PLACE = re.compile(r"(.*?(?:row|column) )([0-9]+)\b", re.DOTALL)


def with_further_faults(
    first: InputError, tables: Tables, options: Options, read: Callable[[Tables], object]
) -> InputError:
    """`tables` have not been read yet."""
    faults, fault, deadline = [str(first)], str(first), time.monotonic() + _SECONDS
    tables = {kind: table.copy() for kind, table in tables.items()}
    lost: set[str] = set()
    with held_back():
        while (
            len(faults) <= SCREENFUL and time.monotonic() < deadline and not _OF_ALL.search(fault)
        ):
            if (found := _row_named(fault, tables)) is None:
                break
            kind, row = found
            tables[kind].keep([own for own in tables[kind].rows() if own[0] != row[0]])
            copies = {own: table.copy() for own, table in tables.items()}
            try:
                read(copies)
                fault = ""
            except InputError as error:
                fault = str(error)
            lost.update(shown(text_of(cell)) for cell in row[1])
            faults += _bad_cells(copies, kind, row, options)
            following = _row_named(fault, tables)
            # A row that was taken out may be missed by others, and that is no fault of theirs.
            is_missed = any(name in fault.partition(";")[0] for name in lost) and _MISSES.search(
                fault
            )
            faults += [fault] * bool(following and not is_missed)
            faults = list(dict.fromkeys(faults))
    return first if len(faults) == 1 else all_faults(faults)


def _row_named(fault: str, tables: Tables) -> tuple[str, Row] | None:
    """The one that the message begins with, unless that is a header."""
    match = _PLACE.match(fault)
    for kind, table in tables.items() if match else ():
        assert match is not None
        index = int(match[2]) - table.sheet.first_row
        if table.sheet.place(index) == match[0] and table.header_index >= 0:
            try:
                return next(((kind, row) for row in table.rows() if row[0] == index), None)
            except InputError:
                return None
    return None


def _bad_cells(tables: Tables, kind: str, row: Row, options: Options) -> Iterator[str]:
    table = tables[kind]
    cells = Cells(tables.values(), options)
    types = {at: "duration" for at, taken in table.taken_for.items() if taken.startswith("time in")}
    if table.kind in ("long", "wide", "orders", "jobs", "routings"):
        types |= {at: declared()[role].type for role, at in table.roles.items()}
    for column, type_ in sorted(types.items()):
        if type_ in ("number", "duration", "moment") and table.roles.get("count") != column:
            try:
                cells.value(table, row[0], row[1], column, type_)
            except InputError as error:
                if not _OF_ALL.search(str(error)):
                    yield str(error)
