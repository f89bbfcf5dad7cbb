"""A schedule as a row for each operation."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Iterator
from typing import Any

from flowspan._model.arguments import one_of
from flowspan._model.clock import is_exact_as_date, moment
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths, millionths, plain
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation, Timetable, loads_of


def numbered_loads(line: list[Operation], is_oven: bool) -> Iterator[tuple[int | None, Operation]]:
    """A machine's operations, each with the number of its load if the machine is an oven."""
    for number, load in enumerate(loads_of(line), 1):
        yield from ((number if is_oven else None, op) for op in load)


def order_columns(shop: Instance) -> dict[str, list[Any]]:
    """By job. Empty unless the shop has routings."""
    if not shop._routings:
        return {}
    counts = zip(shop.product, shop.quantity.tolist())
    return {"product": [*shop.product], "quantity": [name and plain(n) for name, n in counts]}


def pin_cell(shop: Instance, op: Operation) -> str | None:
    """Blank too for a pin that the operation does not keep."""
    pin = shop._pins.get((op.job, op.stage))
    if pin is None or pin["machine"] != op.machine:
        return None
    return (
        "machine" if "start" not in pin else "yes" if millionths(pin["start"]) == op.start else None
    )


def operation_rows(
    schedule: Timetable, fills_blanks: bool = False, exact: bool = False
) -> list[list[Any]]:
    """A header, and then each machine's operations in running order.

    The column "exact" is added where a date would round a time, or if `exact` asks for it.
    """
    shop, has_setups = schedule.instance, any(rules_of(schedule.instance).has_setups)
    has_ovens, has_blocking = shop._has_ovens, any(shop.blocking)
    orders = order_columns(shop)
    header = ["stage", "machine", "job", *orders, *["load"] * has_ovens]
    header += ["setup start"] * has_setups
    header += ["start", "end", *["leave" if fills_blanks else "blocked until"] * has_blocking]
    rows: list[list[Any]] = [header]
    all_times = []
    moment_of = functools.cache(functools.partial(moment, shop))
    operations = [
        pair
        for ((stage, machine), *_), line in zip(shop._real_machines, schedule._lines)
        for pair in numbered_loads(line, shop._is_oven(stage)[machine] or fills_blanks)
    ]
    for load, op in operations:
        row: list[Any] = [
            shop.stage_names[op.stage],
            shop.machine_names[op.stage][op.machine],
            shop.job_names[op.job],
            *[column[op.job] for column in orders.values()],
            *[load] * has_ovens,
        ]
        times = [from_millionths(time) for time in (op.setup_start, op.start, op.end)]
        row += [moment_of(times[0]) if op.setup or fills_blanks else None] * has_setups
        row += [moment_of(times[1]), moment_of(times[2])]
        if has_blocking:
            is_shown = op.leave > op.end or fills_blanks
            row.append(moment(shop, from_millionths(op.leave)) if is_shown else None)
        rows.append(row)
        all_times.append(times)
    if shop._pins and not fills_blanks:
        for row, cell in zip(rows, ["pinned", *(pin_cell(shop, op) for _, op in operations)]):
            row.append(cell)
    if exact or not all(is_exact_as_date(shop, time) for time in set().union(*all_times)):
        # Lets the reader undo the rounding of any date that the planner has left alone.
        for row, text in zip(rows, ["exact", *(" ".join(map(str, own)) for own in all_times)]):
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
        for line in schedule._lines
        for op in line
    ]


def schedule_frame(schedule: Timetable, library: str) -> Any:
    try:
        module = importlib.import_module(one_of("library", library, ("pandas", "polars")))
    except ImportError:
        raise InputError(f"{library} is not installed; install it, or use fs.write") from None
    header, *rows = operation_rows(schedule, fills_blanks=True)
    columns = {name.replace(" ", "_"): [row[at] for row in rows] for at, name in enumerate(header)}
    return module.DataFrame(columns, **({"strict": False} if library == "polars" else {}))
