"""Units that are stated other than at the end of a header."""

from __future__ import annotations

import re
from collections.abc import Collection

from flowspan._formats.columns import declared
from flowspan._formats.doubts import doubt
from flowspan._formats.options import unit_named
from flowspan._formats.shop.column_doubts import UNIT_WORD, is_time_word, is_total
from flowspan._formats.shop.stage_columns import name_and_count
from flowspan._formats.tables.headers import split_unit
from flowspan._formats.tables.kinds import may_be_machines
from flowspan._formats.tables.table import Table, and_more


def note_units(table: Table) -> None:
    """In a wide table: those of "Cut hours", "Minutes: Cut" and "Time (h): Cut"."""
    for at in may_be_machines(table):
        header = table.headers[at]
        first = re.split(r"[/:|>]| - ", header)[0].strip()
        last = UNIT_WORD.search(header)
        unit = (is_time_word(first) and split_unit(first)[1]) or (last and unit_named(last[1]))
        unit = unit or split_unit(name_and_count(header)[0])[1]
        if unit and table.holds_times(at) and not is_total(header):
            table.units[at] = unit


def _format_units(table: Table) -> dict[tuple[int, int], str]:
    """Those that cells of times have from their format, such as 0 "h"."""
    source = table.turned_from or table
    unread = {at for role, at in source.roles.items() if not declared()[role].is_timed}
    if source.roles.keys() & {"time", "product"}:
        unread.update(source.others)
    elif "job" in source.roles:
        unread.update(set(source.others).difference(may_be_machines(source)))
    return {
        (row, at): unit
        for (row, at), unit in source.sheet.marks.units.items()
        if row > source.header_index and at < len(source.headers) and at not in unread
    }


def _note_row_above(table: Table, is_mixed: bool) -> None:
    above = table.units_above
    timed = [at for at in table.others if "time" not in table.roles and table.holds_times(at)]
    bare = [at for at in timed if at not in above and not table.unit_of(at)]
    if is_mixed or (timed and not bare):
        table.units = above | table.units
    for at in [at for at in bare if is_mixed and at > min(above)][:1]:
        doubt(
            f"{table.place(table.header_index, at)} has no unit above it, as others have, and "
            "counts in the plan's; give it one"
        )


def note_shown_units(tables: Collection[Table], unit: str | None) -> None:
    """From a row above the headers, and from formats. Those matter only beside another unit."""
    found = {table: _format_units(table) for table in tables}
    units = {unit}
    for table, cells in found.items():
        units.update(map(table.unit_of, range(len(table.headers))))
        units.update(cells.values(), table.units_above.values())
    is_mixed = len(units - {None}) > 1
    for table in tables:
        if table.units_above:
            _note_row_above(table, is_mixed)
    for table, cells in found.items() if is_mixed else ():
        source, columns = table.turned_from or table, dict[int, set[str]]()
        for (_, at), own in cells.items():
            columns.setdefault(at, set()).add(own)
        for at, kinds in columns.items() if source is table else ():
            if len(kinds) == 1 and not table.unit_of(at):
                table.units[at] = min(kinds)
        lost = [cell for cell, own in cells.items() if own != source.unit_of(cell[1])]
        if lost:
            doubt(
                f"{source.place(*lost[0])}{and_more(len(lost))} is formatted as {cells[lost[0]]}, "
                "but only its number is read; type the unit in the cell, as in '3 h', or give "
                "each column one unit"
            )
