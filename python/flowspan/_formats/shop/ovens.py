"""Tells the capacity of ovens from any other column of that name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import doubt
from flowspan._formats.shop.draft import Draft
from flowspan._formats.tables.headers import key_of, text_of, without_brackets
from flowspan._formats.tables.kinds import is_long
from flowspan._formats.tables.table import Table
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


def claim_capacity(draft: Draft, machines: Table, job_tables: Sequence[Table]) -> None:
    """A bare "capacity" is as often pieces an hour, so it counts only beside sizes of jobs."""
    columns = machines.columns_for("capacity")
    if not columns or "machine" not in machines.roles:
        return
    # Of "capacity" and "oven capacity", the second is meant.
    column = max(columns, key=lambda at: len(without_brackets(machines.headers[at])))
    names = {
        folded(text_of(row[machines.roles[role]]))
        for _, row in machines.rows()
        for role in machines.roles.keys() & {"stage", "machine"}
    }
    sizes = [
        table.headers[at]
        for table in job_tables
        for at in (*table.columns_for("size"), *table.columns_for("size_a_piece"))
        if table.holds_numbers(at) and folded(table.headers[at]) not in names
    ]
    header = machines.headers[column]
    is_bare = key_of(without_brackets(header)) in ("capacity", "용량")
    if not is_bare or "capacity" in machines.roles or (sizes and machines.holds_numbers(column)):
        # Among columns of machines a size must have been meant. Elsewhere it may be any size.
        first = job_tables[0]
        is_meant = first.columns_for("size_a_piece" if is_long(first) else "size")
        if is_bare and "capacity" not in machines.roles and not is_meant:
            draft.doubt(
                f"{machines.place(machines.header_index, column)}: taken for what an oven holds at "
                f"once, in the jobs' {shown(sizes[0])}; if so, head it 'oven capacity', and if it "
                f"is a rate, leave it out ({column_flag(header, 'ignore')})"
            )
        machines.assign("capacity", column)
        _require_one_unit(machines, [header, *sizes])
    elif any(text_of(row[column]) for _, row in machines.rows()):
        machines.others.remove(column)
        doubt(
            f"{machines.sheet.place()}: ignored the column {shown(header)}; if it is what an oven "
            "takes at once, give it and the jobs' size as numbers, or head it 'oven capacity'"
        )


def _require_one_unit(machines: Table, headers: list[str]) -> None:
    units = {key_of(unit) for header in headers for unit in re.findall(r"[(\[](.*)", header)}
    if len(units) > 1:
        raise InputError(
            f"{machines.sheet.place()}: {' and '.join(map(shown, headers))} differ in unit; use one"
        )
