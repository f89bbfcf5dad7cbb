"""The tables of machines, jobs, crews and breaks."""

from __future__ import annotations

import warnings
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_rules import JobRows, read_job_rules
from flowspan._formats.shop.job_tables import JOB_ROLES, note_job_facts, note_ready
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import Table
from flowspan._model.errors import InputError, shown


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


def _note_capacity(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], at: tuple[int, int]
) -> None:
    capacity = cells.value(table, index, row, table.roles["capacity"], "number")
    if capacity is not None:
        what = f"the capacity of {shown(draft.machines[at[0]].names[at[1]])}"
        draft.capacity.note(at, capacity, table.sheet.place(index), what)


def read_machines(draft: Draft, cells: Cells, table: Table) -> None:
    """With a stage column this lists the machines. Without, it only adds facts about them."""
    table.require("machine")
    for index, row in table.rows():
        place, name = table.sheet.place(index), table.name(index, row, "machine")
        if "stage" in table.roles:
            at = draft.add_machine(place, table.name(index, row, "stage"), name)
            draft.listed_stages += {at[0]}.difference(draft.listed_stages)
        else:
            [at] = draft.find_machines(place, "", name)
        note_ready(draft, cells, table, index, row, at)
        if "crews" in table.roles:
            note_crews(draft, cells, table, index, row, at[0])
        if "capacity" in table.roles:
            _note_capacity(draft, cells, table, index, row, at)
    table.warn_of_unused(["stage", "machine", "ready", "crews", "capacity"])


def read_jobs(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    rows: JobRows = []
    for index, row in table.rows():
        job = draft.jobs.find(table.sheet.place(index), table.name(index, row, "job"))
        note_job_facts(draft, cells, table, index, row, job)
        rows.append((index, row, job))
    table.warn_of_unused(JOB_ROLES, read_job_rules(draft, cells, table, rows))


def read_crews(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("stage", "crews")
    for index, row in table.rows():
        stage = draft.stages.find(table.sheet.place(index), table.name(index, row, "stage"))
        note_crews(draft, cells, table, index, row, stage)
    table.warn_of_unused(["stage", "crews"])


def scope_of(
    draft: Draft, table: Table, index: int, row: list[Any]
) -> tuple[list[tuple[int, int]], bool]:
    """The machines that a row speaks of, and whether it names one."""
    stage, machine = (
        table.name(index, row, role, is_needed=False) for role in ("stage", "machine")
    )
    return draft.find_machines(table.sheet.place(index), stage, machine), bool(machine)


def read_breaks(draft: Draft, cells: Cells, table: Table) -> None:
    table.also_called(start="from", end="to")
    table.require("from", "to")
    for index, row in table.rows():
        begin, end = (
            cells.value(table, index, row, table.roles[r], "break") for r in ("from", "to")
        )
        if begin is None or end is None or end < begin:
            raise InputError(
                f"{table.sheet.place(index)} is no period; give a from, and a later to"
            )
        if begin == end and cells.start is not None:
            message = "ends as it begins; a whole day runs until the next day's date"
            warnings.warn(f"{table.sheet.place(index)}: the break {message}", stacklevel=2)
        for at in scope_of(draft, table, index, row)[0] if end >= 0 else ():
            draft.breaks.setdefault(at, []).append([max(begin, 0), end])
    table.warn_of_unused(["stage", "machine", "from", "to"])
