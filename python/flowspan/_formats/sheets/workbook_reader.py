"""Sheets from xlsx, xls and ods files."""

from __future__ import annotations

import io
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.sheets.workbook_guard import survey
from flowspan._model.errors import InputError


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        broken_cells = survey(data) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(book.get_sheet_by_name(about.name), about, broken_cells.get(about.name, []))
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


def _sheet(source: Any, about: Any, broken_cells: list[tuple[int, int]]) -> Sheet:
    rows = source.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in source.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            # A merged value holds for each cell, but text merged across is one heading.
            value = rows[top][left]
            for row in (
                rows[top : bottom + 1] if left == right or not isinstance(value, str) else ()
            ):
                row[left : right + 1] = [value] * len(row[left : right + 1])
    for row, column in broken_cells:
        # The reader shows these as empty, and an empty cell would bar a machine.
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = "#FORMULA ERROR"
    return Sheet(about.name, rows, is_hidden=about.visible != SheetVisibleEnum.Visible)
