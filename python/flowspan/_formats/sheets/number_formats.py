"""Units of time that a cell shows by its format alone."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from flowspan._formats.options import unit_named


def unit_shown(text: str) -> str | None:
    """Of a number as it is shown, such as "3 h". A bare "m" is as often metres."""
    match = re.fullmatch(r"[0-9#?.,'\s]*[0-9#?.]\s*([^\W\d]+)\.?\s*", text)
    return unit_named(match[1]) if match and match[1].lower() != "m" else None


def unit_in_format(code: str) -> str | None:
    """Such as `0.0 "h"`."""
    code = re.sub(r"\[\$([^]-]*)[^]]*]", r"\1", code)  # A currency's place may hold a unit.
    first = re.sub(r"\[.*?\]|[_*].", "", code.partition(";")[0]).replace("General", "0")
    shown = re.sub(r'["\\]', "", first).strip()
    # An accounting format has its unit in front.
    return unit_shown(re.sub(r"^([^\W\d]+)\s*([0-9#?.,\s]+)$", r"\2\1", shown))


def units_by_style(styles: bytes) -> dict[str, str]:
    """From an xlsx workbook's styles, by the number that its cells refer to."""
    if b"formatCode" not in styles or b"<!" in styles:
        return {}
    root = ElementTree.fromstring(styles)
    units = {
        form.get("numFmtId"): unit_in_format(form.get("formatCode", "")[:255])
        for form in root.iterfind("{*}numFmts/{*}numFmt")
    }
    found = (units.get(style.get("numFmtId")) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): unit for number, unit in enumerate(found) if unit}
