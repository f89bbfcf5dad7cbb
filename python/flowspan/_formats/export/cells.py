"""An instance's numbers as cells."""

from __future__ import annotations

import math
from datetime import datetime
from typing import Any

from flowspan._model.clock import date_text, is_exact_as_date, moment, starts_between_seconds
from flowspan._model.exact import plain
from flowspan._model.instance import Instance


def number_cell(value: float | None) -> float | None:
    return None if value is None or value == math.inf else plain(value)


def moment_cell(shop: Instance, time: float) -> Any:
    """A date where that loses nothing."""
    if time < 1e8 and is_exact_as_date(shop, time) and not starts_between_seconds(shop):
        return moment(shop, time)
    return number_cell(time)


def due_cell(shop: Instance, time: float) -> Any:
    """Text at midnight, where a date cell would pass for a date with no time."""
    cell = moment_cell(shop, time)
    is_midnight = isinstance(cell, datetime) and cell.time() == datetime.min.time()
    return date_text(cell) if is_midnight else cell


def period_cells(shop: Instance, begin: float, end: float) -> list[Any]:
    return [moment_cell(shop, begin), "forever" if end == math.inf else moment_cell(shop, end)]


def plan_start_cell(shop: Instance) -> Any:
    """Text, where a date cell would round it."""
    return str(shop.plan_start) if starts_between_seconds(shop) else shop.plan_start
