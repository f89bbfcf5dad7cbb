"""Rows of cells, from delimited text."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any

from flowspan._formats.sheets.sheet import (
    HEADER_SEARCH_ROWS,
    MAX_CELLS,
    Rows,
    Sheet,
    too_many_cells,
)
from flowspan._model.clock import date_text
from flowspan._model.errors import InputError
from flowspan._model.exact import as_text

_LINES_AT_ONCE = 500
_RULE = re.compile(r"[|+:* ]*+(?:---|===)[-=|+:* ]*")
"""A line that is drawn across a list."""
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def _check_size(text: str, delimiter: str) -> None:
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise too_many_cells()


def _plain_rows(text: str, delimiter: str) -> Rows:
    """Twice as fast as the csv module. Empty unless all lines are alike, and need no care."""
    text = text.replace("\r\n", "\n").removesuffix("\n")
    if text.startswith(" ") or any(mark in text for mark in ('"', "\r", "\n ", delimiter + " ")):
        return []
    lines = text.split("\n")
    width = lines[0].count(delimiter) + 1
    counts = set(map(str.count, lines, itertools.repeat(delimiter)))
    if width == 1 or len(counts) > 1 or max(map(len, lines)) > csv.field_size_limit():
        return []
    rows: Rows = []
    shared = dict[str, str]().setdefault
    for first in range(0, len(lines), _LINES_AT_ONCE):
        cells = delimiter.join(lines[first : first + _LINES_AT_ONCE]).split(delimiter)
        cells = list(map(shared, cells, cells))
        rows += [cells[at : at + width] for at in range(0, len(cells), width)]
    return rows


def parse_delimited(text: str, header_score: Callable[[Sequence[Any]], int]) -> Sheet:
    """The delimiter is the one under which the most headers are recognised."""

    def split(text: str, delimiter: str, strict: bool) -> Any:
        source = io.StringIO(text, newline="")
        return csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = itertools.islice(split(text[:200_000], delimiter, False), HEADER_SEARCH_ROWS)
            return max(((header_score(row), len(row)) for row in rows), default=(0, 0))
        except csv.Error:
            return 0, 0

    stated = re.match(r'"?sep=([^\r\n" ])"?[ \t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    delimiter = stated[1] if stated else max(",;\t|", key=merit)
    _check_size(text, delimiter)
    # Strict parsing catches an unclosed quote, but would also refuse a space after a closed one.
    text = (
        re.sub(rf'(?<=[^"\s]") +(?={re.escape(delimiter)}|[\r\n]|$)', "", text)
        if '" ' in text
        else text
    )
    rows = _plain_rows(text, delimiter)
    try:
        # Equal cells share one string, which saves memory and makes every later look-up quick.
        shared = dict[str, str]().setdefault
        if not rows:
            rows.extend(list(map(shared, row, row)) for row in split(text, delimiter, True))
    except csv.Error as error:
        raise InputError(
            f"row {len(rows) + 1} cannot be split ({error}); check its quotes"
        ) from None
    if "---" in text or "===" in text:
        rows = [[] if _RULE.fullmatch("|".join(row)) else row for row in rows]
    if "'" in text:
        rows = [
            [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row]
            for row in rows
        ]
    return Sheet("", rows, delimiter=delimiter)


def render_delimited(rows: Iterable[Sequence[Any]], delimiter: str) -> bytes:
    """UTF-8 with the mark that Excel needs, and an apostrophe before text that it would run."""

    def shown(cell: Any) -> str:
        if isinstance(cell, str):
            return "'" + cell if _FORMULA.match(cell) else cell
        if isinstance(cell, datetime):
            return date_text(cell)
        return "" if cell is None else as_text(cell)

    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter).writerows(map(shown, row) for row in rows)
    _check_size(text.getvalue(), delimiter)
    return text.getvalue().encode("utf-8-sig")
