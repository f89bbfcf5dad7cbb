"""Finds the jobs in a table of times: under a blank corner, or across the top."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection

from flowspan._formats.sheets.sheet import Marks, Rows
from flowspan._formats.tables.finding import first_widths, table_at
from flowspan._formats.tables.headers import Vocabulary, is_number, text_of
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.orientation import FACTS, corner_roles, has_jobs_across
from flowspan._formats.tables.rule_words import rule_named
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word


def with_job_column(table: Table) -> Table:
    """Where no column is called job, a blank corner or a word such as "part" may do."""
    if "job" in table.roles:
        return table
    named = [at for at in table.others if is_word("name", table.headers[at])]
    column = named[0] if named else _corner(table)
    if column is None:
        return table
    is_long = bool(table.roles.keys() & {"stage", "machine"})
    names = list(table.texts(column))
    # Numbers that never repeat count the rows of a long table, and not its jobs.
    if is_long and all(map(is_number, names)) and len(set(names)) == len(names):
        return table
    table = dataclasses.replace(table, roles=dict(table.roles))
    table.assign("job", column)
    return table


def _corner(table: Table) -> int | None:
    first = next((at for at, name in enumerate(table.headers) if name), 0)
    if table.headers[first] == "Unnamed: 0" or corner_roles(table.headers[first]):
        return first
    return first - 1 if first and any(table.texts(first - 1)) else None


def arranged(table: Table, vocabulary: Vocabulary, known: Collection[str] = ()) -> Table:
    """With a row for each job, if any way leads there. `known` has folded stages and machines."""
    is_data = any(map(is_number, table.headers)) and table.roles.keys() <= {*FACTS, "machine"}
    if is_data or not table.roles:
        # With no word to go by, the header is the first row that reaches as far right as any.
        ends = {
            at: max(column for column, cell in enumerate(table.sheet.rows[at]) if text_of(cell))
            for at, width in first_widths(table.sheet).items()
            if width > 1
        }
        index = max(ends, key=ends.__getitem__, default=table.header_index)
        if index < table.header_index or not table.roles:
            table = table_at(table.sheet, index, vocabulary)
    if "time" in table.roles:
        return with_job_column(table)
    sides = sorted(table.roles[role] for role in ("stage", "machine") if role in table.roles)
    if sides and "job" in table.roles:
        return table
    down = table if sides else with_job_column(table)
    if not (sides := sides or [down.roles[role] for role in down.roles.keys() & {"job"}]):
        return table
    columns = [
        at
        for at in down.others
        if at > sides[-1] and down.holds_times(at) and not rule_named(down.headers[at])
    ]
    if not columns:
        return down
    if len(sides) > 1 or has_jobs_across(down, sides[0], columns, known):
        return _turned(down, sides, columns, vocabulary)
    if "job" not in down.roles:  # The corner says what the columns are.
        down = dataclasses.replace(
            down, roles={r: a for r, a in down.roles.items() if a != sides[0]}
        )
        down.assign("job", sides[0])
    return down


def _turned(table: Table, sides: list[int], columns: list[int], vocabulary: Vocabulary) -> Table:
    rows, labels, stage = [row for _, row in table.rows()], [], ""
    if len(sides) > 1:
        sides = [table.roles["stage"], table.roles["machine"]]
    for row in rows:
        parts = [text_of(row[at]) for at in sides]
        is_fact = vocabulary.further_meaning("".join(parts)) in FACTS
        if len(parts) > 1 and parts[1] and not is_fact:
            stage = parts[0] = (
                parts[0] or stage
            )  # A stage is often written beside its first machine.
        labels.append("/".join(filter(None, parts)))
    counts = table.roles.get("count")
    if len(sides) > 1 and table.headers[sides[1]] and _holds_counts(table, sides):
        counts, labels = sides[1], [text_of(row[sides[0]]) for row in rows]
    lines: Rows = [[] for _ in table.headers]
    for at in columns:
        lines[at] = [table.headers[at], *(row[at] for row in rows)]
        table.taken_for[at] = "a job"
    if counts is not None:
        lines[counts] = ["machine count", *(row[counts] for row in rows)]
    lines[min(sides)] = ["job", *labels]
    table.taken_for.update(dict.fromkeys(sides, "what each row holds"))
    table.taken_for.update({} if counts is None else {counts: "count"})
    warn_of_unused(table)
    sheet = dataclasses.replace(table.sheet, rows=lines, first_row=1, is_turned=True, marks=Marks())
    return dataclasses.replace(table_at(sheet, min(sides), vocabulary), turned_from=table)


def _holds_counts(table: Table, sides: list[int]) -> bool:
    stages, machines = (list(table.texts(at)) for at in sides)
    is_plural = is_word("machines", table.headers[sides[1]])
    return (
        is_plural
        and all(map(str.isdigit, machines))
        and len(set(stages)) == len(stages) >= len(machines)
    )
