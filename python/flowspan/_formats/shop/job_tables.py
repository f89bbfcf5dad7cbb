"""The table of times, in the long and the wide layout."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_rules import JobRows, read_job_rules
from flowspan._formats.shop.machine_columns import machine_columns
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import Table, key_of, text_of
from flowspan._model.errors import InputError, shown

JOB_COLUMNS = {"release": "moment", "due": "moment", "weight": "number"}
JOB_ROLES = ("job", "family", "size", *JOB_COLUMNS)
_TOTAL = re.compile(
    r"(sub|grand)?totals?(time|hours|minutes)?|sum|summe|average|합계|소계|총계|평균"
)


def _job_rows(table: Table) -> Iterator[tuple[int, list[Any]]]:
    """The rows that are not totals or footnotes."""
    has_jobs = False
    for index, row in table.rows():
        first, *others = filter(None, map(text_of, row))
        is_footnote = not others and (first[0] in "#*" or len(first.split()) > 2)
        if is_footnote or _TOTAL.fullmatch(key_of(first)):
            message = f"{table.sheet.place(index)}: left out {shown(first)}, which is no job"
            warnings.warn(message, stacklevel=2)
        else:
            has_jobs = True
            yield index, row
    if not has_jobs:
        raise InputError(f"{table.sheet.place()} has a header and no jobs; add a row for each")


def note_job_facts(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], job: int
) -> None:
    """A fact may stand on any of a job's rows, and be blank on the others."""
    place, name = table.sheet.place(index), shown(draft.jobs.names[job])
    for role in table.roles.keys() & JOB_COLUMNS:
        value = cells.value(table, index, row, table.roles[role], JOB_COLUMNS[role])
        if value is not None:
            draft.of_job[role].note(job, value, place, f"the {role} of job {name}")
    if family := table.name(index, row, "family", is_needed=False):
        draft.families.note(job, family, place, f"the family of job {name}")


def note_ready(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], at: tuple[int, int]
) -> None:
    if "ready" in table.roles:
        ready = cells.value(table, index, row, table.roles["ready"], "moment")
        if ready is not None:
            what = f"the ready time of {shown(draft.machines[at[0]].names[at[1]])}"
            draft.ready.note(at, ready, table.sheet.place(index), what)


def read_long(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job", "time")
    has_list = bool(draft.listed_stages)
    if "stage" not in table.roles and not has_list:
        raise InputError(
            f"{table.sheet.place(table.header_index)} has no stage column; add one, or give a "
            "table of which machine is in which stage (--machines FILE)"
        )
    if not has_list and "machine" not in table.roles:
        raise InputError(
            f"{table.sheet.place(table.header_index)} has no machine column; add one, or give a "
            "table of each stage's machines (--machines FILE) if they all take the same time"
        )
    previous = None
    rows: JobRows = []
    for index, row in _job_rows(table):
        place = table.sheet.place(index)
        job = draft.jobs.add(place, table.name(index, row, "job"))
        stage = table.name(index, row, "stage", is_needed="stage" in table.roles)
        machine = table.name(index, row, "machine", is_needed="machine" in table.roles)
        if stage and machine:
            spots = [draft.use_machine(place, stage, machine)]
        else:
            spots = draft.find_machines(place, stage, machine)
        time = cells.value(table, index, row, table.roles["time"], "duration")
        what = f"the time of job {shown(draft.jobs.names[job])} on {shown(machine or stage)}"
        for at in spots:
            draft.times.note((job, *at), time, place, what)
            note_ready(draft, cells, table, index, row, at)
        route = draft.routes.setdefault(job, [])
        if previous and previous[0] == job and spots[0][0] in set(route) - {previous[1]}:
            warnings.warn(
                f"{place}: the job is back in an earlier stage; it visits each stage once, "
                "so this row counts as another choice of machine",
                stacklevel=2,
            )
        route += {spots[0][0]}.difference(route)
        previous = (job, spots[0][0])
        note_job_facts(draft, cells, table, index, row, job)
        rows.append((index, row, job))
    used = read_job_rules(draft, cells, table, rows)
    table.warn_of_unused(["stage", "machine", "time", "ready", *JOB_ROLES], used)


def read_wide(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    columns = machine_columns(draft, table)
    draft.routes[0] = list(dict.fromkeys(spots[0][0] for spots in columns.values()))
    rows: JobRows = []
    for index, row in _job_rows(table):
        place = table.sheet.place(index)
        job = draft.jobs.add(place, table.name(index, row, "job"))
        name = shown(draft.jobs.names[job])
        for column, spots in columns.items():
            time = cells.value(table, index, row, column, "duration")
            what = f"the time of job {name} on {table.headers[column]!r}"
            for at in spots:
                draft.times.note((job, *at), time, place, what)
        note_job_facts(draft, cells, table, index, row, job)
        rows.append((index, row, job))
    table.warn_of_unused(JOB_ROLES, read_job_rules(draft, cells, table, rows, columns))
