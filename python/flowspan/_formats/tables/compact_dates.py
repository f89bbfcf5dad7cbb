"""Dates that are written as bare digits, such as 20270105."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime

from flowspan._model.errors import InputError, shown

_CLOCKS = {0: "", 2: "%H", 4: "%H%M", 6: "%H%M%S"}
_SURE = (8, 12, 14)
_EPOCH_SECONDS = range(1_500_000_000, 2_500_000_000)


def _dates(texts: Collection[str], day: str, years: range) -> dict[str, datetime] | None:
    """If every one of them has this form."""
    width, found = len(day) + 2 * ("Y" in day), {}
    for text in texts:
        try:
            found[text] = datetime.strptime(text, day + _CLOCKS[len(text) - width])
        except (KeyError, ValueError):
            return None
        is_whole = found[text].strftime(day + _CLOCKS[len(text) - width]) == text
        if not is_whole or found[text].year not in years:
            return None
    return found


def compact_dates(
    place: str, texts: Collection[str], start: datetime | None
) -> dict[str, datetime]:
    """By text, for a column of them. Empty for plain numbers, and an error where that is open."""
    texts = [text for text in texts if text.strip("0")]  # An export writes no date as zeros.
    if not texts or not all(t.isascii() and t.isdigit() and 6 <= len(t) <= 14 for t in texts):
        return {}
    if all(len(t) in _SURE for t in texts) and (
        found := _dates(texts, "%Y%m%d", range(2000, 2100))
    ):
        return found
    years = range(2020, 2040) if start is None else range(start.year - 1, start.year + 3)
    forms = ("%y%m%d", "%Y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y")
    readings = {form: found for form in forms if (found := _dates(texts, form, years))}
    if start is not None and readings.keys() in ({forms[0]}, {forms[1]}):
        return next(iter(readings.values()))
    if readings or all(int(text) in _EPOCH_SECONDS for text in texts):
        raise InputError(
            f"{place}: {shown(texts[0])} may be a date or a plain time; write dates with the whole "
            "year first, as 20270105, or put the unit in the header, as in 'due (min)'"
        )
    return {}
