"""Which columns make up the time of a piece of work, in a long table or in routings."""

from __future__ import annotations

import re

from flowspan._formats.columns import BY_PIECE, TIMINGS, column_flag
from flowspan._formats.doubts import doubt
from flowspan._formats.options import unit_named
from flowspan._formats.tables.contents import is_answer
from flowspan._formats.tables.headers import (
    NAMES_A_CLOCK,
    bracketed,
    is_number,
    key_of,
    text_of,
    unit_within,
)
from flowspan._formats.tables.ratios import (
    FACTOR,
    base_quantity_in,
    ratio_in,
    timing_in,
    unit_in_cell,
)
from flowspan._formats.tables.table import Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown


def claim_timings(table: Table) -> None:
    """Before any cell is read, since their headers may give the plan's unit."""
    is_routings = table.kind == "routings"
    _claim_tick(table)
    _claim_by_headers(table, TIMINGS if is_routings or "time" not in table.roles else TIMINGS[2:])
    has_pieces = not table.roles.keys().isdisjoint(BY_PIECE)
    if "time" in table.roles and "is_fixed" in table.roles and not has_pieces:
        table.also_called(time="time_a_piece")
        has_pieces = True
    if is_routings:
        _require_routing_times(table, has_pieces)
    elif has_pieces:
        table.claim("quantity")
        table.require("quantity")
    if "time_a_piece" in table.roles:
        table.claim("base_quantity")
    setup = table.roles.get("setup")
    if setup is not None and not is_routings and not _may_be_times(table, setup):
        table.others.append(table.roles.pop("setup"))
    for role in filter(table.roles.__contains__, (*TIMINGS, *["setup"] * is_routings)):
        if table.roles[role] not in table.stated_units:
            _note_unit(table, role, table.roles[role])
    _claim_unit_columns(table)


def _may_be_times(table: Table, column: int) -> bool:
    return column in table.stated or table.holds_times(column) or not any(table.texts(column))


def _claim_tick(table: Table) -> None:
    """ERPNext has a tick box "Fixed Time" beside its "Operation Time"."""
    table.claim("is_fixed")
    has_that_form = "operationtime" in map(key_of, table.headers)
    for at in [] if "is_fixed" in table.roles else table.columns_for("fixed_time"):
        texts = set(table.texts(at))
        is_tick = all(map(is_answer, texts)) and (has_that_form or not all(map(is_number, texts)))
        if texts and is_tick and at in table.others and not bracketed(table.headers[at]):
            table.assign("is_fixed", at)


def _claim_by_headers(table: Table, roles: tuple[str, ...]) -> None:
    stated = set(table.roles)

    def is_in_pieces(at: int) -> bool:
        return (ratio := ratio_in(table.headers[at])) is None or not ratio.measure

    for at in sorted(table.others, key=lambda at: not is_in_pieces(at)):
        role = timing_in(table.headers[at])
        # Beside a time a piece, kg/h is a remark.
        is_spare = not is_in_pieces(at) and not table.roles.keys().isdisjoint(BY_PIECE)
        is_text = role and table.kind == "long" and not _may_be_times(table, at)
        if role and role in roles and role not in stated and not (is_spare or is_text):
            if role in table.roles:
                raise table.clash(role, table.roles[role], at)
            table.assign(role, at)


def _require_routing_times(table: Table, has_pieces: bool) -> None:
    if (column := table.roles.get("time")) is not None:
        header = table.headers[column]
        raise InputError(
            f"{table.place(table.header_index, column)} could be for a piece or for the whole "
            f"order; say which, with {column_flag(header, 'time_a_piece')} or "
            f"{column_flag(header, 'fixed_time')}"
        )
    table.also_called(setup="fixed_time")
    table.require(*TIMINGS[: table.roles.keys().isdisjoint(TIMINGS)])
    for at in [] if has_pieces else [at for at in table.others if table.holds_numbers(at)][:1]:
        doubt(
            f"{table.sheet.place()}: no time depends on an order's quantity; if a column should, "
            f"say so, as in {column_flag(table.headers[at], 'time_a_piece')}"
        )


