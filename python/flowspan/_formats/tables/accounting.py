"""Says what the tables were taken for, once they have been read."""

from __future__ import annotations

from flowspan._formats.account import Account, TableAccount
from flowspan._formats.tables.kinds import is_long
from flowspan._formats.tables.table import Table
from flowspan._formats.tables.unseen import (
    warn_of_unit_in_header,
    warn_of_unit_in_title,
    warn_of_unseen,
)


def give_account(account: Account, tables: dict[str, Table], unit: str | None) -> None:
    account.layout = "orders and routings" if "orders" in tables else _layout(tables.get("times"))
    for kind, table in tables.items():
        warn_of_unseen(table)
        warn_of_unit_in_title(table, unit)
        warn_of_unit_in_header(table, unit)
        account.tables += [_account(kind, own) for own in (table.turned_from, table) if own]


def _layout(times: Table | None) -> str:
    if times is None:
        return "a row for each operation"
    if times.turned_from:
        return "a column for each job"
    return "a row for each job" + " and machine" * is_long(times)


def _account(kind: str, table: Table) -> TableAccount:
    readings = {
        at: f"{reading}, in {unit}" if (unit := table.unit_of(at)) else reading
        for at, reading in table.readings().items()
    }
    columns = [
        (header, readings.get(at, "left out"))
        for at, header in enumerate(table.headers)
        if header or at in readings
    ]
    return TableAccount(kind.replace("_", " "), table.sheet.place(table.header_index), columns)
