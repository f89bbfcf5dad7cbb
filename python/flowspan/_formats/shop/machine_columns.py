"""Which machine each column of a wide table stands for."""

from __future__ import annotations

import re

from flowspan._formats.columns import column_flag
from flowspan._formats.shop import column_doubts
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.job_rules import stage_columns
from flowspan._formats.shop.stage_columns import name_and_count, stage_for_each_column
from flowspan._formats.tables.headers import bracketed, key_of, split_unit, text_of
from flowspan._formats.tables.kinds import may_be_machines
from flowspan._formats.tables.ratios import base_quantity_in, ratio_in
from flowspan._formats.tables.table import Row, Table
from flowspan._formats.words import loose_key, meaning_of
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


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
    found = {at: (match[1], match[0]) for at, match in matches.items() if match}
    # "Cut x2" beside "Weld x3" counts the machines, but "Press X1" names one.
    has_counts = any(name_and_count(name)[0] != name for _, name in found.values())
    has_counts &= not any(name.endswith(" X1") for _, name in found.values())
    return {} if has_counts and len(dict(found.values())) == len(found) else found


def _by_row_above(table: Table, headers: dict[int, str]) -> dict[int, tuple[str, str]]:
    """From stage names in the row above the header, each written over its first machine."""
    above = list(map(text_of, table.row_above()))
    above += [""] * len(table.headers)
    found, stage = {}, ""
    corner, header = above[table.roles["job"]], table.headers[table.roles["job"]]
    if key_of(corner) in ("", key_of(header)) or meaning_of("column", corner) == "stage":
        for at in range(table.roles["job"] + 1, len(table.headers)):
            stage = (above[at] or stage) if at in headers else ""
            if stage:
                found[at] = (stage, headers[at])
    return found


def _listed(draft: Draft, place: str, headers: dict[int, str]) -> dict[int, list[Spot]]:
    """The columns that are headed by a listed machine or stage."""
    whole_names = {
        folded(f"{stage}/{name}"): [(s, k)]
        for s, stage in enumerate(draft.stages.names)
        for k, name in enumerate(draft.machines[s].names)
    }
    columns = {}
    for at, name in headers.items():
        named = draft.machines_named(name) or whole_names.get(folded(name), [])
        if len(named) == 1:
            columns[at] = named
        elif draft.stages.get(name) is not None:
            columns[at] = draft.find_machines(place, name, "")
    return columns


def _unlisted(table: Table, rest: dict[int, str]) -> dict[int, str]:
    """Leaves out quantities such as "Length/mm", and takes "Time:" off a header."""
    rest = dict(rest)
    for at, header in rest.items():
        bracket = bracketed(header)
        if header.count("/") == 1 and ratio_in(base_quantity_in(bracket)[0]):
            raise InputError(
                f"{table.place(table.header_index, at)} depends on a quantity, and a column for "
                "each stage holds whole times; give a row for each step with its quantity, or "
                f"leave it out ({column_flag(table.headers[at], 'ignore')})"
            )
    for at, header in list(rest.items()):
        if any(
            column_doubts.is_plainly_a_quantity(*p) for p in _by_separator({at: header}).values()
        ):
            table.leave_out(at, f"as it seems to be a quantity; {column_doubts.AS_MACHINE}")
            del rest[at]
    pairs = _by_separator(rest)
    # "Time: M1, Time: M2" may as well be the machines of a single stage.
    if all(
        meaning_of("column", split_unit(stage)[0]) == "time" and not name[-1].isdigit()
        for stage, name in pairs.values()
    ):
        rest.update({at: name for at, (_, name) in pairs.items()})
    return rest


def _guessed(table: Table, rest: dict[int, str], has_listed: bool) -> dict[int, tuple[str, str]]:
    guesses = [_by_row_above(table, rest), {} if has_listed else _by_prefix(rest)]
    # With a single stage, as in "M-1, M-2", the guess has nothing to go on.
    guesses = [
        guess for guess in guesses if len({key_of(stage) for stage, _ in guess.values()}) > 1
    ]
    return _by_separator(rest) or next(iter(guesses), {})


def machine_columns(
    draft: Draft, table: Table, counts: Row | None
) -> tuple[dict[int, list[Spot]], bool]:
    """Each column's machines, and whether each is a stage, with as many as `counts` gives."""
    place = table.sheet.place(table.header_index)
    # "Finish" is a stage more often than a time, where nothing has a start.
    finish = table.roles.get("end") if "start" not in table.roles else None
    headers = {
        at: split_unit(table.headers[at])[0] for at in (*table.others, finish) if at is not None
    }
    columns = _listed(draft, place, headers)
    sizes = table.columns_for("size")
    known = {*columns, *stage_columns(draft, table), *(sizes if draft.has_ovens else ())}
    rest = _unlisted(table, {at: headers[at] for at in may_be_machines(table) if at not in known})
    columns |= _listed(draft, place, rest)
    rest = {at: name for at, name in rest.items() if at not in columns}
    stages = {loose_key(stage) for stage, _ in _by_separator(rest).values()}
    shared = {
        stage for stage in stages if sum(loose_key(n).startswith(stage) for n in rest.values()) > 1
    }
    column_doubts.refuse_parts_of_operations(table, rest, shared)
    pairs = _guessed(table, rest, bool(columns))
    column_doubts.doubt_machines(draft, table, pairs)
    for at, pair in pairs.items():
        columns[at] = [draft.use_machine(place, *pair)]
    is_by_stage = not columns and not draft.listed_stages
    if is_by_stage:
        if finish is not None:
            rest[finish] = headers[finish]
            table.others.append(table.roles.pop("end"))
        columns = stage_for_each_column(draft, table, rest, counts)
    known = {*columns, *stage_columns(draft, table), *sizes, *table.left_out}
    for at in filter(table.holds_numbers, rest.keys() - known):
        name = shown(headers[at])
        raise InputError(
            f"{place}: the stage of column {name} is unknown; head it 'Stage/Machine', or list it "
            "in a table of machines (--machines FILE), or leave it out "
            f"({column_flag(table.headers[at], 'ignore')})"
        )
    if not columns:
        table.require("machine")
    for at, spots in columns.items():
        stage, machine = spots[0]
        on = f" on {draft.machines[stage].names[machine]}" if len(spots) == 1 else ""
        table.taken_for[at] = f"time in stage {draft.stages.names[stage]}{on * (not is_by_stage)}"
    return dict(sorted(columns.items())), is_by_stage
