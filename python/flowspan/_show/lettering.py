"""Draws users' names as plain text, in fonts that have their letters."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterable
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from flowspan._show.printable import printable, width

_PREFERRED = ("Noto Sans", "Malgun", "Apple SD", "NanumGothic", "Nanum")
LONGEST_LABEL = 40


@functools.lru_cache(maxsize=64)
def _letters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def _installed_fonts() -> Iterable[Any]:
    def rank(font: Any) -> tuple[bool, int]:
        places = (at for at, name in enumerate(_PREFERRED) if font.name.startswith(name))
        return font.weight not in (400, "normal", "regular"), next(places, len(_PREFERRED))

    manager = font_manager.fontManager
    yield from sorted(manager.ttflist, key=rank)
    # matplotlib's list is cached, and misses fonts that were installed since.
    known = len(manager.ttflist)
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError, NotImplementedError):
            continue
    yield from sorted(manager.ttflist[known:], key=rank)


class Lettering:
    """Warns once if no font has some letters, and draws boxes in their place."""

    def __init__(self, names: Iterable[str]) -> None:
        usual = font_manager.findfont(font_manager.FontProperties())
        missing = {ord(letter) for name in names for letter in printable(name)} - _letters_of(usual)
        families = list(rcParams["font.family"])
        for font in _installed_fonts() if missing else ():
            # The last-resort font claims every letter, and draws only placeholders.
            if "last" not in font.name.lower() and missing & _letters_of(font.fname):
                families.append(font.name)
                missing -= _letters_of(font.fname)
            if not missing:
                break
        if missing:
            sample = "".join(map(chr, sorted(missing)[:8]))
            warnings.warn(
                f"no installed font has the letters {sample!r}, so the chart shows boxes; "
                "install a font that does, such as Noto Sans CJK or Nanum Gothic",
                stacklevel=4,
            )
        self._boxes = dict.fromkeys(missing, "\u25a1")
        self.style: dict[str, Any] = {"fontfamily": families, "parse_math": False, "usetex": False}

    def __call__(self, name: str) -> str:
        text = printable(name).translate(self._boxes)
        return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "\u2026"

    @staticmethod
    def points(text: str, size: float) -> float:
        """A width that the text will not exceed."""
        wide = sum(letter in "MWmw@%&" for letter in text)
        return (0.66 * width(text) + 0.35 * wide) * size
