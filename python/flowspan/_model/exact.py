"""Exact arithmetic on the user's decimals, counted in millionths."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

MILLION = 10**6


def millionths(value: float) -> int:
    if value % 1 == 0:
        return int(value) * MILLION
    if abs(value) < 1e8:
        return round(value * MILLION)
    return round(Decimal(repr(float(value))) * MILLION)


def in_millionths(table: NDArray[Any]) -> Any:
    """Nested lists of millionths, with `None` for infinity."""

    def convert(values: list[Any], depth: int) -> list[Any]:
        if depth > 1:
            return [convert(row, depth - 1) for row in values]
        return [None if value == math.inf else millionths(value) for value in values]

    return convert(table.tolist(), table.ndim)


def plain(value: Fraction | float) -> float:
    """An int where the value is whole, and otherwise a float."""
    return int(value) if value % 1 == 0 else float(value)


def from_millionths(value: int) -> float:
    return value // MILLION if value % MILLION == 0 else value / MILLION


def as_text(value: float) -> str:
    """A number as tables and messages show it: every decimal it has, and no exponent."""
    return str(int(value)) if value % 1 == 0 else format(Decimal(repr(float(value))), "f")
