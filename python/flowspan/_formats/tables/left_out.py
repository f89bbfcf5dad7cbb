"""Warns of the columns that nothing has read, and says what they may mean."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterable

from flowspan._formats.columns import BY_PIECE, column_flag, columns_of, declared, spoken
from flowspan._formats.doubts import doubt
from flowspan._formats.options import unit_named
from flowspan._formats.tables.contents import answer_in, is_answer, is_status
from flowspan._formats.tables.headers import text_of, without_brackets
from flowspan._formats.tables.notation import number_readings
from flowspan._formats.tables.table import Table
from flowspan._formats.words import has_word, is_word, loose_key, meanings, outer_words
from flowspan._model.errors import InputError, shown

_MOST_SINGLED_OUT = 8
_SAMPLE = 2000
_TABLE_NAMES = {"long": "times with a row for each step", "wide": "times with a row for each job"}
_DATE = re.compile(r"[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]|[0-9]{1,2}([-/.])[0-9]{1,2}\1[0-9]{2}")
_LIKELIEST = {
    "numbers": ("weight", "setup", "efficiency", "fixed_time", "base_quantity", "lot_size"),
    "dates": ("due", "release", "ready"),
    "units": ("unit", "setup_unit"),
    "yes or no": ("capable", "done", "blocking"),
    "statuses": ("status",),
    "a few repeated words": ("family", "needs"),
}
"""By what the cells hold, where the header gives no hint."""
_TYPES = {
    "numbers": ("number", "duration", "moment", "share"),
    "dates": ("moment",),
    "units": ("unit",),
    "yes or no": ("yes or no",),
    "statuses": ("status",),
    "a few repeated words": ("name", "list", "status"),
}


def _contents(texts: list[str]) -> str | None:
    """`None` for notes and names, which cannot change a plan."""
    distinct = set(texts)
    if distinct <= {"0"}:
        return None
    if all(map(is_answer, distinct)) and distinct != {"1"}:
        return "yes or no"
    if all(number_readings(text.rstrip("% ")) for text in distinct):
        return "numbers"
    if all(map(_DATE.match, distinct)):
        return "dates"
    if any(map(unit_named, distinct - {"m"})) and len(distinct) < 8:
        return "units"
    if any(is_word("over", text) for text in distinct) or all(map(is_status, distinct)):
        return "statuses"
    is_few = len(distinct) <= min(12, len(texts) // 2) and max(map(len, distinct)) < 25
    return "a few repeated words" if is_few else None


def _texts_by(table: Table, column: int, *roles: str) -> Collection[set[str]]:
    """The column's texts, for each group of rows that agree in these."""
    keys = [table.roles[role] for role in roles if role in table.roles]
    groups: dict[tuple[str, ...], set[str]] = {}
    for _, row in table.rows()[:_SAMPLE]:
        groups.setdefault(tuple(text_of(row[at]) for at in keys), set()).add(text_of(row[column]))
    return groups.values()


def _would_be_read(table: Table, column: int, meaning: str) -> bool:
    if meaning in (*table.roles, "size", "count", "quantity"):
        return False
    if meaning in BY_PIECE:
        return table.roles.keys().isdisjoint(("time", *BY_PIECE))
    if meaning in ("base_quantity", "is_fixed"):
        return "time_a_piece" in table.roles
    if meaning == "capable":
        steps = _texts_by(table, column, "job", "product", "stage")
        return all(any(answer_in(text) is not False for text in own) for own in steps)
    if meaning in ("done", "status"):
        return not all(answer_in(t) or is_word("over", t) for t in table.texts(column))
    if declared()[meaning].is_of_job and "job" in table.roles:
        return all(len(own - {""}) < 2 for own in _texts_by(table, column, "job"))
    return True


def _hinted(header: str) -> list[str]:
    """Meanings that the header, or a word at one of its ends, stands for."""
    known, name = meanings("rule") | meanings("column"), without_brackets(header)
    hints = [known.get(loose_key(name)), *(meaning for meaning, _ in outer_words(name, known))]
    hints += ["step_number"] * has_word("step_number", name)
    return [hint for hint in hints if hint]


