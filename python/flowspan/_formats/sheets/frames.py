"""pandas and polars frames, and lists of dicts. Neither library is imported for its own sake."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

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
    header = _merged(dict.fromkeys(map(tuple, records)))
    if len(header) * len(records) > MAX_CELLS:
        raise too_many_cells()
    columns = (_flat([record.get(key) for record in records]) for key in header)
    rows = (
        [None if is_null(cell) or cell != cell else cell for cell in row] for row in zip(*columns)
    )
    return Sheet("", [header, *rows], first_row=-1)


def _merged(orders: Collection[tuple[Any, ...]]) -> list[Any]:
    """Keys may be stages, so each row's order is kept. Where rows disagree, the first decides."""
    keys = list(dict.fromkeys(itertools.chain.from_iterable(orders)))
    numbers = {key: at for at, key in enumerate(keys)}
    followers: list[set[int]] = [set() for _ in keys]
    waits = [0] * len(keys)
    for first, then in {pair for order in orders for pair in itertools.pairwise(order)}:
        followers[numbers[first]].add(numbers[then])
        waits[numbers[then]] += 1
    free, merged = [at for at, count in enumerate(waits) if not count], []
    while free:
        merged.append(keys[first := heapq.heappop(free)])
        for then in followers[first]:
            waits[then] -= 1
            if not waits[then]:
                heapq.heappush(free, then)
    return merged if len(merged) == len(keys) else keys


def _flat(cells: list[Any]) -> list[Any]:
    """A list or dict in a cell becomes text, in which it may list names and is no number."""
    odd = (Collection, np.datetime64, np.timedelta64)
    kinds = {
        own for own in set(map(type, cells)) if issubclass(own, odd) and not issubclass(own, str)
    }
    return [_plain(cell) if type(cell) in kinds else cell for cell in cells] if kinds else cells


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return cell.astype(f"{type(cell).__name__}[us]").item()
    if getattr(cell, "ndim", 1) == 0:
        return cell.item()
    if isinstance(cell, Mapping):
        return "{" + ", ".join(f"{_item(key)}: {value}" for key, value in cell.items()) + "}"
    return f"[{', '.join(map(_item, cell))}]"


def _item(item: Any) -> str:
    return f'"{item}"' if isinstance(item, str) and "," in item else str(item)
