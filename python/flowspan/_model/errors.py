"""The errors that flowspan raises, and helpers for wording them."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Iterable

from flowspan._model.engine import core

__all__ = ["InputError", "NoScheduleError", "shown", "suggestion"]

InputError = core.InputError

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
_BRIEF.maxlevel = 2


class NoScheduleError(RuntimeError):
    """No valid schedule was found. The message says which job found no place, or why."""

    __module__ = "flowspan"


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return _BRIEF.repr(value)


def suggestion(word: object, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else a list of them."""
    known = list(known)
    nearest = difflib.get_close_matches(str(word)[:200], known[:2000], n=1)
    if nearest:
        return f"did you mean {shown(nearest[0])}?"
    listed = ", ".join(map(shown, known[:20]))
    return f"use one of {listed}" + (", ..." if len(known) > 20 else "")
