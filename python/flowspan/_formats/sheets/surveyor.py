"""Follows the XML of xlsx sheets and of ods content, for their extent and their marks."""

from __future__ import annotations

import re
from xml.parsers import expat

from flowspan._formats.sheets.number_formats import unit_shown
from flowspan._formats.sheets.sheet import MAX_CELLS, Cell, Marks, too_many_cells
from flowspan._model.errors import InputError

_REFERENCE = re.compile(r"\$?([A-Za-z]*)\$?([0-9]*)")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")
_UNUSUAL_TAG = re.compile(
    rb'<(?!/|v>|c r="[A-Z]{1,3}[0-9]{1,7}"(?: s="[0-9]+")?(?: t="(?:s|n|inlineStr)")?/?>'
    rb'|is>|t>|t xml:space="preserve">|row )'
)


def _refuse_entities(*_: object) -> None:
    raise InputError("the workbook declares XML entities, which none needs; save it again")


def _abridged(content: bytes) -> bytes:
    """Following cells is slow, so a sheet of plain values shrinks to its farthest corner."""
    begin, end = content.find(b"<sheetData>") + len(b"<sheetData>"), content.find(b"</sheetData>")
    if (
        not len(b"<sheetData>") <= begin < end
        or b"<!" in content
        or content.find(b"<?", 5) >= 0
        or content.find(b"hidden", begin, end) >= 0
        or _UNUSUAL_TAG.search(content, begin, end)
    ):
        return content
    columns = re.compile(rb'<c r="([A-Z]+)[^>/]*>').findall(content, begin, end)
    column = max(set(columns), key=lambda letters: (len(letters), letters), default=b"A")
    rows = re.compile(rb'<c r="[A-Z]+([0-9]+)[^>/]*>').findall(content, begin, end)
    corner = b'<c r="%s%d"><v/></c>' % (column, max(map(int, set(rows)), default=1))
    return content[:begin] + corner + content[end:]


class Surveyor:
    """Refuses a workbook that spans too many cells."""

    def __init__(self, units: dict[str, str]) -> None:
        self._units = units
        """By xlsx style."""
        self._style = ""
        self.marks: dict[str, Marks] = {}
        """By the file of an xlsx sheet, or the name of an ods one."""
        self.formulas: list[tuple[str, Cell, bool]] = []
        """The sheet and cell of each that has a result, and whether that is 0."""
        self._cells = self._row = self._column = self._height = self._width = self._declared = 0
        self._part, self._kind, self._own = "", "", Marks()
        self._top = self._left = 0
        self._has_formula = self._has_text = self._in_value = self._is_zero = False
        self._in_comment = False
        self._value: str | None = None

    def follow(self, part: str, content: bytes) -> None:
        self._part, self._own = part, self.marks.setdefault(part, Marks())
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, _refuse_entities
        parser.Parse(content if self._units else _abridged(content), True)

    def _occupy(self) -> None:
        if self._row > self._height or self._column > self._width:
            before = self._height * self._width
            self._height, self._width = max(self._row, self._height), max(self._column, self._width)
            self._count(self._height * self._width - before)

    def _count(self, cells: int) -> None:
        self._cells += abs(cells)
        if self._cells > MAX_CELLS:
            raise too_many_cells()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "c":
            letters, digits = _REFERENCE.findall(attributes.get("r", ""))[0]
            places = enumerate(letters[:8].upper()[::-1])
            self._column = sum((ord(c) - 64) * 26**at for at, c in places) or self._column + 1
            self._row, self._kind = int(digits or self._row), attributes.get("t", "")
            self._has_formula, self._value, self._style = False, None, attributes.get("s", "")
        elif name in ("v", "is", "f"):
            self._occupy()
            self._has_formula |= name == "f"
            if name != "f":
                self._in_value, self._value = True, ""
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self._own.hidden_rows.append(range(self._row - 1, self._row))
        elif name == "col" and attributes.get("hidden") in ("1", "true"):
            first, last = (int(attributes.get(end, 0)) for end in ("min", "max"))
            self._own.hidden_columns.append(range(first - 1, last))
        elif name == "sheetData":
            self._row = self._column = self._height = self._width = 0
        else:
            self._start_ods(tag, name, attributes)

    def _start_ods(self, tag: str, name: str, attributes: dict[str, str]) -> None:
        def number(key: str) -> int:
            return abs(int(attributes.get(f"table:number-{key}", 1)))

        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if name == "table-row":
            self._top, self._row, self._column = self._row, self._row + number("rows-repeated"), 0
            self._own.hidden_rows += [range(self._top, self._row)] * is_hidden
        elif name == "table-column":
            first, self._declared = self._declared, self._declared + number("columns-repeated")
            self._own.hidden_columns += [range(first, self._declared)] * is_hidden
        elif name in ("table-cell", "covered-table-cell"):
            self._left, self._column = self._column, self._column + number("columns-repeated")
            self._has_formula = "table:formula" in attributes
            if self._has_formula or any(key.startswith("office:") for key in attributes):
                self._occupy()
            is_error = attributes.get("calcext:value-type") == "error"
            self._is_zero = attributes.get("office:value") in ("0", "0.0")
            self._kind = "e" if is_error else attributes.get("office:value-type", "")
            self._in_value = self._has_formula or self._kind == "float"
            self._value, self._has_text = "", False
            rows, columns = number("rows-spanned"), number("columns-spanned")
            if rows * columns > 1:
                last = (self._top + rows - 1, self._left + columns - 1)
                self._own.merged.append(((self._top, self._left), last))
        elif name == "annotation":
            self._in_comment = True
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))
        elif name == "table":
            self._row = self._column = self._height = self._width = self._declared = 0
            self._part = attributes.get("table:name", self._part)
            self._own = self.marks.setdefault(self._part, Marks())

    def _text(self, text: str) -> None:
        if self._in_value and not self._value and not self._in_comment:
            self._value = text.strip()

    def _end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        self._in_value &= name not in ("v", "is", "table-cell")
        self._in_comment &= name != "annotation"
        if name == "c":
            cell = (self._row - 1, self._column - 1)
            if self._style in self._units and self._value and self._kind in ("", "n"):
                self._own.units[cell] = self._units[self._style]
            # Only a formula for text can come out empty.
            lacks_result = self._value is None or not (self._value or self._kind == "str")
            if self._kind == "e" or (self._has_formula and lacks_result):
                self._occupy()
                self._own.broken.append(cell)
            elif self._has_formula:
                self.formulas.append((self._part, cell, self._value == "0"))
        elif name == "table-cell":
            if self._kind == "float" and (unit := unit_shown((self._value or "")[:40])):
                self._own.units.update(
                    {(self._top, at): unit for at in range(self._left, self._column)}
                )
            # A formula that comes out as empty text has no type either, but has a paragraph.
            is_bad = _ODS_ERROR.fullmatch(self._value or "") or not (self._kind or self._has_text)
            if self._kind == "e" or (self._has_formula and is_bad):
                self._occupy()
                self._own.broken += [(self._top, at) for at in range(self._left, self._column)]
            elif self._has_formula:
                self.formulas.append((self._part, (self._top, self._left), self._is_zero))
        self._has_text = name == "p"
