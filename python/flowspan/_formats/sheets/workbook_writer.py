"""Tables to xlsx. Text is always written as text."""

from __future__ import annotations

import io
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import xlsxwriter

from flowspan._formats.sheets.sheet import Rows
from flowspan._model.errors import InputError

MAX_PAGE_BREAKS = 1023


def render_workbook(sheets: Mapping[str, Rows]) -> bytes:
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    heading = book.add_format({"bold": True, "bg_color": "#DDE5EE", "bottom": 1})
    text = book.add_format({"num_format": "@"})
    to_the_minute = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    to_the_second = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        widths: dict[int, int] = {}
        for index, row in enumerate(rows):
            is_heading = len(row) > 1 and (index == 0 or not rows[index - 1])
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    failed = _write_text(
                        sheet, index, column, cell, heading if is_heading else text
                    )
                elif isinstance(cell, datetime):
                    failed = sheet.write_datetime(
                        index, column, cell, to_the_second if cell.second else to_the_minute
                    )
                else:
                    failed = cell is not None and sheet.write_number(index, column, cell)
                if failed:
                    raise InputError(f"sheet {name!r} is larger than xlsx allows; write .json")
                if index < 200 and len(row) > 1 and cell is not None:
                    width = sum(1 + (ord(letter) > 0x2E7F) for letter in str(cell))
                    widths[column] = max(widths.get(column, 8), min(width + 3, 40))
        for column, width in widths.items():
            sheet.set_column(column, column, width)
        if name not in ("Summary", "Read me"):
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
        if name == "By job":
            sheet.protect()  # It is never read back, so an edit here would be lost.
        if name == "Work lists":
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            changes = [at for at in range(2, len(rows)) if rows[at][:2] != rows[at - 1][:2]]
            sheet.set_h_pagebreaks(changes[:MAX_PAGE_BREAKS])
    book.close()
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> Any:
    # XlsxWriter would take text between these tags for its own markup, and not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        return sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    return sheet.write_string(row, column, text, style)
