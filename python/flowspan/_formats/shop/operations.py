"""A schedule from a table of its operations."""

from __future__ import annotations

import dataclasses
from typing import Any

from flowspan._formats.options import Options
from flowspan._formats.placements import Placement, schedule_from
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.contents import yes_or_no
from flowspan._formats.tables.headers import key_of, text_of
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Table
from flowspan._formats.words import meaning_of
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.facts import Facts
from flowspan._model.instance import Instance
from flowspan._model.leniency import lenient
from flowspan._model.names import Directories
from flowspan._model.objective import Objective
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS
from flowspan._show.marks import MARKS

_TIMES = ("setup_start", "start", "end")
_WORKED_OUT = ("load", "blockeduntil", "leave", "product", "quantity")
"""Columns that follow from the times and the shop."""


def read_operations(
    table: Table, shop: Instance, options: Options, made_for: Objective, facts: Facts | None
) -> Schedule:
    clock = dataclasses.replace(options, plan_start=shop.plan_start, time_unit=shop.time_unit)
    cells, placements = Cells([table], clock), []
    rows, pins = table.rows(), []
    table.kind = "schedule"
    table.claim("pinned")
    columns = (cells.optional_column(table, rows, role, "moment") for role in _TIMES)
    for (index, row), *times in zip(rows, *columns):
        begun, start, end = (
            _unrounded(shop, time, table, row, at) for at, time in enumerate(times)
        )
        place = table.sheet.place(index)
        if start is None or end is None:
            raise InputError(f"{place} has no start or no end; give both")
        job, machine = table.name(index, row, "job"), table.name(index, row, "machine")
        stage = table.name(index, row, "stage", is_needed=False) or None
        placements.append(Placement(place, job, stage, machine, begun, start, end))
        if (column := table.roles.get("pinned")) is not None:
            is_loose = meaning_of("column", text_of(row[column])) == "machine"
            if is_loose or _is_ticked(table.place(index, column), row[column]):
                pins.append((placements[-1], None if is_loose else start))
    worked_out = {*_WORKED_OUT, *map(key_of, MARKS if facts else ())}
    derived = [at for at in table.others if key_of(table.headers[at]) in worked_out]
    table.taken_for.update(dict.fromkeys(derived, "left out, since it follows from the rest"))
    warn_of_unused(table)
    return schedule_from(_with_pins(shop, pins), placements, made_for, facts)


def _is_ticked(place: str, cell: Any) -> bool:
    """In a column that is otherwise blank, "x" can only be a tick."""
    return text_of(cell).lower() == "x" or bool(yes_or_no(place, cell))


def _with_pins(shop: Instance, pins: list[tuple[Placement, float | None]]) -> Instance:
    if not pins:
        return shop
    names, rows = Directories(shop), dict(shop._pins)
    for row, start in pins:
        job, (stage, machine) = row.found_in(names)
        rows[job, stage] = {"job": job, "stage": stage, "machine": machine, "start": start}
    with lenient():
        return shop.replace(pinned=list(rows.values()))


def _unrounded(
    shop: Instance, time: float | None, table: Table, row: list[Any], at: int
) -> float | None:
    if time is None:
        return None
    try:
        exact = float(text_of(row[table.roles["exact"]]).split()[at])
        is_untouched = abs(exact - time) * UNIT_SECONDS[shop.time_unit or "seconds"] <= 0.51
    except (KeyError, IndexError, ValueError):
        is_untouched = False
    return exact if is_untouched else from_millionths(millionths(time))
