"""Tells whether 40:00 is hours and minutes, or minutes and seconds."""

from __future__ import annotations

import re
from datetime import time, timedelta
from typing import Any

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import doubt
from flowspan._formats.tables.headers import key_of, text_of
from flowspan._formats.tables.table import Table
from flowspan._model.errors import shown


def is_clock(cell: Any) -> bool:
    """With two parts, such as 40:00."""
    if isinstance(cell, time | timedelta):
        return (cell.second if isinstance(cell, time) else cell.seconds % 60) == 0
    return isinstance(cell, str) and re.fullmatch("[0-9]+:[0-9]{2}", cell.strip()) is not None


def _hours_in(cell: time | timedelta | str) -> float:
    if isinstance(cell, str):
        return int(cell.partition(":")[0])
    return cell.hour if isinstance(cell, time) else cell / timedelta(hours=1)


def _is_open(table: Table, column: int) -> bool:
    """Odoo's "Expected Duration" is in minutes, and does not say so."""
    header = table.headers[column]
    is_small = table.unit_of(column) in ("minutes", "seconds")
    return (is_small or key_of(header) == "expectedduration") and "h:mm" not in header.lower()


def counts_minutes(table: Table, column: int) -> bool:
    """Under a header in minutes, 40:00 is hardly 40 hours. Such columns are all read alike."""
    if not _is_open(table, column):
        return False
    moments = set(map(table.roles.get, ("release", "due", "ready", "hard_deadline")))
    columns = [at for at in range(len(table.headers)) if at not in moments and _is_open(table, at)]
    cells = [(index, at, row[at]) for index, row in table.rows() for at in columns]
    cells = [own for own in cells if is_clock(own[2])]
    days = [own for own in cells if _hours_in(own[2]) >= 24]
    typed = [own for own in days + cells if own[1] == column and (days or isinstance(own[2], str))]
    for index, _, cell in typed[:1]:
        role = next((role for role, at in table.roles.items() if at == column), None)
        form = "(mm:ss)" if days else "(h:mm)"
        flag = f", or add {column_flag(table.headers[column], f'{role} {form}')}" * bool(role)
        doubt(
            f"{table.place(index, column)}: {shown(text_of(cell))} is read as "
            f"{'minutes and seconds' if days else 'hours and minutes'}; to settle it, end the "
            f"header in (mm:ss) or (h:mm){flag}"
        )
    return bool(days)
