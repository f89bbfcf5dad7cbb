"""Numbers, durations and dates, as cells hold them."""

from __future__ import annotations

import math
import re
import unicodedata
import warnings
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from flowspan._clock import in_units
from flowspan._errors import InputError, shown
from flowspan._fields import UNIT_SECONDS
from flowspan._files.headers import Table, split_unit, text_of
from flowspan._files.options import Options, unit_named

_BLANKS = {"", "-", "--", "\u2013", "\u2014", "x", "n/a", "na", "none", "null", "inf", "\\n"}
_GROUPED = {
    ".": re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}([, '][0-9]{3})+)?(\.[0-9]*)?([eE][+-]?[0-9]+)?"),
    ",": re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}([. '][0-9]{3})+)?(,[0-9]*)?([eE][+-]?[0-9]+)?"),
}
_CLOCK = re.compile(
    r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?"
)
_WITH_UNIT = re.compile(r"([0-9.,]+) ?([^\W0-9]+) ?")
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([/.-]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
_SPREADSHEET_EPOCH = datetime(1899, 12, 31)


def _normal(cell: Any) -> str:
    text = text_of(cell)
    return (
        text
        if text.isascii()
        else unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    )


def _readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that fits."""
    return {
        mark: float(re.sub("[ ',]" if mark == "." else "[ '.]", "", text).replace(",", "."))
        for mark, pattern in _GROUPED.items()
        if pattern.fullmatch(text) and re.match(r"[+-]?[.,]?[0-9]", text)
    }


class Cells:
    """Reads cells in the plan's unit. Where one is ambiguous, the others may settle it."""

    def __init__(self, tables: Iterable[Table], options: Options) -> None:
        self._tables, self._options = list(tables), options
        self._marks: dict[int, set[str]] = {}
        self._first_plain = self._first_timed = self._first_bare_time = ""
        self._dates_checked: set[tuple[int, int]] = set()
        stated = (split_unit(name)[1] for table in self._tables for name in table.headers)
        self.unit = options.time_unit or next(filter(None, stated), None)
        self.start: datetime | None = None
        if options.plan_start is not None:
            self.start = self.moment("plan_start", options.plan_start)

    def final_unit(self) -> str | None:
        """Minutes, if every time carried its own unit and none was stated."""
        if self._first_bare_time and self.unit != self._options.time_unit:
            raise InputError(
                f"{self._first_bare_time} has no unit, though another column has; "
                "state it (--time-unit minutes)"
            )
        if self.unit is None and self._first_plain and (self._first_timed or self.start):
            raise InputError(
                f"{self._first_plain} is a plain number, and beside dates or durations its unit "
                "is unknown; state it (--time-unit minutes)"
            )
        return self.unit or ("minutes" if self._first_timed or self.start else None)

    def _texts(self, table: Table) -> Iterable[str]:
        unread = {table.roles.get(role) for role in ("job", "stage", "machine", "family", "exact")}
        unread.update(table.others if "time" in table.roles else ())
        rows = table.sheet.rows[table.header_index + 1 :]
        cells = (cell for row in rows for at, cell in enumerate(row) if at not in unread)
        return (_normal(cell) for cell in cells if isinstance(cell, str))

    def _decimal_mark(self, table: Table, text: str) -> str | None:
        if id(table) not in self._marks:
            readings = map(_readings, set(self._texts(table)))
            self._marks[id(table)] = {
                mark for found in readings if len(found) == 1 for mark in found
            }
        marks = self._marks[id(table)]
        if len(marks) == 1:
            return next(iter(marks))
        usual = "," if table.sheet.delimiter == ";" else "."
        return usual if usual in text and not marks else None

    def _number(self, table: Table, place: str, text: str) -> float | None:
        readings, mark = _readings(text), self._options.decimal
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
        value = cell if isinstance(cell, date) else self._date_in(place, _normal(cell))
        if value is None:
            raise InputError(f"{place} is {shown(cell)}; give a date such as 2027-01-04 08:00")
        if not isinstance(value, datetime):
            return datetime.combine(value, time())
        if value.tzinfo is not None:
            raise InputError(f"{place} has a time zone; give the shop's local time without one")
        return datetime.combine(value.date(), value.time())

    def _date_in(self, place: str, text: str) -> datetime | None:
        from dateutil import parser

        text = re.sub(
            r"(\d+)년 ?(\d+)월 ?(\d+)일|(\d{4})\. ?(\d+)\. ?(\d+)\.?",
            lambda m: "-".join(filter(None, m.groups())),
            text[:80],
        )
        text = re.sub(
            r"오(전|후) ?([0-9:]+)", lambda m: m[2] + (" AM" if m[1] == "전" else " PM"), text
        )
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
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                defaults = (datetime(2000, 1, 1), datetime(2004, 3, 3))
                one, other = (parser.parse(text, default=d, dayfirst=day_first) for d in defaults)
        except (ValueError, ArithmeticError, Warning):
            return None
        return one if one == other else None  # Otherwise a part of the date is missing.

    def _with_units(self, table: Table, place: str, text: str) -> timedelta | None:
        """Such as "90 min" or "1h 30m"."""
        if len(text) > 40 or _WITH_UNIT.sub("", text):
            return None
        seconds = 0.0
        for digits, word in _WITH_UNIT.findall(text):
            amount, unit = self._number(table, place, digits), unit_named(word)
            if amount is None or unit is None or amount > 1e7:
                return None
            seconds += amount * UNIT_SECONDS[unit]
        return timedelta(seconds=seconds)

    def _refuse_dates_as_numbers(self, table: Table, column: int, place: str) -> None:
        """A date that has lost its format shows as 46391.5, and some people type 20270104."""
        if (
            self.start is None
            or self.unit == "seconds"
            or (id(table), column) in self._dates_checked
        ):
            return
        self._dates_checked.add((id(table), column))
        serial, year = (self.start - _SPREADSHEET_EPOCH).days + 1, self.start.year
        texts = (_normal(row[column]) for _, row in table.rows())
        numbers = [min(found.values()) for found in map(_readings, texts) if found]
        if all(
            -60 < number - serial < 400 or 0 <= number // 10_000 - year <= 1 for number in numbers
        ):
            raise InputError(
                f"{place} is perhaps a date that has lost its format; "
                "write it as 2027-01-04 08:00, or with a unit as in '90 min'"
            )

    def _parsed(
        self, table: Table, place: str, cell: Any
    ) -> float | timedelta | time | date | None:
        if isinstance(cell, date | time | timedelta):
            if isinstance(cell, date) and cell.year <= 1900:
                return self.moment(place, cell) - _SPREADSHEET_EPOCH
            return cell
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return None if cell == math.inf else float(cell)
        text = _normal(cell).lower()
        if text in _BLANKS:
            return None
        if (number := self._number(table, place, text)) is not None:
            return number
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes, seconds = (
                float((part or "0").replace(",", ".")) for part in clock.groups()
            )
            return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        if (length := self._with_units(table, place, text)) is not None:
            return length
        if value := self._date_in(place, _normal(cell)):
            return value
        if text == "#formula error":
            raise InputError(
                f"{place} has a formula with an error or no saved result; mend it, and save"
            )
        raise InputError(f"{place} is {shown(cell)}; give a number, a duration or a date")

    def value(
        self, table: Table, index: int, row: list[Any], column: int, kind: str
    ) -> float | None:
        """x"""
        cell = row[column]
        if cell is None or cell == "":
            return None
        if type(cell) is str and len(cell) < 16 and cell.isascii() and cell.isdigit():
            cell = float(cell)
        if type(cell) is float and 0 <= cell < 2**53 and self._first_plain and not self.unit:
            return cell
        place = table.place(index, column)
        value = self._parsed(table, place, cell)
        if isinstance(value, float):
            if not 0 <= value < 2**53:
                raise InputError(f"{place} is {shown(cell)}; give a number from 0 to 9e15")
            if kind == "number":
                return value
            self._first_plain = self._first_plain or place
            own = split_unit(table.headers[column])[1]
            if kind != "duration" and not own:
                self._refuse_dates_as_numbers(table, column, place)
            elif not own and "job" in table.roles:
                self._first_bare_time = self._first_bare_time or place
            return (
                value * UNIT_SECONDS[own] / UNIT_SECONDS[self.unit] if own and self.unit else value
            )
        if value is None:
            return None
        if kind == "number" or (kind == "duration" and isinstance(value, date)):
            raise InputError(f"{place} is {shown(text_of(cell))}; give a {kind}")
        if "mm:ss" in table.headers[column].lower().replace("h:mm:ss", "") and isinstance(
            cell, str
        ):
            value = self._length(place, value, kind) / (60 if cell.count(":") == 1 else 1)
        self._first_timed = self._first_timed or place
        is_delay = isinstance(cell, str) and ":" not in cell
        return in_units(self._length(place, value, kind, is_delay), self.unit or "minutes")

    def _length(
        self, place: str, value: timedelta | time | date, kind: str, is_delay: bool = False
    ) -> timedelta:
        if isinstance(value, date):
            if self.start is None:
                raise InputError(
                    f"{place} is a date, so the plan needs a start; "
                    "state it (--plan-start '2027-01-04 08:00')"
                )
            return self.moment(place, value) - self.start
        length = (
            datetime.combine(date.min, value, None) - datetime.min
            if isinstance(value, time)
            else value
        )
        if length < timedelta(0):
            raise InputError(f"{place} is a negative duration; give 0 or more")
        is_unclear = self.start is not None and (kind == "break" or self.start.time() != time())
        if kind != "duration" and is_unclear and not is_delay:
            raise InputError(
                f"{place}: {length} could be a time of day or a delay after the plan's start; "
                "give the date too, or a plain number"
            )
        return length
