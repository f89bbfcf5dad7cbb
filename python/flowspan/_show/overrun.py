"""Notices a plan that works on past the last of its listed nights."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from datetime import datetime, time

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.clock import in_units, moment_text
from flowspan._model.errors import shown
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS

DEAD_OF_NIGHT = 3 / 24
SHORTEST_NIGHT = 4 / 24


def overrun(schedule: Schedule) -> str | None:
    """A warning, if a machine works on where its breaks' pattern would have stopped it."""
    shop = schedule.instance
    for stage, tables in enumerate(shop.breaks):
        for machine, breaks in enumerate(tables):
            if not len(breaks) or len(shop.shifts[stage][machine]):
                continue
            last = schedule.end[schedule.machine[:, stage] == machine, stage].max(initial=0)
            due = min(_next_turns(shop, breaks[np.isfinite(breaks[:, 1])]), default=np.inf)
            if last > due:
                return (
                    f"{shown(shop.machine_names[stage][machine])} works past "
                    f"{moment_text(shop, due)}, where its listed breaks have run out; "
                    "list more, or give shifts, which repeat (--shifts FILE)"
                )
    return None


def _next_turns(shop: Instance, breaks: Floats) -> Iterator[float]:
    """When each series of breaks would next begin, if that is after all that are listed."""
    day = UNIT_SECONDS["days"] / UNIT_SECONDS[shop.time_unit] if shop.time_unit else None
    series: dict[float, list[float]] = {}
    for begin, end in sorted(set(map(tuple, breaks.tolist()))):
        series.setdefault(round(end - begin, 6), []).append(begin)
    for length, begins in series.items():
        gaps = [round(b - a, 6) for a, b in itertools.pairwise(begins)]
        is_daily = day is not None and any(abs(gap / day - round(gap / day)) < 1e-6 for gap in gaps)
        if is_daily or (len(gaps) > 1 and len(set(gaps)) == 1):
            turn = begins[-1] + min(gaps)
        elif day is not None and _is_night(shop, begins[-1] / day, length / day):
            turn = begins[-1] + day
        else:
            continue
        # A longer break, such as a weekend, may take the place of the next in the series.
        covering = breaks[(breaks[:, 0] <= turn) & (breaks[:, 1] > turn), 1]
        if covering.size:
            period = turn - begins[-1]
            turn += period * np.ceil((covering.max() - turn) / period)
        if length and turn > breaks[:, 0].max():
            yield turn


def _is_night(shop: Instance, begin: float, length: float) -> bool:
    """Both are in days."""
    if shop.plan_start is None or not SHORTEST_NIGHT <= length < 1:
        return False
    begin += in_units(shop.plan_start - datetime.combine(shop.plan_start, time()), "days")
    return (DEAD_OF_NIGHT - begin) % 1 < length
