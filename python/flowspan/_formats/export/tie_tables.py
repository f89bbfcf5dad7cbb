"""The sheets and columns of the ties."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from flowspan._formats.export.cells import due_cell, moment_cell, number_cell
from flowspan._formats.name_lists import needs_text, predecessors_text
from flowspan._formats.order_times import order_needs
from flowspan._formats.sheets.sheet import Rows
from flowspan._model.instance import Instance


def tie_columns(shop: Instance) -> dict[str, list[Any]]:
    """Beside the jobs."""
    columns: dict[str, list[Any]] = {}
    if any(shop.lot_of):
        columns["lot of"] = list(shop.lot_of)
    if any(row.lot_size for row in shop._routings):
        # An order that is whole must not be split on reading.
        is_whole = zip(shop.quantity.tolist(), shop.lot_of, shop.product)
        least = {name: min(sizes) for name, sizes in _lot_sizes(shop).items()}
        sizes = [n if not lot and n > least.get(name, n) else None for n, lot, name in is_whole]
        columns |= {"lot size": list(map(number_cell, sizes))} if any(sizes) else {}
    if shop.deadline is not None:
        columns["hard deadline"] = [due_cell(shop, time) for time in shop.deadline.tolist()]
    if shop.after:
        firsts = (shop._predecessors.get(job, ()) for job in range(shop.jobs))
        named = ([(shop.job_names[job], lag) for job, lag in own] for own in firsts)
        columns["after"] = [predecessors_text(own) or None for own in named]
    return columns


def _lot_sizes(shop: Instance) -> dict[str | None, list[float]]:
    found: dict[str | None, list[float]] = {}
    for row in shop._routings:
        if row.lot_size:
            found.setdefault(row.product, []).append(row.lot_size)
    return found


def amounts(shop: Instance) -> Counter[Any]:
    """By resource, job, stage and machine. A machine has its stage."""
    found: Any = Counter()
    for row in shop._fields.get("needs", ()):
        stages = [row.get("stage")]
        if "machine" in row and "stage" not in row:
            stages = [at for at, count in enumerate(shop.machines) if row["machine"] < count]
        for stage in stages:
            key = row["resource"], row.get("job"), stage, row.get("machine")
            found[key] = round(found[key] + row.get("amount", 1), 6)
    return Counter(+found)


def _need_rows(shop: Instance) -> Rows:
    """Those that the routings do not give."""
    rest: Any = amounts(shop)
    for *key, amount in order_needs(shop._routings, shop.product, shop.machines):
        rest[tuple(key)] = round(rest[tuple(key)] - amount, 6)
    scopes: dict[Any, list[tuple[str, float]]] = {}
    for (resource, *scope), amount in (+rest).items():
        scopes.setdefault(tuple(scope), []).append((resource, amount))
    return [[*_names(shop, *scope), needs_text(own)] for scope, own in scopes.items()]


def _names(shop: Instance, job: int | None, stage: int | None, machine: int | None) -> list[Any]:
    return [
        None if job is None else shop.job_names[job],
        None if stage is None else shop.stage_names[stage],
        None if stage is None or machine is None else shop.machine_names[stage][machine],
    ]


def machine_labels(shop: Instance) -> Iterable[str | None]:
    """For the sheet Machines: the same number beside all stages of one machine."""
    labels = {place: str(at) for at, own in enumerate(shop.same_machine, 1) for place in own}
    return (labels.get((s, k)) for s, count in enumerate(shop.machines) for k in range(count))


def tie_sheets(shop: Instance) -> dict[str, Rows]:
    pins = [
        [
            *_names(shop, row["job"], row["stage"], row["machine"]),
            moment_cell(shop, row["start"]) if "start" in row else None,
        ]
        for row in shop.pinned
    ]
    sheets: dict[str, Rows] = {
        "Resources": [["resource", "count"], *map(list, shop.resources.items())],
        "Needs": [["job", "stage", "machine", "needs"], *_need_rows(shop)],
        "Pins": [["job", "stage", "machine", "start"], *pins],
    }
    return {title: rows for title, rows in sheets.items() if len(rows) > 1}
