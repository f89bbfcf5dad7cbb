"""A schedule as a row for each operation."""

from __future__ import annotations

import importlib
from typing import Any

from flowspan._model.arguments import one_of
from flowspan._model.clock import is_exact_as_date, moment
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Timetable


def operation_rows(schedule: Timetable, fills_setups: bool = False) -> list[list[Any]]:
    """A header, and then each machine's operations in running order."""
    shop, has_setups = schedule.instance, any(rules_of(schedule.instance).has_setups)
    rows: list[list[Any]] = [
        ["stage", "machine", "job", *["setup start"] * has_setups, "start", "end"]
    ]
    exact, needs_exact = [], False
    for op in (op for stage in schedule._operations for line in stage for op in line):
        names = [
            shop.stage_names[op.stage],
            shop.machine_names[op.stage][op.machine],
            shop.job_names[op.job],
        ]
        times = [from_millionths(time) for time in (op.setup_start, op.start, op.end)]
        begun = [moment(shop, times[0]) if op.setup or fills_setups else None] * has_setups
        rows.append([*names, *begun, moment(shop, times[1]), moment(shop, times[2])])
        exact.append(" ".join(map(str, times)))
        needs_exact = needs_exact or not all(is_exact_as_date(shop, time) for time in times)
    if needs_exact:
        # Lets the reader undo the rounding of any date that the planner has left alone.
        for row, text in zip(rows, ["exact", *exact]):
            row.append(text)
    return rows


def operation_records(schedule: Timetable) -> list[dict[str, Any]]:
    """Machine by machine, in running order."""
    shop = schedule.instance
    return [
        {
            "job": shop.job_names[op.job],
            "stage": shop.stage_names[op.stage],
            "machine": shop.machine_names[op.stage][op.machine],
            **({"setup_start": from_millionths(op.setup_start)} if op.setup else {}),
            "start": from_millionths(op.start),
            "end": from_millionths(op.end),
        }
        for stage in schedule._operations
        for line in stage
        for op in line
    ]


def schedule_frame(schedule: Timetable, library: str) -> Any:
    try:
        module = importlib.import_module(one_of("library", library, ("pandas", "polars")))
    except ImportError:
        raise InputError(f"{library} is not installed; install it, or use fs.write") from None
    header, *rows = operation_rows(schedule, fills_setups=True)
    columns = {name.replace(" ", "_"): [row[at] for row in rows] for at, name in enumerate(header)}
    return module.DataFrame(columns, **({"strict": False} if library == "polars" else {}))
