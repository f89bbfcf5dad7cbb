"""The words of words.toml and columns.toml, loaded on first use."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from flowspan._formats.columns import declared

_FIRST = "first"
# Left as text until it is needed, since it is slow to compile.
_WORD_ENDS = r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=[^\0-\u052f])|(?=[^\0-\u052f])"


def _keys(text: str, is_loose: bool) -> list[str]:
    """Of a list with commas, all at once, since every read of a table waits for this."""
    text = re.sub(r"[^\w,]+|_", "", unicodedata.normalize("NFKC", text).casefold())
    if is_loose and not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return text.split(",")


@lru_cache(4096)
def strict_key(text: str) -> str:
    """Without case, spaces and punctuation."""
    return "".join(_keys(text, is_loose=False))


@lru_cache(4096)
def loose_key(text: str) -> str:
    """Without accents too."""
    return "".join(_keys(text, is_loose=True))


@cache
def _topics() -> dict[str, Any]:
    import tomllib

    topics = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    for meaning, column in declared().items():
        topics.setdefault("column" if column.everywhere else "rule", {})[meaning] = column.words
    return topics


@cache
def meanings(topic: str) -> dict[str, str]:
    """By loose key."""
    return {
        key: meaning
        for meaning, languages in _topics()[topic].items()
        for key in _keys(",".join(languages.values()), is_loose=True)
    }


@cache
def first_meanings(topic: str) -> dict[str, str]:
    """By strict key, the words that win over all others."""
    return {
        key: meaning
        for meaning, languages in _topics()[topic].items()
        if _FIRST in languages
        for key in _keys(languages[_FIRST], is_loose=False)
    }


@cache
def listed(name: str) -> dict[str, str]:
    return dict.fromkeys(_keys(",".join(_topics()["list"][name].values()), is_loose=True), name)


def meaning_of(topic: str, text: str) -> str | None:
    return meanings(topic).get(loose_key(text))


def is_word(name: str, text: str) -> bool:
    return loose_key(text) in listed(name)


def has_word(name: str, text: str) -> bool:
    """As the whole text, or at one of its ends."""
    return is_word(name, text) or any(outer_words(text, listed(name)))


def spellings(name: str) -> list[str]:
    """The words of a list, as they are written."""
    return [word.strip() for word in ",".join(_topics()["list"][name].values()).split(",")]


def means_any(text: str) -> bool:
    return text in ("*", "\uff0a") or is_word("any", text)


def means_forever(text: str) -> bool:
    return text == "\u221e" or (is_word("forever", text) and not text.startswith("-"))


def outer_words(text: str, known: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The meaning of each known phrase that begins or ends a text, and the rest. Longest first."""
    gaps = [
        gap for gap in re.finditer(_WORD_ENDS, text[:200]) if gap.start() and gap.end() < len(text)
    ]
    halves = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for word, rest in sorted(halves + [pair[::-1] for pair in halves], key=lambda p: len(p[1])):
        if len(strict_key(word)) > 1 and loose_key(word) in known:
            yield known[loose_key(word)], rest
