"""Splits orders into lots: by a stated lot size, and so that they fit the ovens."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.registers import Register
from flowspan._formats.tables.table import and_more
from flowspan._model.arrays import Floats
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import as_text
from flowspan._model.sizes import MAX_JOBS

ByJob = TypeVar("ByJob", bound=dict[int, Any])


def _room(draft: Draft, times: list[Floats]) -> Floats:
    """By order, the largest size that some machine of every stage on its way can take."""
    largest = [
        np.where(np.isfinite(own), draft.capacities(stage), -1).max(axis=1)
        for stage, own in enumerate(times)
    ]
    room: Floats = np.where(np.less(largest, 0), np.inf, largest).min(axis=0)
    return room


def _lot_sizes(
    draft: Draft, times: list[Floats], sizes: Floats, whole: Collection[int]
) -> dict[int, float]:
    """Of the orders that are to be split."""
    book, room, found, for_ovens = draft.orders, _room(draft, times), {}, []
    usual: dict[str, float] = {}
    for row in book.routings:
        usual[row.product] = min(usual.get(row.product, math.inf), row.lot_size or math.inf)
    for job, quantity in book.quantity.items():
        if job in whole or job in draft.ties.lot_of:
            continue
        lot = min(book.lot_size.get(job, usual[book.product[job]]), quantity)
        size = draft.of_job["size"].value(job, sizes[job])
        if size < math.inf and round(size * lot / quantity, 6) > room[job]:
            # If not even one piece fits, the order stays whole and is refused as it stands.
            lot = math.floor(round(room[job] * quantity / size, 6)) or quantity
            for_ovens += [job] * (lot < quantity)
        if lot < quantity:
            found[job] = lot
    for job in for_ovens[:1]:
        draft.notes.append(
            f"order {shown(draft.jobs.names[job])}{and_more(len(for_ovens))} is too large for the "
            f"ovens, and is split into lots of {as_text(found[job])}"
        )
    return found


def _quantities(draft: Draft, lot_sizes: dict[int, float]) -> dict[int, list[float]]:
    """Full lots, and one for the rest."""
    book, jobs, found = draft.orders, len(draft.jobs.names), {}
    for job, lot in lot_sizes.items():
        lots = math.ceil(round(min(book.quantity[job] / lot, 2**53), 9))
        if (jobs := jobs + lots - 1) > MAX_JOBS:
            raise InputError(
                f"{book.places[job]}: lots of {as_text(lot)} make {lots:,} jobs of order "
                f"{shown(draft.jobs.names[job])}, and a plan holds {MAX_JOBS:,}; give a larger "
                "lot size"
            )
        found[job] = [lot] * (lots - 1) + [round(book.quantity[job] - lot * (lots - 1), 9)]
    return found


def split_into_lots(
    draft: Draft, times: list[Floats], sizes: Floats, whole: Collection[int]
) -> list[int]:
    """Makes each lot a job with its order's facts. Gives the order of each job."""
    book, ties, names = draft.orders, draft.ties, draft.jobs.names
    quantities = _quantities(draft, _lot_sizes(draft, times, sizes, whole))
    if not quantities:
        return list(range(len(names)))
    if not draft.families and draft.is_in_setups(draft.jobs):
        for job, name in enumerate(names):
            draft.families.note(job, name, book.places[job], "the family")
    orders, lots, draft.jobs = list[int](), dict[int, range](), Register("job", MAX_JOBS)
    for job, name in enumerate(names):
        count = len(quantities.get(job, "1"))
        lots[job] = range(len(orders), len(orders) + count)
        for title in [f"{name}/{at + 1}" for at in range(count)] if count > 1 else [name]:
            if draft.jobs.add(book.places[job], title) != len(orders):
                raise InputError(
                    f"{book.places[job]}: {shown(title)} is the name of an order and of another's "
                    "lot; rename the order"
                )
            orders.append(job)

    def repeat(by_job: ByJob) -> None:
        repeated = {lot: value for job, value in by_job.items() for lot in lots[job]}
        by_job.clear()
        by_job.update(repeated)

    families = [own.of_job for own in (draft.families, *draft.stage_families.values())]
    for facts in (*draft.of_job.values(), *draft.steps.values(), *families, ties.lot_of):
        repeat(facts)
    repeat(book.product)
    repeat(book.quantity)
    book.places = [book.places[job] for job in orders]
    stated = draft.of_job["size"]
    for job, own in quantities.items():
        for lot, quantity in zip(lots[job], own):
            if lot in stated:
                size, place = stated[lot]
                stated[lot] = round(size * quantity / book.quantity[lot], 6), place
            book.quantity[lot], ties.lot_of[lot] = quantity, (names[job], book.places[lot])
    ties.after = {(name, lot): own for (name, job), own in ties.after.items() for lot in lots[job]}
    ties.needs = [
        need._replace(job=lot)
        for need in ties.needs
        for lot in ([None] if need.job is None else lots[need.job])
    ]
    return orders
