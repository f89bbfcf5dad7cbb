"""The table of machines."""

from __future__ import annotations

from functools import partial
from typing import Any

from flowspan._formats.shop.column_doubts import without_time_word
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.job_tables import note_ready
from flowspan._formats.shop.machine_cells import (
    counted_machines,
    holds_counts,
    listed_machines,
    machine_list,
)
from flowspan._formats.shop.side_tables import note_crews
from flowspan._formats.shop.speeds import note_efficiencies
from flowspan._formats.shop.ties import Scope, note_needs
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import split_unit
from flowspan._formats.tables.kinds import is_long
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


def _note_capacity(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], at: tuple[int, int]
) -> None:
    capacity = cells.value(table, index, row, table.roles["capacity"], "number")
    if capacity is not None:
        what = f"the capacity of {shown(draft.machines[at[0]].names[at[1]])}"
        draft.capacity.note(at, capacity, table.sheet.place(index), what)


def _names_machines(times: Table, stages: list[str]) -> bool:
    """Whether the table of times has its own names for machines, which no count can supply."""
    if is_long(times):
        return "machine" in times.roles
    headers = {folded(without_time_word(split_unit(name)[0])) for name in times.headers}
    headers.update(folded(split_unit(name)[0]) for name in times.headers)
    return headers.isdisjoint(map(folded, stages))


def _listed_names(draft: Draft, table: Table, times: Table) -> list[list[str]]:
    """The machines that each row lists, by name or by number."""
    rows, stages = table.rows(), table.names(table.rows(), "stage")
    if "machine" not in table.roles:
        for column in [at for at in table.others if is_word("count", table.headers[at])][:1]:
            table.assign("count", column)
    role = "count" if "count" in table.roles and "machine" not in table.roles else "machine"
    table.require(role)
    texts, column = table.names(rows, role), table.roles[role]
    table.taken_for[column] = role
    if table.sheet.is_generated and not table.sheet.name:
        return [[text] for text in texts]
    places = [table.place(index, column) for index, _ in rows]
    is_named = _names_machines(times, stages)
    if role == "count" and is_named:
        raise InputError(
            f"{table.place(table.header_index, column)} counts the machines, but the times are not "
            "given by stage; list the machines by name, or give one time for each stage"
        )
    if role == "count" or (not is_named and holds_counts(draft, table, zip(stages, texts))):
        table.taken_for[column] = "count"
        return list(map(partial(counted_machines, draft), places, stages, texts))
    cells = times.texts(times.roles["machine"]) if "machine" in times.roles else ()
    headers = [split_unit(name)[0] for name in times.headers]
    whole = {folded(name) for header in headers for name in (header, header.partition("/")[2])}
    known = whole | set(map(folded, set(cells)))
    is_plural = is_word("machines", table.headers[column])
    return [
        [text] if folded(text) in whole else machine_list(draft, place, text, known, is_plural)
        for place, text in zip(places, texts)
    ]


def note_machine_needs(draft: Draft, table: Table, spots: list[list[Spot]]) -> None:
    """Once the stages have their copies."""

    def scopes(at: int) -> list[Scope]:
        return [(None, copy, k) for stage, k in spots[at] for copy in draft.with_copies(stage)]

    note_needs(draft, table, table.rows(), scopes)


def read_machines(draft: Draft, cells: Cells, table: Table, times: Table) -> list[list[Spot]]:
    """With a stage column this lists the machines. Without, it only adds facts about them.

    Gives the machines of each row.
    """
    rows, spots = table.rows(), []
    if "stage" in table.roles:
        for (index, row), names in zip(rows, _listed_names(draft, table, times)):
            place, stage = table.sheet.place(index), table.name(index, row, "stage")
            spots.append([draft.add_machine(place, stage, name) for name in names])
            draft.listed_stages += {spots[-1][0][0]}.difference(draft.listed_stages)
    else:
        table.require("machine")
        for (index, _), name in zip(rows, table.names(rows, "machine")):
            spots.append(listed_machines(draft, table.sheet.place(index), "", name))
    note_ready(draft, cells, table, rows, spots.__getitem__)
    if "efficiency" in table.roles:
        note_efficiencies(draft, cells, table, spots)
    for (index, row), own in zip(rows, spots):
        for at in own:
            if label := table.name(index, row, "same_machine", is_needed=False):
                draft.machine_labels[at] = folded(label)
            if "crews" in table.roles:
                note_crews(draft, cells, table, index, row, at[0])
            if "capacity" in table.roles:
                _note_capacity(draft, cells, table, index, row, at)
    warn_of_unused(table, ["count"])
    return spots
