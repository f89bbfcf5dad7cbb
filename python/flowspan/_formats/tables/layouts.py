"""Finds the jobs in a table of times: under a blank corner, or across the top."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Collection, Sequence

from flowspan._formats.sheets.sheet import Marks, Rows
from flowspan._formats.tables.finding import first_widths, table_at
from flowspan._formats.tables.headers import Vocabulary, is_number, split_unit, text_of
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word, meaning_of
from flowspan._model.errors import shown
from flowspan._model.names import folded

_FACTS = {"release", "due", "weight", "family"}
_SERIAL = re.compile(r"([^\W\d_]+)[ _#-]*[0-9]+")
_STAGE_AND_MACHINE = re.compile(r"(?=.*[^\W\d]).+?(/|:|\||>| - ).+")
_LETTERS = {"j": "job", "m": "machine", "s": "stage", "op": "stage"}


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
    if table.headers[first] == "Unnamed: 0" or _corner_roles(table.headers[first]):
        return first
    return first - 1 if first and any(table.texts(first - 1)) else None


def _corner_roles(header: str) -> list[str | None]:
    """For a corner such as "Job / Machine", what the rows and the columns are."""
    roles = [meaning_of("column", part) for part in re.split(r"[/\\]", header)]
    return roles if len(roles) == 2 and "job" in roles and {"stage", "machine"} & {*roles} else []


def arranged(table: Table, vocabulary: Vocabulary, known: Collection[str] = ()) -> Table:
    """With a row for each job, if any way leads there. `known` has folded stages and machines."""
    is_data = any(map(is_number, table.headers)) and table.roles.keys() <= {*_FACTS, "machine"}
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
        if at > sides[-1] and down.holds_times(at) and not meaning_of("rule", down.headers[at])
    ]
    if not columns:
        return down
    if _has_jobs_across(down, sides, columns, known):
        return _turned(down, sides, columns, vocabulary)
    if "job" not in down.roles:  # The corner says what the columns are.
        down = dataclasses.replace(
            down, roles={r: a for r, a in down.roles.items() if a != sides[0]}
        )
        down.assign("job", sides[0])
    return down


def _serial_of(names: Sequence[str]) -> str | None:
    """ "job" for J1, J2; "machine" for Machine 1, Machine 2; "" for any other one series."""
    stems = {match and match[1].lower() for match in map(_SERIAL.fullmatch, names)}
    if len(stems) != 1 or not (stem := stems.pop()):
        return None
    return _LETTERS.get(stem) or meaning_of("column", stem) or ""


def _has_jobs_across(
    table: Table, sides: list[int], columns: list[int], known: Collection[str]
) -> bool:
    """The corner says which way the table lies, unless the names along its sides show it."""
    if len(sides) > 1:
        return True
    corner, headers = table.headers[sides[0]], [split_unit(table.headers[at])[0] for at in columns]
    roles = {name: meaning_of("column", split_unit(name)[0]) for name in table.texts(sides[0])}
    labels = [name for name, role in roles.items() if role not in {*_FACTS, "machine", "count"}]
    stated = (_corner_roles(corner) or [meaning_of("column", corner)])[0]
    says_across = "job" not in table.roles or stated in ("stage", "machine")
    if says_across:
        return _serial_of(labels) != "job"
    above = table.sheet.rows[table.header_index - 1] if table.header_index else []
    if (
        any(re.search(".(/|:|[|>]| - ).", name) for name in headers)
        or any(folded(name) in known for name in headers)
        or _serial_of(headers) in ("stage", "machine")
        or _serial_of(labels) == "job"
        or sum(map(bool, map(text_of, above[columns[0] :]))) > 1
    ):
        return False
    is_blank = not corner or corner == "Unnamed: 0"
    are_bare = (
        is_blank or _serial_of(headers) == "" or all(len(h) < 2 or h.isdigit() for h in headers)
    )
    are_stages = _serial_of(labels) in ("stage", "machine") or (
        bool(labels) and all(map(_STAGE_AND_MACHINE.fullmatch, labels))
    )
    is_across = (
        _serial_of(headers) == "job"
        or any(folded(name) in known for name in labels)
        or (are_bare and are_stages)
        or bool(_FACTS & set(roles.values()) and (are_bare or are_stages))
    )
    # Letters or numbers across the top, and words down the side, could lie either way.
    is_open = are_bare and all(len(name) > 2 and name.isalpha() for name in labels)
    if is_across != is_blank or (is_open and not is_across):
        jobs = ", ".join(map(shown, (headers if is_across else labels)[:3]))
        warnings.warn(
            f"{table.place(table.header_index, sides[0])}: took {jobs} for jobs; to settle it, put "
            "'stage' in this corner if the rows are stages, or else 'job', and state the stages "
            "(--stages)",
            stacklevel=2,
        )
    return is_across


def _turned(table: Table, sides: list[int], columns: list[int], vocabulary: Vocabulary) -> Table:
    rows, labels, stage = [row for _, row in table.rows()], [], ""
    if len(sides) > 1:
        sides = [table.roles["stage"], table.roles["machine"]]
    for row in rows:
        parts = [text_of(row[at]) for at in sides]
        is_fact = vocabulary.further_meaning("".join(parts)) in _FACTS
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
    table.warn_of_unused(["count"])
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