def _tables_of(meaning: str) -> str:
    kinds = (_TABLE_NAMES.get(kind, spoken(kind)) for kind in declared()[meaning].tables)
    return f"a table of {' or '.join(kinds)}"


def _advice(table: Table, column: int, contents: str) -> str:
    header, own = table.headers[column], columns_of(table.kind)
    hints = _hinted(header)
    if "quantity" in hints and table.kind == "long" and "time" in table.roles:
        time = table.roles["time"]
        unit = f" ({table.unit_of(time)})" * bool(table.unit_of(time))
        flag = column_flag(table.headers[time], "time_a_piece" + unit)
        if not table.columns_for("quantity"):
            flag += " " + column_flag(header, "quantity")
        piece = "the base quantity" if table.columns_for("base_quantity") else "one piece"
        return f"if the time is for {piece}, add {flag}"
    plain = meanings("column").get(
        key := loose_key(without_brackets(header)), meanings("rule").get(key)
    )
    if plain in own and plain not in table.roles and own[plain].type == "yes or no":
        return "to have it read, give yes or no in each row"
    if plain and plain not in (*own, "ready", "product"):
        return f"to have it read, move it to {_tables_of(plain)}"
    for meaning in (*hints, *["release"] * ("ready" in hints), *_LIKELIEST[contents]):
        fits = meaning in own and own[meaning].type in _TYPES[contents]
        if fits and _would_be_read(table, column, meaning):
            units = filter(None, map(table.unit_of, table.roles.values()))
            is_bare = own[meaning].type == "duration" and not table.unit_of(column)
            unit = next((f" ({unit})" for unit in units if is_bare), "")
            return f"if it means {spoken(meaning)!r}, add {column_flag(header, meaning + unit)}"
    return "it seems to mean nothing that this table can have"


def warn_of_unused(table: Table, unread: Iterable[str] = ()) -> None:
    """Of the columns with no meaning in this kind of table, or with one of the `unread` ones."""
    used = columns_of(table.kind).keys() - unread
    unused = {at for role, at in table.roles.items() if role not in used}.union(table.others)
    unused = unused - table.taken_for.keys()
    table.left_out.update(unused)
    table.roles = {role: at for role, at in table.roles.items() if at not in unused}
    rest, singled_out = [], 0
    for at in sorted(unused):
        contents = _contents(list(itertools.islice(table.texts(at), _SAMPLE)))
        if contents is None or singled_out == _MOST_SINGLED_OUT:
            rest.append(table.headers[at])
            continue
        singled_out += 1
        doubt(
            f"{table.place(table.header_index, at)}: ignored, though it holds {contents}; "
            f"{_advice(table, at, contents)}; to leave it out, add "
            f"{column_flag(table.headers[at], 'ignore')}"
        )
    if rest:
        doubt(
            f"{table.sheet.place()}: ignored the {'rows' if table.sheet.is_turned else 'columns'} "
            f"{', '.join(map(shown, rest[:12]))}; confirm that for each, as in "
            f"{column_flag(rest[0], 'ignore')}"
        )


def require_effect(tables: Iterable[Table]) -> None:
    """A meaning that the user gave must have been read in some table."""
    idle, read = {}, set()
    for table in (own for each in tables for own in (each.turned_from, each) if own):
        for at, meaning in table.stated.items():
            if at in table.readings():
                read.add(loose_key(table.headers[at]))
            else:
                idle[loose_key(table.headers[at])] = table, at, meaning
    for table, at, meaning in (idle[key] for key in idle.keys() - read):
        column = declared()[meaning]
        why = f"it belongs in {_tables_of(meaning)}"
        if table.kind in column.tables:
            why = "nothing else in these tables needs it"
        raise InputError(
            f"{table.place(table.header_index, at)} has no effect as the {spoken(meaning)}, since "
            f"{why}; give it another meaning, or {column_flag(table.headers[at], 'ignore')}"
        )
