"""Finds a sheet's header row, and what each column means."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from flowspan._formats.options import unit_named
from flowspan._formats.sheets.sheet import HEADER_SEARCH_ROWS, Sheet
from flowspan._formats.tables.rule_words import RULE_SPELLINGS
from flowspan._model.clock import date_text
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.exact import as_text

_SPELLINGS = {
    "job": "job jobs jobid jobname jobno jobnumber order orderid orderno ordernumber workorder lot "
    "lotid lotno batch auftrag 작업 작업명 작업번호 주문 주문번호 오더",
    "stage": "stage stageid stagename stageno step process operation workcenter workcentre stufe "
    "공정 공정명 단계",
    "machine": "machine machines machineid machinename machineno resource equipment maschine "
    "기계 설비 설비명 장비",
    "time": "time times processingtime proctime processtime duration runtime minutes hours dauer "
    "zeit 시간 가공시간 작업시간 처리시간 소요시간",
    "release": "release releasetime releasedate released arrival arrivaltime arrivaldate "
    "earlieststart 도착 도착시간 도착시각 투입일",
    "due": "due duedate duetime dueby deadline liefertermin 납기 납기일",
    "weight": "weight weights importance gewicht 가중치 중요도",
    "family": "family productfamily setupfamily jobfamily familie 제품군",
    "ready": "ready readytime readyat busyuntil availablefrom freefrom 가용시각",
    "crews": "crews crew setupcrews setupcrew 작업조",
    "from": "from fromfamily fromjob fromto previous von 부터",
    "to": "to tofamily tojob until next bis 까지",
    "setup": "setup setuptime changeover changeovertime 준비시간 교체시간",
    "setup_start": "setupstart",
    "start": "start starttime begin 시작",
    "end": "end endtime finish 종료",
    "exact": "exact",
}
_MEANINGS = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_BRACKETED = re.compile(r"\s*[(\[]\s*(\w+)\.?\s*[)\]]\s*$")
_TRAILING_UNIT = re.compile(r"(?: in |_)(seconds|minutes|mins?|hours|days)$", re.IGNORECASE)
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
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text_of(header)).casefold())


def split_unit(header: str) -> tuple[str, str | None]:
    """Gives ("Time", "minutes") for "Time (min)", "Time_min" and "Time in minutes"."""
    if header.lower() in ("minutes", "hours"):
        return header, header.lower()
    stated = _BRACKETED.search(header) or _TRAILING_UNIT.search(header)
    unit = stated and unit_named(stated[1])
    return (header[: stated.start()], unit) if stated and unit else (header, None)


def without_brackets(header: str) -> str:
    """Gives "Size" for "Size (kg)"."""
    return _BRACKETED.sub("", split_unit(header)[0])


class Vocabulary:
    """The usual spellings, and the user's own, which may be given either way round."""

    def __init__(self, columns: Mapping[str, str | None] | None) -> None:
        self._own: dict[str, str] = {}
        self._unseen: dict[str, str] = {}
        roles = [*_SPELLINGS, IGNORED]
        for header, meaning in (columns or {}).items():
            role = IGNORED if meaning is None else str(meaning).strip().lower()
            if role not in roles and str(header).strip().lower() in roles:
                header, role = str(meaning), str(header).strip().lower()
            if role not in roles and role not in RULE_SPELLINGS:
                raise InputError(
                    f"columns: {shown(meaning)} is no meaning; "
                    + suggestion(role, [*roles, *RULE_SPELLINGS])
                )
            self._own[key_of(header)], self._unseen[key_of(header)] = role, header

    def is_own(self, header: Any) -> bool:
        return key_of(header) in self._own

    def meaning(self, header: Any) -> str | None:
        if self.is_own(header):
            self._unseen.pop(key_of(header), None)
            return self._own[key_of(header)]
        return _MEANINGS.get(key_of(split_unit(text_of(header))[0]))

    def score(self, row: Sequence[Any]) -> int:
        return len({self.meaning(cell) for cell in row[:2000] if isinstance(cell, str)} - {None})

    def require_all_seen(self) -> None:
        for header in self._unseen.values():
            raise InputError(f"columns: no table has a column {shown(header)}; check its spelling")


