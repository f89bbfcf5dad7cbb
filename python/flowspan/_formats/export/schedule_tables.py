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
from flowspan._show import marks, reasons
from flowspan._show.machine_rows import whole_uses
from flowspan._show.orders import has_lots, latest_first, orders_by_job
from flowspan._show.resource_use import resource_uses, scarcest

MOST_EXPLAINED = 1_000
"""The latest jobs. Explaining all of a large plan takes longer than writing the rest."""


def job_rows(schedule: Schedule) -> Rows:
    shop, has_due = schedule.instance, has_due_dates(schedule.instance)
    facts = order_columns(shop) or (family_columns(shop) if "family" in shop._fields else {})
    orders = orders_by_job(schedule)
    if has_lots(shop):
        facts = {"order": [order.name for order in orders], **facts}
    header = [
        "job",
        *facts,
        "release",
        "finished",
        *["due", "order's lateness" if has_lots(shop) else "lateness"] * has_due,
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
            # An order counts once, beside its last lot.
            counted = plain(late) if late == late and job == orders[job].last else None
            row += [None if late != late else moment(shop, shop.due.item(job)), counted]
        for stage, machine in enumerate(schedule.machine[job].tolist()):
            times = (
                moment(shop, column.item(job, stage)) for column in (schedule.start, schedule.end)
            )
            row += [None] * 3 if machine < 0 else [shop.machine_names[stage][machine], *times]
        rows.append(row)
    return rows


def reason_rows(schedule: Schedule) -> Rows:
    """A row for each order, which its last lot stands for."""
    shop, orders = schedule.instance, latest_first(schedule)
    headings = reasons.headings(shop)
    names = ["order", "last lot"] if has_lots(shop) else ["job"]
    unit = f" ({shop.time_unit})" * bool(shop.time_unit)
    rows: Rows = [[*names, "late by" + unit, "release to end", *headings.values(), "longest wait"]]
    for order in orders[:MOST_EXPLAINED]:
        own = schedule._reasons.of(order.last)
        parts = (reasons.total([r for r in own if r.cause == cause]) for cause in headings)
        worst = next(iter(reasons.longest_waits(own)), None)
        words = worst and f"{worst.stage}: {reasons.phrase(worst)}"
        rows.append(
            [
                *[order.name] * has_lots(shop),
                shop.job_names[order.last],
                plain(order.late_by) or None,
                reasons.total(own),
                *parts,
                words,
            ]
        )
    if len(orders) > MOST_EXPLAINED:
        rows += [[], ["For the other jobs, run `flowspan why` on this file."]]
    return rows


def change_rows(schedule: Schedule) -> Rows:
    rows: Rows = [["Changes since the plan before"]]
    for title, (header, *own) in marks.change_tables(schedule).items():
        rows += [[], [title], *([header, *own] if own else [["none"]])]
    return rows


def summary_rows(schedule: Schedule) -> Rows:
    shop, unit = (
        schedule.instance,
        f" ({schedule.instance.time_unit})" * bool(schedule.instance.time_unit),
    )
    rows: Rows = [["measure", "value"], ["jobs", shop.jobs]]
    if has_lots(shop):
        rows.append(["orders", len(shop._orders)])
    if shop.plan_start is not None:
        rows += [["plan start", shop.plan_start], ["plan end", moment(shop, schedule.makespan)]]
    if schedule.now is not None:
        rows.append(["now", moment(shop, schedule.now)])
    for name, value in schedule.measures.items():
        if name not in DUE_MEASURES or has_due_dates(shop):
            label = measure_label(shop, name).replace("_", " ")
            rows.append([label + unit * (name != "tardy_jobs"), value])
    if scarce := scarcest(schedule):
        rows.append(["resource that holds the plan back", scarce.name])
    rows += [
        ["fullest stage" if scarce else "stage that holds the plan back", schedule.bottleneck],
        [],
        ["stage", "machine", "jobs", "processing" + unit, "setup" + unit, "utilisation (%)"],
    ]
    for machine, use in whole_uses(schedule):
        names = [machine.heading, machine.name]
        rows.append([*names, use.jobs, use.processing, use.setup, round(100 * use.utilisation, 1)])
    if resources := resource_uses(schedule):
        rows += [[], ["resource", "count", "operations", "most at once", "utilisation (%)"]]
        rows += [
            [own.name, own.available, len(own.holds), own.peak, round(100 * own.share, 1)]
            for own in resources
        ]
    rows += [
        [],
        ["To change the plan, edit the sheet 'Work lists', and run `flowspan check` on this file."],
    ]
    return rows
