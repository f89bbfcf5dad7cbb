"""The table of routings: how each product is made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import time, timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowspan._formats.columns import TIMINGS
from flowspan._formats.name_lists import needs_in, needs_text
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.job_rows import without_totals
from flowspan._formats.shop.job_tables import spots_of_pairs, stage_names
from flowspan._formats.shop.orders import lot_sizes
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.timings import no_machine_left, read_timings
from flowspan._formats.shop.visits import Steps, lay_out, step_numbers
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.clock_times import is_clock
from flowspan._formats.tables.headers import bracketed, text_of
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Row, Table, and_more, first_positions
from flowspan._formats.words import means_any
from flowspan._model.arrays import Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.rules.products import Routing


class _Step(NamedTuple):
    place: str
    row: list[Any]
    routing: Routing


def _doubt_clock_times(draft: Draft, table: Table) -> None:
    """For one piece, 0:45 is more likely 45 seconds than 45 minutes."""

    def is_unclear(cell: Any) -> bool:
        if isinstance(cell, time | timedelta):
            return is_clock(cell)
        return text_of(cell).count(":") == 1 and "mm:ss" not in table.headers[column].lower()

    column = table.roles["time_a_piece"]
    if found := [index for index, row in table.rows() if is_unclear(row[column])]:
        draft.doubt(
            f"{table.place(found[0], column)}{and_more(len(found))} is read as hours and minutes; "
            "if it is minutes and seconds, write it as in '1 min 30 s'"
        )


def _machines(
    draft: Draft, table: Table, rows: list[Row], stages: list[str]
) -> list[list[tuple[int, int | None]]]:
    """Of each row, with `None` for a whole stage."""
    texts = table.names(rows, "machine", is_needed=False)
    wildcards = {text for text in set(texts) if means_any(text) and not draft.machines_named(text)}
    machines = ["" if text in wildcards else text for text in texts]
    pairs = list(zip(stages, machines))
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


def _laid_out(
    draft: Draft, cells: Cells, table: Table, owners: Ints
) -> list[list[tuple[int, int | None]]]:
    """Each row's machines, in the stage of its visit."""
    rows = table.rows()
    numbers = step_numbers(cells, table, rows, owners)
    names, names_stages = stage_names(draft, table, rows, owners, numbers)
    spots = _machines(draft, table, rows, names)

    def machines(at: int) -> list[Spot]:
        return [(stage, -1 if machine is None else machine) for stage, machine in spots[at]]

    works = np.array([own[0][0] for own in spots])
    stages = lay_out(draft, Steps(table, rows, owners, works, numbers, machines), names_stages)
    return (
        spots
        if stages is works
        else [[(s, k) for _, k in own] for s, own in zip(stages.tolist(), spots)]
    )


def _needs(draft: Draft, place: str, text: str) -> str | None:
    known = draft.ties.resources
    needs = needs_in(text, draft.ties.is_resource)
    return needs_text((known.names[known.add(place, name)], n) for name, n in needs) or None


def _products(draft: Draft, table: Table) -> list[str]:
    """A product is often written only beside its first step."""
    rows = table.rows()
    table.name(*rows[0], "product")
    names = table.names(rows, "product", is_needed=False)
    filled = names[:1]
    for name in names[1:]:
        filled.append(name or filled[-1])
    if blanks := [at for at, name in enumerate(names) if not name]:
        at = blanks[0]
        draft.doubt(
            f"{table.place(rows[at][0], table.roles['product'])}{and_more(len(blanks))} is blank, "
            f"and is taken for the product above, {shown(filled[at])}; fill it in to confirm that"
        )
    return filled


