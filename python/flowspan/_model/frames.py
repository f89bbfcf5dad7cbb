"""What pandas, polars and numpy hold, as the user sees it. Neither library is imported."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def is_frame(value: Any) -> bool:
    """A frame or a series."""
    return hasattr(value, "to_numpy") and hasattr(value, "shape")


def is_null(cell: Any) -> bool:
    """`None`, or what pandas puts for it. NaN is one only inside a frame."""
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def widened(table: Any) -> NDArray[np.float64]:
    """Numbers as float64. A float32 123.4 becomes 123.4, and not 123.40000153."""
    wide: NDArray[np.float64] = table.astype(np.float64, "C")
    if table.dtype.kind != "f" or table.dtype.itemsize >= 8:
        return wide
    shortest, is_open = wide.copy(), np.isfinite(wide)
    for places in range(10):
        rounded = wide.round(places)
        fits = is_open & (rounded.astype(table.dtype) == table)
        shortest[fits], is_open = rounded[fits], is_open & ~fits
        if not is_open.any():
            break
    return shortest


def as_float(number: Any) -> float:
    is_narrow = isinstance(number, np.float32 | np.float16)
    return widened(np.array([number])).item() if is_narrow else float(number)


def column_cells(column: Any) -> list[Any]:
    """A series as a list, with `None` for every kind of null."""
    cells = column.to_list() if hasattr(column, "to_list") else column.to_numpy().tolist()
    cells = [
        None if is_null(cell) or (isinstance(cell, float | np.floating) and cell != cell) else cell
        for cell in cells
    ]
    kind = str(getattr(column, "dtype", "")).lower()
    if kind.startswith(("float32", "float16", "float[", "halffloat")):
        narrow = np.array(cells, np.float16 if "16" in kind or "half" in kind else np.float32)
        return [cell and wide for cell, wide in zip(cells, widened(narrow).tolist())]
    return cells


def frame_columns(frame: Any) -> list[list[Any]] | None:
    """Column by column, since each has its own type. `None` if it is neither library's."""
    if hasattr(frame, "get_columns"):
        return list(map(column_cells, frame.get_columns()))
    if hasattr(frame, "iloc") and len(frame.shape) == 2:
        return [column_cells(column) for _, column in frame.items()]
    return None


def frame_entries(value: Any) -> Any:
    """A series' cells, or a frame's rows."""
    if len(value.shape) == 1:
        return column_cells(value)
    columns = frame_columns(value)
    return list(map(list, zip(*columns))) if columns else value.to_numpy()