@dataclass
class Table:
    """A sheet from its header row on."""

    sheet: Sheet
    header_index: int
    headers: list[str]
    roles: dict[str, int]
    """The column of each meaning."""
    others: list[int]
    """Columns with a header of no known meaning, such as machines."""

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Each row that holds anything, with its index, padded to the header's width."""
        width, header = len(self.headers), list(map(key_of, self.headers))
        unnamed = [at for at, name in enumerate(self.headers) if not name]
        for index in range(self.header_index + 1, len(self.sheet.rows)):
            row = self.sheet.rows[index]
            first = next((text for text in map(text_of, row) if text), None)
            if first is None or (
                first in self.headers and list(map(key_of, row[:width])) == header
            ):
                continue
            if self.sheet.delimiter and any(map(text_of, row[width:])):
                raise InputError(
                    f"{self.sheet.place(index)} has more cells than the header; "
                    f"put quotes around values that hold {self.sheet.delimiter!r}"
                )
            row = [*row, *[None] * (width - len(row))]
            for column in (at for at in unnamed if at > min(self.roles.values(), default=0)):
                if re.fullmatch(r"[\d.,]+", text_of(row[column])):
                    raise InputError(
                        f"{self.place(index, column)} has a number but no header; add one"
                    )
            yield index, row

    def holds_numbers(self, column: int) -> bool:
        cells = (
            row[column] for row in self.sheet.rows[self.header_index + 1 :] if column < len(row)
        )
        return any(re.fullmatch(r"[0-9][0-9.,:]*", text_of(cell)) for cell in cells)

    def place(self, index: int, column: int) -> str:
        return f"{self.sheet.place(index)}, column {shown(self.headers[column] or column + 1)}"

    def name(self, index: int, row: list[Any], role: str, is_needed: bool = True) -> str:
        if role not in self.roles:
            return ""
        return self.text(index, row, self.roles[role], role, is_needed)

    def text(
        self, index: int, row: list[Any], column: int, what: str, is_needed: bool = False
    ) -> str:
        text = text_of(row[column])
        if (is_needed and not text) or text == "#FORMULA ERROR":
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
        words = RULE_SPELLINGS[role].split()
        return [at for at in self.others if key_of(without_brackets(self.headers[at])) in words]

    def claim(self, *roles: str) -> None:
        """Gives these meanings to the columns that are headed so."""
        for role in (role for role in roles if role not in self.roles):
            columns = self.columns_for(role)
            if len(columns) > 1:
                one, other = (shown(self.headers[at]) for at in columns[:2])
                raise InputError(
                    f"{self.sheet.place(self.header_index)}: both {one} and {other} could be the "
                    f"{role}; say which it is (--column 'HEADER={role}'), or remove one"
                )
            for column in columns:
                self.roles[role] = column
                self.others.remove(column)

    def require(self, *roles: str) -> None:
        for role in roles:
            if role not in self.roles:
                found = ", ".join(map(shown, filter(None, self.headers[:12])))
                raise InputError(
                    f"{self.sheet.place(self.header_index)} has no {role} column among {found}; "
                    f"rename one, or say which it is (--column 'HEADER={role}')"
                )

    def warn_of_unused(self, used: Sequence[str], used_others: Sequence[int] = ()) -> None:
        unused = [at for role, at in self.roles.items() if role not in used]
        unused += set(self.others) - set(used_others)
        if unused:
            names = ", ".join(shown(self.headers[at]) for at in sorted(unused)[:12])
            warnings.warn(
                f"{self.sheet.place()}: ignored the columns {names}; "
                "say what one means with --column 'HEADER=due', or 'HEADER=ignore'",
                stacklevel=2,
            )


def find_table(sheet: Sheet, vocabulary: Vocabulary, is_matrix: bool = False) -> Table | None:
    """The header is the first row with the most recognised names. Rows above it are titles.

    In a matrix the headers after "from" are family names, whatever they look like.
    """
    filled = (index for index, row in enumerate(sheet.rows) if any(map(text_of, row)))
    candidates = [index for index, _ in zip(filled, range(HEADER_SEARCH_ROWS))]
    if not candidates:
        return None

    def merit(index: int) -> tuple[int, bool]:
        row = sheet.rows[index]
        has_several = sum(1 for cell in row if text_of(cell)) > 1
        return vocabulary.score(row) * has_several, has_several

    best = max(candidates, key=merit)
    # A title such as "Order, 17" may score as well as the header, but is narrower.
    widths = {index: sum(map(bool, map(text_of, sheet.rows[index]))) for index in candidates}
    best = (
        max((index for index in candidates if merit(index) == merit(best)), key=widths.__getitem__)
        if merit(best)[0]
        else best
    )
    headers = [text_of(cell) for cell in sheet.rows[best]]
    table = Table(sheet, best, headers, {}, [])
    if is_matrix and not headers[0] and "from" not in map(vocabulary.meaning, headers):
        corner = next(at for at, name in enumerate(headers) if name) - 1
        headers[corner] = "from"
    for column in sorted(range(len(headers)), key=lambda at: not vocabulary.is_own(headers[at])):
        role = vocabulary.meaning(headers[column])
        if is_matrix and role in table.roles:
            role = None
        if role is None or role in table.roles:
            if role is not None and not vocabulary.is_own(headers[table.roles[role]]):
                raise InputError(
                    f"{sheet.place(best)}: both {shown(headers[table.roles[role]])} and "
                    f"{shown(headers[column])} could be the {role}; "
                    f"say which it is (--column 'HEADER={role}'), or remove one"
                )
            table.others += [column] * bool(headers[column])
        elif role != IGNORED:
            table.roles[role] = column
    return table