def _doubt_missing_rates(draft: Draft, table: Table, steps: list[_Step]) -> None:
    """Beside machines that take time for each piece, one that takes none would get all the work."""
    by_piece = {
        s.routing.stage for s in steps if s.routing.time_a_piece or s.routing.pieces_an_hour
    }
    for place, row, routing in steps:
        each, rate, fixed = routing[3:6]
        if routing.stage in by_piece and not (each or rate or (each == 0 and fixed)):
            remedy = "delete the row if it cannot make the product, or give 0 a piece to confirm"
            for column in (table.roles[role] for role in TIMINGS[:2] if role in table.roles):
                if each is None and (mark := text_of(row[column])):
                    raise InputError(
                        f"{place} has {shown(mark)} where other machines have a time; {remedy}"
                    )
            draft.doubt(f"{place}: the machine takes no time a piece, unlike others; {remedy}")


def read_routings(draft: Draft, cells: Cells, table: Table) -> None:
    rows = without_totals(draft, table, "routing") if table.rows() else []
    book = draft.orders
    if not rows:
        raise InputError(f"{table.sheet.place()} has a header and no routings; add their rows")
    if "time_a_piece" in table.roles:
        _doubt_clock_times(draft, table)
    column = table.roles.get("size_a_piece")
    if draft.joins and column is not None and (unit := bracketed(table.headers[column])):
        draft.doubt(
            f"{table.place(table.header_index, column)}: not converted, since the plan's "
            f"capacities have no unit; make sure that they are in {unit}"
        )
    places = [table.sheet.place(index) for index, _ in rows]
    products = list(map(book.products.add, places, _products(draft, table)))
    timings = read_timings(cells, table, rows)
    columns: tuple[Sequence[Any], ...] = (
        *([None if math.isnan(own) else own for own in part.tolist()] for part in timings[:3]),
        [name or None for name in table.names(rows, "family", is_needed=False)],
        cells.optional_column(table, rows, "size_a_piece", "number"),
        list(map(partial(_needs, draft), places, table.names(rows, "needs", is_needed=False))),
        lot_sizes(cells, table, rows),
    )
    steps: dict[int, list[_Step]] = {}
    laid = _laid_out(draft, cells, table, -1 - np.array(products))
    barred: dict[tuple[int, int], Row] = {}
    for at in np.flatnonzero(timings.is_barred).tolist():
        barred |= {(products[at], stage): rows[at] for stage, _ in laid[at]}
    named = {(number, *spot) for number, spots in zip(products, laid) for spot in spots}

    def machines(product: int, stage: int, machine: int | None) -> list[int | None]:
        """A row for the whole stage must not bring a barred machine back."""
        if machine is not None or (product, stage) not in barred:
            return [machine]
        everyone = range(len(draft.machines[stage].names))
        return [k for k in everyone if (product, stage, k) not in named]

    for at in np.flatnonzero(~timings.is_barred).tolist():
        number, facts = products[at], [column[at] for column in columns]
        if facts[:3] == [None] * 3:
            raise InputError(
                f"{places[at]} has no time; give a time a piece, pieces an hour or a fixed time, "
                "or delete the row"
            )
        for stage, machine in ((s, k) for s, own in laid[at] for k in machines(number, s, own)):
            routing = Routing(book.products.names[number], stage, machine, *facts)
            steps.setdefault(number, []).append(_Step(places[at], rows[at][1], routing))
            book.routings.append(routing)
    for (number, stage), row in barred.items():
        if all(step.routing.stage != stage for step in steps.get(number, ())):
            raise no_machine_left(table, row, "product")
    for own in steps.values():
        _require_agreement(draft, own)
        _doubt_missing_rates(draft, table, own)
    warn_of_unused(table, ["base_quantity", "is_fixed"] * ("time_a_piece" not in table.roles))


def _require_agreement(draft: Draft, steps: list[_Step]) -> None:
    """Among one product's rows."""
    firsts: dict[object, str] = {}
    facts = Facts()
    for place, _, (product, stage, machine, *_, family, size, _, _) in steps:
        if (first := firsts.setdefault((stage, machine), place)) != place:
            raise InputError(
                f"{place} has the product and machine of {first}; keep one row, or number the "
                "steps in a column 'seq'"
            )
        if size is not None:
            facts.note("size", size, place, f"the size a piece of {product!r}")
        if family:
            what = f"the family of {product!r} in stage {draft.stages.names[stage]!r}"
            facts.note(stage, folded(family), place, what)
