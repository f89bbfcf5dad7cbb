"""The line that `progress=True` shows."""

from __future__ import annotations

import sys

from flowspan._model.engine import core
from flowspan._model.result import Result


class ProgressLine:
    """One line on stderr, redrawn on a terminal and repeated at a slower pace elsewhere."""

    def __init__(self, stopwatch: core.Stopwatch) -> None:
        self._seconds, self._drawn = stopwatch.seconds, -float("inf")
        self._is_terminal = sys.stderr.isatty()
        self._standing = "no schedule yet"

    def hear(self, result: Result) -> None:
        self._standing = (
            f"best {result.objective:.10g}  bound {result.lower_bound:.10g}  gap {result.gap:.2%}"
        )
        self.refresh()

    def refresh(self) -> None:
        if self._seconds() - self._drawn >= (0.1 if self._is_terminal else 2.0):
            self._draw(is_last=False)

    def close(self, result: Result | None) -> None:
        self._drawn = float("inf")
        if result is not None:
            self.hear(result)
        self._draw(is_last=True)

    def _draw(self, is_last: bool) -> None:
        self._drawn = self._seconds()
        text = f"{self._standing}  time {self._drawn:.1f} s"
        if self._is_terminal:
            sys.stderr.write(f"\r{text:<70}" + "\n" * is_last)
        else:
            sys.stderr.write(text + "\n")
        sys.stderr.flush()
