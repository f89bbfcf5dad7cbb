"""Headers that relate time to quantity, such as "min/100" and "kg/h"."""

from __future__ import annotations

import re
from typing import NamedTuple

from flowspan._formats.columns import TIMINGS
from flowspan._formats.options import unit_named
from flowspan._formats.tables.headers import split_unit
from flowspan._formats.words import is_word, meaning_of

FACTOR = re.compile(r"[0-9]{2}|\bk\b|thousand|hundred|dozen|[천千万]", re.IGNORECASE)
_PER = r"(?: ?/ ?|[ _](?:per|an?|je|pro|par|por)[ _])"
_WORD = r"[^\W\d_]+"
_RATIO = re.compile(rf"(^|[(\[ _])({_WORD})\.?{_PER}({_WORD})\.?[)\]]?$")
_BASE = re.compile(rf"({_PER})(1[., ]000|[1-9][0-9]{{0,5}})(?![0-9.,]) ?({_WORD})?")


class Ratio(NamedTuple):
    role: str
    unit: str
    measure: str
    """Of quantity, and empty for pieces."""


def base_quantity_in(header: str) -> tuple[str, int]:
    """Gives ("min/pc", 100) for "min/100" and for "min/100 pcs"."""
    if match := _BASE.search(header):
        plain = f"{header[: match.start()]}{match[1]}{match[3] or 'pc'}{header[match.end() :]}"
        if not unit_named(match[3] or ""):
            return plain, int(re.sub(r"\D", "", match[2]))
    return header, 1


def ratio_in(header: str) -> Ratio | None:
    """Such as "seconds a piece", "Run time (min/pc)" and "kg/h". A bare m may be metres."""
    match = _RATIO.search(header)
    if match is None or "m" in map(str.lower, match.groups()):
        return None
    for role, time, amount in (("time_a_piece", 2, 3), ("pieces_an_hour", 3, 2)):
        word = match[amount]
        if unit := unit_named(match[time]):
            if is_word("piece", word):
                return Ratio(role, unit, "")
            is_measure = is_word("goods", word) or (match[1] in ("(", "[") and not unit_named(word))
            if is_measure and not is_word("no_goods", word):
                return Ratio(role, unit, word)
    return None


def unit_in_cell(text: str) -> str | None:
    """Such as "H" and "min/pc"."""
    ratio = ratio_in(text)
    return ratio.unit if ratio and ratio.role == "time_a_piece" else unit_named(text.rstrip("."))


def timing_in(header: str) -> str | None:
    """The role of a column of times or rates, whatever its brackets hold."""
    header, base = base_quantity_in(header)
    if ratio := ratio_in(header):
        words = re.findall(_WORD, _RATIO.sub("", header))
        return ratio.role if all(is_word("run", word) or word == "k" for word in words) else None
    name = re.split(r"[(\[\uff08]", split_unit(header)[0])[0]
    if base != 1 and meaning_of("column", re.split(_PER, name)[0]) == "time":
        return "time_a_piece"
    role = meaning_of("rule", name)
    return role if role in TIMINGS else None
