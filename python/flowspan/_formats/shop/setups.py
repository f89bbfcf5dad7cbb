"""The table of setups."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from flowspan._formats.doubts import doubt
from flowspan._formats.shop.column_doubts import MOST_DOUBTS
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.registers import Facts, Register
from flowspan._formats.shop.setup_matrices import ANY, Mark, fill_tables, judge_marks
from flowspan._formats.shop.side_tables import scope_of
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import key_of, split_unit
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.notation import normal
from flowspan._formats.tables.table import Table
from flowspan._formats.words import has_word, is_word, loose_key, means_any, outer_words
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded

_NO_PREVIOUS_JOB = {"", "start", "initial", "none"}


class _Row(NamedTuple):
    at: int
    cells: list[Any]
    source: str
    scope: Sequence[tuple[int, int | None]]
    """Stages and machines, with `None` for all of a stage."""


def read_setups(draft: Draft, cells: Cells, table: Table) -> None:
    """A pair that is not listed takes no time. A row for one machine overrides its stage's."""
    table.also_called(setup="time", time_a_piece="time", fixed_time="time")
    if "from" not in table.roles and not _is_list(table):
        table.also_called(family="from", job="from")
    table.require("from")
    if _is_list(table):
        warn_of_unused(table)
    else:
        table.taken_for.update(
            {at: f"setup time to {name}" for at, name in _targets(table).items()}
        )
    rows = []
    for index, row in table.rows():
        machines, is_named = scope_of(draft, table, index, row)
        stages = list(dict.fromkeys((stage, None) for stage, _ in machines))
        source = table.name(index, row, "from", is_needed=False)
        rows.append(_Row(index, row, source, machines if is_named else stages))
    draft.settle_families({stage for row in rows for stage, _ in row.scope})
    if not draft.stage_families:
        _read_rows(draft, cells, table, rows, draft.families, "")
    for stage, families in draft.stage_families.items():
        narrowed = (row._replace(scope=[at for at in row.scope if at[0] == stage]) for row in rows)
        if own := [row for row in narrowed if row.scope]:
            where = f" in stage {shown(draft.stages.names[stage])}"
            _read_rows(draft, cells, table, own, families, where)


def _is_list(table: Table) -> bool:
    return {"to", "time"} <= table.roles.keys()


def _targets(table: Table) -> dict[int, str]:
    fixed = {table.roles.get(role) for role in ("stage", "machine", "from")}
    return {
        at: split_unit(name)[0] for at, name in enumerate(table.headers) if name and at not in fixed
    }


def _changeovers(table: Table, rows: list[_Row]) -> Iterator[tuple[_Row, str, int]]:
    """Each row, target family and column: from a list of pairs, or a matrix with a column each."""
    targets = _targets(table)
    for row in rows:
        if _is_list(table):
            yield row, table.name(row.at, row.cells, "to"), table.roles["time"]
        else:
            yield from ((row, name, at) for at, name in targets.items())


