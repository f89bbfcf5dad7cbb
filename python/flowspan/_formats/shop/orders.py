"""The table of orders."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_rows import job_rows
from flowspan._formats.shop.job_rules import read_job_facts
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Row, Table
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.sizes import UNIT_SECONDS

MOST_COMPARED = 200


def read_orders(draft: Draft, cells: Cells, table: Table) -> None:
    rows, book, column = job_rows(draft, table), draft.orders, table.roles["quantity"]
    products = table.names(rows, "product", is_needed=False)
    if draft.joins is not None:
        _borrow_routings(draft, draft.joins, products, cells.unit)
    ordered = quantities(cells, table, rows, column)
    book.lot_size = {job: lot for job, lot in enumerate(lot_sizes(cells, table, rows)) if lot}
    for job, ((index, _), name) in enumerate(zip(rows, table.names(rows, "job"))):
        place, product, quantity = table.sheet.place(index), products[job], ordered[job]
        if (first := draft.jobs.add(place, name)) != job:
            raise InputError(
                f"{place} repeats the order {shown(name)} from {book.places[first]}; "
                f"give each line a name of its own, as in {shown(name + '-2')}"
            )
        book.places.append(place)
        if product:
            book.product[job] = book.products.names[book.products.find(place, product)]
            if not quantity:
                text = text_of(rows[job][1][column])
                typed = text if text == "0" else shown(text) if text else "blank"
                raise InputError(
                    f"{table.place(index, column)} is {typed}; "
                    "give a quantity above 0, or delete the row"
                )
            book.quantity[job] = quantity
    _doubt_misspelt_products(draft)
    read_job_facts(draft, cells, table, rows, list(range(len(rows))))
    warn_of_unused(table)


def _borrow_routings(draft: Draft, shop: Instance, ordered: list[str], unit: str | None) -> None:
    """New orders have the plan's routings for each product that they bring none for."""
    book, own = draft.orders, len(draft.orders.products.names)
    scale = UNIT_SECONDS[shop.time_unit] / UNIT_SECONDS[unit] if shop.time_unit and unit else 1
    numbers = [book.products.add("the plan", row.product) for row in shop._routings]
    for number in sorted(set(numbers).intersection(range(own))):
        stages = {row.stage for row, at in zip(shop._routings, numbers) if at == number}
        name = shown(book.products.names[number])
        draft.notes.append(f"the new routing of {name} replaces the plan's")
        for stage in sorted(stages.difference(draft.routes[-1 - number]))[:1]:
            draft.doubt(
                f"the new routing of {name} replaces the plan's whole, and skips stage "
                f"{shown(shop.stage_names[stage])}; give all of the product's rows"
            )
    wanted = set(map(book.products.get, ordered)).difference(range(own))
    book.routings += [row.scaled(scale) for row, at in zip(shop._routings, numbers) if at in wanted]


def lot_sizes(cells: Cells, table: Table, rows: list[Row]) -> list[float | None]:
    """A blank or 0 leaves an order whole."""
    if (column := table.roles.get("lot_size")) is None:
        return [None] * len(rows)
    return [size or None for size in quantities(cells, table, rows, column)]


def quantities(cells: Cells, table: Table, rows: Sequence[Row], column: int) -> list[float | None]:
    """As a quantity, 1.200 is at least as often a thousand as a little over one."""
    found = cells.column(table, rows, column, "number")
    for (index, row), quantity in () if cells.has_stated_decimal else zip(rows, found):
        text = text_of(row[column]) if isinstance(row[column], str) else ""
        if (quantity or 0) < 1000 and re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", text):
            raise InputError(
                f"{table.place(index, column)}: {shown(text)} could be {text[:-4]} thousand or "
                f"about {text[:-4]}; state the decimal mark (--decimal . or --decimal ,)"
            )
    return found


def _doubt_misspelt_products(draft: Draft) -> None:
    """A slip in one row makes a product of its own, and the real one then skips a stage."""
    book, ordered = draft.orders, set(draft.orders.product.values())
    stages = {name: draft.routes.get(-1 - at, []) for at, name in enumerate(book.products.names)}
    spare = [name for name, own in stages.items() if len(own) == 1 and name not in ordered]
    for name in spare[:MOST_COMPARED]:
        lacking = [
            other for other in stages if other in ordered and stages[name][0] not in stages[other]
        ]
        for near in difflib.get_close_matches(name, lacking[:MOST_COMPARED], 1, 0.85):
            stage = shown(draft.stages.names[stages[name][0]])
            draft.doubt(
                f"the routings give stage {stage} to {shown(name)}, which no order has, while "
                f"{shown(near)} skips it; check the spelling"
            )
