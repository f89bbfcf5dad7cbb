"""A schedule as tables, and back."""

from __future__ import annotations

from typing import Any

from flowspan._formats.export.rule_tables import family_columns
from flowspan._formats.sheets.sheet import Rows
from flowspan._model.clock import moment
from flowspan._model.exact import plain
from flowspan._model.measures import job_ends
from flowspan._model.objective import DUE_MEASURES, has_due_dates, measure_label
from flowspan._model.rows import order_columns
from flowspan._model.schedule import Schedule
from flowspan._show import reasons

MOST_EXPLAINED = 1_000
"""The latest jobs. Explaining all of a large plan takes longer than writing the rest."""


def job_rows(schedule: Schedule) -> Rows:
    shop, has_due = schedule.instance, has_due_dates(schedule.instance)
    facts = order_columns(shop) or (family_columns(shop) if "family" in shop._fields else {})
    header = [
        "job",
        *facts,
        "release",
        "finished",
        *["due", "lateness"] * has_due,
    ]
    rows: Rows = [
        header
        + [f"{name} {part}" for name in shop.stage_names for part in ("machine", "start", "end")]
    ]
    for job, end in enumerate(job_ends(schedule).tolist()):
        row: list[Any] = [shop.job_names[job], *(column[job] for column in facts.values())]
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


def reason_rows(schedule: Schedule) -> Rows:
    shop, jobs = schedule.instance, reasons.latest_first(schedule)
    times = ["late by", "release to end", *reasons.HEADINGS.values()]
    unit = f" ({shop.time_unit})" * bool(shop.time_unit)
    rows: Rows = [["job", *(name + unit * (name == "late by") for name in times), "longest wait"]]
    for job in jobs[:MOST_EXPLAINED]:
        own, late = schedule._reasons.of(job), schedule.lateness.item(job)
        parts = (reasons.total([r for r in own if r.cause == cause]) for cause in reasons.HEADINGS)
        worst = next(iter(reasons.longest_waits(own)), None)
        words = worst and f"{worst.stage}: {reasons.phrase(worst)}"
        rows.append(
            [
                shop.job_names[job],
                plain(late) if late > 0 else None,
                reasons.total(own),
                *parts,
                words,
            ]
        )
    if len(jobs) > MOST_EXPLAINED:
        rows += [[], ["For the other jobs, run `flowspan why` on this file."]]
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
        ["stage that holds the plan back", schedule.bottleneck],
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
