"""Rows as the XML of an xlsx sheet, several times faster than XlsxWriter makes it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from flowspan._formats.sheets.sheet import Rows
from flowspan._model.clock import date_text

_EPOCH, _DAY = datetime(1899, 12, 30), timedelta(days=1)
_FIRST_REAL_YEAR = 1906
"""An earlier date cell is read as a duration."""
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_UNSAFE = re.compile(r"[&<>\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Styles(NamedTuple):
    """Their numbers in the workbook."""

    heading: int
    text: int
    minutes: int
    seconds: int


def _text(text: str, style: int) -> str:
    safe = _UNSAFE.sub(lambda found: _ESCAPES.get(found[0]) or f"_x{ord(found[0]):04X}_", text)
    keep = ' xml:space="preserve"' * (text != text.strip())
    return f'" s="{style}" t="inlineStr"><is><t{keep}>{safe}</t></is></c>'


class _Endings(dict[Any, str]):
    """By value, all of a cell that follows its reference. Most values come many times."""

    def __init__(self, styles: Styles) -> None:
        self._styles = styles

    def __missing__(self, cell: Any) -> str:
        styles = self._styles
        if isinstance(cell, str):
            ending = _text(cell, styles.text)
        elif not isinstance(cell, datetime):
            ending = f'"><v>{cell}</v></c>'
        elif cell.year < _FIRST_REAL_YEAR:
            ending = _text(date_text(cell), styles.text)
        else:
            style = styles.seconds if cell.second else styles.minutes
            ending = f'" s="{style}"><v>{(cell - _EPOCH) / _DAY}</v></c>'
        self[cell] = ending
        return ending


def later_rows(rows: Rows, styles: Styles) -> Iterator[str]:
    """All but the first. A row of several cells after an empty one is a heading."""
    starts = [f'<c r="{xl_col_to_name(at)}' for at in range(max(map(len, rows)))]
    endings = _Endings(styles)
    for number, (above, row) in enumerate(itertools.pairwise(rows), 2):
        digits = str(number)
        if not above and len(row) > 1:
            cells = [
                start + digits + _text(cell, styles.heading) for start, cell in zip(starts, row)
            ]
        else:
            cells = [
                f"{s}{digits}{endings[cell]}" for s, cell in zip(starts, row) if cell is not None
            ]
        yield f'<row r="{digits}">{"".join(cells)}</row>'
