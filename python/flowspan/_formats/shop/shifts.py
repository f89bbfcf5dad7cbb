"""The table of shifts."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, time, timedelta
from typing import Any

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.side_tables import scope_of
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.notation import length_in, normal
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._formats.tables.week import DAY, WEEK, time_of_day, time_of_day_text, weekdays
from flowspan._formats.words import is_word
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError, shown
from flowspan._model.rules.calendars import MAX_SHIFTS
from flowspan._model.sizes import MAX_ENTRIES

Shift = tuple[float, float, float]
"""From, to and every, which is infinite for a shift that comes once."""


def read_shifts(draft: Draft, cells: Cells, table: Table) -> None:
    """Rows add up: a machine works its own shifts and its stage's."""
    table.also_called(start="from", end="to")
    table.require("from", "to", *["days"] * ("every" not in table.roles))
    machines = max(len(stage.names) for stage in draft.machines) * len(draft.machines)
    limit = min(MAX_SHIFTS, MAX_ENTRIES // machines // 3)
    closed: list[Row] = []
    first_places: dict[tuple[int, int], str] = {}
    for index, row in table.rows():
        place = table.sheet.place(index)
        if all(_is_closed(_text(table, row, role)) for role in ("from", "to")) and _text(
            table, row, "days"
        ):
            closed.append((index, row))
            continue
        read = _on_days if _text(table, row, "days") else _plain
        shifts = [part for shift in read(cells, table, index, row) for part in _from_start(*shift)]
        if read is _on_days:
            _doubt_afternoon(draft, table, index, row)
        for at in scope_of(draft, table, index, row)[0]:
            first_places.setdefault(at, place)
            draft.shifts.setdefault(at, []).extend(shifts)
            if len(draft.shifts[at]) > limit:
                raise InputError(
                    f"{place}: a machine has more than {limit:,} shifts; let them repeat"
                )
    for index, row in closed:
        _require_no_shift(draft, cells, table, index, row)
    _doubt_closed_days(draft, table)
    for (stage, machine), place in first_places.items():
        if all(every == math.inf for *_, every in draft.shifts[stage, machine]):
            raise InputError(
                f"{place}: {shown(draft.machines[stage].names[machine])} has no shift that "
                "repeats, so it would stop for good; add its usual shifts, or give it none"
            )
    warn_of_unused(table)


def _text(table: Table, row: list[Any], role: str) -> str:
    return normal(row[table.roles[role]]) if role in table.roles else ""


def _is_closed(text: str) -> bool:
    return text in ("", "-") or is_word("closed", text)


def _require_no_shift(draft: Draft, cells: Cells, table: Table, index: int, row: list[Any]) -> None:
    """A closed day only confirms that no other row has a shift then."""
    noon = list(row)
    noon[table.roles["from"]], noon[table.roles["to"]] = "12:00", "12:01"
    days = _on_days(cells, table, index, noon)
    for at in scope_of(draft, table, index, row)[0]:
        is_worked = at not in draft.shifts or any(
            (every == math.inf and begin <= day < end)
            or (every < math.inf and (day - begin) % every < end - begin)
            for begin, end, every in draft.shifts[at]
            for day, _, _ in days
        )
        if is_worked:
            raise InputError(
                f"{table.sheet.place(index)} has no hours, but the machine works on that day; "
                "list only the days that are worked, and put a day off in the breaks"
            )


def _doubt_closed_days(draft: Draft, table: Table) -> None:
    """Beside days that have hours, 00:00 to 00:00 is how an export shows a closed one."""
    rows = [(index, row) for index, row in table.rows() if _text(table, row, "days")]
    whole = [
        index
        for index, row in rows
        if all(
            re.fullmatch("0?0(:00)*|12:00(:00)? ?[Aa][Mm]", _text(table, row, r))
            for r in ("from", "to")
        )
    ]
    if 0 < len(whole) < len(rows):
        draft.doubt(
            f"{table.sheet.place(whole[0])}{and_more(len(whole))} is read as a shift of 24 hours; "
            "if the day is closed, delete the row, and if not, end it at 24:00"
        )


def _doubt_afternoon(draft: Draft, table: Table, index: int, row: list[Any]) -> None:
    """From 8:00 to 5:00 is more likely 9 hours than 21."""
    begin, end = (
        time_of_day(table.place(index, table.roles[role]), row[table.roles[role]])
        for role in ("from", "to")
    )
    is_stated = not _text(table, row, "to").replace(":", "").isdigit()
    if DAY / 24 <= end < begin < end + DAY / 2 and not is_stated:
        draft.doubt(
            f"{table.place(index, table.roles['to'])}: the shift ends the next morning, after "
            f"{(end - begin + DAY) / DAY * 24:g} hours; write {time_of_day_text(end + DAY / 2)} "
            f"for the afternoon, or '{time_of_day_text(end)} am'"
        )


def _plain(cells: Cells, table: Table, index: int, row: list[Any]) -> list[Shift]:
    begin, end, every = (
        cells.value(table, index, row, table.roles[role], kind) if role in table.roles else None
        for role, kind in (("from", "shift"), ("to", "shift"), ("every", "duration"))
    )
    if begin is None or end is None or end <= begin:
        raise InputError(f"{table.sheet.place(index)} is no shift; give a from, and a later to")
    if every == 0:
        place = table.place(index, table.roles["every"])
        raise InputError(f"{place} is 0; give more, or a blank for a shift that comes once")
    return [(begin, end, every or math.inf)]


def _on_days(cells: Cells, table: Table, index: int, row: list[Any]) -> list[Shift]:
    """A shift belongs to the day on which it begins."""
    place, days = table.place(index, table.roles["days"]), _text(table, row, "days")
    start, unit = cells.start, cells.unit or "minutes"
    if start is None:
        raise InputError(
            f"{place} names days, so the plan needs a start; state it "
            "(--plan-start '2027-01-04 08:00'), or give from, to and every as numbers"
        )
    if _text(table, row, "every"):
        raise InputError(f"{table.sheet.place(index)} has both days and every; keep one")
    begin, end = (
        time_of_day(table.place(index, table.roles[role]), row[table.roles[role]])
        for role in ("from", "to")
    )
    if begin == DAY:
        raise InputError(f"{table.sheet.place(index)} begins at 24:00; use 00:00 of the next day")
    length = (end - begin) % DAY or DAY
    today = begin - (start - datetime.combine(start, time()))

    def shift(first: timedelta, every: timedelta | None) -> Shift:
        if every is not None:
            first = (first + length) % every - length  # The first that is not over yet.
        period = math.inf if every is None else in_units(every, unit)
        return in_units(first, unit), in_units(first + length, unit), period

    if is_word("daily", days):
        return [shift(today, DAY)]
    if any(map(str.isdigit, days)):
        day = _date(cells, place, row[table.roles["days"]])
        return [shift(today + (day - start.date()), None)]
    return [shift(today + (day - start.weekday()) * DAY, WEEK) for day in weekdays(place, days)]


def _date(cells: Cells, place: str, cell: Any) -> date:
    moment = cells.moment(place, cell)
    if moment.time() != time() or length_in(moment) is not None:
        raise InputError(f"{place} is {shown(normal(cell))}; give days, or a date with no time")
    return moment.date()


def _from_start(begin: float, end: float, every: float) -> list[Shift]:
    """What is left of a shift under way at the plan's start comes once."""
    if begin >= 0:
        return [(begin, end, every)]
    shifts = []
    if every < math.inf:
        later = math.ceil(-begin / every) * every
        shifts.append((max(begin + later, 0), end + later, every))
        end += later - every
    return [(0.0, end, math.inf)] * (end > 1e-6) + shifts
