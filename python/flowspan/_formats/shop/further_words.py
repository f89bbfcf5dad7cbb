"""Leaves out what only a further word matched, if it keeps a table of first words from being read.

A column Termin or a sheet Wartung may be a note in a file that has always opened.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import doubt, held_back
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError

_OPTIONAL = ("release", "due", "weight", "family", "ready", "crews")
Tables = dict[str, Table]


class _Match(NamedTuple):
    kind: str
    role: str = ""
    """Empty for the whole sheet."""


def leave_out_unreadable(tables: Tables, read: Callable[[Tables], object]) -> None:
    if tables["times"].further_roles.difference(_OPTIONAL):
        return
    for table in tables.values():
        if has_unclear_weight(table):
            flag = column_flag(table.headers[table.roles["weight"]], "weight")
            remedy = f"if it is the jobs' importance, say so ({flag})"
            table.leave_out(table.roles["weight"], f"since it may be a mass; {remedy}")
    matches = _matches(tables)
    if not matches or not _fault(tables, (), read) or _fault(tables, matches, read):
        return
    faults: dict[_Match, str] = {}
    for at, match in enumerate(matches):
        if fault := _fault(tables, [*faults, *matches[at + 1 :]], read):
            faults[match] = fault
    for (kind, role), fault in faults.items():
        why = f"since it cannot be read: {fault}"
        if not role:
            doubt(f"{tables.pop(kind).sheet.place()}: ignored, {why}")
        elif kind in tables:
            tables[kind].leave_out(tables[kind].roles[role], why)


def has_unclear_weight(table: Table) -> bool:
    is_further = "weight" in table.further_roles & table.roles.keys() and "job" in table.roles
    return is_further and is_word("unclear_weight", table.headers[table.roles["weight"]])


def _matches(tables: Tables) -> list[_Match]:
    """Columns come first, since a sheet of setups may need the families."""
    times = tables["times"]
    names_machines = "machine" in times.roles or any("/" in name for name in times.headers)
    columns = [
        _Match(kind, role)
        for kind, table in tables.items()
        for role in _OPTIONAL
        if role in table.further_roles and role in table.roles
    ]
    return columns + [
        _Match(kind)
        for kind, table in tables.items()
        if table.is_further and (kind != "machines" or names_machines)
    ]


def _fault(tables: Tables, without: Collection[_Match], read: Callable[[Tables], object]) -> str:
    """Empty if the rest can be read."""
    copies = {kind: table.copy() for kind, table in tables.items() if _Match(kind) not in without}
    for kind, role in without:
        if role and kind in copies:
            del copies[kind].roles[role]
    try:
        with held_back():
            read(copies)
    except InputError as error:
        return str(error)
    return ""
