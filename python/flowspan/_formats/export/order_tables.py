"""The sheets of orders and routings, and what the routings do not account for."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._formats.export.cells import number_cell
from flowspan._formats.export.rule_tables import family_columns
from flowspan._formats.order_times import families_by_stage, has_calendars, order_sizes, order_times
from flowspan._formats.sheets.sheet import Rows
from flowspan._model.instance import Instance
from flowspan._model.sizes import UNIT_SECONDS


def _other_times(shop: Instance, is_down: bool) -> list[int]:
    times, _ = order_times(
        shop._routings, shop.product, shop.quantity, shop.machines, shop.time_unit, is_down
    )
    jobs: list[int] = np.flatnonzero(
        (np.hstack(times) != np.hstack(shop.times)).any(axis=1)
    ).tolist()
    return jobs


def rounding_of(shop: Instance) -> tuple[bool, list[int]]:
    """Whether its times follow from its routings by rounding down, and the jobs whose do not."""
    if not shop._routings:
        return False, []
    down, up = _other_times(shop, True), _other_times(shop, False)
    is_down = len(down) < len(up) + has_calendars(shop)
    return is_down, down if is_down else up


def own_sizes(shop: Instance) -> list[float | None]:
    """Blank where the routing gives the same."""
    usual = np.nan_to_num(order_sizes(shop._routings, shop.product, shop.quantity), posinf=1)
    return list(map(number_cell, np.where(shop.size == usual, np.inf, shop.size).tolist()))


def own_families(shop: Instance) -> dict[str, list[Any]]:
    """Blank where the routing gives the same, or the job skips the stage."""
    columns = family_columns(shop)
    if not shop._is_by_stage:
        return columns
    stated = families_by_stage(shop._routings)
    stages = [stage for stage, own in enumerate(shop._families) if own.is_given]
    for stage, column in zip(stages, columns.values()):
        if stage in stated or shop._has_tables(stage):
            visits, usual = shop.times[stage].min(axis=1) < np.inf, stated.get(stage, {})
            column[:] = [
                name if is_visitor and name != usual.get(product or "", product) else None
                for name, product, is_visitor in zip(column, shop.product, visits)
            ]
    return columns


def _in_neat_unit(name: str, times: list[Any], unit: str | None) -> tuple[str, list[Any]]:
    """2.5 seconds a piece are not to come back as 0.0416667 minutes."""
    if unit is None:
        return name, times
    for other in (unit, *UNIT_SECONDS):
        own, plans = UNIT_SECONDS[other], UNIT_SECONDS[unit]
        cells = [time and round(time * plans / own, 6) for time in times]
        if [cell and (cell if own == plans else cell * own / plans) for cell in cells] == times:
            return f"{name} ({other})", cells
    return f"{name} ({unit})", times


def routing_rows(shop: Instance) -> Rows:
    rows = shop._routings
    product, stage, machine, each, rate, fixed, family, size, needs, lot = map(list, zip(*rows))
    numbers = [
        _in_neat_unit("time a piece", each, shop.time_unit),
        ("pieces an hour", rate),
        _in_neat_unit("fixed time", fixed, shop.time_unit),
    ]
    columns = {
        "product": product,
        "stage": [shop.stage_names[at] for at in stage],
        "machine": [k if k is None else shop.machine_names[at][k] for at, k in zip(stage, machine)],
        **{header: list(map(number_cell, cells)) for header, cells in numbers},
        "family": family,
        "size a piece": list(map(number_cell, size)),
        **({"needs": needs} if any(needs) else {}),
        **({"lot size": list(map(number_cell, lot))} if any(lot) else {}),
    }
    return [list(columns), *map(list, zip(*columns.values()))]
