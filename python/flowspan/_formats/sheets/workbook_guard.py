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
from xml.parsers import expat

from flowspan._formats.sheets.sheet import MAX_CELLS, too_many_cells
from flowspan._model.errors import InputError

MAX_UNPACKED_BYTES = 150_000_000
_REFERENCE = re.compile(r"\$?([A-Za-z]*)\$?([0-9]*)")


class _Surveyor:
    """Follows the rows and cells of xlsx sheets and of ods content."""

    def __init__(self) -> None:
        self.broken: list[tuple[int, int]] = []
        self._cells = self._row = self._column = self._height = self._width = 0
        self._kind, self._in_value, self._lacks_result = "", False, False

    def _occupy(self) -> None:
        if self._row > self._height or self._column > self._width:
            before = self._height * self._width
            self._height, self._width = max(self._row, self._height), max(self._column, self._width)
            self._count(self._height * self._width - before)

    def _count(self, cells: int) -> None:
        self._cells += abs(cells)
        if self._cells > MAX_CELLS:
            raise too_many_cells()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "c":
            letters, digits = _REFERENCE.findall(attributes.get("r", ""))[0]
            places = enumerate(letters[:8].upper()[::-1])
            self._column = sum((ord(c) - 64) * 26**at for at, c in places) or self._column + 1
            self._row, self._kind = int(digits or self._row), attributes.get("t", "")
        elif name in ("v", "is", "f"):
            self._occupy()
            self._in_value = name == "v"
            self._lacks_result |= name == "f" and self._kind != "str"
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif name == "table-row":
            self._row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            self._column = 0
        elif name in ("table-cell", "covered-table-cell"):
            self._column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._occupy()
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))
        elif name in ("table", "sheetData"):
            self._row = self._column = self._height = self._width = 0

    def text(self, _: str) -> None:
        self._lacks_result &= not self._in_value

    def end(self, tag: str) -> None:
        self._in_value = False
        if tag == "c" or tag.endswith(":c"):
            if self._lacks_result or self._kind == "e":
                self._occupy()
                self.broken.append((self._row - 1, self._column - 1))
            self._lacks_result = False


def _refuse_entities(*_: object) -> None:
    raise InputError("the workbook declares XML entities, which none needs; save it again")


def survey(data: bytes) -> dict[str, list[tuple[int, int]]]:
    """Refuses a huge workbook. Returns, by sheet, the cells whose formula has no good result."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile stops at the stated size and then fails its checksum, so a false size cannot pass.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB; "
            "remove the sheets that are not needed, or use the JSON format"
        )
    surveyor, broken = _Surveyor(), {}
    for member in archive.infolist():
        content, surveyor.broken = archive.read(member), []
        if b"sheetData" in content or b"table-row" in content:
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = surveyor.start, surveyor.end
            parser.CharacterDataHandler, parser.EntityDeclHandler = surveyor.text, _refuse_entities
            parser.Parse(content, True)
        if surveyor.broken:
            broken[posixpath.basename(member.filename)] = surveyor.broken
    return {name: broken.get(part, []) for name, part in _sheet_parts(archive)} if broken else {}


def _sheet_parts(archive: zipfile.ZipFile) -> list[tuple[str, str]]:
    """Each xlsx sheet's name, and the name of the file that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.basename(link.get("Target", "")) for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return [
        (sheet.get("name", ""), parts.get(link, ""))
        for sheet in sheets
        for key, link in sheet.items()
        if key.endswith("}id")
    ]
