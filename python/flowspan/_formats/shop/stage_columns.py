"""The textbook's layout, with a column for each stage."""

from __future__ import annotations

import re

from flowspan._formats.shop.column_doubts import may_be_a_stage, without_time_word
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.machine_cells import counted_machines
from flowspan._formats.tables.headers import split_unit, text_of
from flowspan._formats.tables.rule_words import stage_readings
from flowspan._formats.tables.table import Row, Table
from flowspan._formats.words import loose_key, meaning_of
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded

_COUNTED = re.compile(
    r"(.+?)(?: [x\u00d7] ?([0-9]+)| ?\((?:[x\u00d7] ?([0-9]+)|([0-9]+) ?(\w+))\))"
)


def stage_for_each_column(
    draft: Draft, table: Table, headers: dict[int, str], counts: Row | None
) -> dict[int, list[Spot]]:
    """Each stage has one machine, unless its header or the row `counts` says how many."""
    place, columns = table.sheet.place(table.header_index), {}
    for at, header in sorted(headers.items()):
        if not table.holds_times(at) or stage_readings(header):
            continue
        table.text(table.header_index, table.headers, at, "stage")
        name, count = _name_and_count(header)
        if folded(name) not in draft.stated_stages:
            if not may_be_a_stage(name, table.unit_of(at) is not None):
                table.leave_out(
                    at, "as it seems to be no stage; if it is, list them all (--stages)"
                )
                continue
            name = without_time_word(name)
        if draft.stages.get(name) is not None:
            raise InputError(
                f"{table.place(table.header_index, at)} repeats the stage {shown(name)}; "
                "head machines of one stage 'Stage/Machine'"
            )
        where = table.place(counts[0] if counts else table.header_index, at)
        machines = counted_machines(where, name, (counts and text_of(counts[1][at])) or count)
        columns[at] = [draft.add_machine(place, name, machine) for machine in machines]
    if not draft.stated_stages:
        _doubt_rivals(draft, table, columns)
    return columns


def _name_and_count(header: str) -> tuple[str, str]:
    """Gives ("Cut", "2") for "Cut x2" and for "Cut (2 machines)"."""
    match = _COUNTED.fullmatch(header)
    if not match or (match[5] and meaning_of("column", match[5]) != "machine" and match[5] != "台"):
        return header, "1"
    return match[1], match[2] or match[3] or match[4]


def _is_under_a_heading(table: Table) -> bool:
    """One such as "Cut", which may be the stage of all of its columns."""
    for at, heading in enumerate(map(text_of, table.row_above())):
        if heading:
            return at > table.roles["job"] and not meaning_of("column", split_unit(heading)[0])
    return False


def _doubt_rivals(draft: Draft, table: Table, columns: dict[int, list[Spot]]) -> None:
    """ "M1, M2" are stages in a textbook, and a choice of machines in many shops."""
    firsts: dict[str, int] = {}
    is_grouped = _is_under_a_heading(table)
    for at, spots in columns.items():
        name = draft.stages.names[spots[0][0]]
        stem = re.sub(r"[ _#-]*(\(?[0-9]+\)?\w?|(?<=[ _-])[A-Z])$", "", name)
        is_step = stem.lower() in ("", "s", "op") or meaning_of("column", stem) in ("stage", "time")
        has_rival = firsts.setdefault(loose_key(stem), at) != at and not is_step
        if is_grouped or has_rival or re.search(r"\([0-9]+\)$", name):
            draft.doubt(
                f"{table.place(table.header_index, at)}: read as a stage of its own, with one "
                "machine; if that is so, state the stages (--stages), and if not, head each "
                "machine 'Stage/Machine'"
            )
            return
