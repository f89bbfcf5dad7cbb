"""The table of routings: how each product is made."""

from __future__ import annotations

import re
from datetime import time, timedelta
from typing import Any

from flowspan._formats.options import unit_named
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_tables import require_stages, spots_of_pairs
from flowspan._formats.shop.registers import Facts
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.order_sheets import TIMINGS, ratio_in, timing_in
from flowspan._formats.tables.table import Row, Table, and_more, first_positions
from flowspan._formats.words import means_any
from flowspan._model.errors import InputError, shown
from flowspan._model.rules.products import Routing
from flowspan._model.sizes import UNIT_SECONDS

_USED = ("product", "stage", "machine", *TIMINGS, "family", "size_a_piece")


def claim_routing_columns(table: Table) -> None:
    """Before any cell is read, since their headers may give the plan's unit."""
    stated = set(table.roles)
    for at in table.others:
        if (role := timing_in(table.headers[at])) and role not in stated:
            if role in table.roles:
                raise table.clash(role, table.roles[role], at)
            table.assign(role, at)
    table.claim("product", "size_a_piece")
    table.require("product")
    if "time" in table.roles:
        raise InputError(
            f"{table.place(table.header_index, table.roles['time'])} could be for a piece or for "
            "the whole order; head it 'time a piece' or 'fixed time', or say which "
            "(--column 'HEADER=time a piece')"
        )
    table.also_called(setup="fixed_time")
    table.require(*TIMINGS[: table.roles.keys().isdisjoint(TIMINGS)])
    for role in filter(table.roles.__contains__, TIMINGS):
        _note_unit(table, role, table.roles[role])


def _note_unit(table: Table, role: str, column: int) -> None:
    """Brackets that are not understood may hold a factor, as in "(min/100)" and "(ms)"."""
    header, place = table.headers[column], table.place(table.header_index, column)
    ratio, bracket = ratio_in(header), re.search(r"[(\[\uff08](.*?)\.?[)\]\uff09]", header)
    unit = ratio.unit if ratio else bracket and unit_named(bracket[1])
    if role == "pieces_an_hour" and unit == "days":
        raise InputError(f"{place}: a working day may have any length; give pieces an hour")
    if bracket and not unit and "mm:ss" not in header.lower():
        raise InputError(
            f"{place}: {shown(bracket[1])} is no unit that is read; convert the column, and head "
            "it as in 'time a piece (s)', 'pieces an hour' or 'fixed time (min)'"
        )
    if unit and role != "pieces_an_hour":
        table.units[column] = unit


def _numbers(cells: Cells, table: Table, role: str, kind: str) -> list[float | None]:
    if role not in table.roles:
        return [None] * len(table.rows())
    return cells.column(table, table.rows(), table.roles[role], kind)


def _rates(cells: Cells, table: Table) -> list[float | None]:
    rates = _numbers(cells, table, "pieces_an_hour", "number")
    if all(rate is None for rate in rates):
        return rates
    column = table.roles["pieces_an_hour"]
    cells.note_timed(table.place(table.header_index, column))
    ratio = ratio_in(table.headers[column])
    return [
        rate and rate * (3600 // UNIT_SECONDS[ratio.unit if ratio else "hours"]) for rate in rates
    ]


def _doubt_clock_times(draft: Draft, table: Table) -> None:
    """For one piece, 0:45 is more likely 45 seconds than 45 minutes."""

    def is_unclear(cell: Any) -> bool:
        if isinstance(cell, time | timedelta):
            return (cell.second if isinstance(cell, time) else cell.seconds % 60) == 0
        return text_of(cell).count(":") == 1 and "mm:ss" not in table.headers[column].lower()

    column = table.roles["time_a_piece"]
    if found := [index for index, row in table.rows() if is_unclear(row[column])]:
        draft.doubt(
            f"{table.place(found[0], column)}{and_more(len(found))} is read as hours and minutes; "
            "if it is minutes and seconds, write it as in '1 min 30 s'"
        )


def _machines(draft: Draft, table: Table, rows: list[Row]) -> list[list[tuple[int, int | None]]]:
    """Of each row, with `None` for a whole stage."""
    texts = table.names(rows, "machine", is_needed=False)
    wildcards = {text for text in set(texts) if means_any(text) and not draft.machines_named(text)}
    machines = ["" if text in wildcards else text for text in texts]
    pairs = list(zip(table.names(rows, "stage", is_needed=False), machines))
    places = {pair: table.sheet.place(rows[at][0]) for pair, at in first_positions(pairs).items()}
    for (stage, machine), place in places.items():
        if not stage and not machine:
            raise InputError(f"{place} names no stage and no machine; give one")
    # Without a table of machines, the rows that name some must come first.
    places = dict(sorted(places.items(), key=lambda item: not item[0][1]))
    found: dict[tuple[str, str], list[tuple[int, int | None]]] = {}
    for (stage, machine), spots in spots_of_pairs(draft, table, places, "machine").items():
        found[stage, machine] = [*spots] if machine else [(spots[0][0], None)]
    return [found[pair] for pair in pairs]


def _check_timing(place: str, each: float | None, rate: float | None, fixed: float | None) -> None:
    if each is not None and rate is not None:
        raise InputError(f"{place} has both a time a piece and pieces an hour; keep one")
    if rate == 0:
        raise InputError(f"{place} makes 0 pieces an hour; give more, or leave the cell blank")
    if each is None and rate is None and fixed is None:
        raise InputError(
            f"{place} has no time; give a time a piece, pieces an hour or a fixed time, or delete "
            "the row"
        )


def read_routings(draft: Draft, cells: Cells, table: Table) -> None:
    require_stages(draft, table)
    rows, book = table.rows(), draft.orders
    if not rows:
        raise InputError(f"{table.sheet.place()} has a header and no routings; add their rows")
    if "time_a_piece" in table.roles:
        _doubt_clock_times(draft, table)
    timings = zip(
        _numbers(cells, table, "time_a_piece", "duration"),
        _rates(cells, table),
        _numbers(cells, table, "fixed_time", "duration"),
    )
    columns = (
        table.names(rows, "product"),
        _machines(draft, table, rows),
        timings,
        table.names(rows, "family", is_needed=False),
        _numbers(cells, table, "size_a_piece", "number"),
    )
    firsts: dict[object, str] = {}
    families, sizes = Facts(), Facts()
    for (index, _), name, spots, (each, rate, fixed), family, size in zip(rows, *columns):
        place = table.sheet.place(index)
        _check_timing(place, each, rate, fixed)
        number = book.products.add(place, name)
        product, route = book.products.names[number], draft.routes.setdefault(-1 - number, [])
        if size is not None:
            sizes.note(number, size, place, f"the size a piece of {product!r}")
        for stage, machine in spots:
            if (first := firsts.setdefault((number, stage, machine), place)) != place:
                raise InputError(
                    f"{place} has the product and machine of {first}; a product passes a stage "
                    "once, so keep one row, or add a stage"
                )
            if stage not in route:
                route.append(stage)
            if family:
                what = f"the family of {product!r} in stage {draft.stages.names[stage]!r}"
                families.note((number, stage), family, place, what)
            routing = Routing(product, stage, machine, each, rate, fixed, family or None, size)
            book.routings.append(routing)
    table.warn_of_unused(_USED)
