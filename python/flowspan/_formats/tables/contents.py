"""What cells say, where that is a word."""

from __future__ import annotations

import unicodedata
from typing import Any

from flowspan._formats.tables.headers import text_of
from flowspan._formats.words import has_word, is_word
from flowspan._model.errors import InputError, shown

_TICKS = {"\u2713": True, "\u2714": True, "\u25cb": True, "\u00d7": False}


def answer_in(text: str) -> bool | None:
    """Yes or no. An x may be a tick or a cross, and so is neither."""
    if text in _TICKS:
        return _TICKS[text]
    if not text.isalnum():
        return None
    return True if is_word("yes", text) else False if is_word("no", text) else None


def yes_or_no(place: str, cell: Any) -> bool | None:
    text = unicodedata.normalize("NFKC", text_of(cell))
    if (answer := answer_in(text)) is None and text not in ("", "-"):
        raise InputError(f"{place} is {shown(text)}; give yes or no")
    return bool(answer) if text else None


def is_answer(text: str) -> bool:
    return answer_in(text) is not None


def is_status(text: str) -> bool:
    return is_word("over", text) or has_word("open", text)
