"""Numbers and dates written as text, in whichever country's way."""

from __future__ import annotations

import contextlib
import re
import unicodedata
import warnings
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from flowspan._formats.options import Options, unit_named
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.table import Table
from flowspan._model.errors import InputError, shown
from flowspan._model.frames import is_null
from flowspan._model.sizes import UNIT_SECONDS

_GROUPED = {
    ".": re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}([, '][0-9]{3})+)?(\.[0-9]*)?([eE][+-]?[0-9]+)?"),
    ",": re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}([. '][0-9]{3})+)?(,[0-9]*)?([eE][+-]?[0-9]+)?"),
}
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([/.-]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
_WITH_UNIT = re.compile(r"([0-9.,]+) ?([^\W0-9]+) ?")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?")
_ISO_LENGTH = re.compile(
    r"p(?=.*t)(?:([0-9]+)d)?t(?=.)(?:([0-9]+)h)?(?:([0-9]+)m)?(?:([0-9]+(?:\.[0-9]+)?)s)?"
)
_DAYS_END = re.compile(r"(?<=[ T])24:00(:00)?$")


def length_in(cell: date) -> timedelta | None:
    """A cell formatted h:mm that holds 24 hours or more arrives as a date in 1900 or 1904."""
    if cell.year > 1905:
        return None
    moment = datetime.combine(cell, cell.time() if isinstance(cell, datetime) else time())
    if cell.year >= 1904:
        return moment - datetime(1904, 1, 1)
    # Spreadsheets count a 29 February 1900 that never was.
    return moment - datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def normal(cell: Any) -> str:
    text = text_of(cell)
    return (
        text
        if text.isascii()
        else unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    )


def with_am_or_pm(text: str) -> str:
    """From the Korean, Chinese and Japanese words, which come before the time."""
    text = re.sub(r"(?:오전|上午|午前) ?([0-9:]+)", r"\1 AM", text)
    return re.sub(r"(?:오후|下午|午後) ?([0-9:]+)", r"\1 PM", text)


def has_no_time(text: str) -> bool:
    """Whether it is a date and no more."""
    text = normal(text)
    if ":" in text or number_readings(text):
        return False
    if _ISO_DATE.fullmatch(text):
        return True
    return all(
        (found := _parsed(_in_plain_words(text), datetime(2000, 1, 1, hour), False)) is not None
        and found.hour == hour
        and found.year != 2000
        for hour in (1, 2)
    )


def _in_plain_words(text: str) -> str:
    """Korean, Chinese and Japanese dates, as dateutil reads them."""
    text = re.sub(
        r"(\d+)[년年] ?(\d+)[월月] ?(\d+)[일日]|(\d{4})\. ?(\d+)\. ?(\d+)\.?",
        lambda m: "-".join(filter(None, m.groups())) + " ",
        text[:80],
    )
    return with_am_or_pm(text)


def _parsed(text: str, default: datetime, day_first: bool) -> datetime | None:
    from dateutil import parser

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return parser.parse(text, default=default, dayfirst=day_first)
    except (ValueError, ArithmeticError, Warning):
        return None


def number_readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that fits."""
    return {
        mark: float(re.sub("[ ',]" if mark == "." else "[ '.]", "", text).replace(",", "."))
        for mark, pattern in _GROUPED.items()
        if pattern.fullmatch(text) and re.match(r"[+-]?[.,]?[0-9]", text)
    }


class Notation:
    """Where one cell is ambiguous, the tables' other cells may settle it."""

    def __init__(self, tables: list[Table], options: Options) -> None:
        self._tables, self._options = tables, options
        self._marks: dict[int, set[str]] = {}
        self.start: datetime | None = None
        if options.plan_start is not None:
            self.start = self.moment("plan_start", options.plan_start)

    def _texts(self, table: Table) -> Iterable[str]:
        names = ("job", "product", "stage", "machine", "family", "exact")
        unread = {table.roles.get(role) for role in names}
        unread.update(table.others if table.roles.keys() & {"time", "product"} else ())
        rows = table.sheet.rows[table.header_index + 1 :]
        cells = (cell for row in rows for at, cell in enumerate(row) if at not in unread)
        return (normal(cell) for cell in cells if isinstance(cell, str))

    def _decimal_mark(self, table: Table, text: str) -> str | None:
        if id(table) not in self._marks:
            readings = map(number_readings, set(self._texts(table)))
            self._marks[id(table)] = {
                mark for found in readings if len(found) == 1 for mark in found
            }
        marks = self._marks[id(table)]
        if len(marks) == 1:
            return next(iter(marks))
        usual = "," if table.sheet.delimiter == ";" else "."
        return usual if usual in text and not marks else None

    def number(self, table: Table, place: str, text: str) -> float | None:
        readings, mark = number_readings(text), self._options.decimal
        if mark is None and len(set(readings.values())) > 1:
            mark = self._decimal_mark(table, text)
            if mark is None:
                raise InputError(
                    f"{place}: {shown(text)} could be {readings['.']:g} or {readings[',']:g}; "
                    "state the decimal mark (--decimal . or --decimal ,)"
                )
        return readings.get(mark) if mark else next(iter(readings.values()), None)

    @cached_property
    def _day_first(self) -> bool | None:
        if self._options.day_first is not None:
            return self._options.day_first
        found = [
            m for table in self._tables for m in map(_DAY_AND_MONTH.match, self._texts(table)) if m
        ]
        hints = {int(m[1]) > 12 for m in found if max(int(m[1]), int(m[3])) > 12}
        return hints.pop() if len(hints) == 1 else None

    def moment(self, place: str, cell: Any) -> datetime:
        value = cell if isinstance(cell, date) else self.date_in(place, normal(cell))
        if value is None or is_null(value):
            raise InputError(f"{place} is {shown(cell)}; give a date such as 2027-01-04 08:00")
        if not isinstance(value, datetime):
            return datetime.combine(value, time())
        if value.tzinfo is not None:
            raise InputError(f"{place} has a time zone; give the shop's local time without one")
        return datetime.combine(value.date(), value.time())

    def date_in(self, place: str, text: str) -> datetime | None:
        if _DAYS_END.search(text):
            day = self.date_in(place, _DAYS_END.sub("00:00", text))
            return day + timedelta(days=1) if day and day.year < 9999 else None
        if _ISO_DATE.fullmatch(text):
            with contextlib.suppress(ValueError):
                return datetime.fromisoformat(text)
        text = _in_plain_words(text)
        day_first, parts = False, _DAY_AND_MONTH.match(text)
        if parts:
            first, second = int(parts[1]), int(parts[3])
            # No country writes the month first with dots.
            stated = (
                True if parts[2] == "." and self._options.day_first is None else self._day_first
            )
            if stated is None and first != second and max(first, second) <= 12:
                raise InputError(
                    f"{place}: in {shown(text)} the day and the month could be either way round; "
                    "write the year first, or say which (--day-first or --month-first)"
                )
            day_first = first > 12 if stated is None else stated
            if len(parts[4]) == 2 and self.start and abs(int(parts[4]) - self.start.year % 100) > 1:
                raise InputError(f"{place}: in {shown(text)} the year is unclear; write all of it")
            if (second if day_first else first) > 12:
                return None
        defaults = (datetime(2000, 1, 1), datetime(2004, 3, 3))
        one, other = (_parsed(text, default, day_first) for default in defaults)
        return one if one == other else None  # Otherwise a part of the date is missing.

    def with_units(self, table: Table, place: str, text: str) -> timedelta | None:
        """Such as "90 min", "1h 30m", "1h30", or "PT30H" as an ods file has it."""
        if iso := _ISO_LENGTH.fullmatch(text):
            days, hours, minutes, seconds = (float(part or 0) for part in iso.groups())
            total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
            return timedelta(seconds=total) if total < 1e12 else None
        text = re.sub(r"(?<=[0-9]h)[0-5][0-9]$", r"\g<0>min", text)
        if len(text) > 40 or _WITH_UNIT.sub("", text):
            return None
        seconds = 0.0
        for digits, word in _WITH_UNIT.findall(text):
            amount, unit = self.number(table, place, digits), unit_named(word)
            if amount is None or unit is None or amount > 1e7:
                return None
            seconds += amount * UNIT_SECONDS[unit]
        return timedelta(seconds=seconds)
