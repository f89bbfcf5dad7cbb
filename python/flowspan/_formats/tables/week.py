"""Days of the week and times of day, as planners write them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from flowspan._formats.tables.notation import length_in, normal, with_am_or_pm
from flowspan._formats.words import meaning_of
from flowspan._model.errors import InputError, shown

DAY, WEEK = timedelta(days=1), timedelta(days=7)
_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_RANGES = {
    **dict.fromkeys(("weekdays", "평일"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends", "주말"), "sat-sun"),
}
_TIME_OF_DAY = re.compile(
    r"(?:(1 day),? )?([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.?m\.?)?"
)


def weekdays(place: str, text: str) -> set[int]:
    """Monday is 0. A range may run over the weekend, as "Sun-Thu" does."""
    words = " ".join(text.lower().replace(".", "").split())
    words = re.sub(r" ?[-~\u2013\u2014\u301c至到] ?| (?:to|through|bis|a|à|au) ", "-", words)
    days: set[int] = set()
    for part in re.split(r",? and |[,;/&+、 ]+", words.strip(",; ")):
        ends = [int(meaning_of("day", name) or -1) for name in _RANGES.get(part, part).split("-")]
        if -1 in ends or len(ends) > 2 or len(set(ends)) < len(ends):
            raise InputError(
                f"{place} is {shown(text)}; give days such as 'Mon-Fri', 'Sat, Sun' or 'daily', "
                "or a date"
            )
        days.update((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def weekdays_text(days: Iterable[int]) -> str:
    parts = []
    for _, run in itertools.groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0]):
        names = [_NAMES[day] for _, day in run]
        parts += names if len(names) < 3 else [f"{names[0]}-{names[-1]}"]
    return ", ".join(parts)


def time_of_day(place: str, cell: Any) -> timedelta:
    """The time since midnight, up to 24:00."""
    length = _since_midnight(cell)
    if length is None or not timedelta(0) <= length <= DAY:
        found = shown(normal(cell)) if normal(cell) else "blank"
        raise InputError(f"{place} is {found}; give a time of day from 00:00 to 24:00")
    # A spreadsheet's fraction of a day may fall just short of the second.
    return timedelta(seconds=round(length.total_seconds()))


def _since_midnight(cell: Any) -> timedelta | None:
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return datetime.combine(date.min, cell, None) - datetime.min
    if isinstance(cell, date):
        return length_in(cell)
    text = with_am_or_pm(normal(cell)).lower()
    match = _TIME_OF_DAY.fullmatch("24:00" if text == "pt24h00m00s" else text)
    if match is None or not (match[3] or match[5]):
        return None  # A bare number could be hours, the plan's unit, or a fraction of a day.
    hours, minutes, seconds = (int(part or 0) for part in match.group(2, 3, 4))
    if match[5]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[5] == "p")
    return timedelta(days=bool(match[1]), hours=hours, minutes=minutes, seconds=seconds)


def time_of_day_text(length: timedelta) -> str:
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
