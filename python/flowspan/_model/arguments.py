"""Checks on single arguments."""

from __future__ import annotations

import math
from collections.abc import Collection
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import as_float

T = TypeVar("T")

MAX_THREADS = 1024


def whole_number(name: str, value: Any, least: int, most: int = 2**63 - 1) -> int:
    if type(value) is int and least <= value <= most:
        return value
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not least <= value <= most:
        span = f"from {least} to {most:,}" if most < 2**62 else f"of {least} or more (64 bits)"
        raise InputError(f"{name} is {shown(value)}; give a whole number {span}")
    return int(value)


def real_number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    try:
        number = as_float(value) if is_number else math.nan
    except (OverflowError, TypeError, ValueError):
        number = math.nan
    if not least <= number <= most:
        span = f" from {least:g} to {most:g}" if most < math.inf else f" of {least:g} or more"
        raise InputError(f"{name} is {shown(value)}; give a number{span * (least > -math.inf)}")
    return number


def one_of(name: str, value: Any, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} is {shown(value)}; {suggestion(value, known)}")
    return value


def of_type(name: str, value: Any, expected: type[T]) -> T:
    if not isinstance(value, expected):
        wanted = f"{'an' if expected.__name__[0] in 'AEIOU' else 'a'} {expected.__name__}"
        raise InputError(f"{name} is of type {type(value).__name__}; pass {wanted}")
    return value


def thread_count(threads: Any) -> int | None:
    return None if threads is None else whole_number("threads", threads, 1, MAX_THREADS)


def flag(name: str, value: Any) -> bool:
    """`None` is no."""
    if value is not None and not (isinstance(value, Integral | np.bool_) and value in (0, 1)):
        raise InputError(f"{name} is {shown(value)}; give True or False")
    return bool(value)
