"""What the ties have in common: they are rows that name jobs, stages and machines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from flowspan._model.arrays import Floats, Ints, entries, is_nested
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import is_null
from flowspan._model.sizes import check_count

MAX_ROWS = 1_000_000
"""In any one tie."""

Row = dict[str, Any]


def placed_rows(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    rows = entries(key, value, None, "row")
    if len(rows):
        check_count(key, len(rows), MAX_ROWS, "rows")
    return ((f"{key}[{at}]", row) for at, row in enumerate(rows))


def row_of(place: str, row: Any, keys: Sequence[str], required: int) -> Row:
    """A dict, or a list in the order of `keys`, of which the first few are `required`.

    Keys without a value are left out.
    """
    if not isinstance(row, Mapping):
        if not is_nested(row) or not required <= len(row) <= len(keys):
            raise InputError(f"{place} is {shown(row)}; give its {', '.join(keys)}")
        row = dict(zip(keys, row))
    for key in row.keys() - keys:
        raise InputError(f"{shown(key)} is not a key of {place}; {suggestion(key, keys)}")
    given = {key: row[key] for key in keys if not is_null(row.get(key))}
    for key in (key for key in keys[:required] if key not in given):
        raise InputError(f"{place} has no {key}; give one")
    return given


def flat(rows: Any) -> Floats:
    """For the engine."""
    return np.array(rows, float).ravel()


def numbers_of(jobs: Ints) -> dict[int, int]:
    """The new number of each job that is kept."""
    return {job: number for number, job in enumerate(jobs.tolist())}
