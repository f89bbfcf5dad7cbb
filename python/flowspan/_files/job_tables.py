"""The table of times, in the long and the wide layout."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import Any

from flowspan._errors import InputError, shown
from flowspan._files.cells import Cells
from flowspan._files.draft import Draft
from flowspan._files.headers import Table, key_of, split_unit, text_of

JOB_COLUMNS = {"release": "moment", "due": "moment", "weight": "number"}
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "합계", "총계"}
_HOW_TO_NAME_STAGES = (
    "head it 'Stage/Machine', or list it in a table of machines (--machines FILE), "
    "or leave it out (--column 'HEADER=ignore')"
)


def is_long(table: Table) -> bool:
    return bool(table.roles.keys() & {"machine", "stage"})


def _job_rows(table: Table) -> Iterator[tuple[int, list[Any]]]:
    rows = list(table.rows())
    while rows:
        index, row = rows[-1]
        filled = [text for text in map(text_of, row) if text]
        is_footnote = len(filled) == 1 and (filled[0][0] in "#*" or len(filled[0].split()) > 2)
        if key_of(filled[0]) not in _TOTALS and not is_footnote:
            break
        warnings.warn(
            f"{table.sheet.place(index)}: left out {shown(filled[0])}, which is no job",
            stacklevel=2,
        )
        rows.pop()
    if not rows:
        raise InputError(f"{table.sheet.place()} has a header and no jobs; add a row for each")
    return iter(rows)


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
        family = draft.families.names[draft.families.add(place, family)]
        draft.of_job["family"].note(job, family, place, f"the family of job {name}")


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
    if not has_list:
        table.require("machine")
    for index, row in _job_rows(table):
        place = table.sheet.place(index)
        job = draft.jobs.add(place, table.name(index, row, "job"))
        stage = table.name(index, row, "stage", is_needed="stage" in table.roles)
        machine = table.name(index, row, "machine", is_needed="machine" in table.roles)
        if stage and machine:
            spots = [draft.add_machine(place, stage, machine)]
        else:
            spots = draft.find_machines(place, stage, machine)
        time = cells.value(table, index, row, table.roles["time"], "duration")
        what = f"the time of job {shown(draft.jobs.names[job])} on {shown(machine or stage)}"
        for at in spots:
            draft.times.note((job, *at), time, place, what)
            note_ready(draft, cells, table, index, row, at)
        route = draft.routes.setdefault(job, [])
        route += {spots[0][0]}.difference(route)
        note_job_facts(draft, cells, table, index, row, job)
    table.warn_of_unused(["job", "stage", "machine", "time", "ready", "family", *JOB_COLUMNS])


def _split_headers(headers: dict[int, str]) -> dict[int, tuple[str, str]]:
    """Stage and machine from headers such as "Forming/F1", or "Oven-1" beside "Press-1"."""
    for separator in ("/", ":", "|", ">", " - "):
        pairs = {at: name.partition(separator) for at, name in headers.items()}
        found = {
            at: (a.strip(), b.strip()) for at, (a, _, b) in pairs.items() if a.strip() and b.strip()
        }
        if found:
            return found
    matches = {at: re.fullmatch(r"(.+?)[-_. ]+\w*[0-9]", name) for at, name in headers.items()}
    found = {at: (match[1], match[0]) for at, match in matches.items() if match}
    # With one prefix, as in "M-1, M-2", the names say nothing about stages.
    return found if len({key_of(stage) for stage, _ in found.values()}) > 1 else {}


def _stages_above(table: Table) -> dict[int, tuple[str, str]]:
    """Stage names in the row above the header, each written over its first machine."""
    above = (
        [text_of(cell) for cell in table.sheet.rows[table.header_index - 1]]
        if table.header_index
        else []
    )
    found, stage = {}, ""
    for at in range(table.roles["job"] + 1, len(table.headers)):
        stage = "" if at not in table.others else (above[at] if at < len(above) else "") or stage
        if stage:
            found[at] = (stage, table.headers[at])
    return found if len({stage for stage, _ in found.values()}) > 1 else {}


def _machine_columns(draft: Draft, table: Table) -> dict[int, tuple[int, int]]:
    place = table.sheet.place(table.header_index)
    headers = {at: split_unit(table.headers[at])[0] for at in sorted(table.others)}
    whole_names = {
        key_of(f"{stage}/{name}"): (s, k)
        for s, stage in enumerate(draft.stages.names)
        for k, name in enumerate(draft.machines[s].names)
    }
    columns = {}
    if draft.listed_stages:
        for at, name in headers.items():
            if len(found := draft.machines_named(name)) == 1:
                columns[at] = found[0]
            elif key_of(name) in whole_names and not found:
                columns[at] = whole_names[key_of(name)]
    rest = {at: name for at, name in headers.items() if at not in columns}
    pairs = _stages_above(table) or ({} if columns else _split_headers(rest))
    columns.update({at: draft.add_machine(place, *pairs[at]) for at in rest if at in pairs})
    for at in rest.keys() - columns.keys():
        if any(re.fullmatch(r"[0-9][0-9.,:]*", text_of(row[at])) for _, row in table.rows()):
            raise InputError(
                f"{place}: the stage of column {shown(headers[at])} is unknown; {_HOW_TO_NAME_STAGES}"
            )
    if not columns:
        table.require("machine")
    return dict(sorted(columns.items()))


def read_wide(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    columns = _machine_columns(draft, table)
    draft.routes[0] = list(dict.fromkeys(stage for stage, _ in columns.values()))
    for index, row in _job_rows(table):
        place = table.sheet.place(index)
        job = draft.jobs.add(place, table.name(index, row, "job"))
        name = shown(draft.jobs.names[job])
        for column, at in columns.items():
            time = cells.value(table, index, row, column, "duration")
            what = f"the time of job {name} on {table.headers[column]!r}"
            draft.times.note((job, *at), time, place, what)
        note_job_facts(draft, cells, table, index, row, job)
    table.warn_of_unused(["job", "family", *JOB_COLUMNS], list(columns))
