"""What the commands print. It is plain text, so that no name can pass for markup."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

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
from flowspan._show.orders import Order, has_lots, late_orders, orders_by_job
from flowspan._show.printable import printable, width
from flowspan._show.resource_use import resource_uses

if TYPE_CHECKING:
    from flowspan._solve.replan.report import Move, Replan

_BROKEN_TIES = {
    "deadline": "misses its deadline",
    "pinned": "cannot keep its pin",
    "changeover": "has a forbidden changeover",
}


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


def result_text(result: Result) -> str:
    objective = result.schedule.made_for
    name = objective if isinstance(objective, str) else "weighted sum"
    gap = f" (gap {result.gap:.2%})" * (result.status != "optimal")
    summary = [
        ["objective", f"{name} {as_text(result.objective)}"],
        ["lower bound", as_text(result.lower_bound)],
        ["status", result.status + gap],
        ["time", f"{result.runtime:.3f} s"],
        *measure_rows(result.schedule, apart_from=name),
    ]
    changes = []
    if hasattr(result, "moved"):
        replan = cast("Replan", result)
        summary[1][1] += ", for any number of moves"
        summary[1:1] = [["with no move", _unmoved(replan)], ["moves", str(replan.moves)]]
        changes = [_changes(replan)]
    plan = [_by_machine(result.schedule), *_of_ties(result.schedule)]
    return "\n\n".join([table(summary), *plan, *changes])


def _unmoved(replan: Replan) -> str:
    if replan.unmoved_objective is None:
        return "no plan"
    count = replan.unmoved_breaches
    breach = f", but {count} job{'s' * (count > 1)} under way would wait too long"
    return as_text(replan.unmoved_objective) + breach * bool(count)


def result_json(result: Result) -> str:
    schedule, shop = result.schedule, result.schedule.instance
    keys = ("objective", "lower_bound", "status", "gap", "runtime", "iterations")
    document = {key: getattr(result, key) for key in keys} | {
        "plan_start": shop.plan_start and shop.plan_start.isoformat(),
        "time_unit": shop.time_unit,
        "measures": schedule.measures,
        "operations": operation_records(schedule),
    }
    for key in ("start_now", "moved", "displaced", "affected") if hasattr(result, "moved") else ():
        document[key] = [row._asdict() for row in getattr(result, key)]
    for key in (
        ("moves", "unmoved_objective", "unmoved_breaches") if hasattr(result, "moved") else ()
    ):
        document[key] = getattr(result, key)
    return json.dumps(document)


def _changes(replan: Replan) -> str:
    def place(machine: str | None, start: float | None, otherwise: str) -> str:
        return (
            otherwise
            if start is None
            else f"{machine} at {moment_text(replan.schedule.instance, start)}"
        )

    actions = {"setup": "set up for", "process": "start"}
    orders = [
        [order.stage, order.machine, f"{actions[order.action]} {order.job}"]
        for order in replan.start_now
    ]

    def rows_of(moves: Iterable[Move]) -> list[list[str]]:
        return [
            [
                move.job,
                move.stage,
                place(move.old_machine, move.old_start, "new"),
                "->",
                place(move.new_machine, move.new_start, "cancelled"),
            ]
            for move in moves
        ]

    displaced = set(replan.displaced)
    affected = [[job, stage, _BROKEN_TIES.get(rule, rule)] for job, stage, rule in replan.affected]
    lists = [
        ("start now", orders),
        ("moved to another machine or order", rows_of(replan.displaced)),
        ("new, cancelled or only retimed", rows_of(m for m in replan.moved if m not in displaced)),
        *[("rules that cannot be kept", affected)] * bool(affected),
    ]
    return "\n\n".join(
        f"{title}:\n{table(rows)}" if rows else f"{title}: nothing" for title, rows in lists
    )