def _read_rows(
    draft: Draft, cells: Cells, table: Table, rows: list[_Row], families: Families, where: str
) -> None:
    """`where` names the stage, if the families are that stage's alone."""
    facts, numbers = Facts(), families.numbers(draft.jobs) if families else []
    used = [families.register.names[number] for number in numbers]
    listed = Register("family", len(draft.jobs.names) + 100_000) if families else draft.jobs
    look_up = listed.add if families else listed.find
    in_use = set(map(folded, [*used, *families.expected] if used else draft.jobs.names))

    @cache
    def is_any(name: str) -> bool:
        return means_any(name) and folded(name) not in in_use and not draft.is_as_written

    def is_family(source: str) -> bool:
        return key_of(source) not in _NO_PREVIOUS_JOB and not is_any(source)

    for row in rows if where else ():
        if is_family(row.source):
            look_up(table.sheet.place(row.at), row.source)
    marks = []
    for row, target, column in _changeovers(table, rows):
        cell = row.cells[column]
        is_forbidden = cell in (math.inf, "\u221e") or (
            isinstance(cell, str) and cell[:1] != "-" and is_word("forbidden", cell)
        )
        time = (
            math.inf if is_forbidden else cells.value(table, row.at, row.cells, column, "duration")
        )
        if time is None and normal(row.cells[column]) and folded(row.source) != folded(target):
            marks.append(Mark(row.at, column, normal(row.cells[column]), row.source, target))
        if time is None and where and not _is_list(table):
            continue  # The column may be another stage's family.
        place, source = table.sheet.place(row.at), row.source
        if is_family(source) and table.roles.get("time") == column:
            look_up(place, source)
        to = ANY if is_any(target) else look_up(place, target)
        for at in row.scope if time is not None else ():
            facts.note((*at, source, to), time, place, f"the setup from {source!r} to {target!r}")
    # A mark between families that no job has changes nothing.
    judge_marks(draft, table, [m for m in marks if folded(m.target) in in_use or is_any(m.target)])
    sources = {key[2]: place for key, (_, place) in facts.items()}
    known = {key_of(name) for name in (*listed.names, *used)}
    origins: dict[str, int | None] = {}
    for name, place in sources.items():
        is_first = key_of(name) in _NO_PREVIOUS_JOB - known or not name
        origins[name] = ANY if is_any(name) else None if is_first else look_up(place, name)
    targets = {to for *_, to in facts}
    has_any = ANY in targets or ANY in origins.values()
    if families:
        place = table.sheet.place()
        named = set() if has_any else targets
        _refuse_strangers(place + where, listed.names, named, {*used, *families.expected})
        for name in dict.fromkeys(used):
            if listed.get(name) is None and len(set(used)) > 1 and not has_any:
                raise InputError(
                    f"{place} never names the family {shown(name)}{where}; add its setups"
                )
            listed.add(place, name)
        for name in families.expected if has_any else ():
            listed.add(place, name)
        _doubt_unused(draft, facts, origins, listed.names, in_use)
        families.register = listed
    if has_any:
        draft.notes.append("in the setups, * is any other family, or no job before")
    fill_tables(draft, facts, origins, listed.names)


def _doubt_unused(
    draft: Draft, facts: Facts, origins: dict[str, int | None], names: list[str], in_use: set[str]
) -> None:
    """A name that no job has may stand for families that jobs do have, whose setup is then lost."""
    used = {at for at, name in enumerate(names) if folded(name) in in_use}
    if len(used) == len(names):
        return
    pairs = {(origins[source], to): place for (*_, source, to), (_, place) in facts.items()}
    has_gaps = sum(a != b and a in used and b in used for a, b in pairs) < len(used) ** 2 - len(
        used
    )
    sources, targets = {a for a, _ in pairs}, {b for _, b in pairs}
    places: dict[int, str] = {}
    for (source, to), place in pairs.items():
        for own, other in ((source, to), (to, source)):
            if own is not None and own != ANY and own not in used and other != own:
                places.setdefault(own, place)
    known = dict.fromkeys(map(loose_key, in_use), "")
    doubted = [
        at
        for at in places
        if re.search("[*?%,;|]", names[at])
        or has_word("vague", names[at])
        or at not in targets
        or (has_gaps and (at not in sources or _speaks_of_others(names[at], known)))
    ]
    for at in doubted[:MOST_DOUBTS]:
        draft.doubt(
            f"{places[at]}: {shown(names[at])} is read as the name of one family, which no job "
            "has; give each family a row, * for any, or a blank from for a machine's first job"
        )


def _speaks_of_others(name: str, known: dict[str, str]) -> bool:
    """Such as "red or blue", "A/B" and "other colours"."""
    has_family = any(loose_key(word) in known for word in re.split(r"\W+", name))
    return has_family or has_word("any", name) or any(outer_words(name, known))


def _refuse_strangers(place: str, names: list[str], targets: set[int], used: set[str]) -> None:
    """Families that no job has are kept for later jobs, unless they look like a mistake."""
    keys = set(map(key_of, used))
    if targets and not keys & {key_of(names[to]) for to in targets}:
        raise InputError(
            f"{place} has no changeover to any job's family; give the columns "
            "from, to and time, or a column for each family"
        )
    for name in (name for name in names if key_of(name) not in keys and name.isalpha()):
        for near in difflib.get_close_matches(name, list(used)[:200], 1, 0.75):
            message = f"no job has the family {shown(name)}; did you mean {shown(near)}?"
            doubt(f"{place}: {message}")
