"""The tables of jobs, crews and breaks."""

from __future__ import annotations

import math
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.due_dates import is_bare_date
from flowspan._formats.shop.job_rules import read_job_facts
from flowspan._formats.shop.machine_cells import (
    listed_machines,
)
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.notation import normal
from flowspan._formats.tables.table import Table
from flowspan._formats.words import means_any, means_forever
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


def note_crews(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], stage: int
) -> None:
    crews = cells.value(table, index, row, table.roles["crews"], "number")
    if crews is not None:
        if crews < 1 or crews % 1:
            place = table.place(index, table.roles["crews"])
            raise InputError(f"{place} is {crews:g}; give a whole number of 1 or more, or a blank")
        what = f"the crews of stage {shown(draft.stages.names[stage])}"
        draft.crews.note(stage, int(crews), table.sheet.place(index), what)


def read_jobs(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    named = zip(table.rows(), table.names(table.rows(), "job"))
    kept = [(row, name) for row, name in named if folded(name) not in draft.finished]
    rows = [row for row, _ in kept]
    jobs = [draft.jobs.find(table.sheet.place(index), name) for (index, _), name in kept]
    read_job_facts(draft, cells, table, rows, jobs)
    warn_of_unused(table)


def read_crews(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("stage", "crews")
    for index, row in table.rows():
        stage = draft.stages.find(table.sheet.place(index), table.name(index, row, "stage"))
        note_crews(draft, cells, table, index, row, stage)
    warn_of_unused(table)


def scope_of(
    draft: Draft, table: Table, index: int, row: list[Any]
) -> tuple[list[tuple[int, int]], bool]:
    """The machines that a row speaks of, and whether it names one."""
    stage, machine = (
        table.name(index, row, role, is_needed=False) for role in ("stage", "machine")
    )
    is_named = bool(machine) and (not means_any(machine) or bool(draft.machines_named(machine)))
    return listed_machines(draft, table.sheet.place(index), stage, machine), is_named


def read_breaks(draft: Draft, cells: Cells, table: Table) -> None:
    table.also_called(start="from", end="to")
    table.require("from", "to")
    for index, row in table.rows():
        begin, last = (
            cells.value(table, index, row, table.roles["from"], "break"),
            table.roles["to"],
        )
        is_for_good = means_forever(normal(row[last]))
        end = math.inf if is_for_good else cells.value(table, index, row, last, "break")
        if begin is None or end is None or end < begin:
            raise InputError(
                f"{table.sheet.place(index)} is no period; give a from, and a later to or 'forever'"
            )
        if begin == end and cells.start is not None:
            message = "ends as it begins; a whole day runs until the next day's date"
            draft.doubt(f"{table.sheet.place(index)}: the break {message}")
        elif begin < end and is_bare_date(row[last]) and is_bare_date(row[table.roles["from"]]):
            draft.doubt(
                f"{table.place(index, last)}: the break ends as "
                f"{shown(text_of(row[last]).removesuffix(' 00:00'))} begins; if that day is off "
                "too, add 24:00 to it, and if not, write the day before with 24:00"
            )
        for at in scope_of(draft, table, index, row)[0] if end >= 0 else ():
            draft.breaks.setdefault(at, []).append([max(begin, 0), end])
    warn_of_unused(table)
