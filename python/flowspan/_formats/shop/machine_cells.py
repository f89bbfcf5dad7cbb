"""Cells that stand for several machines: a list of them, or their number."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from functools import cache

from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.tables.table import Table
from flowspan._formats.words import has_word, is_word, meaning_of, means_any, spellings
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_MACHINES

_BRACKETS = ("[]", "{}")
_SERIAL = re.compile(r"(.*?)(?:[0-9]+|(?<=[ _-])[A-Z]|[一二三四五六七八九])(号機?|号机|호기?)?")


def _between(words: str) -> str:
    """Scripts without spaces need none around the word."""
    return "|".join(
        rf"\s{re.escape(word)}\s" if word < "\u0530" else word for word in spellings(words)
    )


@cache
def _gaps() -> tuple[re.Pattern[str], ...]:
    """The plainest comes first."""
    plain = rf"\s*(?:,?(?:{_between('or')})|[,;|\n、\uff0c\uff1b])\s*"
    return re.compile(plain), re.compile(r"\s*/\s*"), re.compile(r"\s+")


def _parts(gap: re.Pattern[str], text: str) -> list[str]:
    inner = text[1:-1] if text[0] + text[-1] in _BRACKETS else text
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

    def is_known(name: str) -> bool:
        return folded(name) in known or bool(draft.machines_named(name))

    names = _range(text) or _listed(text, is_known, is_list_column)
    if names and not draft.has_own_form():
        return names
    if len(names) > 1 or _may_be_several(text, is_known):
        draft.doubt(
            f"{place}: {shown(text)} is read as the name of one machine; "
            "if any of several will do, give each a row"
        )
    return [text]


def _range(text: str) -> list[str]:
    """Such as "C1 to C3". A dash is too common within names."""
    form = rf"(\D*)([0-9]{{1,6}})(?:{_between('through')}| ?\.\.\.? ?)\s*\1([0-9]{{1,6}})"
    match = re.fullmatch(form, text)
    if not match or not 0 < int(match[3]) - int(match[2]) < MAX_MACHINES:
        return []
    numbers = range(int(match[2]), int(match[3]) + 1)
    return [match[1] + str(number).zfill(len(match[2])) for number in numbers]


def _listed(text: str, is_known: Callable[[str], bool], is_list_column: bool) -> list[str]:
    """Empty unless the text is plainly a list."""
    if re.fullmatch(r"\([^()]*,[^()]*\)", text):
        text = f"[{text[1:-1]}]"
    for gap in _gaps():
        names, is_plain = _parts(gap, text), gap is _gaps()[0]
        if names and names != [text] and all(map(is_known, names)):
            return names
        if len(names) < 2:
            continue
        if _are_a_series(names) and (is_plain or not names[0].isdigit()):
            return names
        # In "Saw, big" the second part describes the first.
        are_peers = any(map(is_known, names)) and len({name[0].isupper() for name in names}) == 1
        if is_plain and (is_list_column or are_peers or text[0] + text[-1] in _BRACKETS):
            return names
        if are_peers and all(map(str.isdigit, text.split())):
            return names
    return []


def _may_be_several(text: str, is_known: Callable[[str], bool]) -> bool:
    joined = re.split(rf" ?[-+&/~\u2013\u301c] ?|{_between('and')}|{_between('through')}", text)
    is_joined = len(joined) > 1 and (
        (_are_a_series(joined) and not text[0].isdigit())
        or ("-" not in text and any(map(is_known, joined)))
        or ("/" in text and min(map(len, joined)) > 2 and not joined[-1][-1].isdigit())
    )
    # Whatever word joins them: "C1 lub C2", and "Saw eller Laser" beside both.
    words, stems = re.findall(r"\w+", text), re.findall("([A-Za-z]+) ?[0-9]+", text)
    has_two = len(set(stems)) < len(stems) or (
        " " in text and len(set(filter(is_known, words))) > 1
    )
    is_vague = means_any(text) or has_word("vague", text) or not words
    are_numbers = len(words) > 1 and all(map(str.isdigit, text.split()))
    return is_joined or has_two or is_vague or are_numbers or len(_parts(_gaps()[0], text)) > 1


def listed_machines(draft: Draft, place: str, stage: str, text: str) -> list[Spot]:
    """The known machines that a row speaks of. A blank or `*` means all of them."""
    if means_any(stage) and draft.stages.get(stage) is None:
        stage = ""
    if not text or (means_any(text) and not draft.machines_named(text)):
        return draft.find_machines(place, stage, "")
    names = machine_list(draft, place, text, ())
    return [at for name in names for at in draft.find_machines(place, stage, name)]


def _number_of(count: str) -> str:
    """Gives "2" for "2 machines" and for "2.0"."""
    match = re.fullmatch(r"([0-9]+)(?:[.,]0| ?[台대]| (\w+))", count)
    is_count = match and (not match[2] or meaning_of("column", match[2]) == "machine")
    return match[1] if match and is_count else count


def holds_counts(draft: Draft, table: Table, pairs: Iterable[tuple[str, str]]) -> bool:
    """Whether a column of machines has one number for each stage, and that is how many it has."""
    pairs = list(dict.fromkeys(pairs))
    numbers = ["999" if is_unlimited(text) else _number_of(text) for _, text in pairs]
    if (
        len({folded(stage) for stage, _ in pairs}) < len(pairs)
        or not all(re.fullmatch("[1-9][0-9]{0,2}", text) for text in numbers)
        or set(numbers) <= {"1"}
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


def is_unlimited(text: str) -> bool:
    return text == "\u221e" or is_word("unlimited", text)


def counted_machines(draft: Draft, place: str, stage: str, text: str) -> list[str]:
    if is_unlimited(text):
        draft.unlimited.add(folded(stage))
        return [f"{stage} 1"]  # The others follow once the jobs are known.
    count = _number_of(text)
    if not re.fullmatch("[0-9]{1,4}", count) or not 0 < int(count) <= MAX_MACHINES:
        raise InputError(
            f"{place} is {shown(text)}; give a number of machines from 1 to {MAX_MACHINES:,}, "
            "or 'unlimited'"
        )
    return [stage] if int(count) == 1 else [f"{stage} {number + 1}" for number in range(int(count))]
