"""Which machine each column of a wide table stands for."""

from __future__ import annotations

import re

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_rules import stage_columns
from flowspan._formats.tables.headers import Table, key_of, split_unit, text_of
from flowspan._formats.tables.kinds import may_be_machines
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded

_HOW_TO_NAME_STAGES = (
    "head it 'Stage/Machine', or list it in a table of machines (--machines FILE), "
    "or leave it out (--column 'HEADER=ignore')"
)


def _by_separator(headers: dict[int, str]) -> dict[int, tuple[str, str]]:
    """Stage and machine from headers such as "Forming/F1"."""
    for separator in ("/", ":", "|", ">", " - "):
        parts = {
            at: [part.strip() for part in name.split(separator, 1)] for at, name in headers.items()
        }
        if found := {
            at: (pair[0], pair[1]) for at, pair in parts.items() if len(pair) == 2 and all(pair)
        }:
            return found
    return {}


def _by_prefix(headers: dict[int, str]) -> dict[int, tuple[str, str]]:
    """From headers such as "Oven-1" beside "Press-1"."""
    matches = {at: re.fullmatch(r"(.+?)[-_. ]+\w*[0-9]", name) for at, name in headers.items()}
    return {at: (match[1], match[0]) for at, match in matches.items() if match}


def _by_row_above(table: Table, headers: dict[int, str]) -> dict[int, tuple[str, str]]:
    """From stage names in the row above the header, each written over its first machine."""
    above = (
        list(map(text_of, table.sheet.rows[table.header_index - 1])) if table.header_index else []
    )
    above += [""] * len(table.headers)
    found, stage = {}, ""
    if key_of(above[table.roles["job"]]) in (
        "",
        "stage",
        "공정",
        key_of(table.headers[table.roles["job"]]),
    ):
        for at in range(table.roles["job"] + 1, len(table.headers)):
            stage = (above[at] or stage) if at in headers else ""
            if stage:
                found[at] = (stage, headers[at])
    return found


def machine_columns(draft: Draft, table: Table) -> dict[int, list[tuple[int, int]]]:
    """Each column's machine, or all of a stage's if the column is headed by a listed stage."""
    place = table.sheet.place(table.header_index)
    headers = {at: split_unit(table.headers[at])[0] for at in table.others}
    whole_names = {
        folded(f"{stage}/{name}"): [(s, k)]
        for s, stage in enumerate(draft.stages.names)
        for k, name in enumerate(draft.machines[s].names)
    }
    columns = {}
    for at, name in headers.items():
        if len(found := draft.machines_named(name) or whole_names.get(folded(name), [])) == 1:
            columns[at] = found
        elif draft.stages.get(name) is not None:
            columns[at] = draft.find_machines(place, name, "")
    sizes = table.columns_for("size")
    known = {*columns, *stage_columns(draft, table), *(sizes if draft.has_ovens else ())}
    rest = {at: headers[at] for at in may_be_machines(table) if at not in known}
    guesses = [_by_row_above(table, rest), {} if columns else _by_prefix(rest)]
    # With a single stage, as in "M-1, M-2", the guess has nothing to go on.
    guesses = [
        guess for guess in guesses if len({key_of(stage) for stage, _ in guess.values()}) > 1
    ]
    pairs = _by_separator(rest) or next(iter(guesses), {})
    columns.update({at: [draft.use_machine(place, *pair)] for at, pair in pairs.items()})
    known = {*columns, *stage_columns(draft, table), *sizes}
    for at in filter(table.holds_numbers, rest.keys() - known):
        name = shown(headers[at])
        raise InputError(f"{place}: the stage of column {name} is unknown; {_HOW_TO_NAME_STAGES}")
    if not columns:
        table.require("machine")
    return dict(sorted(columns.items()))
