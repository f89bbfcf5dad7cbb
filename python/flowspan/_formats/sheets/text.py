"""Bytes to text, whichever way a spreadsheet program saved them."""

from __future__ import annotations

import codecs
import re

from flowspan._formats.doubts import doubt
from flowspan._formats.options import Options
from flowspan._formats.words import meaning_of
from flowspan._model.errors import InputError, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp949", "gb18030", "cp932", "cp950")
"""Those of the languages whose headers are known."""
_REMEDY = "save it as UTF-8, or name the encoding (--encoding)"


def decode_text(data: bytes, options: Options, file: str = "") -> str:
    """`file` names a side file in warnings."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), options.encoding)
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
        text = _guessed_text(data, options, file)
    if "\0" in text:
        raise InputError(f"this is not text; {_REMEDY}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _guessed_text(data: bytes, options: Options, file: str) -> str:
    """Headers that make sense in a code page bear it out. Any other guess gets a warning."""
    texts = {page: text for page in _CODE_PAGES if (text := _decoded(data, page)) is not None}
    scores = {page: _known_headers(text) for page, text in texts.items()}
    is_borne_out = any(scores.values())
    page = max(scores, key=scores.__getitem__) if is_borne_out else _korean_or_western(data, texts)
    text = texts[page]
    options.account.code_pages.append(page + f" for {file}" * bool(file))
    if not is_borne_out and "\0" not in text:
        at = next(re.finditer(r"[^\0-\x7f]", text)).start()
        begins = re.split(r'[,;|"\t\r\n]', text[max(at - 20, 0) : at])[-1]
        word = begins + re.split(r'[,;|"\t\r\n]', text[at : at + 20])[0]
        line = text.count("\n", 0, at) + 1
        doubt(
            f"{file + ', ' if file else ''}line {line}: guessed the code page {page}, which gives "
            f"{shown(word)}; if that is garbled, name the right one (--encoding cp1250, gbk, ...)"
        )
    return text


def _known_headers(text: str) -> int:
    """Single letters are left out, since garbled text hits them by chance."""
    cells = {cell.strip() for cell in re.split(r"[,;|/(\[\uff08\t\r\n]", text[:2000])}
    words = (re.sub(r"\W", "", cell) for cell in cells)
    return sum(len(w) > 1 and not w.isascii() and bool(meaning_of("column", w)) for w in words)


def _korean_or_western(data: bytes, texts: dict[str, str]) -> str:
    """Text that fits neither well is refused, so that no name is garbled."""
    korean, western = texts.get("cp949"), texts.get("cp1252")
    if western is not None and re.search(
        r"[^\0-\x7f]{4}|[À-ÿ][\xa1-\xbf]|[\xb1-\xbe][À-ÿ]", western
    ):
        western = None
    # Two accented capitals within a word, as in FUNDIÇÃO, pair up as a syllable.
    if (
        western is not None
        and re.sub(
            r"(?<=[A-Z]{2})[À-ÖØ-Þ]{2}(?=[A-Z])|Ç[ÃÕ](?=[OE])|(?<=[AEIOUN])ÇÃ", "", western
        ).isascii()
    ):
        return "cp1252"
    if korean is not None:
        letters = {letter for letter in korean if not letter.isascii()}
        syllables = {letter for letter in letters if "가" <= letter <= "힣"}
        # An accented letter and the next can pair up as a rare syllable, outside the everyday set.
        everyday = {letter for letter in syllables if min(letter.encode("cp949")) >= 0xA1}
        if everyday == letters and not re.search(r"[a-z][가-힣][a-z]", korean):
            return "cp949"
        if western is None and 2 * len(everyday) >= len(letters):
            return "cp949"
    if western is not None:
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:100_000]).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise InputError(f"the text is not UTF-8, UTF-16, CP949 or CP1252{hint}; {_REMEDY}")
