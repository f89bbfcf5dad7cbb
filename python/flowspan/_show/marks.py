"""What a replanned schedule shows beyond its times: what is done, and what has changed."""

from __future__ import annotations

from typing import Any

from flowspan._model.clock import moment, moment_text
from flowspan._model.exact import MILLION, from_millionths, millionths
from flowspan._model.facts import Shift
from flowspan._model.rows import operation_rows
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation
from flowspan._show.orders import has_lots

MARKS = ("status", "since the plan before")
"""The headers of the work lists' columns."""


def status(schedule: Schedule, op: Operation) -> str:
    """Done, under way, setup begun, or for work that waits, pinned or nothing."""
    facts = schedule._facts
    known = facts.status(op.job, op.stage, op.end / MILLION) if facts else ""
    return known or "pinned" * ((op.job, op.stage) in schedule.instance._pins)


def shift_of(schedule: Schedule, op: Operation) -> Shift | None:
    return schedule._facts.changes().shifts.get(op[:2]) if schedule._facts else None


def change(schedule: Schedule, op: Operation) -> str:
    """Empty if the plan before had it just so."""
    shop, shift = schedule.instance, shift_of(schedule, op)
    if shift is None or shift.machine is None or shift.start is None:
        return "new" * (shift is not None)
    when = moment_text(shop, shift.start)
    if shift.is_move:
        return f"moved from {shop.machine_names[op.stage][shift.machine]} at {when}"
    return f"{'earlier' if op.start < millionths(shift.start) else 'later'}, was {when}"


def marked_rows(schedule: Schedule, exact: bool = False) -> list[list[Any]]:
    """The rows of `operation_rows`. After a replan they have two more columns."""
    header, *rows = operation_rows(schedule, exact=exact)
    if schedule._facts is None:
        return [header, *rows]
    at, operations = header.index("end") + 1, (op for line in schedule._lines for op in line)
    marks = ([status(schedule, op) or None, change(schedule, op) or None] for op in operations)
    return [[*row[:at], *own, *row[at:]] for row, own in zip([header, *rows], [MARKS, *marks])]


def change_tables(schedule: Schedule) -> dict[str, list[list[Any]]]:
    """By title, a header and rows."""
    shop, facts = schedule.instance, schedule._facts
    what, unit = "order" if has_lots(shop) else "job", f" ({shop.time_unit})" * bool(shop.time_unit)
    lateness: list[list[Any]] = [[what, "was late by", "is late by", "change" + unit, "why"]]
    for order, before, after, why in facts.changes().lateness if facts else ():
        by = from_millionths(millionths(after) - millionths(before or 0))
        lateness.append([order, "new" if before is None else before, after, by, why])
    moves: list[list[Any]] = [["job", "stage", "was on", "was to start", "machine", "start"]]
    for op in (op for line in schedule._lines for op in line):
        if (shift := shift_of(schedule, op)) and shift.is_move:
            names, start = shop.machine_names[op.stage], from_millionths(op.start)
            was = [names[shift.machine or 0], moment(shop, shift.start or 0)]
            where = [shop.job_names[op.job], shop.stage_names[op.stage]]
            moves.append([*where, *was, names[op.machine], moment(shop, start)])
    return {"Lateness that has changed": lateness, "Moved to another machine or order": moves}
