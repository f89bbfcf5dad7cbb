"""A job's size, and its family, transfer and longest wait in one stage."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.registers import Facts
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import Table, split_unit
from flowspan._formats.tables.notation import normal
from flowspan._formats.tables.rule_words import stage_readings
from flowspan._model.errors import InputError, shown

JobRows = list[tuple[int, list[Any], int]]
"""Each row's index, cells and job."""


def stage_columns(draft: Draft, table: Table) -> dict[int, tuple[str, int]]:
    """The key and the stage of columns such as "Oven family"."""
    return {
        at: (key, stage)
        for at in table.others
        for key, name in stage_readings(split_unit(table.headers[at])[0])
        if (stage := draft.stages.get(name)) is not None
    }


def step_length(
    cells: Cells, table: Table, index: int, row: list[Any], column: int, key: str
) -> float | None:
    if key == "max_wait" and normal(row[column]).lower() in ("none", "x"):
        raise InputError(
            f"{table.place(index, column)} is {shown(row[column])}; "
            "give 0 for no wait, or a blank for no limit"
        )
    return cells.value(table, index, row, column, "duration")


def read_job_rules(
    draft: Draft, cells: Cells, table: Table, rows: JobRows, machines: Collection[int] = ()
) -> list[int]:
    """Gives the columns that it has read. Those of `machines` hold times, whatever their name."""
    table.others = [at for at in table.others if at not in machines]
    # Without ovens a size is left out, except among times, where no number may be.
    if draft.has_ovens or (machines and any(map(table.holds_numbers, table.columns_for("size")))):
        table.claim("size")
    columns = stage_columns(draft, table)
    for index, row, job in rows if columns or "size" in table.roles else ():
        place, name = table.sheet.place(index), shown(draft.jobs.names[job])
        if "size" in table.roles:
            size = cells.value(table, index, row, table.roles["size"], "number")
            if size is not None:
                draft.of_job["size"].note(job, size, place, f"the size of job {name}")
        for column, (key, stage) in columns.items():
            what = f"{shown(table.headers[column])} of job {name}"
            if key == "family":
                if family := table.text(index, row, column, "family"):
                    if stage not in draft.stage_families:
                        draft.stage_families[stage] = Families()
                    draft.stage_families[stage].note(job, family, place, what)
            elif (length := step_length(cells, table, index, row, column, key)) is not None:
                draft.steps.setdefault((key, stage), Facts()).note(job, length, place, what)
    return list(columns)
