"""The table of times, in the long and the wide layout."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from flowspan._formats.columns import BY_PIECE
from flowspan._formats.shop import machine_cells
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.job_rows import count_row, doubt_last_job, job_rows, wide_job_rows
from flowspan._formats.shop.job_rules import read_job_facts
from flowspan._formats.shop.machine_columns import machine_columns
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.ties import note_needs
from flowspan._formats.shop.times import Given, as_times, fill_times
from flowspan._formats.shop.timings import long_times
from flowspan._formats.shop.visits import Steps, lay_out, stages_of_machines, step_numbers
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Row, Table
from flowspan._formats.words import is_word, means_any
from flowspan._model.arrays import Floats, Ints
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
            names = machine_cells.counted_machines(draft, place, stage, text)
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


def _groups(keys: Ints) -> list[Ints]:
    """The positions of each key, from 0 up."""
    return np.split(keys.argsort(kind="stable"), np.bincount(keys).cumsum()[:-1])


def stage_names(
    draft: Draft, table: Table, rows: Sequence[Row], owners: Ints, numbers: Floats | None
) -> tuple[list[str], bool]:
    """Of each row, and whether some table names the stages."""
    if table.is_one_stage and len(draft.listed_stages) < 2:
        return [next(iter(draft.stages.names), "Work")] * len(rows), True
    table.require(*["stage"] * table.is_one_stage)
    if "stage" in table.roles or draft.listed_stages:
        return table.names(rows, "stage", is_needed="job" in table.roles), True
    if numbers is None or (numbers < 0).any():
        raise InputError(
            f"{table.sheet.place(table.header_index)} has no stage column; add one, or give a "
            "table of which machine is in which stage (--machines FILE)"
        )
    return stages_of_machines(draft, table, rows, owners, numbers), False


def read_long(draft: Draft, cells: Cells, table: Table) -> None:
    table.require(*["time"] * table.roles.keys().isdisjoint(BY_PIECE))
    rows = job_rows(draft, table)
    jobs = _jobs(draft, table, rows)
    owners = np.array(jobs)
    steps = step_numbers(cells, table, rows, owners)
    stages, names_stages = stage_names(draft, table, rows, owners, steps)
    has_counts = "count" in table.roles and "machine" not in table.roles and not draft.listed_stages
    role = "count" if has_counts else "machine"
    numbers: dict[Pair, int] = defaultdict(itertools.count().__next__)
    pairs = zip(stages, table.names(rows, role))
    pair_of_row = np.fromiter(map(numbers.__getitem__, pairs), np.intp, len(rows))
    groups = _groups(pair_of_row)
    places = {pair: table.sheet.place(rows[own[0]][0]) for pair, own in zip(numbers, groups)}
    found = spots_of_pairs(draft, table, places, role)
    column = next(table.roles[own] for own in ("time", *BY_PIECE) if own in table.roles)
    spots = [found[pair] for pair in numbers]
    listing = [
        (group, len(own))
        for (_, text), own, group in zip(numbers, spots, groups)
        if len(own) > 1 and "," in text and "time" in table.roles
    ]
    works = np.array([own[0][0] for own in spots])[pair_of_row]
    listed = Steps(table, rows, owners, works, steps, lambda at: spots[pair_of_row[at]])
    stage_of_row = lay_out(draft, listed, names_stages)
    if stage_of_row is not works:
        keys = stage_of_row * len(spots) + pair_of_row
        _, firsts, laid = np.unique(keys, return_index=True, return_inverse=True)
        spots = [[(stage_of_row.item(at), k) for _, k in spots[pair_of_row[at]]] for at in firsts]
        pair_of_row, groups = laid, _groups(laid)
    times = long_times(draft, cells, table, rows, owners, stage_of_row)
    for group, machines in listing:
        _doubt_lists_of_times(draft, table, [rows[at] for at in group], machines)
    given = [Given(own, column, group, times[group]) for own, group in zip(spots, groups)]
    fill_times(draft, table, rows, jobs, given)
    doubt_last_job(draft, table)
    note_ready(draft, cells, table, rows, lambda at: spots[pair_of_row[at]])
    note_needs(draft, table, rows, lambda at: [(jobs[at], s, k) for s, k in spots[pair_of_row[at]]])
    read_job_facts(draft, cells, table, rows, jobs)
    unread = ["step_number"] * (steps is None) + ["count"] * (role != "count")
    unread += ["quantity"] * table.roles.keys().isdisjoint(BY_PIECE)
    unread += ["base_quantity", "is_fixed"] * ("time_a_piece" not in table.roles)
    warn_of_unused(table, unread)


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
    warn_of_unused(table)
