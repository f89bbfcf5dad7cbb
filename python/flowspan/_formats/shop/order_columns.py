"""What the columns of orders and routings hold, and in which unit."""

from __future__ import annotations

import re
import warnings

from flowspan._formats.options import unit_named
from flowspan._formats.tables.headers import is_number, unit_within
from flowspan._formats.tables.order_sheets import TIMINGS, ratio_in, timing_in
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown

_BRACKETS = re.compile(r"[(\[\uff08]\s*(.*?)\.?\s*[)\]\uff09]")
_FACTOR = re.compile(r"[0-9]{2}|\bk\b|thousand|hundred|dozen|[천千万]", re.IGNORECASE)
_CLOCK = re.compile("h:mm|mm:ss", re.IGNORECASE)


def bracketed(header: str) -> str:
    match = _BRACKETS.search(header)
    return match[1] if match else ""


def claim_order_columns(table: Table) -> None:
    table.claim("product", "quantity", "lot_size")
    table.require("job", "product", "quantity")
    header = table.headers[table.roles["quantity"]]
    place, unit = table.place(table.header_index, table.roles["quantity"]), bracketed(header)
    if _FACTOR.search(header) or (
        unit and not is_word("piece", unit) and not is_word("measure", unit)
    ):
        raise InputError(
            f"{place} seems not to count single pieces; convert it, and head it 'quantity'"
        )
    if unit and not is_word("piece", unit):
        message = f"each {unit} counts as a piece in the routings; if so, head it 'quantity'"
        warnings.warn(f"{place}: {message}", stacklevel=2)


def claim_step_numbers(table: Table) -> None:
    columns = [at for at in table.others if is_word("step_number", table.headers[at])]
    for at in [] if "step_number" in table.roles else columns[:1]:
        if "job" not in table.roles or all(map(is_number, table.texts(at))):
            table.assign("step_number", at)


def claim_routing_columns(table: Table) -> None:
    """Before any cell is read, since their headers may give the plan's unit."""
    stated = set(table.roles)
    for at in table.others:
        if (role := timing_in(table.headers[at])) and role not in stated:
            if role in table.roles:
                raise table.clash(role, table.roles[role], at)
            table.assign(role, at)
    table.claim("product", "size_a_piece", "lot_size")
    table.require("product")
    claim_step_numbers(table)
    if "time" in table.roles:
        raise InputError(
            f"{table.place(table.header_index, table.roles['time'])} could be for a piece or for "
            "the whole order; head it 'time a piece' or 'fixed time', or say which "
            "(--column 'HEADER=time a piece')"
        )
    table.also_called(setup="fixed_time")
    table.require(*TIMINGS[: table.roles.keys().isdisjoint(TIMINGS)])
    if table.roles.keys().isdisjoint(TIMINGS[:2]) and any(map(table.holds_numbers, table.others)):
        warnings.warn(
            f"{table.sheet.place()}: no time depends on an order's quantity; if a column should, "
            "say so (--column 'HEADER=time a piece', or 'HEADER=pieces an hour')",
            stacklevel=2,
        )
    for role in filter(table.roles.__contains__, TIMINGS):
        _note_unit(table, role, table.roles[role])


def _note_unit(table: Table, role: str, column: int) -> None:
    """What is not understood may be a factor, as in "(min/100)" and "(ms)"."""
    header, place = table.headers[column], table.place(table.header_index, column)
    ratio, bracket = ratio_in(header), bracketed(header)
    last_word = re.split(r"[ _/]", header)[-1]
    unit = ratio.unit if ratio else unit_named(bracket or last_word) or unit_within(header)
    if role == "pieces_an_hour" and unit == "days":
        raise InputError(f"{place}: a working day may have any length; give pieces an hour")
    is_strange = bracket and not (ratio or unit_named(bracket) or _CLOCK.search(bracket))
    if is_strange or _FACTOR.search(header) or (ratio and ratio.role != role):
        raise InputError(
            f"{place}: {shown(bracket if is_strange else header)} is no unit that is read here; "
            "convert the column, and head it as in 'time a piece (s)', 'pieces an hour' or "
            "'fixed time (min)'"
        )
    if unit:
        table.units[column] = unit