def _note_unit(table: Table, role: str, column: int) -> None:
    """What is not understood may be a factor, as in "(ms)" and "(k pcs/h)"."""
    place = table.place(table.header_index, column)
    header, base = base_quantity_in(table.headers[column])
    ratio, bracket = ratio_in(header), bracketed(header)
    last_word = re.split(r"[ _/]", header)[-1]
    unit = ratio.unit if ratio else unit_named(bracket or last_word) or unit_within(header)
    if role == "pieces_an_hour" and unit == "days":
        raise InputError(f"{place}: a working day may have any length; give pieces an hour")
    is_strange = bracket and not (ratio or unit_named(bracket) or NAMES_A_CLOCK.search(bracket))
    if is_strange and role == "pieces_an_hour" and bracket.isalpha() and bracket != "k":
        table.measure, is_strange = "" if is_word("piece", bracket) else bracket, False
    is_other = (ratio and ratio.role != role) or (base != 1 and role != "time_a_piece")
    if is_strange or FACTOR.search(header) or is_other:
        raise InputError(
            f"{place}: {shown(bracket if is_strange else header)} is no unit that is read here; "
            "convert the column, and head it as in 'time a piece (s)', 'pieces an hour' or "
            "'fixed time (min)'"
        )
    if unit:
        table.units[column] = unit
    table.measure = ratio.measure if ratio and ratio.measure else table.measure
    if base != 1:
        table.base_quantity = base


def _holds_units(table: Table, column: int) -> bool:
    """A column "unit" may as well say kg, or name a department. A lone "m" may be metres."""
    texts = set(table.texts(column))
    units = set(filter(unit_in_cell, texts))
    is_plain = units == texts or any(len(text) > 1 for text in units)
    return column in table.stated or (is_plain and bool({*map(str.lower, units)} - {"m"}))


def _claim_unit_columns(table: Table) -> None:
    runs, setups = (
        [table.roles[role] for role in roles if role in table.roles]
        for roles in (("time", "time_a_piece"), ("setup", "fixed_time"))
    )
    has_unit = set(filter(table.unit_of, (*runs, *setups)))
    found = [
        (at, role)
        for role in ("unit", "setup_unit")
        for at in table.columns_for(role)
        if _holds_units(table, at)
    ]
    for at, role in found[:2]:
        is_of_run = "run" in key_of(table.headers[at])
        before = max((own for own in (*runs, *setups) if own < at), default=-1)
        # One that stands between the two times, or is one of two, goes with the time before it.
        is_between = before >= 0 and any(own > at for own in (*runs, *setups))
        if role == "setup_unit" or is_of_run:
            columns = runs if is_of_run else setups
        elif is_between or [own for _, own in found[:2]] == ["unit", "unit"]:
            columns = [before] * (before >= 0)
        else:
            columns = runs + setups
        if columns:
            table.assign("setup_unit" if table.roles.get(role, at) != at else role, at)
        for column in columns:
            if column not in has_unit:
                _take_units(table, column, at)
            elif has_unit.issuperset(columns):
                _require_same_unit(table, column, at)
    for role in ("unit", "setup_unit"):
        if role in table.roles and not (runs or setups):
            table.others.append(table.roles.pop(role))


def _take_units(table: Table, column: int, at: int) -> None:
    texts = list(table.texts(at))
    units = set(map(unit_in_cell, set(texts)))
    table.units.pop(column, None)
    if len(units) == 1 and len(texts) >= len(table.rows()) and (unit := units.pop()):
        table.units[column] = unit
        table.unit_columns.pop(column, None)
        return
    table.unit_columns[column] = at
    bare = [i for i, row in table.rows() if is_number(row[column]) and not text_of(row[at])]
    for index in bare[:1]:
        doubt(
            f"{table.place(index, at)}{and_more(len(bare))} is blank, so its time counts in the "
            "plan's unit; fill it in"
        )


def _require_same_unit(table: Table, column: int, at: int) -> None:
    units = {table.unit_of(own) for own in table.roles.values()}
    for index, row in table.rows():
        if (unit := unit_in_cell(text_of(row[at]))) and unit not in units:
            raise InputError(
                f"{table.place(index, at)} is {shown(text_of(row[at]))}, but "
                f"{shown(table.headers[column])} is in {table.unit_of(column)}; take the unit out "
                f"of that header, or add {column_flag(table.headers[at], 'ignore')}"
            )
