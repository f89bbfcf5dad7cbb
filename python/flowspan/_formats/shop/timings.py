"""The time of each row of a long table or of routings, from the columns that make it up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowspan._formats.columns import BY_PIECE
from flowspan._formats.order_times import rounded_down
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.orders import quantities
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.contents import yes_or_no
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.table import Row, Table, each_cell
from flowspan._model.arrays import Bools, Floats, Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.sizes import UNIT_SECONDS


class Timings(NamedTuple):
    """By row, with NaN for a blank."""

    time_a_piece: Floats
    pieces_an_hour: Floats
    fixed_time: Floats
    is_barred: Bools


def _numbers(cells: Cells, table: Table, rows: Sequence[Row], role: str, kind: str) -> Floats:
    return np.array(cells.optional_column(table, rows, role, kind), float)


def _answers(table: Table, rows: Sequence[Row], role: str, answer: bool) -> Bools:
    if (column := table.roles.get(role)) is None:
        return np.zeros(len(rows), bool)
    found = each_cell(rows, column, lambda i, row: yes_or_no(table.place(i, column), row[column]))
    return np.array([own is answer for own in found], bool)


def _added(one: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(one), other, one + np.nan_to_num(other))


def read_timings(cells: Cells, table: Table, rows: Sequence[Row]) -> Timings:
    each = _numbers(cells, table, rows, "time_a_piece", "duration")
    rate = _numbers(cells, table, rows, "pieces_an_hour", "number")
    setup, fixed = (_numbers(cells, table, rows, r, "duration") for r in ("setup", "fixed_time"))
    if not np.isnan(rate).all():
        column = table.roles["pieces_an_hour"]
        cells.note_timed(table.place(table.header_index, column))
        rate *= 3600 // UNIT_SECONDS[table.units.get(column, "hours")]
    is_fixed = _answers(table, rows, "is_fixed", True)
    fixed = _added(_added(fixed, setup), np.where(is_fixed, each, np.nan))
    base = _numbers(cells, table, rows, "base_quantity", "number")
    for at in np.flatnonzero((base == 0) & (each > 0) & ~is_fixed)[:1]:
        place = table.place(rows[at][0], table.roles["base_quantity"])
        raise InputError(f"{place} is 0; give the number of pieces that the time is for")
    each = np.where(is_fixed, 0, each / np.where(base > 0, base, table.base_quantity))
    is_barred = (rate == 0) & ~(each > 0) | _answers(table, rows, "capable", False)
    # An export fills the one of the two that it does not use with 0.
    each[(each == 0) & (rate > 0)] = np.nan
    rate[rate == 0] = np.nan
    for at in np.flatnonzero(~np.isnan(each + rate) & ~is_barred)[:1]:
        place = table.sheet.place(rows[at][0])
        raise InputError(f"{place} has both a time a piece and pieces an hour; keep one")
    return Timings(each, rate, fixed, is_barred)


def long_times(
    draft: Draft, cells: Cells, table: Table, rows: Sequence[Row], jobs: Ints, stages: Ints
) -> Floats:
    """Of each row of a long table, and infinite where its machine is barred."""
    times = _numbers(cells, table, rows, "time", "duration")
    if table.roles.keys().isdisjoint(("setup", "fixed_time", "quantity", "capable")):
        return np.where(np.isnan(times), np.inf, times)
    each, rate, fixed, is_barred = read_timings(cells, table, rows)
    if not table.roles.keys().isdisjoint(BY_PIECE):
        hour = 3600 / UNIT_SECONDS[cells.unit or "minutes"]
        each = _added(each, hour / rate)
        times = _added(times, each * _quantities(cells, table, rows, jobs, each > 0))
    # "n/a" under the time bars the machine, whatever its setup. A blank leaves that open.
    for at in np.flatnonzero(np.isnan(times) & (fixed > 0) & ~is_barred)[:1]:
        draft.doubt(
            f"{table.sheet.place(rows[at][0])} has only a setup or a fixed time, so the machine "
            "counts as barred; if the work takes no more, give it the time 0"
        )
    times = times + np.nan_to_num(fixed)
    times = np.where(np.isnan(times) | is_barred, np.inf, rounded_down(times))
    steps = jobs * (stages.max() + 1) + stages
    for at in np.flatnonzero(is_barred & ~np.isin(steps, steps[times < np.inf]))[:1]:
        raise no_machine_left(table, rows[at], "job")
    return times


def _quantities(
    cells: Cells, table: Table, rows: Sequence[Row], jobs: Ints, is_needed: Bools
) -> Floats:
    """A job's may stand on just one of its rows."""
    own = np.array(quantities(cells, table, rows, table.roles["quantity"]), float)
    of_job = np.full(jobs.max() + 1, np.nan)
    of_job[jobs[own >= 0][::-1]] = own[own >= 0][::-1]
    own = np.where(own >= 0, own, of_job[jobs])
    for at in np.flatnonzero(np.isnan(own) & is_needed)[:1]:
        raise InputError(f"{table.place(rows[at][0], table.roles['quantity'])} is blank; give it")
    return np.where(np.isnan(own), 0.0, own)


def no_machine_left(table: Table, row: Row, owner: str) -> InputError:
    name = shown(text_of(row[1][table.roles[owner]]))
    return InputError(
        f"{table.sheet.place(row[0])}: no machine can do this step of {name}; allow one, or "
        "delete the step's rows if it is skipped"
    )
