"""What the commands print. It is plain text, so that no name can pass for markup."""

from __future__ import annotations

import json
from collections.abc import Sequence

from flowspan._model.clock import moment_text
from flowspan._model.exact import MILLION, as_text, from_millionths
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.objective import DUE_MEASURES, has_due_dates, measure_label
from flowspan._model.result import Result
from flowspan._model.rows import numbered_loads, operation_records
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation
from flowspan._show.machine_rows import machine_rows
from flowspan._show.marks import status
from flowspan._show.orders import Order, has_lots, late_orders, orders_by_job
from flowspan._show.printable import printable, width
from flowspan._show.resource_use import resource_uses


def table(rows: Sequence[Sequence[str]]) -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells)]
    lines = (
        "  ".join(cell + " " * (room - width(cell)) for cell, room in zip(row, widths))
        for row in cells
    )
    return "\n".join(line.rstrip() for line in lines)


def measure_rows(schedule: Schedule, apart_from: str = "") -> list[list[str]]:
    """The measures that mean something for this instance."""
    shop, rows = schedule.instance, []
    names = [
        "makespan",
        *DUE_MEASURES * has_due_dates(shop),
        *["total_setup"] * any(rules_of(shop).has_setups),
    ]
    rows += [
        [measure_label(shop, name), as_text(schedule.value(name))]
        for name in names
        if name != apart_from
    ]
    if shop.plan_start is not None:
        rows += [["time unit", str(shop.time_unit)], ["ends", moment_text(shop, schedule.makespan)]]
    return rows


def _by_machine(schedule: Schedule) -> str:
    shop = schedule.instance
    is_shown = {
        **dict.fromkeys(("stage", "machine", "job"), True),
        "order": has_lots(shop),
        "load": shop._has_ovens,
        "setup": any(rules_of(shop).has_setups),
        **dict.fromkeys(("start", "end"), True),
        "blocked until": any(shop.blocking),
        "late by": has_due_dates(shop),
        "holds": "needs" in shop._fields,
        "status": schedule._facts is not None,
    }
    header = [name for name in is_shown if is_shown[name]]
    rows: list[dict[str, str]] = []
    orders = orders_by_job(schedule)
    for machine in machine_rows(schedule):
        stage, at = machine.places[0]
        loads = list(numbered_loads(machine.line, shop._is_oven(stage)[at]))
        own = [_cells(schedule, op, load, orders[op.job]) for load, op in loads]
        if len(machine.stages) > 1:
            for cells, (_, op) in zip(own, loads):
                cells["stage"] = shop.stage_names[op.stage]
        first, *rest = own or [{"job": "(idle)"}]
        rows += [{"stage": machine.heading, "machine": machine.name, **first}, *rest]
    return table([header, *([row.get(name, "") for name in header] for row in rows)])


def _cells(schedule: Schedule, op: Operation, load: int | None, order: Order) -> dict[str, str]:
    shop, times = schedule.instance, {"start": op.start, "end": op.end}
    if op.setup and not op.joins:
        times["setup"] = op.setup_start
    if op.leave > op.end:
        times["blocked until"] = op.leave
    cells = {name: moment_text(shop, from_millionths(time)) for name, time in times.items()}
    is_last = op.job == order.last and (schedule.machine[op.job, op.stage + 1 :] < 0).all()
    if order.late_by and is_last:
        cells["late by"] = as_text(order.late_by)
    if "needs" in shop._fields:
        cells["holds"] = needs_text(shop, op)
    cells["status"] = status(schedule, op)
    return cells | {"job": shop.job_names[op.job], "order": order.name, "load": str(load or "")}


def needs_text(shop: Instance, op: Operation) -> str:
    needs = rules_of(shop).needs(op.stage, op.job, op.machine).items()
    return ", ".join(
        f"{as_text(from_millionths(amount))} " * (amount != MILLION) + name
        for name, amount in needs
        if amount
    )


def _of_ties(schedule: Schedule) -> list[str]:
    """The tables of resources and of late orders, where there are any."""
    shop = schedule.instance
    uses = [
        [use.name, as_text(use.available), as_text(use.peak), f"{use.share:.0%}"]
        for use in resource_uses(schedule)
    ]
    late = [
        [own.name, str(len(own.lots)), moment_text(shop, own.end), as_text(own.late_by)]
        for own in (late_orders(schedule) if has_lots(shop) else ())
    ]
    tables = [
        (["resource", "count", "most at once", "used"], uses),
        (["late order", "lots", "ends", "late by"], late),
    ]
    return [table([header, *rows]) for header, rows in tables if rows]


def summary_rows(result: Result) -> list[list[str]]:
    objective = result.schedule.made_for
    name = objective if isinstance(objective, str) else "weighted sum"
    gap = f" (gap {result.gap:.2%})" * (result.status != "optimal")
    return [
        ["objective", f"{name} {as_text(result.objective)}"],
        ["lower bound", as_text(result.lower_bound)],
        ["status", result.status + gap],
        ["time", f"{result.runtime:.3f} s"],
        *measure_rows(result.schedule, apart_from=name),
    ]


def plan_text(schedule: Schedule) -> str:
    return "\n\n".join([_by_machine(schedule), *_of_ties(schedule)])


def result_text(result: Result) -> str:
    return f"{table(summary_rows(result))}\n\n{plan_text(result.schedule)}"


def result_json(result: Result) -> str:
    schedule, shop = result.schedule, result.schedule.instance
    keys = ("objective", "lower_bound", "status", "gap", "runtime", "iterations")
    document = {key: getattr(result, key) for key in keys} | {
        "plan_start": shop.plan_start and shop.plan_start.isoformat(),
        "time_unit": shop.time_unit,
        "measures": schedule.measures,
        "operations": operation_records(schedule),
    }
    if schedule._facts is not None:
        for key in ("start_now", "moved", "displaced", "affected"):
            document[key] = [row._asdict() for row in getattr(result, key)]
        for key in ("moves", "unmoved_objective", "unmoved_breaches"):
            document[key] = getattr(result, key)
        lateness = schedule._facts.changes().lateness
        document |= {"now": schedule.now, "lateness_changes": [row._asdict() for row in lateness]}
    return json.dumps(document)
