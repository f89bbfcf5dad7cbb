"""Finds the tables of orders and of routings."""

from __future__ import annotations

import re

from flowspan._formats.columns import TIMINGS
from flowspan._formats.doubts import doubt
from flowspan._formats.options import Options
from flowspan._formats.tables.headers import key_of, split_unit
from flowspan._formats.tables.ratios import timing_in
from flowspan._formats.tables.table import Table
from flowspan._formats.words import meaning_of
from flowspan._model.errors import InputError
from flowspan._model.names import folded

_ORDERED = ("product", "quantity")
LEFT_OUT = "left out"


def lists_orders(table: Table) -> bool:
    return all(map(table.columns_for, _ORDERED))


def _is_named(table: Table, kind: str) -> bool:
    return meaning_of("sheet", table.sheet.name) == kind


def _has_timings(table: Table) -> bool:
    return not table.roles.keys().isdisjoint(TIMINGS) or any(map(timing_in, table.headers))


def _is_routings(table: Table) -> bool:
    if "job" in table.roles or not table.roles.keys() & {"stage", "machine"}:
        return False
    return _is_named(table, "routings") or bool(
        table.columns_for("product") and _has_timings(table)
    )


def _gives_times(table: Table, places: set[str]) -> bool:
    """`places` has the stages and machines, folded."""
    if table.roles.keys() & {"stage", "machine"}:
        return table.roles.keys() >= {"job", "time"}
    return "job" in table.roles and any(
        folded(part) in places and table.holds_times(at)
        for at in table.others
        for part in re.split("[/:|>]", split_unit(table.headers[at])[0])
    )


def _places(routings: list[Table], options: Options) -> set[str]:
    names = [
        name
        for table in routings
        for role in table.roles.keys() & {"stage", "machine"}
        for name in table.texts(table.roles[role])
    ]
    if shop := options.joins:
        names += [name for own in (shop.stage_names, *shop.machine_names) for name in own]
    return set(map(folded, set(names)))


def kinds_with_orders(
    tables: list[Table], chosen: Table | None, options: Options
) -> dict[Table, str]:
    """The kinds of those that orders and routings account for. A table of times comes first."""
    routings = [table for table in tables if _is_routings(table) and table is not chosen]
    is_stated = options.routings is not None
    if not (routings or is_stated or (options.joins and options.joins._routings)):
        return {}
    own = [table for table in tables if _is_named(table, "own_times")]
    rest = [chosen] if chosen else [table for table in tables if table not in (*routings, *own)]
    places = _places(routings, options)
    rivals = (table for table in rest if not (_is_named(table, "orders") and lists_orders(table)))
    for rival in (table for table in rivals if not is_stated and _gives_times(table, places)):
        for table in routings:
            doubt(
                f"{table.sheet.place()}: ignored, since {rival.sheet.place()} has times; if that "
                "has orders, name it Orders, and otherwise delete one of the two"
            )
        return dict.fromkeys(routings, LEFT_OUT)
    is_sure = is_stated or any(map(_has_timings, routings))
    of_jobs = [table for table in rest if "job" in table.roles]
    # The later choices are for an error that names the missing column.
    orders = (
        [table for table in rest if _is_named(table, "orders")]
        or [table for table in of_jobs if lists_orders(table)]
        or [table for table in rest if lists_orders(table)]
        or [table for table in of_jobs if is_sure or any(map(table.columns_for, _ORDERED))][:1]
        or rest[: is_stated and len(rest) == 1]
    )
    if not orders and is_sure:
        raise InputError(
            "there are routings, but no orders; add a sheet Orders with the columns job, product "
            "and quantity, or read the orders' file with --routings FILE"
        )
    others = [
        table
        for table in tables
        if orders
        and "job" in table.roles
        and table not in (*orders, *own)
        and key_of(table.sheet.name) != "jobs"
    ]
    for table in others:
        message = f"ignored, since {orders[0].sheet.place()} has the orders; merge what counts"
        doubt(f"{table.sheet.place()}: {message}")
    kinds = (("orders", orders), ("routings", routings), ("own_times", own), (LEFT_OUT, others))
    return {table: kind for kind, found in kinds for table in found if orders}
