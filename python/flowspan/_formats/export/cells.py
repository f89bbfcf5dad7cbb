"""An instance's numbers as cells."""

from __future__ import annotations

import math
from typing import Any

from flowspan._model.clock import is_exact_as_date, moment
from flowspan._model.exact import plain
from flowspan._model.instance import Instance


def number_cell(value: float | None) -> float | None:
    return None if value is None or value == math.inf else plain(value)


def moment_cell(shop: Instance, time: float) -> Any:
    """A date where that loses nothing."""
    return moment(shop, time) if time < 1e8 and is_exact_as_date(shop, time) else number_cell(time)
