"""What a reader tells the user: its guesses, which `strict` refuses, and plain notices."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from flowspan._model.errors import InputError

SCREENFUL = 20
_AND_ALSO = "\n  also "


class Message(NamedTuple):
    text: str
    is_doubt: bool


# The filters of `warnings` are shared by all threads, so they cannot hold back one reader's alone.
_held: ContextVar[list[Message] | None] = ContextVar("held", default=None)


def _tell(message: Message) -> None:
    if (held := _held.get()) is None:
        warnings.warn(message.text, stacklevel=4)
    else:
        held.append(message)


def doubt(text: str) -> None:
    """Of a guess, or of something left unread."""
    _tell(Message(text, is_doubt=True))


def notice(text: str) -> None:
    """Of what was done because the file says so."""
    _tell(Message(text, is_doubt=False))


@contextlib.contextmanager
def held_back() -> Iterator[list[Message]]:
    held: list[Message] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextlib.contextmanager
def refusing_doubts(is_strict: bool) -> Iterator[None]:
    if not is_strict:
        yield
        return
    with held_back() as held:
        yield
    if doubts := list(dict.fromkeys(text for text, is_doubt in held if is_doubt)):
        raise all_faults([f"a strict reading refuses this: {doubts[0]}", *doubts[1:]])
    for message in held:
        _tell(message)


def all_faults(faults: Sequence[str]) -> InputError:
    """One error, with a line for each."""
    more = ["more, which will show once these are mended"] * (len(faults) > SCREENFUL)
    return InputError(_AND_ALSO.join([*faults[:SCREENFUL], *more]))


def lines_of(error: Exception) -> list[str]:
    first, *rest = str(error).split(_AND_ALSO)
    return [first, *(_AND_ALSO[1:] + line for line in rest)]
