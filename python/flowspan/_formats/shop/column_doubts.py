"""Columns of numbers that pass for times on a machine, and may be something else."""

from __future__ import annotations

import itertools
import re
from functools import cache

from flowspan._formats.columns import column_flag
from flowspan._formats.shop.draft import Draft
from flowspan._formats.tables.headers import split_unit
from flowspan._formats.tables.rule_words import rule_named
from flowspan._formats.tables.table import Table
from flowspan._formats.words import (
    has_word,
    is_word,
    listed,
    loose_key,
    meaning_of,
    meanings,
    outer_words,
)
from flowspan._model.errors import InputError, shown

AS_MACHINE = "if it is a machine, list it in a table of machines (--machines FILE)"
MOST_DOUBTS = 4
_NO_WORK = ("wait", "queue", "slack")
UNIT_WORD = re.compile(r"[ _](hours|hrs?|h|minutes|mins?|seconds|secs)$")
_FACTS = ("release", "due", "weight", "family", "ready", "crews", "count")
_IN_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]]*)[)\]\uff09]$")


@cache
def _words_for(*roles: str) -> dict[str, str]:
    known = meanings("column") | meanings("part")
    return {key: role for key, role in known.items() if role in roles}


def without_time_word(header: str) -> str:
    """Gives "Cut" for "Time: Cut", "Cut time" and "Cut hrs", but leaves "Time 1"."""
    for _, rest in outer_words(header, _words_for("time")):
        return header if rest.isdigit() else re.sub("^(on|at|in|for) ", "", rest)
    return UNIT_WORD.sub("", header).strip() or header


def is_time_word(text: str) -> bool:
    return loose_key(split_unit(text)[0]) in _words_for("time")


def is_total(header: str) -> bool:
    return is_word("total", header) or any(outer_words(header, listed("total")))


def refuse_parts_of_operations(table: Table, headers: dict[int, str], stages: set[str]) -> None:
    """Such as "Cut/setup" beside "Cut/run", or "Machine 1" beside "Time 1"."""
    known, found = _words_for("time", "setup", "machine"), {}
    for at, header in headers.items():
        role, rest = next(outer_words(header, known), ("", header))
        found[role, loose_key(rest)] = at
    for (role, rest), at in found.items():
        partner = found.get(("time", rest))
        if role == "machine" and partner is not None:
            raise InputError(
                f"{table.place(table.header_index, partner)} goes with {shown(headers[at])}, and "
                "such pairs are not read; give a row for each operation, under the headers job, "
                "stage, machine and time"
            )
        is_beside_times = partner is not None or ("", rest) in found or rest in stages
        if role == "setup" and is_beside_times and table.holds_times(at):
            raise InputError(
                f"{table.place(table.header_index, at)} looks like a setup time, and not like a "
                "machine of its own; add it to the times, or give a table of setups "
                f"(--setups FILE) and leave it out ({column_flag(table.headers[at], 'ignore')})"
            )


def moments_among(headers: dict[int, str]) -> set[int]:
    """The columns such as "Cut start" and "Cut end", which say when and not how long."""
    known = _words_for("start", "end")
    parts = {at: next(outer_words(header, known), None) for at, header in headers.items()}
    found = {(part[0], loose_key(part[1])) for part in parts.values() if part}
    names = {loose_key(without_time_word(header)) for header in headers.values()}

    def is_moment(at: int, role: str, rest: str) -> bool:
        # Alone, "End mill" and "Finish grind" are work.
        is_beside_time = loose_key(rest) in names and headers[at].startswith(rest)
        return is_beside_time or ("end" if role == "start" else "start", loose_key(rest)) in found

    return {at for at, part in parts.items() if part and is_moment(at, *part)}


def _is_measure(text: str) -> bool:
    """A unit, or a rate such as "pcs/h"."""
    parts = re.split(r"/| per ", text)
    return text in ("%", "$", "€", "¥", "°C") or any(is_word("measure", part) for part in parts)


def _is_quantity(text: str) -> bool:
    return is_word("quantity", text) or meaning_of("column", text) in _FACTS


def is_plainly_a_quantity(stage: str, machine: str) -> bool:
    """Such as "Length/mm"."""
    return _is_quantity(stage) and _is_measure(machine) and not re.fullmatch("[A-Z][0-9]*", machine)


def _reads_as_something_else(stage: str, machine: str) -> bool:
    bracket = _IN_BRACKETS.search(machine)
    is_code = re.fullmatch("[A-Za-gi-z]?[0-9]*", machine) is not None
    has_own_name = any(map(str.isdigit, machine)) and not machine.startswith(stage)
    return bool(
        (not is_code and (_is_measure(machine) or meaning_of("unit", machine)))
        or (bracket and _is_measure(bracket[1]))
        or _is_quantity(machine)
        or _is_quantity(stage + machine)
        or is_word("total", machine)
        or is_word("aspect", machine)
        or meaning_of("column", machine) in ("start", "end")
        or is_time_word(stage)
        or (not has_own_name and _is_quantity(stage))
        or (
            not is_code and not has_own_name and meaning_of("column", stage) in ("stage", "machine")
        )
    )


def doubt_machines(draft: Draft, table: Table, pairs: dict[int, tuple[str, str]]) -> None:
    """Warns of headers that were split into a stage and a machine, and may be something else."""
    stages = [stage for _, (stage, _) in sorted(pairs.items())]
    turns = [stage for stage, _ in itertools.groupby(stages)]
    # Such as "bar" beside "C1", or "Op 1, Qty 1, Op 2, Qty 2".
    words = {
        at for at, (_, name) in pairs.items() if len(name) > 1 and re.fullmatch("[a-z/]+", name)
    }
    odd = {at for at in words if len(words) < len(pairs) and stages.count(pairs[at][0]) == 1}
    odd.update(at for at, (s, name) in pairs.items() if name.startswith(s) and turns.count(s) > 1)
    doubted = [at for at in sorted(pairs) if at in odd or _reads_as_something_else(*pairs[at])]
    for column in doubted[:MOST_DOUBTS]:
        stage, machine = pairs[column]
        draft.doubt(
            f"{table.place(table.header_index, column)}: read as times on machine {shown(machine)} "
            f"of stage {shown(stage)}; write a unit of time as in 'Cut (min)', and leave a "
            f"quantity out ({column_flag(table.headers[column], 'ignore')}); {AS_MACHINE}"
        )


def may_be_a_stage(header: str, has_unit_of_time: bool) -> bool:
    """ "Length (mm)", "Unit cost" and "Total (min)" are none."""
    if has_word("no_stage", header) or has_word("about_stage", header):
        return False
    if has_unit_of_time:
        is_fact = any(outer_words(header, _words_for(*_FACTS))) or rule_named(header)
        return not (is_total(header) or is_fact or loose_key(header) in _NO_WORK)
    bracket = _IN_BRACKETS.search(header)
    name = header[: bracket.start()] if bracket else header
    known = listed("quantity") | listed("total") | _words_for(*_FACTS)
    units = {key: "" for key in listed("measure") if key not in ("in", "m2", "m3")}
    return not (
        not loose_key(name)
        or name.startswith("Unnamed:")
        or loose_key(name) in known
        or meaning_of("column", name) in ("job", "stage", "machine")
        or rule_named(name) not in (None, "after")
        or is_word("name", name)
        or (bracket and _is_measure(bracket[1]))
        or any(outer_words(name, known | units))
    )
