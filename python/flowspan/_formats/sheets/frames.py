"""pandas and polars frames, and lists of dicts. Neither library is imported for its own sake."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from flowspan._formats.sheets.sheet import MAX_CELLS, Sheet, too_many_cells
from flowspan._model.errors import InputError, shown
from flowspan._model.frames import column_cells, frame_columns, is_null


def frame_sheet(frame: Any, names_jobs: Callable[[Any], bool]) -> Sheet:
    """Rows count from 0, as the frame shows them. `names_jobs` judges a header."""
    if isinstance(frame, list | tuple):
        return _records_sheet(frame)
    shape: Any = getattr(frame, "shape", ())
    if len(shape) == 2 and shape[0] * shape[1] > MAX_CELLS:
        raise too_many_cells()
    if len(shape) != 2 or (columns := frame_columns(frame)) is None:
        raise InputError(
            f"cannot read a {type(frame).__name__}; pass a file name, a pandas or polars frame, "
            "or a list of dicts"
        )
    header = [
        "/".join(str(part) for part in name if part != "") if isinstance(name, tuple) else name
        for name in frame.columns
    ]
    if hasattr(frame, "iloc") and (any(frame.index.names) or frame.index.dtype.kind not in "iu"):
        has_jobs = any(map(names_jobs, [*header, *frame.index.names]))
        for level, name in reversed(list(enumerate(frame.index.names))):
            if name not in header and (name or not has_jobs):
                header.insert(0, name or "job")
                columns.insert(0, column_cells(frame.index.get_level_values(level)))
    return Sheet("", [header, *map(list, zip(*map(_flat, columns)))], first_row=-1)


def _records_sheet(records: Sequence[Any]) -> Sheet:
    """A key that a row lacks is a blank."""
    for index, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise InputError(f"row {index} is {shown(record)}; give a dict of header: value")
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) * len(records) > MAX_CELLS:
        raise too_many_cells()
    columns = (_flat([record.get(key) for record in records]) for key in header)
    rows = (
        [None if is_null(cell) or cell != cell else cell for cell in row] for row in zip(*columns)
    )
    return Sheet("", [header, *rows], first_row=-1)


def _flat(cells: list[Any]) -> list[Any]:
    """A list in a cell becomes text, in which it may name machines and is no number."""
    kinds = {kind for kind in set(map(type, cells)) if issubclass(kind, Collection)}
    kinds = {kind for kind in kinds if not issubclass(kind, str)}
    return [_listed(cell) if type(cell) in kinds else cell for cell in cells] if kinds else cells


def _listed(cell: Any) -> Any:
    if getattr(cell, "ndim", 1) == 0:
        return cell.item()
    return f"[{', '.join(map(str, cell))}]"
