"""Sheets from xlsx, xls and ods files."""

from __future__ import annotations

import io
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flowspan._formats.sheets.sheet import BROKEN_FORMULA, MAX_CELLS, Marks, Rows, Sheet
from flowspan._formats.sheets.workbook_guard import survey
from flowspan._model.errors import InputError


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        marks, is_generated = survey(data) if data.startswith(b"PK") else (None, False)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if marks is None:
            from flowspan._formats.sheets.xls_marks import xls_marks

            marks = xls_marks(data)
        return [
            _sheet(book, about, marks.get(about.name, Marks()), is_generated)
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
        ]
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the reader is not an Exception.
        raise InputError(
            f"this workbook cannot be opened ({str(error)[:200]}); "
            "save it again as .xlsx, without a password"
        ) from None


def _sheet(book: CalamineWorkbook, about: Any, marks: Marks, is_generated: bool) -> Sheet:
    source = book.get_sheet_by_name(about.name)
    rows: Rows = source.to_python(skip_empty_area=False)
    for row, column in marks.broken:
        # The reader shows these as empty or as 0, which would bar a machine or make it free.
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = BROKEN_FORMULA
    marks.merged = source.merged_cell_ranges or marks.merged
    _spread_merged(rows, marks)
    is_hidden = about.visible != SheetVisibleEnum.Visible
    return Sheet(about.name, rows, is_hidden=is_hidden, is_generated=is_generated, marks=marks)


def _spread_merged(rows: Rows, marks: Marks) -> None:
    """A merged value holds for each cell. Text merged across may be one heading, so it waits."""
    filled = 0
    for (top, left), (bottom, right) in marks.merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            last = left if isinstance(value, str) else right
            for row in rows[top : bottom + 1]:
                row[left : last + 1] = [value] * len(row[left : last + 1])
                filled += max(len(row[left : right + 1]), 1)
            if filled > MAX_CELLS:
                raise ValueError("its merged cells overlap")
