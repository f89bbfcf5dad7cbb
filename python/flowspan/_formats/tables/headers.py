"""What a header means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from flowspan._formats.columns import TIMINGS, declared, spoken
from flowspan._formats.options import unit_named
from flowspan._formats.words import first_meanings, is_word, meaning_of, strict_key
from flowspan._model.clock import date_text
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.exact import as_text

_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_BRACKETED = re.compile(r"\s*[(\[\uff08\u3010]\s*(\w+)\.?\s*[)\]\uff09\u3011]\s*$")
_TRAILING_UNIT = re.compile(r"(?: in |_)(seconds|minutes|mins?|hours|days)$", re.IGNORECASE)
_LAST_WORD = re.compile(r"(?: in | en | em |\s*[/_ ]\s*)([^\W_]+)\.?$")
_NUMBER = re.compile(r"[0-9][0-9.,:]*")
NAMES_A_CLOCK = re.compile("h:mm|mm:ss", re.IGNORECASE)
_CLOCK_FORM = re.compile(r"\s*[(\[](h?h:mm(:ss)?|mm:ss)[)\]]$", re.IGNORECASE)
_TIMED = ("time", "setup", "release", "due", "ready")
IGNORED = "ignore"


def text_of(cell: Any) -> str:
    """A cell as a name: 7.0 is "7", and "007" stays as it is."""
    if isinstance(cell, str):
        return (
            cell.strip()
            if cell.isascii()
            else unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).strip())
        )
    if isinstance(cell, float) and cell - cell == 0:
        return as_text(cell)
    if isinstance(cell, datetime):
        return date_text(cell)
    return "" if cell is None else str(cell)


def key_of(header: Any) -> str:
    return strict_key(text_of(header))


def is_number(cell: Any) -> bool:
    return _NUMBER.fullmatch(text_of(cell)) is not None


def split_unit(header: str) -> tuple[str, str | None]:
    """Gives ("Time", "minutes") for "Time (min)", "Time_min" and "Time in minutes"."""
    if header.lower() in ("minutes", "hours"):
        return header, header.lower()
    if clock := _CLOCK_FORM.search(header):
        return header[: clock.start()], None
    stated = _BRACKETED.search(header) or _TRAILING_UNIT.search(header)
    unit = stated and not is_word("unclear_unit", stated[1]) and unit_named(stated[1])
    return (header[: stated.start()], unit) if stated and unit else (header, None)


def split_any_unit(header: str) -> tuple[str, str | None]:
    """After a word for a time, a unit may also be given as in "Time/min" or "Zeit (Std)"."""
    stated = _BRACKETED.search(header) or _LAST_WORD.search(header)
    if stated and not re.fullmatch("[A-Z]|[Dd]ay", stated[1]) and (unit := unit_named(stated[1])):
        name = header[: stated.start()]
        may_be_machine = name.isascii() and re.search("/(.|[^ -~]+)$", header)  # "Release/h"
        if meaning_of("column", name) in (("time",) if may_be_machine else _TIMED):
            return name, unit
    return split_unit(header)


def unit_within(header: str) -> str | None:
    """For a column known to hold times: "hour", "ProcHours" and "hours per lot" say hours."""
    if unit_named(header) and (header.isascii() or meaning_of("column", header) != "time"):
        return None if len(header) == 1 and header.isupper() else unit_named(header)
    if is_word("measure", header.partition("/")[0]):
        return None  # A rate, such as "pcs/h".
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+|[^\W\d_]+", header)
    for word in reversed(words):
        is_minimum = word.lower() == "min" and word is not words[-1]
        is_plain = word.isascii() and (len(word) > 1 or (word == "h" and word is words[-1]))
        if is_plain and not is_minimum and not is_word("unclear_unit", word) and unit_named(word):
            return unit_named(word)
    return None


def bracketed(header: str) -> str:
    match = re.search(r"[(\[\uff08]\s*(.*?)\.?\s*[)\]\uff09]", header)
    return match[1] if match else ""


def without_brackets(header: str) -> str:
    """Gives "Size" for "Size (kg)"."""
    return _BRACKETED.sub("", split_unit(header)[0])


def _meaning_named(text: str) -> tuple[str | None, str | None]:
    """And its unit, as in "time a piece (s)"."""
    if text == IGNORED or text.replace(" ", "_") in declared():
        return text.replace(" ", "_"), None
    if is_word("step_number", text):
        return "step_number", None
    name, unit = split_unit(text)
    meaning = meaning_of("rule", name) or meaning_of("column", name)
    return (
        (meaning, unit) if meaning and (declared()[meaning].is_timed or not unit) else (None, None)
    )


class Vocabulary:
    """The usual spellings, and the user's own, which may be given either way round."""

    def __init__(self, columns: Mapping[str, str | None] | None) -> None:
        self._own: dict[str, str] = {}
        self._unseen: dict[str, str] = {}
        self._units: dict[str, str] = {}
        self._clock_forms: dict[str, str] = {}
        roles = [*(role for role, column in declared().items() if column.everywhere), IGNORED]
        for header, meaning in (columns or {}).items():
            role = IGNORED if meaning is None else str(meaning).strip().lower()
            word = str(header).strip().lower()
            # "count" is a common header too, and only a column of machines can be taken for one.
            is_reversed = role not in roles or (role == "count" and word != "machine")
            is_retold = word in ("time", "setup") and _meaning_named(role)[0] in TIMINGS
            if word in roles and is_reversed and not is_retold:
                header, role = str(meaning), word
            named, unit = _meaning_named(role)
            if named is None:
                remedy = suggestion(role, [*map(spoken, declared()), IGNORED])
                raise InputError(f"columns: {shown(meaning)} is no meaning; {remedy}")
            self._own[key_of(header)], self._unseen[key_of(header)] = named, header
            if clock := _CLOCK_FORM.search(role):
                self._clock_forms[key_of(header)] = clock[0]
            if unit:
                self._units[key_of(header)] = unit

    def with_clock_form(self, header: str) -> str:
        """As if it were headed so."""
        form = self._clock_forms.get(key_of(header))
        return split_unit(header)[0] + form if form else header

    def stated_unit(self, header: str) -> str | None:
        return self._units.get(key_of(header))

    def is_own(self, header: Any) -> bool:
        return key_of(header) in self._own

    def meaning(self, header: Any) -> str | None:
        """By the user's word, or by the words that come first."""
        if self.is_own(header):
            self._unseen.pop(key_of(header), None)
            return self._own[key_of(header)]
        return first_meanings("column").get(key_of(split_unit(text_of(header))[0]))

    def further_meaning(self, header: Any) -> str | None:
        """In any language."""
        return self.meaning(header) or meaning_of("column", split_any_unit(text_of(header))[0])

    def names_jobs(self, header: Any) -> bool:
        return self.meaning(header) == "job"

    def score(self, row: Sequence[Any]) -> int:
        """How much a row looks like a header. Beside numbers a short word is rather a name."""
        meaning = self.meaning if any(map(is_number, row[:2000])) else self.further_meaning
        words = (cell for cell in row[:2000] if isinstance(cell, str))
        return len({meaning(word) for word in words if len(word) > 1 or self.is_own(word)} - {None})

    def require_all_seen(self) -> None:
        for header in self._unseen.values():
            raise InputError(f"columns: no table has a column {shown(header)}; check its spelling")
