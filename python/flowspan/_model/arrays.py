"""Turns nested lists and arrays into float arrays, naming the place of anything wrong."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowspan._model.errors import InputError, shown
from flowspan._model.frames import as_float, frame_entries, is_frame, is_null, widened

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Axes = Sequence[tuple[int, str]]
"""The length of each axis, and what it counts."""

_LISTS = (list, tuple, range)


def is_nested(value: Any) -> bool:
    return isinstance(value, _LISTS) or getattr(value, "ndim", 0) > 0 or is_frame(value)


def shape_of(value: Any) -> tuple[int, ...]:
    """The shape that the first entries suggest. Nothing is copied, so it can precede limits."""
    shape: tuple[int, ...] = ()
    while isinstance(value, _LISTS) and len(shape) < 8:
        shape += (len(value),)
        value = value[0] if len(value) else None
    if isinstance(value, np.ndarray) and value.dtype == object and value.size and len(shape) < 8:
        inner = value.flat[0]
        return (*shape, *value.shape, *((len(inner),) if is_nested(inner) else ()))
    return shape + tuple(getattr(value, "shape", ()))


def entries(place: str, value: Any, count: int | None, what: str) -> Any:
    """`value`, checked to be a list with one entry for each `what`."""
    if type(value) is list and count in (None, len(value)):
        return value
    if not is_nested(value):
        raise InputError(f"{place} is {shown(value)}; give a list with one entry for each {what}")
    if count is not None and len(value) != count:
        raise InputError(f"{place} has {len(value)} entries; give {count}, one for each {what}")
    return frame_entries(value) if is_frame(value) else value


def float_table(place: str, value: Any, axes: Axes) -> Floats:
    """A new C-ordered array, with infinity for `None` and for masked entries."""
    shape = (axes[0][0],) if len(axes) == 1 else tuple([length for length, _ in axes])
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.shape == shape:
        if type(value) is np.ndarray:
            return widened(value)
        return np.where(np.ma.getmaskarray(value), math.inf, widened(np.asarray(value)))
    if is_frame(value) and value.shape == shape and _holds_plain_numbers(value):
        table = value.to_numpy().astype(np.float64, "C")
        return np.where(np.isnan(table), math.inf, table)
    value = entries(place, value, *axes[0])
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.shape == shape:
        return float_table(place, value, axes)
    if len(axes) == 1:
        return _from_cells(place, value, shape)
    if len(axes) == 2 and set(map(type, value)) <= {list, tuple}:
        for index, row in enumerate(value):
            if len(row) != shape[1]:
                entries(f"{place}[{index}]", row, *axes[1])
        return _from_cells(place, list(itertools.chain.from_iterable(value)), shape)
    table = np.empty(shape)
    for index, part in enumerate(value):
        table[index] = float_table(f"{place}[{index}]", part, axes[1:])
    return table


def _holds_plain_numbers(frame: Any) -> bool:
    """Such a frame need not be taken apart, which is slow."""
    kinds = (
        getattr(frame, "dtypes", None) if len(frame.shape) > 1 else [getattr(frame, "dtype", "")]
    )
    return kinds is not None and set(map(str, kinds)) <= {"float64", "int64", "int32"}


def _from_cells(place: str, cells: Sequence[Any], shape: tuple[int, ...]) -> Floats:
    if set(map(type, cells)) <= {int, float, type(None)}:
        try:
            numbers = [math.inf if cell is None else cell for cell in cells]
            return np.array(numbers, np.float64).reshape(shape)
        except OverflowError:
            pass
    table = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            table[index] = _number(cell)
        except (TypeError, ValueError, OverflowError) as error:
            remedy = "use a coarser unit" if isinstance(error, OverflowError) else "give a number"
            at = subscript(np.unravel_index(index, shape))
            raise InputError(f"{place}{at} is {shown(cell)}; {remedy}") from None
    return table.reshape(shape)


def _number(cell: Any) -> float:
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool | np.timedelta64):
        return as_float(cell)
    if is_null(cell) or cell is np.ma.masked:
        return math.inf
    raise TypeError


def int_table(place: str, value: Any, axes: Axes, least: int, most: int) -> Ints:
    table = float_table(place, value, axes)
    is_good = (table >= least) & (table <= most) & (table == np.floor(table))
    require_all(place, table, is_good, f"give a whole number from {least} to {most}")
    return table.astype(np.int64)


def require_all(place: str, table: Floats, is_good: NDArray[np.bool_], remedy: str) -> None:
    if not is_good.all():
        at = tuple(np.argwhere(~is_good)[0])
        value = "missing" if table[at] == math.inf else f"{table[at]:g}"
        raise InputError(f"{place}{subscript(at)} is {value}; {remedy}")


def subscript(indices: Sequence[Any]) -> str:
    return "".join(f"[{index}]" for index in indices)


def frozen(table: NDArray[Any]) -> NDArray[Any]:
    table.setflags(write=False)
    return table
