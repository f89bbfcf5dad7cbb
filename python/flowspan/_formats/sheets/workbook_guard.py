"""Looks through a zipped workbook before the reader does.

The reader unpacks everything and lays each sheet out in full, up to its farthest cell, so a small
file can ask for more memory than there is.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from flowspan._formats.sheets.number_formats import units_by_style
from flowspan._formats.sheets.sheet import Marks
from flowspan._formats.sheets.surveyor import Surveyor
from flowspan._model.errors import InputError

ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES = 150_000_000, 700_000_000
MAX_RATIO = 30
"""Of unpacked to packed size, between those two limits. Real tables shrink about tenfold."""
_WORKBOOK, _STYLES, _ABOUT = "xl/workbook.xml", "xl/styles.xml", "docProps/app.xml"


def check_unpacked_size(data: bytes) -> None:
    limit = min(max(ALWAYS_UNPACKED_BYTES, MAX_RATIO * len(data)), MAX_UNPACKED_BYTES)
    # zipfile stops at the stated size and then fails its checksum, so a false size cannot pass.
    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limit:
        raise InputError(
            f"the workbook unpacks to more than {limit // 10**6} MB; "
            "remove the sheets that are not needed, or use the JSON format"
        )


def survey(data: bytes) -> tuple[dict[str, Marks], bool]:
    """Refuses a huge workbook. Gives each sheet's marks, and whether XlsxWriter saved it last."""
    check_unpacked_size(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    has_styles = _STYLES in archive.namelist()
    surveyor = Surveyor(units_by_style(archive.read(_STYLES)) if has_styles else {})
    for member in archive.infolist():
        content = archive.read(member)
        if b"sheetData" in content or b"table-row" in content:
            surveyor.follow(posixpath.basename(member.filename), content)
    if _WORKBOOK not in archive.namelist():
        _judge_formulas(surveyor, False, False)
        return surveyor.marks, False
    settings = archive.read(_WORKBOOK)
    awaits_results = re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None
    is_manual = b'calcMode="manual"' in settings and re.search(rb'calcOnSave="[0f]', settings)
    _judge_formulas(surveyor, awaits_results, bool(is_manual))
    about = archive.read(_ABOUT) if _ABOUT in archive.namelist() else b""
    marks = {name: surveyor.marks.get(part, Marks()) for name, part in _sheet_parts(archive)}
    return marks, awaits_results and b"<AppVersion>12.0000<" in about


def _judge_formulas(surveyor: Surveyor, awaits_results: bool, is_manual: bool) -> None:
    """Programs that write formulas put 0 for each result, and ask the spreadsheet for the rest."""
    are_all_zero = all(is_zero for *_, is_zero in surveyor.formulas)
    for part, cell, is_zero in surveyor.formulas:
        marks = surveyor.marks[part]
        if are_all_zero and awaits_results:
            marks.broken.append(cell)
        elif is_zero and (are_all_zero or awaits_results):
            marks.doubtful[cell] = "whose 0 may never have been worked out"
        elif is_manual:
            marks.doubtful[cell] = "that may be out of date, since calculation is turned off"


def _sheet_parts(archive: zipfile.ZipFile) -> list[tuple[str, str]]:
    """Each xlsx sheet's name, and the name of the file that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.basename(link.get("Target", "")) for link in links}
    sheets = ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind(".//{*}sheet")
    return [
        (sheet.get("name", ""), parts.get(link, ""))
        for sheet in sheets
        for key, link in sheet.items()
        if key.endswith("}id")
    ]
