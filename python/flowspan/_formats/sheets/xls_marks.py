"""The errors and hidden lines of an xls workbook, which the reader of its values passes over."""

from __future__ import annotations

import io
from typing import Any

import xlrd

from flowspan._formats.doubts import doubt
from flowspan._formats.sheets.number_formats import unit_in_format
from flowspan._formats.sheets.sheet import Marks


def xls_marks(data: bytes) -> dict[str, Marks]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:
        message = "could not look for hidden rows and formula errors; save the workbook as .xlsx"
        doubt(message)
        return {}
    codes = {key: unit_in_format(form.format_str or "") for key, form in book.format_map.items()}
    units = [codes.get(style.format_key) for style in book.xf_list]
    return {sheet.name: _marks(sheet, units) for sheet in book.sheets()}


def _marks(sheet: Any, units: list[str | None]) -> Marks:
    """`units` is by style."""
    marks = Marks()
    marks.hidden_rows, marks.hidden_columns = (
        [range(at, at + 1) for at, line in lines.items() if line.hidden]
        for lines in (sheet.rowinfo_map, sheet.colinfo_map)
    )
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row))):
            if kind == xlrd.XL_CELL_ERROR:
                marks.broken.append((row, column))
            elif kind == xlrd.XL_CELL_NUMBER and (unit := units[sheet.cell_xf_index(row, column)]):
                marks.units[row, column] = unit
            elif kind == xlrd.XL_CELL_TEXT and not value:
                marks.doubtful[row, column] = "with an empty result, which counts as a blank"
    return marks
