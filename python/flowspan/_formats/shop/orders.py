"""The table of orders, and the times, sizes and families that their routings give them."""

from __future__ import annotations

import re

import numpy as np

from flowspan._formats.order_times import PLACES, families_by_stage, order_sizes, order_times
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.job_rows import job_rows
from flowspan._formats.shop.job_rules import JOB_ROLES, read_job_facts
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._model.arrays import Floats
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import as_text
from flowspan._model.instance import Instance
from flowspan._model.sizes import UNIT_SECONDS

_THOUSANDS = re.compile(r"[(\[].*(00|\bk\b|thousand|mil|tsd|[천千万])", re.IGNORECASE)


def claim_order_columns(table: Table) -> None:
    table.claim("product", "quantity")
    table.require("job", "product", "quantity")
    if _THOUSANDS.search(table.headers[table.roles["quantity"]]):
        place = table.place(table.header_index, table.roles["quantity"])
        raise InputError(
            f"{place} seems to count in thousands; give pieces, and head it 'quantity'"
        )


def read_orders(draft: Draft, cells: Cells, table: Table) -> None:
    rows, book, column = job_rows(draft, table), draft.orders, table.roles["quantity"]
    products = table.names(rows, "product", is_needed=False)
    if draft.joins is not None:
        _borrow_routings(draft, draft.joins, products, cells.unit)
    quantities = cells.column(table, rows, column, "number")
    _doubt_thousands(draft, table, rows, quantities)
    for job, ((index, _), name) in enumerate(zip(rows, table.names(rows, "job"))):
        place, product, quantity = table.sheet.place(index), products[job], quantities[job]
        if (first := draft.jobs.add(place, name)) != job:
            raise InputError(
                f"{place} repeats the order {shown(name)} from {book.places[first]}; "
                f"give each line a name of its own, as in {shown(name + '-2')}"
            )
        book.places.append(place)
        if product:
            book.product[job] = book.products.names[book.products.find(place, product)]
            if not quantity:
                raise InputError(
                    f"{table.place(index, column)} is {'blank' if quantity is None else 0}; "
                    "give a quantity above 0, or delete the row"
                )
            book.quantity[job] = quantity
    read_job_facts(draft, cells, table, rows, list(range(len(rows))))
    table.warn_of_unused(["product", "quantity", *JOB_ROLES])


def _borrow_routings(draft: Draft, shop: Instance, ordered: list[str], unit: str | None) -> None:
    """New orders have the plan's routings for each product that they bring none for."""
    book, own = draft.orders, len(draft.orders.products.names)
    scale = UNIT_SECONDS[shop.time_unit] / UNIT_SECONDS[unit] if shop.time_unit and unit else 1
    numbers = [book.products.add("the plan", row.product) for row in shop.routings]
    wanted = set(map(book.products.get, ordered)).difference(range(own))
    book.routings += [row.scaled(scale) for row, at in zip(shop.routings, numbers) if at in wanted]


def _doubt_thousands(
    draft: Draft, table: Table, rows: list[Row], quantities: list[float | None]
) -> None:
    column = table.roles["quantity"]
    for (index, row), quantity in zip(rows, quantities):
        is_text = isinstance(row[column], str) and quantity is not None and quantity < 1000
        if is_text and re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", text_of(row[column])):
            draft.doubt(
                f"{table.place(index, column)}: {shown(row[column])} is read as {quantity:g}; "
                "if it is thousands, drop the mark, or state the decimal one (--decimal)"
            )
            return


def work_out_orders(draft: Draft, unit: str | None, own_times: Table | None) -> None:
    """Once all machines are known. What a table says of a job wins over its routing."""
    book, jobs = draft.orders, range(len(draft.jobs.names))
    products = list(map(book.product.get, jobs))
    quantity = np.array([book.quantity.get(job, np.inf) for job in jobs])
    counts = [len(stage.names) for stage in draft.machines]
    times, is_rounded = order_times(book.routings, products, quantity, counts, unit)
    if is_rounded:
        step = f"{as_text(10.0 ** -PLACES[unit])} {unit or ''}".strip()
        draft.notes.append(f"times that do not come out even are rounded up to {step}")
    if own_times is not None:
        has_own = np.hstack(draft.times).min(axis=1) < np.inf
        times = [np.where(has_own[:, None], *pair) for pair in zip(draft.times, times)]
        for job in (ordered := [job for job in book.product if has_own[job]])[:1]:
            draft.doubt(
                f"{book.places[job]}{and_more(len(ordered))}: {shown(draft.jobs.names[job])} has "
                f"its times from {own_times.sheet.place()}, whatever its quantity and routing"
            )
    draft.times = times
    for job in np.flatnonzero(np.isinf(np.hstack(times)).all(axis=1)).tolist():
        raise InputError(f"{book.places[job]} has no product; give one, or delete the row")
    _note_sizes(draft, order_sizes(book.routings, products, quantity))
    _note_families(draft)


def _note_sizes(draft: Draft, worked_out: Floats) -> None:
    book, sizes = draft.orders, draft.of_job["size"]
    for job in (own := [job for job in sizes if worked_out[job] not in (np.inf, sizes.value(job))])[
        :1
    ]:
        draft.doubt(
            f"{sizes[job][1]}{and_more(len(own))}: the size is {as_text(sizes.value(job))} as "
            f"stated, though its quantity and routing give {as_text(worked_out[job])}"
        )
    for job in np.flatnonzero(worked_out < np.inf).tolist():
        sizes.setdefault(job, (worked_out.item(job), book.places[job]))
    of_job = np.array([sizes.value(job, 1) for job in range(len(worked_out))])
    for stage, times in enumerate(draft.times):
        capacity, is_open = draft.capacities(stage), np.isfinite(times)
        most, name = np.where(is_open, capacity, 0).max(axis=1), shown(draft.stages.names[stage])
        visitors = np.flatnonzero(is_open[:, capacity < np.inf].any(axis=1)).tolist()
        ordered = [job for job in visitors if job in book.product]
        for job in (job for job in ordered if of_job[job] > most[job]):
            raise InputError(
                f"{book.places[job]}: order {shown(draft.jobs.names[job])} has the size "
                f"{as_text(of_job[job])}, and its largest oven in stage {name} holds "
                f"{as_text(most[job])}; split it into smaller orders"
            )
        for job in (unsized := [job for job in ordered if job not in sizes])[:1]:
            draft.doubt(
                f"{book.places[job]}{and_more(len(unsized))}: {shown(book.product[job])} has no "
                f"size a piece, so the whole order takes 1 of an oven's capacity in stage {name}; "
                "give one in the routings, such as 1 if the capacity is in pieces"
            )


def _note_families(draft: Draft) -> None:
    for stage, of_product in families_by_stage(draft.orders.routings).items():
        families = draft.stage_families.setdefault(stage, Families())
        families.expected = list(dict.fromkeys(of_product.values()))
        for job, product in draft.orders.product.items():
            if product in of_product and job not in families.of_job:
                families.note(job, of_product[product], draft.orders.places[job], "the family")
