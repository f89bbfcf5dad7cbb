"""Cells that stand for several machines: a list of them, or their number."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word, means_any
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_MACHINES

_PLAIN_GAP = re.compile(r"\s*(?:[,;|\n、\uff0c\uff1b]|\s(?:or|oder|ou)\s)\s*")
_ANY_GAP = (_PLAIN_GAP, re.compile(r"\s*/\s*"), re.compile(r"\s+"))
_SERIAL = re.compile(r"(.*?)(?:[0-9]+|(?<=[ _-])[A-Z]|[一二三四五六七八九])(号機?|号机|호기?)?")


def _parts(gap: re.Pattern[str], text: str) -> list[str]:
    inner = text[1:-1] if text[0] + text[-1] in ("[]", "{}") else text
    return [name for part in gap.split(inner) if (name := part.strip("'\" "))]


def _are_a_series(names: list[str]) -> bool:
    stems = {match and match[1].casefold() for match in map(_SERIAL.fullmatch, names)}
    return len(stems) == 1 and None not in stems


def machine_list(
    draft: Draft, place: str, text: str, known: Collection[str], is_list_column: bool = False
) -> list[str]:
    """The names in a cell. It is split if its parts are `known` (folded), or plainly machines."""
    if draft.is_as_written or draft.machines_named(text):
        return [text]
    for gap in _ANY_GAP:
        names = _parts(gap, text)
        is_plain = gap is _PLAIN_GAP
        if is_plain and names and text[0] + text[-1] in ("[]", "{}") and len(names) > 1:
            return names
        are_known = all(folded(name) in known or draft.machines_named(name) for name in names)
        if names and names != [text] and are_known:
            return names
        is_series = _are_a_series(names) and (is_plain or not names[0].isdigit())
        if len(names) > 1 and (is_series or (is_plain and is_list_column)):
            return names
    joined = re.split(r" ?[-+&/~] ?", text)
    if (
        means_any(text)
        or len(_parts(_PLAIN_GAP, text)) > 1
        or (len(joined) > 1 and _are_a_series(joined) and not text[0].isdigit())
    ):
        draft.doubt(
            f"{place}: {shown(text)} is read as the name of one machine; "
            "if any of several will do, give each a row"
        )
    return [text]


def listed_machines(draft: Draft, place: str, stage: str, text: str) -> list[Spot]:
    """The known machines that a row speaks of. A blank or `*` means all of them."""
    if means_any(stage) and draft.stages.get(stage) is None:
        stage = ""
    if not text or (means_any(text) and not draft.machines_named(text)):
        return draft.find_machines(place, stage, "")
    names = machine_list(draft, place, text, ())
    return [at for name in names for at in draft.find_machines(place, stage, name)]


def holds_counts(draft: Draft, table: Table, pairs: Iterable[tuple[str, str]]) -> bool:
    """Whether a column of machines has one number for each stage, and that is how many it has."""
    pairs = list(dict.fromkeys(pairs))
    numbers = [text for _, text in pairs]
    if (
        len({folded(stage) for stage, _ in pairs}) < len(pairs)
        or not all(re.fullmatch("[1-9][0-9]{0,2}", text) for text in numbers)
        or set(numbers) == {"1"}
    ):
        return False
    column = table.roles["machine"]
    is_plural, are_distinct = (
        is_word("machines", table.headers[column]),
        len(set(numbers)) == len(pairs),
    )
    is_numbering = numbers == [str(number + 1) for number in range(len(numbers))]
    is_count = is_plural and not (is_numbering and "time" in table.roles)
    if (are_distinct and is_plural) or not (is_plural or "time" in table.roles):
        taken = "how many machines a stage has" if is_count else "the name of a stage's one machine"
        draft.doubt(
            f"{table.place(table.header_index, column)}: {shown(max(numbers, key=int))} is taken "
            f"for {taken}; head counts 'machine count', and give names such as M1"
        )
    return is_count


def counted_machines(place: str, stage: str, count: str) -> list[str]:
    if (
        not re.fullmatch(r"[0-9]{1,4}([.,]0)?", count)
        or not 0 < (n := int(re.split("[.,]", count)[0])) <= MAX_MACHINES
    ):
        raise InputError(
            f"{place} is {shown(count)}; give a number of machines from 1 to {MAX_MACHINES:,}"
        )
    return [stage] if n == 1 else [f"{stage} {number + 1}" for number in range(n)]
