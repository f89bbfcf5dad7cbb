"""Shifts as rows: by days and times of day wherever that reads back as the same shifts."""

from __future__ import annotations

import math
from datetime import datetime, time, timedelta
from typing import Any

from flowspan._formats.export.cells import moment_cell, number_cell
from flowspan._formats.sheets.sheet import Rows
from flowspan._formats.tables.week import DAY, WEEK, time_of_day_text, weekdays_text
from flowspan._model.clock import is_exact_as_date
from flowspan._model.instance import Instance
from flowspan._model.sizes import UNIT_SECONDS

_HEADER = ["stage", "machine", "days", "from", "to", "every"]


def shift_rows(shop: Instance) -> Rows:
    """Empty if there are no shifts."""
    rows: Rows = []
    for stage, names, tables in zip(shop.stage_names, shop.machine_names, shop.shifts):
        lists = [sorted(set(map(tuple, table.tolist()))) for table in tables]
        is_shared = all(own == lists[0] for own in lists)
        for machine, own in zip([None] if is_shared else names, lists):
            rows += [[stage, machine, *row] for row in _rows(shop, own)]
    if not rows:
        return []
    kept = [at for at in range(6) if at not in (2, 5) or any(row[at] for row in rows)]
    return [[row[at] for at in kept] for row in (_HEADER, *rows)]


def _rows(shop: Instance, shifts: list[tuple[float, ...]]) -> Rows:
    start, rows = shop.plan_start, []
    clocked = {own: shift for shift in shifts if (own := _by_the_clock(shop, shift))}
    left = dict.fromkeys(shifts)
    if start is not None:
        weekly: dict[tuple[str, str], list[int]] = {}
        for (begin, end, every), shift in clocked.items():
            if every not in (DAY, WEEK) or begin >= every:
                continue
            if end > every:
                # Named days would also bring the shift that is under way at the plan's start.
                if (under_way := clocked.get((timedelta(0), end - every, None))) is None:
                    continue
                left.pop(under_way, None)
            del left[shift]
            hours = _hours(start + begin, end - begin)
            if every == DAY:
                rows.append(["daily", *hours, None])
            else:
                weekly.setdefault(hours, []).append((start + begin).weekday())
        rows += [[weekdays_text(days), *hours, None] for hours, days in weekly.items()]
        for (begin, end, every), shift in clocked.items():
            if every is None and shift in left:
                del left[shift]
                day = (start + begin).date().isoformat()
                rows.append([day, *_hours(start + begin, end - begin), None])
    return rows + [
        [None, moment_cell(shop, begin), moment_cell(shop, end), number_cell(every)]
        for begin, end, every in left
    ]


def _by_the_clock(shop: Instance, shift: tuple[float, ...]) -> tuple[Any, ...] | None:
    """From, to and every as lengths, if the shift lasts a day at most and falls on seconds."""
    if shop.plan_start is None or shop.time_unit is None or shop.plan_start.microsecond:
        return None
    unit = UNIT_SECONDS[shop.time_unit]
    times = [value for value in shift if value < math.inf]
    if not all(value * unit < 1e9 and is_exact_as_date(shop, value) for value in times):
        return None
    begin, end, *every = (timedelta(seconds=round(value * unit)) for value in times)
    return (begin, end, every[0] if every else None) if end - begin <= DAY else None


def _hours(begin: datetime, length: timedelta) -> tuple[str, str]:
    first = begin - datetime.combine(begin, time())
    return time_of_day_text(first), time_of_day_text((first + length) % DAY or DAY)
