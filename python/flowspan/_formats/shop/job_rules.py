"""What a table says of each job: its dates, weight, size and family, and its rules in one stage."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flowspan._formats.columns import column_flag, declared
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.due_dates import with_time_of_day
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.further_words import has_unclear_weight
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.ties import note_job_ties, note_needs
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import split_unit
from flowspan._formats.tables.notation import normal
from flowspan._formats.tables.rule_words import stage_readings
from flowspan._formats.tables.table import Row, Table, each_cell
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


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


def read_job_facts(
    draft: Draft, cells: Cells, table: Table, rows: Sequence[Row], jobs: list[int]
) -> None:
    """`jobs` has each row's job. Columns that were taken for times are so, whatever their name."""

    def of_job(what: str) -> Callable[[int], str]:
        return lambda job: f"{what} of job {shown(draft.jobs.names[job])}"

    table.others = [at for at in table.others if at not in table.taken_for]
    # Without ovens a size is left out, except among times, where no number may be.
    has_sizes = any(map(table.holds_numbers, table.columns_for("size")))
    if draft.has_ovens or (table.taken_for and has_sizes):
        table.claim("size")
    if has_unclear_weight(table):
        header = table.headers[table.roles["weight"]]
        draft.doubt(
            f"{table.place(table.header_index, table.roles['weight'])}: read as the jobs' "
            f"importance; if so, confirm it ({column_flag(header, 'weight')}), and if it is a "
            f"mass, leave it out ({column_flag(header, 'ignore')})"
        )
    for role in filter(table.roles.__contains__, draft.of_job):
        values = cells.column(table, rows, table.roles[role], declared()[role].type)
        if role in ("due", "hard_deadline") and not draft.is_as_written:
            values = with_time_of_day(draft, cells, table, rows, values, role)
        draft.of_job[role].note_column(table, rows, jobs, values, of_job(f"the {role}"))
    note_job_ties(draft, cells, table, rows, jobs)
    if not table.roles.keys() & {"time", "stage", "machine"}:
        note_needs(draft, table, rows, lambda at: [(jobs[at], None, None)])
    if "family" in table.roles:
        draft.families.note_column(table, rows, jobs, table.roles["family"], of_job("the family"))
    for column, (key, stage) in stage_columns(draft, table).items():
        what = of_job(shown(table.headers[column]))
        if key != "family":
            lengths = each_cell(
                rows, column, partial(step_length, cells, table, column=column, key=key)
            )
            if any(length is not None for length in lengths):
                draft.steps.setdefault((key, stage), Facts()).note_column(
                    table, rows, jobs, lengths, what
                )
        elif _is_unknown_to_setups(draft, table, column):
            table.leave_out(column, "since the table of setups names none of these families")
            continue
        elif any(table.texts(column)):
            families = draft.stage_families.setdefault(stage, Families())
            families.note_column(table, rows, jobs, column, what)
        table.taken_for[column] = f"{key.replace('_', ' ')} in stage {draft.stages.names[stage]}"


def _is_unknown_to_setups(draft: Draft, table: Table, column: int) -> bool:
    """Such a column is a note on the job, unless it keeps an oven's loads apart."""
    if not draft.words_in_setups or draft.has_ovens or draft.is_as_written:
        return False
    names = set(map(folded, set(table.texts(column))))
    return bool(names) and names.isdisjoint(draft.words_in_setups)
