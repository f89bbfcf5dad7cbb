"""Tables to xlsx. Text is always written as text."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from flowspan._formats.sheets.row_markup import Styles, later_rows
from flowspan._formats.sheets.sheet import MAX_CELLS, Rows, too_many_cells
from flowspan._formats.sheets.workbook_guard import check_unpacked_size
from flowspan._model.errors import InputError

MAX_PAGE_BREAKS, MAX_ROWS, MAX_COLUMNS, MAX_LETTERS = 1023, 1_048_576, 16_384, 32_767
PORTRAIT_LETTERS, MOST_LETTERS_ACROSS = 95, 330
_STYLES = (
    {"bold": True, "bg_color": "#DDE5EE", "bottom": 1},
    {"num_format": "@"},
    {"num_format": "yyyy-mm-dd hh:mm"},
    {"num_format": "yyyy-mm-dd hh:mm:ss"},
)


def cell_count(sheets: Mapping[str, Rows]) -> int:
    """As the reader counts them."""
    return sum(len(rows) * max(map(len, rows)) for rows in sheets.values())


def render_workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Refuses what a spreadsheet or the reader would. Each sheet begins with a row of text."""
    for name, rows in sheets.items():
        longest = max(len(cell) for row in rows for cell in row if type(cell) is str)
        if len(rows) > MAX_ROWS or max(map(len, rows)) > MAX_COLUMNS or longest > MAX_LETTERS:
            raise InputError(f"sheet {name!r} is larger than xlsx allows; write .json")
    if cell_count(sheets) > MAX_CELLS:
        raise too_many_cells()
    outline, styles = _outline(sheets)
    parts = {f"xl/worksheets/sheet{at}.xml": rows for at, rows in enumerate(sheets.values(), 1)}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in outline.infolist():
            content = outline.read(member)
            if member.filename in parts:
                content = _filled(content, parts[member.filename], styles)
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=2)
    check_unpacked_size(buffer.getvalue())
    return buffer.getvalue()


def _filled(sheet: bytes, rows: Rows, styles: Styles) -> bytes:
    corner = xl_rowcol_to_cell(len(rows) - 1, max(map(len, rows)) - 1).encode()
    sheet = re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:%s"' % corner, sheet, count=1)
    head, end, tail = sheet.partition(b"</sheetData>")
    return b"".join([head, *map(str.encode, later_rows(rows, styles)), end, tail])


def _outline(sheets: Mapping[str, Rows]) -> tuple[zipfile.ZipFile, Styles]:
    """The workbook with only the first row of each sheet."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    heading, text, *_ = formats = [book.add_format(style) for style in _STYLES]
    # XlsxWriter saves only the styles that have been given a number.
    styles = Styles(*(style._get_xf_index() for style in formats))
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for column, cell in enumerate(rows[0]):
            _write_text(sheet, column, cell, heading if len(rows[0]) > 1 else text)
        _lay_out(sheet, name, rows)
    book.close()
    return zipfile.ZipFile(buffer), styles


def _lay_out(sheet: Any, name: str, rows: Rows) -> None:
    widths: dict[int, int] = {}
    for row in (row for row in rows[:200] if len(row) > 1):
        for column, cell in enumerate(row):
            width = sum(1 + (ord(letter) > 0x2E7F) for letter in str(cell))
            widths[column] = max(widths.get(column, 8), min(width + 3, 40))
    for column, width in widths.items():
        sheet.set_column(column, column, width)
    # A printed row must stay on one page, unless that makes it too small to read.
    across = sum(widths.values())
    if across > PORTRAIT_LETTERS or name == "Read me":
        sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4)
    sheet.fit_to_pages(pages := 1 + across // MOST_LETTERS_ACROSS, 0)
    if pages > 1:
        sheet.repeat_columns(0)
    if name not in ("Summary", "What changed", "Read me"):
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
    if name in ("By job", "Why late", "What changed", "Facts"):
        sheet.protect()  # An edit here would be lost, or would change what has happened.
    if name == "Work lists":
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        changes = [at for at in range(2, len(rows)) if rows[at][:2] != rows[at - 1][:2]]
        sheet.set_h_pagebreaks(changes[:MAX_PAGE_BREAKS])


def _write_text(sheet: Any, column: int, text: str, style: Any) -> None:
    # XlsxWriter would take text between these tags for its own markup, and not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(0, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(0, column, text, style)
