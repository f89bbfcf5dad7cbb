"""A deadline, a pin or unbroken work that plainly cannot be kept is refused when a shop is stated.

Bad news can bring one about later, and the plan must go on. So a replan, and the reading of a saved
plan, take such a shop as it is.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

is_lenient = ContextVar("is_lenient", default=False)


@contextlib.contextmanager
def lenient(is_on: bool = True) -> Iterator[None]:
    token = is_lenient.set(is_on or is_lenient.get())
    try:
        yield
    finally:
        is_lenient.reset(token)
