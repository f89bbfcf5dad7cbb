"""Pauses Python's search for cycles."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def without_collecting() -> Iterator[None]:
    """Rows hold no cycles, and the collector's search for some takes a third of the time."""
    was_enabled = gc.isenabled()
    if was_enabled:  # Otherwise another thread may be about to enable it, and would be undone.
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
