"""A schedule as tables, and back."""

from __future__ import annotations

import dataclasses
from typing import Any

from flowspan._clock import moment
from flowspan._errors import InputError
from flowspan._exact import from_millionths, millionths, plain
from flowspan._fields import UNIT_SECONDS
from flowspan._files.cells import Cells
from flowspan._files.headers import Table, text_of
from flowspan._files.options import Options
from flowspan._files.placements import Placement, schedule_from
from flowspan._files.sheets import Rows
from flowspan._instance import Instance
from flowspan._measures import job_ends
from flowspan._objective import DUE_MEASURES, Objective, has_due_dates, measure_label
from flowspan._rules import rules_of
from flowspan._schedule import Schedule

_TIMES = ("setup_start", "start", "end")


def is_schedule(table: Table) -> bool:
    if not {"job", "machine", "start", "end"} <= table.roles.keys():
        return False
    return "time" not in table.roles or any(
        text_of(row[table.roles["end"]]) for _, row in table.rows()
    )


def is_exact_as_date(shop: Instance, time: float) -> bool:
    """Dates are written to the second."""
    if shop.plan_start is None or shop.time_unit is None:
        return True
    seconds = round(time * UNIT_SECONDS[shop.time_unit])
    return millionths(seconds / UNIT_SECONDS[shop.time_unit]) == millionths(time)


def operation_rows(schedule: Schedule, fills_setups: bool = False) -> Rows:
    """A header, and then each machine's operations in running order."""
    shop, has_setups = schedule.instance, any(rules_of(schedule.instance).has_setups)
    rows: Rows = [["stage", "machine", "job", *["setup start"] * has_setups, "start", "end"]]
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


def job_rows(schedule: Schedule) -> Rows:
    shop, has_due = schedule.instance, has_due_dates(schedule.instance)
    has_family = "family" in shop._fields
    header = [
        "job",
        *["family"] * has_family,
        "release",
        "finished",
        *["due", "lateness"] * has_due,
    ]
    rows: Rows = [
        header
        + [f"{name} {part}" for name in shop.stage_names for part in ("machine", "start", "end")]
    ]
    for job, end in enumerate(job_ends(schedule).tolist()):
        row: list[Any] = [shop.job_names[job], *[shop.family_names[shop.family[job]]] * has_family]
        row += [moment(shop, shop.release.item(job)), moment(shop, end)]
        if has_due and shop.due is not None:
            late = schedule.lateness.item(job)
            row += [None, None] if late != late else [moment(shop, shop.due.item(job)), plain(late)]
        for stage, machine in enumerate(schedule.machine[job].tolist()):
            times = (
                moment(shop, column.item(job, stage)) for column in (schedule.start, schedule.end)
            )
            row += [None] * 3 if machine < 0 else [shop.machine_names[stage][machine], *times]
        rows.append(row)
    return rows


def summary_rows(schedule: Schedule) -> Rows:
    shop, unit = (
        schedule.instance,
        f" ({schedule.instance.time_unit})" * bool(schedule.instance.time_unit),
    )
    rows: Rows = [["measure", "value"], ["jobs", shop.jobs]]
    if shop.plan_start is not None:
        rows += [["plan start", shop.plan_start], ["plan end", moment(shop, schedule.makespan)]]
    for name, value in schedule.measures.items():
        if name not in DUE_MEASURES or has_due_dates(shop):
            label = measure_label(shop, name).replace("_", " ")
            rows.append([label + unit * (name != "tardy_jobs"), value])
    rows += [
        [],
        ["stage", "machine", "jobs", "processing" + unit, "setup" + unit, "utilisation (%)"],
    ]
    for use in schedule.machine_use:
        names = [shop.stage_names[use.stage], shop.machine_names[use.stage][use.machine]]
        rows.append([*names, use.jobs, use.processing, use.setup, round(100 * use.utilisation, 1)])
    rows += [
        [],
        ["To change the plan, edit the sheet 'Work lists', and run `flowspan check` on this file."],
    ]
    return rows


def read_operations(
    table: Table, shop: Instance, options: Options, made_for: Objective
) -> Schedule:
    clock = dataclasses.replace(options, plan_start=shop.plan_start, time_unit=shop.time_unit)
    cells, placements = Cells([table], clock), []
    for index, row in table.rows():
        begun, start, end = (
            _unrounded(
                shop, cells.value(table, index, row, table.roles[role], "moment"), table, row, at
            )
            if role in table.roles
            else None
            for at, role in enumerate(_TIMES)
        )
        place = table.sheet.place(index)
        if start is None or end is None:
            raise InputError(f"{place} has no start or no end; give both")
        job, machine = table.name(index, row, "job"), table.name(index, row, "machine")
        stage = table.name(index, row, "stage", is_needed=False) or None
        placements.append(Placement(place, job, stage, machine, begun, start, end))
    table.warn_of_unused(["job", "stage", "machine", "exact", *_TIMES])
    return schedule_from(shop, placements, made_for)


def _unrounded(
    shop: Instance, time: float | None, table: Table, row: list[Any], at: int
) -> float | None:
    if time is None:
        return None
    try:
        exact = float(text_of(row[table.roles["exact"]]).split()[at])
        is_untouched = abs(exact - time) * UNIT_SECONDS[shop.time_unit or "seconds"] <= 0.51
    except (KeyError, IndexError, ValueError):
        is_untouched = False
    return exact if is_untouched else from_millionths(millionths(time))
