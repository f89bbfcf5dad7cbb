"""The table of times, in the long and the wide layout."""

from __future__ import annotations

import itertools
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from flowspan._formats.shop import machine_cells
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.job_rows import count_row, doubt_last_job, job_rows, wide_job_rows
from flowspan._formats.shop.job_rules import JOB_ROLES, read_job_facts
from flowspan._formats.shop.machine_columns import machine_columns
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.times import Given, as_times, fill_times
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.table import Row, Table
from flowspan._formats.words import is_word, means_any
from flowspan._model.arrays import Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded

Pair = tuple[str, str]
"""A row's stage and machine, as written."""


def _jobs(draft: Draft, table: Table, rows: Sequence[Row]) -> list[int]:
    names = table.names(rows, "job")
    numbers = draft.jobs.add_column(table, rows, names)
    return list(map(numbers.__getitem__, names))


def note_ready(
    draft: Draft,
    cells: Cells,
    table: Table,
    rows: Sequence[Row],
    spots_of: Callable[[int], list[Spot]],
) -> None:
    if "ready" in table.roles:
        times = cells.column(table, rows, table.roles["ready"], "moment")
        for at in (at for at, time in enumerate(times) if time is not None):
            for stage, machine in spots_of(at):
                what = f"the ready time of {shown(draft.machines[stage].names[machine])}"
                draft.ready.note((stage, machine), times[at], table.sheet.place(rows[at][0]), what)


def require_stages(draft: Draft, table: Table) -> None:
    place = table.sheet.place(table.header_index)
    if "stage" not in table.roles and not draft.listed_stages:
        raise InputError(
            f"{place} has no stage column; add one, or give a "
            "table of which machine is in which stage (--machines FILE)"
        )


def spots_of_pairs(
    draft: Draft, table: Table, places: dict[Pair, str], role: str
) -> dict[Pair, list[Spot]]:
    """The machines of each pair. `places` has where each first stands."""
    is_count = role == "count" or (
        table.roles.keys() >= {"stage", "machine"}
        and not draft.listed_stages
        and machine_cells.holds_counts(draft, table, places)
    )
    known = {folded(text) for _, text in places}
    is_plural = role in table.roles and is_word("machines", table.headers[table.roles[role]])
    spots, counts = {}, Facts()
    for (stage, text), place in places.items():
        if is_count:
            counts.note(folded(stage), text, place, f"the machines of stage {shown(stage)}")
            names = machine_cells.counted_machines(place, stage, text)
            table.taken_for[table.roles[role]] = "count"
        elif stage and not text and not draft.listed_stages and draft.stages.get(stage) is None:
            names = [stage]
        elif stage and text and not (means_any(text) and draft.listed_stages):
            names = machine_cells.machine_list(
                draft, place, text, known - {folded(text)}, is_plural
            )
        else:
            spots[stage, text] = machine_cells.listed_machines(draft, place, stage, text)
            continue
        spots[stage, text] = [draft.use_machine(place, stage, name) for name in names]
    return spots


def _note_routes(draft: Draft, table: Table, rows: Sequence[Row], jobs: Ints, stages: Ints) -> None:
    """From each row's job and stage."""
    changes = np.flatnonzero(np.diff(jobs, prepend=-1) | np.diff(stages, prepend=-1))
    previous = -1
    for at, job, stage in zip(changes.tolist(), jobs[changes].tolist(), stages[changes].tolist()):
        route = draft.routes.setdefault(job, [])
        if stage not in route:
            route.append(stage)
        elif previous == job:
            warnings.warn(
                f"{table.sheet.place(rows[at][0])}: the job is back in an earlier stage; it "
                "visits each stage once, so this row counts as another choice of machine",
                stacklevel=2,
            )
        previous = job


def read_long(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job", "time")
    require_stages(draft, table)
    rows = job_rows(draft, table)
    jobs = _jobs(draft, table, rows)
    has_counts = "count" in table.roles and "machine" not in table.roles and not draft.listed_stages
    role = "count" if has_counts else "machine"
    numbers: dict[Pair, int] = defaultdict(itertools.count().__next__)
    pairs = zip(table.names(rows, "stage"), table.names(rows, role))
    pair_of_row = np.fromiter(map(numbers.__getitem__, pairs), np.intp, len(rows))
    groups = np.split(pair_of_row.argsort(kind="stable"), np.bincount(pair_of_row).cumsum()[:-1])
    places = {pair: table.sheet.place(rows[own[0]][0]) for pair, own in zip(numbers, groups)}
    found, column = spots_of_pairs(draft, table, places, role), table.roles["time"]
    spots, times = (
        [found[pair] for pair in numbers],
        as_times(cells.column(table, rows, column, "duration")),
    )
    for (_, text), own, group in zip(numbers, spots, groups):
        if len(own) > 1 and "," in text:
            _doubt_lists_of_times(draft, table, [rows[at] for at in group], len(own))
    given = [Given(own, column, group, times[group]) for own, group in zip(spots, groups)]
    fill_times(draft, table, rows, jobs, given)
    doubt_last_job(draft, table)
    stages = np.array([own[0][0] for own in spots])[pair_of_row]
    _note_routes(draft, table, rows, np.array(jobs), stages)
    note_ready(draft, cells, table, rows, lambda at: spots[pair_of_row[at]])
    read_job_facts(draft, cells, table, rows, jobs)
    table.warn_of_unused(["stage", role, "time", "ready", *JOB_ROLES])


def _doubt_lists_of_times(draft: Draft, table: Table, rows: list[Row], machines: int) -> None:
    """Beside "C1,C2", "5,6" is more likely two times than a decimal."""
    column = table.roles["time"]
    for index, row in rows if table.sheet.delimiter != ";" else ():
        if isinstance(row[column], str) and row[column].count(",") == machines - 1:
            draft.doubt(
                f"{table.place(index, column)}: {shown(row[column])} is read as one time for all "
                "of its machines; if each has its own, give each a row"
            )
            return


def read_wide(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    rows = job_rows(draft, table)
    counts = count_row(table, rows)
    columns, is_by_stage = machine_columns(draft, table, counts)
    if is_by_stage:
        rows = [row for row in rows if row is not counts]
    rows = wide_job_rows(draft, table, rows, is_by_stage)
    draft.routes[0] = list(dict.fromkeys(spots[0][0] for spots in columns.values()))
    jobs, everyone = _jobs(draft, table, rows), np.arange(len(rows))
    given = [
        Given(spots, column, everyone, as_times(cells.column(table, rows, column, "duration")))
        for column, spots in columns.items()
    ]
    fill_times(draft, table, rows, jobs, given)
    read_job_facts(draft, cells, table, rows, jobs)
    table.warn_of_unused(JOB_ROLES)
