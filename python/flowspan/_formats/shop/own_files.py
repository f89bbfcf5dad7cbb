"""Knows the files that flowspan wrote, whose names mean just what they say."""

from __future__ import annotations

import re
from operator import itemgetter

from flowspan._formats.tables.table import Table

_CSV_HEADER = re.compile(
    r"job,stage,machine,time( \((seconds|minutes|hours|days)\))?"
    r"(,family)?(,release)?(,due)?(,weight)?(,size)?(,ready)?"
)
_ANY_CSV_HEADER = re.compile(
    _CSV_HEADER.pattern + r"|job,stage,machine,time\b.*\b(family|transfer|longest wait)\b.*"
)


def is_own_workbook(tables: dict[str, Table]) -> bool:
    """Whether all of them come from one, which nothing else has saved since."""
    is_ours = "settings" in tables and tables["settings"].sheet.rows[:1] == [["setting", "value"]]
    return is_ours and all(t.sheet.is_generated and not t.sheet.file for t in tables.values())


def keeps_machines_apart(tables: dict[str, Table]) -> bool:
    """Whether the file is laid out as flowspan writes a shop, though it may have been saved again.

    There, only the column "same machine" ties machines, and earlier releases had none.
    """
    settings, machines = (
        tables[kind].sheet.rows if kind in tables else [] for kind in ("settings", "machines")
    )
    return ("times" in tables and has_own_form(tables["times"], _ANY_CSV_HEADER)) or (
        [row[:1] for row in settings[:3]] == [["setting"], ["plan start"], ["time unit"]]
        and [row[:3] for row in machines[:1]] == [["stage", "machine", "ready"]]
    )


def has_own_form(table: Table, header: re.Pattern[str] = _CSV_HEADER) -> bool:
    """For a CSV: the mark, the header, and a row for every machine under the first job.

    Excel can save the same bytes, so such a file still gets its warnings.
    """
    rows = table.sheet.rows
    if not (table.sheet.has_mark and len(rows) > 1 and header.fullmatch(",".join(rows[0]))):
        return False
    if set(map(len, rows)) != {len(rows[0])}:
        return False
    end = next((at for at in range(1, len(rows)) if rows[at][0] != rows[1][0]), len(rows))
    machines = set(map(itemgetter(1, 2), rows[1:end]))
    return all(map(all, machines)) and machines.issuperset(map(itemgetter(1, 2), rows[end:]))
