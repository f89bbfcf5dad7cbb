"""Checks the shape and type of keys and job orders."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import Floats, Ints, float_table, int_table, shape_of
from flowspan._model.errors import InputError
from flowspan._model.frames import is_frame
from flowspan._model.instance import Instance

DECODERS = ("assign_first", "sequence_first")
_FLOAT = np.dtype(np.float64)


def _axes(name: str, value: Any, width: int, what: str, is_batch: bool) -> list[tuple[int, str]]:
    shape = shape_of(value)
    if is_batch and shape == (0,):
        shape = (0, width)
    if not 1 <= len(shape) <= 1 + is_batch or shape[-1] != width:
        wanted = f"(rows, {width}) or ({width},)" if is_batch else f"({width},)"
        raise InputError(f"{name} has shape {shape}; give {wanted}: one entry for each {what}")
    return [(shape[0], "row")] * (len(shape) - 1) + [(width, what)]


def _is_ready(value: Any, dtype: np.dtype[Any], width: int, is_batch: bool) -> bool:
    return (
        type(value) is np.ndarray
        and value.dtype == dtype
        and 1 <= value.ndim <= 1 + is_batch
        and value.shape[-1] == width
        and (flags := value.flags).c_contiguous
        and flags.aligned
    )


def key_table(instance: Instance, keys: Any, is_batch: bool) -> Floats:
    """C-ordered float64 keys; the caller's own array if it is that already."""
    genes = instance.jobs * instance.stages
    if _is_ready(keys, _FLOAT, genes, is_batch):
        table: NDArray[Any] = keys
        return table
    axes = _axes("keys", keys, genes, "stage and job", is_batch)
    array = keys.to_numpy() if is_frame(keys) else keys
    if type(array) is np.ndarray and array.dtype.kind == "f" and array.size:
        return array.astype(np.float64, "C")  # Keys are no decimals, and NaN is no blank.
    return float_table("keys", keys, axes)


def order_table(instance: Instance, orders: Any, is_batch: bool) -> Ints:
    if _is_ready(orders, np.dtype(np.int64), instance.jobs, is_batch):
        table: NDArray[Any] = orders
        return table
    axes = _axes("orders", orders, instance.jobs, "job", is_batch)
    return int_table("orders", orders, axes, 0, instance.jobs - 1)
