"""A sheet from its header row on."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

from flowspan._formats.columns import claimed_by_header, column_flag
from flowspan._formats.doubts import doubt
from flowspan._formats.sheets.sheet import BROKEN_FORMULA, Sheet
from flowspan._formats.tables.contents import is_answer, is_status
from flowspan._formats.tables.headers import (
    is_number,
    key_of,
    split_any_unit,
    split_unit,
    text_of,
    unit_within,
    without_brackets,
)
from flowspan._formats.words import meaning_of
from flowspan._model.errors import InputError, shown

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)
_FITS: dict[str, Callable[[set[str]], bool]] = {
    "yes or no": lambda texts: all(map(is_answer, texts)),
    "status": lambda texts: any(map(is_status, texts)),
    "share": lambda texts: all(is_number(text.rstrip("% ")) for text in texts),
}
Row = tuple[int, list[Any]]
"""Its index in the sheet, and its cells."""


class _Grid(list[Row]):
    """Rows of one width. Cutting a column from all their cells is quicker than visiting each."""

    def __init__(self, body: list[list[Any]], first: int) -> None:
        super().__init__(enumerate(body, first))
        self._cells, self._width = list(chain.from_iterable(body)), len(body[0])

    def column(self, at: int) -> list[Any]:
        return self._cells[at :: self._width]


def first_positions(keys: Iterable[Key]) -> dict[Key, int]:
    """Where each distinct key first stands, in that order."""
    keys, found, at = list(keys), {}, 0
    for key in dict.fromkeys(keys):
        at = found[key] = keys.index(key, at)
    return found


def each_cell(rows: Sequence[Row], column: int, read: Callable[[int, list[Any]], T]) -> list[T]:
    """What `read` gives for each row. It sees a value once, where that first stands."""
    cells = rows.column(column) if isinstance(rows, _Grid) else [row[column] for _, row in rows]
    firsts = first_positions(cells)
    if (0 in firsts or 1 in firsts) and bool in set(map(type, cells)):
        cells = list(map(repr, cells))  # True is equal to 1.
        firsts = first_positions(cells)
    values = {cell: read(*rows[at]) for cell, at in firsts.items()}
    return list(map(values.__getitem__, cells))


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header_index: int
    headers: list[str]
    roles: dict[str, int]
    """The column of each meaning."""
    others: list[int]
    """Columns with a header of no known meaning, such as machines."""
    further_roles: set[str] = field(default_factory=set)
    """Those that no word under `first` in columns.toml gave."""
    is_further: bool = False
    """Nor would those words have told what the sheet is."""
    taken_for: dict[int, str] = field(default_factory=dict)
    """What a column was read as, where its role does not say."""
    left_out: set[int] = field(default_factory=set)
    turned_from: Table | None = None
    units: dict[int, str] = field(default_factory=dict)
    """Of columns, where it is stated other than at the header's end."""
    units_above: dict[int, str] = field(default_factory=dict)
    """Those in a row of units over the headers."""
    has_units_below: bool = False
    kind: str = ""
    """As columns.toml names it, once that is known."""
    stated: dict[int, str] = field(default_factory=dict)
    """The meanings that the user gave."""
    stated_units: dict[int, str] = field(default_factory=dict)
    unit_columns: dict[int, int] = field(default_factory=dict)
    """For a column of times, the one that has each row's unit."""
    base_quantity: int = 1
    """How many pieces the time a piece is for, by its header."""
    measure: str = ""
    """What its rates count, if not pieces."""
    is_one_stage: bool = False
    """It has only jobs and their one time."""

    def copy(self) -> Table:
        """One that can be read without a trace on this one."""
        other = copy.copy(self)
        for name in ("roles", "others", "taken_for", "left_out", "units", "unit_columns"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def rows(self) -> list[Row]:
        """Each row that holds anything, padded to the header's width."""
        return self._rows

    def keep(self, rows: list[Row]) -> None:
        """From now on it has only these."""
        self._rows = rows

    @property
    def first_index(self) -> int:
        """Of the rows below the header."""
        return self.header_index + 1 + self.has_units_below

    @cached_property
    def _rows(self) -> list[Row]:
        width, header, names = len(self.headers), list(map(key_of, self.headers)), set(self.headers)
        after = min(self.roles.values(), default=0)
        unnamed = [at for at, name in enumerate(self.headers) if not name and at > after]
        unnamed = [at for at in unnamed if at not in self.roles.values()]
        body = self.sheet.rows[self.first_index :]
        if not unnamed and set(map(len, body)) == {width}:
            grid = _Grid(body, self.first_index)
            firsts = set(map(text_of, set(grid.column(0))))
            if "" not in firsts and firsts.isdisjoint(names):
                return grid
        rows = []
        for index, row in enumerate(body, self.first_index):
            first = next(filter(None, map(text_of, row)), None)
            if first is None or (first in names and list(map(key_of, row[:width])) == header):
                continue
            if len(row) < width:
                row = [*row, *[None] * (width - len(row))]
            elif len(row) > width and self.sheet.delimiter and any(map(text_of, row[width:])):
                raise InputError(
                    f"{self.sheet.place(index)} has more cells than the header; "
                    f"put quotes around values that hold {self.sheet.delimiter!r}"
                )
            for column in unnamed:
                if re.fullmatch(r"[\d.,]+", text_of(row[column])):
                    raise InputError(
                        f"{self.place(index, column)} has a number but no header; add one"
                    )
            rows.append((index, row))
        return rows

    def row_above(self) -> list[Any]:
        """Where headings over the headers would be."""
        index = self.header_index - 1 - bool(self.units_above)
        return self.sheet.rows[index] if index >= 0 else []

    def texts(self, column: int) -> Iterable[str]:
        """The column's cells that hold anything. Nothing is checked."""
        rows = self.sheet.rows[self.first_index :]
        return filter(None, (text_of(row[column]) for row in rows if column < len(row)))

    def holds_numbers(self, column: int) -> bool:
        return any(map(is_number, self.texts(column)))

    def holds_times(self, column: int) -> bool:
        """Numbers or durations, good or bad."""
        form = re.compile(rf"(?![0-9]+[-/.][0-9]+[-/.])-?[.,]?[0-9]|PT[0-9]|{BROKEN_FORMULA}")
        return any(map(form.match, self.texts(column)))

    def unit_of(self, column: int) -> str | None:
        header = self.headers[column]
        if column in self.stated_units:
            return self.stated_units[column]
        if column not in self.roles.values():
            return split_unit(header)[1] or self.units.get(column)
        is_length = column in map(self.roles.get, ("time", "setup"))
        return (
            split_any_unit(header)[1]
            or (unit_within(header) if is_length else None)
            or self.units.get(column)
        )

    def place(self, index: int, column: int) -> str:
        line = "row" if self.sheet.is_turned else "column"
        return f"{self.sheet.place(index)}, {line} {shown(self.headers[column] or column + 1)}"

    def name(self, index: int, row: list[Any], role: str, is_needed: bool = True) -> str:
        if role not in self.roles:
            return ""
        return self.text(index, row, self.roles[role], role, is_needed)

    def names(self, rows: Sequence[Row], role: str, is_needed: bool = True) -> list[str]:
        if role not in self.roles:
            return [""] * len(rows)
        return each_cell(
            rows, self.roles[role], lambda at, row: self.name(at, row, role, is_needed)
        )

    def text(
        self, index: int, row: list[Any], column: int, what: str, is_needed: bool = False
    ) -> str:
        text = text_of(row[column])
        if text == BROKEN_FORMULA:
            raise broken_formula(self.place(index, column))
        if is_needed and not text:
            raise InputError(f"{self.place(index, column)} has no name; give the {what}")
        return text

    def also_called(self, **synonyms: str) -> None:
        for synonym, role in synonyms.items():
            if synonym in self.roles and role not in self.roles:
                self.roles[role] = self.roles.pop(synonym)

    def columns_for(self, role: str) -> list[int]:
        """The columns that would have one of the meanings that only some tables know."""
        if role in self.roles:
            return [self.roles[role]]
        # Where no order is split, a lot's size is its job's.
        wanted = (role, "lot_size") if role == "size" else (role,)
        return [
            at
            for at in self.others
            if meaning_of("rule", without_brackets(self.headers[at])) in wanted
            and not (
                role == "after"
                and "time" not in self.roles
                and "product" not in self.roles
                and self._has_a_time_for_every_job(at)
            )
        ]

    def _has_a_time_for_every_job(self, column: int) -> bool:
        """Some job must be first, so such a column "After" names no jobs, and is a stage."""
        texts, names = list(self.texts(column)), list(self.texts(self.roles.get("job", column)))
        return len(texts) == len(names) > 0 and all(is_number(t) and t != "0" for t in texts)

    def claim(self, *roles: str) -> None:
        """Gives these meanings to the columns that are headed so."""
        for role in (role for role in roles if role not in self.roles):
            columns = self.columns_for(role)
            if len(columns) > 1:
                raise self.clash(role, *columns[:2])
            for column in columns:
                self.assign(role, column)

    def claim_declared(self) -> None:
        """Gives each column the meaning that its header has in this kind of table."""
        for role, column in claimed_by_header(self.kind).items():
            fits = _FITS.get(column.type)
            if role in self.roles:
                continue
            if fits is None:
                self.claim(role)
                continue
            # Headers such as "state" and "done" have other uses, so the cells must bear them out.
            for at in [at for at in self.columns_for(role) if fits(set(self.texts(at)))][:1]:
                if self.kind == "wide" and self.holds_numbers(at) and "0" not in self.texts(at):
                    continue  # A stage "Complete" that takes 1.
                self.assign(role, at)

    def assign(self, role: str, column: int) -> None:
        self.roles[role] = column
        self.others = [at for at in self.others if at != column]

    def clash(self, role: str, one: int, other: int) -> InputError:
        role = role.replace("_", " ")
        return InputError(
            f"{self.sheet.place(self.header_index)}: both {shown(self.headers[one])} and "
            f"{shown(self.headers[other])} could be the {role}; "
            f"say which it is, as in {column_flag(self.headers[one], role)}, or remove one"
        )

    def require(self, *roles: str) -> None:
        for role in roles:
            if role not in self.roles:
                role = role.replace("_", " ")
                found = ", ".join(map(shown, filter(None, self.headers[:12])))
                raise InputError(
                    f"{self.sheet.place(self.header_index)} has no {role} column among {found}; "
                    f"rename one, or say which it is (--column 'HEADER={role}')"
                )

    def leave_out(self, column: int, why: str) -> None:
        self.others = [at for at in self.others if at != column]
        self.roles = {role: at for role, at in self.roles.items() if at != column}
        self.left_out.add(column)
        doubt(f"{self.place(self.header_index, column)}: ignored, {why}")

    def readings(self) -> dict[int, str]:
        """What each column that was read was taken for."""
        roles = {at: role.replace("_", " ") for role, at in self.roles.items()}
        return {at: own for at, own in (roles | self.taken_for).items() if at not in self.left_out}


def and_more(count: int) -> str:
    """For a message that names the first of several places."""
    return f" (and {count - 1:,} more)" * (count > 1)


def broken_formula(place: str) -> InputError:
    return InputError(
        f"{place} has a formula with an error, or one that was never worked out; "
        "open the workbook in a spreadsheet program, mend or recalculate it, and save"
    )
