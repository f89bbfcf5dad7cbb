"""Bytes to text, whichever way a spreadsheet program saved them."""

from __future__ import annotations

import codecs
import re

from flowspan._model.errors import InputError, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REMEDY = "save it as UTF-8, or name the encoding (--encoding)"


def decode_text(data: bytes, encoding: str | None) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if encoding is None and 5 * data[:200].count(0) > len(data[:200]):
        is_big_endian = data[:200:2].count(0) > data[1:200:2].count(0)
        encoding = "utf-16-be" if is_big_endian else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"encoding is {shown(encoding)}; give one such as 'cp949'") from None
    except UnicodeError as error:
        if encoding is not None:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"line {line} is not valid {encoding} text; {_REMEDY}") from None
        text = _legacy_text(data)
    if "\0" in text:
        raise InputError(f"this is not text; {_REMEDY}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _legacy_text(data: bytes) -> str:
    """CP949 or CP1252. Text that fits neither well is refused, so that no name is garbled."""
    korean, western = _decoded(data, "cp949"), _decoded(data, "cp1252")
    if western is not None and re.search(
        r"[^\0-\x7f]{4}|[À-ÿ][\xa1-\xbf]|[\xb1-\xbe][À-ÿ]", western
    ):
        western = None
    if korean is not None:
        letters = {letter for letter in korean if not letter.isascii()}
        syllables = {letter for letter in letters if "가" <= letter <= "힣"}
        # An accented letter and the next can pair up as a rare syllable, outside the everyday set.
        everyday = {letter for letter in syllables if min(letter.encode("cp949")) >= 0xA1}
        if everyday == letters and not re.search(r"[a-z][가-힣][a-z]", korean):
            return korean
        if western is None and 2 * len(everyday) >= len(letters):
            return korean
    if western is not None:
        return western
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:100_000]).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise InputError(f"the text is not UTF-8, UTF-16, CP949 or CP1252{hint}; {_REMEDY}")
