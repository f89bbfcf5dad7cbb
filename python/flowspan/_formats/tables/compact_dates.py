"""Dates that are written as bare digits, such as 20270105."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime

from flowspan._model.errors import InputError, shown

_CLOCKS = {0: "", 2: "%H", 4: "%H%M", 6: "%H%M%S"}
_SURE = (8, 12, 14)
_NO_DATE = (0, 17530101, 19000101, 99991231)
"""As exports write it."""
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
    place: str, numbers: Collection[float], start: datetime | None
) -> dict[float, datetime]:
    """For a column of them. Empty for plain numbers, and an error where that is open."""
    numbers = [number for number in numbers if number not in _NO_DATE]
    texts = [str(int(number)) for number in numbers if number % 1 == 0 and 1e4 < number < 1e14]
    if 2 * len(texts) < len(numbers) or not texts:
        return {}
    return {float(text): date for text, date in _read(place, texts, len(numbers), start).items()}


def _read(place: str, texts: list[str], count: int, start: datetime | None) -> dict[str, datetime]:
    sure: dict[str, datetime] = {}
    for text in (text for text in texts if len(text) in _SURE and text.startswith("20")):
        sure |= _dates([text], "%Y%m%d", range(2000, 2100)) or {}
    if len(sure) == count:
        return sure
    if 2 * len(sure) >= count:
        odd = next((shown(text) for text in texts if text not in sure), "a number")
        raise InputError(f"{place} has dates, and {odd}, which is none; mend it, or leave it blank")
    if len(texts) < count or max(map(len, texts)) < 6:
        return {}
    # A spreadsheet drops the 0 of a day that comes first.
    texts = [text.zfill(len(text) + len(text) % 2) for text in texts]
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
