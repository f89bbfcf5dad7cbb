"""Cells as times in the plan's unit."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from flowspan._formats.columns import column_flag
from flowspan._formats.options import Options
from flowspan._formats.sheets.sheet import BROKEN_FORMULA
from flowspan._formats.tables.clock_times import counts_minutes, is_clock
from flowspan._formats.tables.compact_dates import compact_dates
from flowspan._formats.tables.headers import text_of
from flowspan._formats.tables.notation import Notation, length_in, normal, number_readings
from flowspan._formats.tables.ratios import unit_in_cell
from flowspan._formats.tables.table import Row, Table, broken_formula, each_cell
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError, shown
from flowspan._model.frames import as_float
from flowspan._model.sizes import UNIT_SECONDS

_BLANKS = {"", "-", "--", "\u2013", "\u2014", "x", "n/a", "na", "none", "null", "inf", "\\n"}
_CLOCK = re.compile(
    r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?"
)
_DIGITS = re.compile("[0-9][0-9.,' ]{4,}|[0-9]+")
_SPREADSHEET_EPOCH = datetime(1899, 12, 31)


def _may_set_unit(table: Table, column: int) -> bool:
    """Pieces take seconds in shops whose other numbers are minutes."""
    timed = map(table.roles.get, ("fixed_time", "release", "due"))
    return "product" not in table.roles or column in timed


class Cells:
    """Reads cells in the plan's unit."""

    def __init__(
        self, tables: Iterable[Table], options: Options, is_own: Callable[[], bool] = bool
    ) -> None:
        """In a file that flowspan wrote, `is_own`, a number is never a date."""
        self._is_own = is_own
        self._compact: dict[tuple[int, int], dict[float, datetime]] = {}
        self._in_minutes: dict[tuple[int, int], bool] = {}
        self._tables, self._options = list(tables), options
        self._first_plain = self._first_timed = self._first_bare_time = ""
        self._dates_checked: set[tuple[int, int]] = set()
        self._scales: dict[tuple[int, int, str], tuple[int, int]] = {}
        """By table, column and kind, once a plain number there has been checked."""
        columns = ((table, at) for table in self._tables for at in range(len(table.headers)))
        stated = (table.unit_of(at) for table, at in columns if _may_set_unit(table, at))
        self.unit = options.time_unit or next(filter(None, stated), None)
        # With three decimals, the point may part thousands.
        decimals = r"(\.([0-9]{1,2}|[0-9]{4,15}))?" * (options.decimal != ",")
        self._plain = re.compile("[0-9]{1,15}" + decimals)
        self._notation = Notation(self._tables, options)
        self.start, self.has_stated_decimal = self._notation.start, options.decimal is not None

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
        return self.unit_so_far

    @property
    def unit_so_far(self) -> str | None:
        return self.unit or ("minutes" if self._first_timed or self.start else None)

    def note_timed(self, place: str) -> None:
        """Something here has a unit of its own, so plain numbers need one too."""
        self._first_timed = self._first_timed or place

    def moment(self, place: str, cell: Any) -> datetime:
        return self._notation.moment(place, cell)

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
        texts = (normal(row[column]) for _, row in table.rows())
        numbers = [min(found.values()) for found in map(number_readings, texts) if found]
        if all(
            -60 < number - serial < 400 or 0 <= number // 10_000 - year <= 1 for number in numbers
        ):
            raise InputError(
                f"{place} is perhaps a date that has lost its format; "
                "write it as 2027-01-04 08:00, or with a unit as in '90 min'"
            )

    def _parsed(
        self, table: Table, place: str, cell: Any, kind: str
    ) -> float | timedelta | time | date | None:
        if isinstance(cell, date | time | timedelta):
            length = length_in(cell) if isinstance(cell, date) else None
            return cell if length is None else length
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return None if cell == math.inf else as_float(cell)
        text = normal(cell).lower()
        if text in _BLANKS:
            return None
        if (number := self._notation.number(table, place, text)) is not None:
            return number
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes, seconds = (
                float((part or "0").replace(",", ".")) for part in clock.groups()
            )
            return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        if (length := self._notation.with_units(table, place, text)) is not None:
            return length
        if value := self._notation.date_in(place, normal(cell)):
            return value
        if cell == BROKEN_FORMULA:
            raise broken_formula(place)
        wanted = {"number": "a number", "duration": "a number or a duration"}
        raise InputError(
            f"{place} is {shown(cell)}; give {wanted.get(kind, 'a number, a duration or a date')}"
        )

    def column(
        self, table: Table, rows: Sequence[Row], column: int, kind: str
    ) -> list[float | None]:
        if column in table.unit_columns:
            return [self.value(table, index, row, column, kind) for index, row in rows]
        return each_cell(
            rows, column, lambda index, row: self.value(table, index, row, column, kind)
        )

    def optional_column(
        self, table: Table, rows: Sequence[Row], role: str, kind: str
    ) -> list[float | None]:
        """All blank if no column has that meaning."""
        if role not in table.roles:
            return [None] * len(rows)
        return self.column(table, rows, table.roles[role], kind)

    def value(
        self, table: Table, index: int, row: list[Any], column: int, kind: str
    ) -> float | None:
        """`kind` is "number", "duration", "moment", "break" or "shift". A blank is `None`."""
        cell = row[column]
        if cell is None or cell == "":
            return None
        scale = self._scales.get((id(table), column, kind))
        if column in table.unit_columns:
            scale = self._scale_of_row(table, index, row, column) or scale
        if scale and type(cell) is str and self._plain.fullmatch(cell):
            cell = float(cell)
        if scale and type(cell) is float and 0 <= cell < 2**53:
            return cell if scale[0] == scale[1] else cell * scale[0] / scale[1]
        place = table.place(index, column)
        value = self._parsed(table, place, cell, kind)
        if isinstance(value, float) and not scale and kind not in ("number", "duration"):
            dates = self.compact_dates(table, column)
            value = dates.get(value) if dates else value
        if isinstance(value, float):
            if not 0 <= value < 2**53:
                raise InputError(f"{place} is {shown(text_of(cell))}; give a number from 0 to 9e15")
            own, plans = scale or self._first_number(table, column, kind, place)
            if not scale:
                self._scales[id(table), column, kind] = own, plans
            return value if own == plans else value * own / plans
        if value is None:
            return None
        if kind == "number" or (kind == "duration" and isinstance(value, date)):
            raise InputError(f"{place} is {shown(text_of(cell))}; give a {kind}")
        if "mm:ss" in table.headers[column].lower().replace("h:mm:ss", "") and isinstance(
            cell, str
        ):
            value = self._length(place, value, kind) / (60 if cell.count(":") == 1 else 1)
        elif kind == "duration" and is_clock(cell) and self._counts_minutes(table, column):
            value = self._length(place, value, kind) / 60
        self.note_timed(place)
        is_delay = isinstance(cell, str) and ":" not in cell
        return in_units(self._length(place, value, kind, is_delay), self.unit or "minutes")

    def _scale_of_row(
        self, table: Table, index: int, row: list[Any], column: int
    ) -> tuple[int, int] | None:
        if not (text := normal(row[table.unit_columns[column]])):
            return None
        place = table.place(index, table.unit_columns[column])
        if (unit := unit_in_cell(text)) is None:
            flag = column_flag(table.headers[table.unit_columns[column]], "ignore")
            raise InputError(
                f"{place} is {shown(text)}; give seconds, minutes, hours or days, or add {flag}"
            )
        self.note_timed(place)
        return UNIT_SECONDS[unit], UNIT_SECONDS[self.unit or "minutes"]

    def compact_dates(self, table: Table, column: int) -> dict[float, datetime]:
        if (key := (id(table), column)) not in self._compact:
            first = {normal(row[column]) for _, row in table.rows()[:200]} - {"", "0"}
            # Most columns begin with short numbers, and need no closer look.
            is_plain = 0 < max(map(len, first), default=0) < 6 or table.unit_of(column)
            rows = () if is_plain or self._is_own() else table.rows()
            texts = filter(_DIGITS.fullmatch, map(normal, {row[column]: 0 for _, row in rows}))
            numbers = dict.fromkeys(
                float(text) if text.isdigit() else max(number_readings(text).values(), default=0)
                for text in texts
            )
            place = table.place(table.header_index, column)
            self._compact[key] = compact_dates(place, numbers, self.start)
        return self._compact[key]

    def _counts_minutes(self, table: Table, column: int) -> bool:
        if (key := (id(table), column)) not in self._in_minutes:
            self._in_minutes[key] = not self._is_own() and counts_minutes(table, column)
        return self._in_minutes[key]

    def _first_number(self, table: Table, column: int, kind: str, place: str) -> tuple[int, int]:
        """Notes a column's first plain number. Gives the seconds in its unit, and in the plan's."""
        if kind == "number":
            return 1, 1
        if own := table.unit_of(column):
            self.note_timed(place)
            return UNIT_SECONDS[own], UNIT_SECONDS[self.unit or "minutes"]
        self._first_plain = self._first_plain or place
        if kind != "duration":
            self._refuse_dates_as_numbers(table, column, place)
        elif table.roles.keys() & {"job", "product"}:
            self._first_bare_time = self._first_bare_time or place
        return 1, 1

    def _length(
        self, place: str, value: timedelta | time | date, kind: str, is_delay: bool = False
    ) -> timedelta:
        if isinstance(value, date):
            if self.start is None:
                raise InputError(
                    f"{place} is a date, so the plan needs a start; "
                    "state it (--plan-start '2027-01-04 08:00')"
                )
            return self._notation.moment(place, value) - self.start
        length = (
            datetime.combine(date.min, value, None) - datetime.min
            if isinstance(value, time)
            else value
        )
        if length < timedelta(0):
            raise InputError(f"{place} is a negative duration; give 0 or more")
        is_unclear = self.start is not None and (kind != "moment" or self.start.time() != time())
        if kind != "duration" and is_unclear and not is_delay:
            remedy = "the days" if kind == "shift" else "the date"
            raise InputError(
                f"{place}: {length} could be a time of day or a delay after the plan's start; "
                f"give {remedy} too, or a plain number"
            )
        return length
