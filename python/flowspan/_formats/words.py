"""The words of words.toml, loaded on first use."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_FIRST = "first"
_WORD_ENDS = re.compile(
    r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=[\u3040-\ud7ff])|(?=[\u3040-\ud7ff])"
)


@lru_cache(4096)
def strict_key(text: str) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


@lru_cache(4096)
def loose_key(text: str) -> str:
    """Without accents too."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", strict_key(text)))


@cache
def _topics() -> dict[str, Any]:
    import tomllib

    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def meanings(topic: str) -> dict[str, str]:
    """By loose key."""
    return {
        loose_key(word): meaning
        for meaning, languages in _topics()[topic].items()
        for words in languages.values()
        for word in words.split(",")
    }


@cache
def first_meanings(topic: str) -> dict[str, str]:
    """By strict key, the words that win over all others."""
    return {
        strict_key(word): meaning
        for meaning, languages in _topics()[topic].items()
        for word in languages.get(_FIRST, "").split(",")
        if word
    }


@cache
def listed(name: str) -> dict[str, str]:
    languages = _topics()["list"][name].values()
    return {loose_key(word): name for words in languages for word in words.split(",")}


def meaning_of(topic: str, text: str) -> str | None:
    return meanings(topic).get(loose_key(text))


def is_word(name: str, text: str) -> bool:
    return loose_key(text) in listed(name)


def means_any(text: str) -> bool:
    return text in ("*", "\uff0a") or is_word("any", text)


def means_forever(text: str) -> bool:
    return text == "\u221e" or (is_word("forever", text) and not text.startswith("-"))


def outer_words(text: str, known: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The meaning of each known phrase that begins or ends a text, and the rest. Longest first."""
    gaps = [gap for gap in _WORD_ENDS.finditer(text[:200]) if gap.start() and gap.end() < len(text)]
    halves = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for word, rest in sorted(halves + [pair[::-1] for pair in halves], key=lambda p: len(p[1])):
        if len(strict_key(word)) > 1 and loose_key(word) in known:
            yield known[loose_key(word)], rest
