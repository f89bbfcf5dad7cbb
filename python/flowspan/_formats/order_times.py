"""What routings give an order: its times, its size, and its family in each stage."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowspan._formats.name_lists import needs_in
from flowspan._model.arrays import Floats
from flowspan._model.instance import Instance
from flowspan._model.rules.products import Routing
from flowspan._model.sizes import UNIT_SECONDS, check_size

PLACES = {"seconds": 0, "minutes": 2, "hours": 4, "days": 5, None: 6}
"""By unit, the fewest decimals that tell seconds apart."""


def order_times(
    routings: Sequence[Routing],
    products: Sequence[str | None],
    quantity: Floats,
    machines: Sequence[int],
    unit: str | None,
    rounds_down: bool,
) -> tuple[list[Floats], bool]:
    """By stage, job and machine, and whether any was rounded. A job with no product has none.

    Under shifts or breaks times are rounded down, since a hair too much may cost a weekend.
    """
    check_size(len(products), machines)
    numbers = {name: at for at, name in enumerate(dict.fromkeys(products))}
    firsts = np.cumsum([0, *machines]).tolist()
    each, fixed = np.zeros((2, len(numbers), firsts[-1]))
    fixed += np.inf
    hour = 3600 / UNIT_SECONDS[unit or "hours"]
    for row in sorted(routings, key=lambda row: row.machine is not None):
        if row.product in numbers:
            first, last = firsts[row.stage : row.stage + 2]
            at = (
                numbers[row.product],
                slice(first, last) if row.machine is None else first + row.machine,
            )
            each[at] = hour / row.pieces_an_hour if row.pieces_an_hour else row.time_a_piece or 0
            fixed[at] = row.fixed_time or 0
    of_job = [numbers[name] for name in products]
    times = fixed[of_job] + each[of_job] * np.nan_to_num(quantity, posinf=0)[:, None]
    rounded, is_exact = _rounded(times, PLACES[unit], rounds_down)
    return np.split(rounded, firsts[1:-1], axis=1), not is_exact


def rounded_down(times: Floats) -> Floats:
    """To the six places that an instance keeps."""
    return _rounded(times, 6, is_down=True)[0]


def has_calendars(shop: Instance) -> bool:
    return not shop._fields.keys().isdisjoint(("shifts", "breaks"))


def _rounded(values: Floats, places: int, is_down: bool) -> tuple[Floats, bool]:
    """Those that six decimals cannot hold. Finer steps would slow the search, for nothing."""
    nearest = np.round(values, 6)
    is_exact = np.isclose(values, nearest, rtol=1e-13, atol=0)
    coarse = (np.floor if is_down else np.ceil)(values * 10**places) / 10**places
    return np.where(is_exact, nearest, coarse), bool(is_exact.all())


def order_sizes(
    routings: Sequence[Routing], products: Sequence[str | None], quantity: Floats
) -> Floats:
    """Infinite where the product has no size."""
    sizes = {row.product: row.size_a_piece for row in routings if row.size_a_piece is not None}
    each = np.array([sizes.get(name or "", np.inf) for name in products])
    return _rounded(each * quantity, 6, is_down=False)[0]


def families_by_stage(routings: Sequence[Routing]) -> dict[int, dict[str, str]]:
    """By product, those that are stated."""
    found: dict[int, dict[str, str]] = {}
    for row in routings:
        if row.family is not None:
            found.setdefault(row.stage, {})[row.product] = row.family
    return found


def order_needs(
    routings: Sequence[Routing], products: Sequence[str | None], machines: Sequence[int]
) -> list[tuple[str, int, int, int | None, float]]:
    """Rows of resource, job, stage, machine and amount."""
    named: dict[tuple[str, int], set[int | None]] = {}
    for row in routings:
        named.setdefault(row[:2], set()).add(row.machine)
    usual: dict[str | None, list[tuple[str, int, int | None, float]]] = {}
    for row in (row for row in routings if row.needs):
        own = [row.machine]
        if row.machine is None and len(others := named[row[:2]]) > 1:
            own = [machine for machine in range(machines[row.stage]) if machine not in others]
        usual.setdefault(row.product, []).extend(
            (name, row.stage, at, amount)
            for at in own
            for name, amount in needs_in(row.needs or "")
        )
    return [
        (name, job, stage, machine, amount)
        for job, product in enumerate(products)
        for name, stage, machine, amount in usual.get(product, ())
    ]
