"""The textbook's layout, with a column for each stage."""

from __future__ import annotations

import itertools
import re

from flowspan._formats.columns import column_flag
from flowspan._formats.shop.column_doubts import may_be_a_stage, moments_among, without_time_word
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.machine_cells import counted_machines
from flowspan._formats.tables.headers import split_unit, text_of
from flowspan._formats.tables.orientation import names_work, serial_of
from flowspan._formats.tables.rule_words import stage_readings
from flowspan._formats.tables.table import Row, Table
from flowspan._formats.words import is_word, loose_key, meaning_of
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded

_COUNTED = [
    r"(?P<name>.+?)(?: [x\u00d7*] ?| ?[\u00d7*])(?P<count>[0-9]+)",
    r"(?P<name>.+?) ?[(\[][x\u00d7] ?(?P<count>[0-9]+)[)\]]",
    r"(?P<name>.+?)(?: ?[(\[]|[ ,-]+)(?P<count>[0-9]+) ?(?P<word>[^\W\d]+)[)\]]?",
    r"(?P<count>[0-9]+) ?(?:[x*] |\u00d7 ?)(?P<name>\D.*)",
    r"(?P<name>.+?) ?\[(?P<count>[0-9]+)\]",
]
_AS_STAGE = "if it is, list them all (--stages)"


def stage_for_each_column(
    draft: Draft, table: Table, headers: dict[int, str], counts: Row | None
) -> dict[int, list[Spot]]:
    """Each stage has one machine, unless its header or the row `counts` says how many."""
    place = table.sheet.place(table.header_index)
    columns: dict[int, list[Spot]] = {}
    moments = moments_among(headers)
    for at, header in sorted(headers.items()):
        if not table.holds_times(at) or stage_readings(header):
            continue
        table.text(table.header_index, table.headers, at, "stage")
        name, count = name_and_count(header)
        name = split_unit(name)[0]
        if folded(name) not in draft.stated_stages:
            if at in moments and not columns and moments >= headers.keys():
                raise InputError(
                    f"{table.place(table.header_index, at)} says when, and not how long; "
                    "give one column for each stage, with the time that the work takes"
                )
            is_apart = bool(columns) and _is_in_side_table(table, min(columns), at)
            if is_apart or at in moments or not may_be_a_stage(name, bool(table.unit_of(at))):
                table.leave_out(at, f"as it seems to be no stage; {_AS_STAGE}")
                continue
            name = without_time_word(name)
        if re.search(r"(\[[0-9]+\]| X[0-9]+)$", header) and not draft.stated_stages:
            draft.doubt(
                f"{table.place(table.header_index, at)}: read as a stage with {count} machines; "
                f"if that is so, head it {shown(f'{name} x{count}')}, and if not, drop the number"
            )
        if draft.stages.get(name) is not None:
            raise InputError(
                f"{table.place(table.header_index, at)} repeats the stage {shown(name)}; "
                "head machines of one stage 'Stage/Machine'"
            )
        where = table.place(counts[0] if counts else table.header_index, at)
        machines = counted_machines(
            draft, where, name, (counts and text_of(counts[1][at])) or count
        )
        columns[at] = [draft.add_machine(place, name, machine) for machine in machines]
    if not draft.stated_stages:
        _doubt_rivals(draft, table, columns)
        _doubt_numbers(draft, table, list(columns))
    return columns


def name_and_count(header: str) -> tuple[str, str]:
    """Gives ("Cut", "2") for "Cut x2", "2x Cut" and "Cut (2 machines)"."""
    for form in _COUNTED:
        if match := re.fullmatch(
            form, header.replace("\uff08", "(").replace("\uff09", ")"), re.IGNORECASE
        ):
            word = match.groupdict().get("word") or "x"
            is_machines = meaning_of("column", word) == "machine" or is_word("count_row", word)
            if is_machines or word.lower() in ("x", "台", "대"):
                return match["name"], match["count"]
    return header, "1"


def _is_in_side_table(table: Table, first: int, column: int) -> bool:
    """Past an empty column, and not named like work."""
    gaps = (at for at in range(first, column) if not table.headers[at])
    return not names_work(table.headers[column]) and any(not any(table.texts(at)) for at in gaps)


def _doubt_numbers(draft: Draft, table: Table, columns: list[int]) -> None:
    """No list has every word. Under an odd name, the numbers may show a flag or a due time."""
    headers = {at: table.headers[at] for at in columns}
    work = [at for at in columns if names_work(headers[at]) or serial_of([headers[at]])]
    if len(work) < 2 or len(work) == len(columns):
        return
    rows = (dict(zip(columns, (text_of(row[at]) for at in columns))) for _, row in table.rows())
    sample = [
        {at: float(text) for at, text in row.items()}
        for row in itertools.islice(rows, 200)
        if all(re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text) for text in row.values())
    ]
    for at in (at for at in columns if at not in work and len(sample) > 1):
        is_flag = {row[at] for row in sample} == {0, 1}
        spans_work = all(row[at] >= sum(map(row.__getitem__, work)) for row in sample)
        if is_flag or (spans_work and at > work[-1]):
            draft.doubt(
                f"{table.place(table.header_index, at)}: read as a stage, though its numbers look "
                f"like {'yes and no' if is_flag else 'due times or totals'}; if it is none, say "
                f"what it is ({column_flag(headers[at], 'ignore' if is_flag else 'due')}); "
                f"{_AS_STAGE}"
            )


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
