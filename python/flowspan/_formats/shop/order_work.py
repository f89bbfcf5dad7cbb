"""Gives the orders the times, sizes and families that follow from their routings."""

from __future__ import annotations

import numpy as np

from flowspan._formats.order_times import (
    PLACES,
    families_by_stage,
    order_needs,
    order_sizes,
    order_times,
)
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.lots import split_into_lots
from flowspan._formats.shop.tie_book import Need
from flowspan._formats.tables.table import Table, and_more
from flowspan._model.arrays import Floats
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import as_text
from flowspan._model.names import Directory


def work_out_orders(draft: Draft, unit: str | None, own_times: Table | None) -> None:
    """Once all machines are known. What a table says of a job wins over its routing."""
    book, jobs = draft.orders, range(len(draft.jobs.names))
    if own_times and len(jobs) > len(book.places):
        name = draft.jobs.names[len(book.places)]
        raise InputError(
            f"{own_times.sheet.place()} has {shown(name)}, which is no order; delete its row or "
            "the sheet, or add it to the orders with a blank product"
        )
    counts = [len(stage.names) for stage in draft.machines]
    has_own = (
        np.hstack(draft.times).min(axis=1) < np.inf if own_times else np.zeros(len(jobs), bool)
    )

    def work() -> tuple[list[str | None], Floats, list[Floats], bool]:
        jobs = range(len(draft.jobs.names))
        products = list(map(book.product.get, jobs))
        quantity = np.array([book.quantity.get(job, np.inf) for job in jobs])
        sizes = order_sizes(book.routings, products, quantity)
        return (
            products,
            sizes,
            *order_times(book.routings, products, quantity, counts, unit, draft.rounds_down),
        )

    products, sizes, times, is_rounded = work()
    orders = split_into_lots(draft, times, sizes, set(np.flatnonzero(has_own).tolist()))
    if len(orders) > len(jobs):
        products, sizes, times, is_rounded = work()
        has_own, draft.times = has_own[orders], [own[orders] for own in draft.times]
    known = draft.ties.resources
    draft.ties.needs += [
        Need(known.names[known.add("the routings", name)], job, stage, machine, amount)
        for name, job, stage, machine, amount in order_needs(book.routings, products, counts)
    ]
    if is_rounded:
        way = "down" if draft.rounds_down else "up"
        step = f"{as_text(10.0 ** -PLACES[unit])} {unit or ''}".strip()
        draft.notes.append(f"times that do not come out even are rounded {way} to {step}")
    if own_times is not None:
        times = [np.where(has_own[:, None], *pair) for pair in zip(draft.times, times)]
        if ordered := [job for job in book.product if has_own[job]]:
            job = ordered[0]
            draft.doubt(
                f"{book.places[job]}{and_more(len(ordered))}: {shown(draft.jobs.names[job])} has "
                f"its times from {own_times.sheet.place()}, whatever its quantity and routing"
            )
    draft.times = times
    for job in np.flatnonzero(np.isinf(np.hstack(times)).all(axis=1)).tolist():
        raise InputError(f"{book.places[job]} has no product; give one, or delete the row")
    _note_sizes(draft, sizes)
    _note_families(draft)


def _note_sizes(draft: Draft, worked_out: Floats) -> None:
    book, sizes = draft.orders, draft.of_job["size"]
    if own := [job for job in sizes if worked_out[job] not in (np.inf, sizes.value(job))]:
        job = own[0]
        draft.doubt(
            f"{sizes[job][1]}{and_more(len(own))}: the size is {as_text(sizes.value(job))} as "
            f"stated, though its quantity and routing give {as_text(worked_out[job])}"
        )
    for job in np.flatnonzero(worked_out < np.inf).tolist():
        sizes.setdefault(job, (worked_out.item(job), book.places[job]))
    _check_ovens(draft)


def _check_ovens(draft: Draft) -> None:
    book, sizes = draft.orders, draft.of_job["size"]
    of_job = np.array([sizes.value(job, 1) for job in range(len(book.places))])
    for stage, times in enumerate(draft.times):
        capacity, is_open = draft.capacities(stage), np.isfinite(times)
        most, name = np.where(is_open, capacity, 0).max(axis=1), shown(draft.stages.names[stage])
        visitors = np.flatnonzero(is_open[:, capacity < np.inf].any(axis=1)).tolist()
        ordered = [job for job in visitors if job in book.product]
        for job in (job for job in ordered if of_job[job] > most[job]):
            raise InputError(
                f"{book.places[job]}: order {shown(draft.jobs.names[job])} has the size "
                f"{as_text(of_job[job])}, and its largest oven in stage {name} holds "
                f"{as_text(most[job])}; give it a larger oven, or a smaller size"
            )
        if unsized := [job for job in ordered if job not in sizes]:
            job = unsized[0]
            draft.doubt(
                f"{book.places[job]}{and_more(len(unsized))}: {shown(book.product[job])} has no "
                f"size a piece, so the whole order takes 1 of an oven's capacity in stage {name}; "
                "give one in the routings, such as 1 if the capacity is in pieces"
            )


def _note_families(draft: Draft) -> None:
    book = draft.orders
    for stage, of_product in families_by_stage(book.routings).items():
        name = draft.stages.names[stage]
        if own := [job for job in draft.families.of_job if book.product.get(job) in of_product]:
            draft.doubt(
                f"{book.places[own[0]]}: in stage {shown(name)} the routing's family holds, "
                f"and not the order's; to override it, head a column {shown(name + ' family')}"
            )
        families = draft.stage_families.setdefault(stage, Families())
        families.expected = list(dict.fromkeys(of_product.values()))
        for job, product in book.product.items():
            if product in of_product and job not in families.of_job:
                families.note(job, of_product[product], book.places[job], "the family")
        if draft.joins and (table := draft.joins.setup[stage]) is not None and table.any():
            listed = Directory("family", draft.joins._families[stage].names)
            for family, place in families.of_job.values():
                if listed.get(family) is None:
                    raise InputError(
                        f"{place}: the plan has no setups for the family {shown(family)} in stage "
                        f"{shown(name)}; add them to its sheet Setups"
                    )
