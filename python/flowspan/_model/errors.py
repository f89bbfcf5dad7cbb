"""The errors that flowspan raises, and helpers for wording them."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Iterable
from typing import Any

from flowspan._model.engine import core

__all__ = ["InputError", "NoScheduleError", "shown", "suggestion", "verdict_on_schedule"]

InputError = core.InputError

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
_BRIEF.maxlevel = 2


class NoScheduleError(RuntimeError):
    """No valid schedule was found. The message says which job found no place, or why."""

    __module__ = "flowspan"
    is_proved: bool = False
    """Whether it is proved that there is none."""
    nearest: Any = None
    """If only deadlines, pinned starts or forbidden changeovers are in the way, the `Schedule` that
    breaks them least."""


def verdict_on_schedule(is_proved: bool) -> str:
    if is_proved:
        return "It is proved that there is no valid schedule"
    return "That is not proved, and a longer search may find one"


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
