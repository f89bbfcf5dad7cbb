"""Puts the rows and columns of labelled frames and series in the order of a list of names."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from flowspan._model.errors import shown
from flowspan._model.frames import frame_entries, is_frame
from flowspan._model.names import folded

Names = list[str]


def texts(labels: Iterable[Any]) -> Names:
    """A column of numbers that once had a null holds 3.0 for 3."""
    return [str(int(own) if isinstance(own, float) and own.is_integer() else own) for own in labels]


def _index(value: Any, axis: int) -> Any:
    """polars has labels only for columns."""
    return getattr(value, ("index", "columns")[axis], None) if is_frame(value) else None


def labels_of(value: Any, axis: int = 0) -> Names | None:
    """A default index only counts. pandas also makes a range of IDs that are evenly spaced."""
    index: Any = _index(value, axis)
    is_range = type(index).__name__ == "RangeIndex" and index.name is None
    is_default = is_range and (index.start, index.step) == (0, 1)
    return None if index is None or callable(index) or is_default else texts(index)


def _permutation(labels: Names, names: Names) -> list[int] | None:
    for spelt in (str, folded):
        places = {spelt(label): at for at, label in enumerate(labels)}
        if len(places) == len(names) == len(labels) and places.keys() == {*map(spelt, names)}:
            return [places[spelt(name)] for name in names]
    return None


class Axis:
    """The jobs, say, in order. They may go by several lists of names, such as names and IDs."""

    def __init__(self, what: str, *namings: Names | None, is_open: bool = True) -> None:
        self.what, self.namings = what, [names for names in namings if names]
        self.learnt: Names | None = None
        """The first labels that were none of the names. They count by position, once."""
        self._is_open, self._has_default_index = is_open, False

    def knows(self, labels: Names | None) -> bool:
        return any(_permutation(labels or [], names) for names in self.namings)

    def order(self, place: str, value: Any, axis: int) -> list[int] | None:
        """Where each entry stands among the frame's rows or columns. `None` leaves them so."""
        labels = labels_of(value, axis)
        namings = [names for names in self.namings if len(names) == value.shape[axis]]
        if labels is None:
            self._has_default_index |= _index(value, axis) is not None
        elif labels in namings:
            return None
        elif order := next(filter(None, (_permutation(labels, own) for own in namings)), None):
            return order
        elif self._is_open and all(map(set(labels).isdisjoint, namings)):
            self.namings.append(labels)
            self.learnt, self._is_open = labels, False
        elif namings:
            names = max(namings, key=lambda own: len({*own} & {*labels}))
            odd = next(iter(sorted({*labels} - {*names}, key=labels.index)), None)
            cause = f"its label {shown(odd)} is no {self.what}'s name"
            self._warn(place, "a label stands twice" if odd is None else cause)
        if self._has_default_index and self._is_shuffled():
            self._has_default_index = False
            self._warn(place, "one table has a default index, and another has it sorted otherwise")
        return None

    def _is_shuffled(self) -> bool:
        counted = texts(range(len(self.learnt or ())))
        return self.learnt != counted and bool(_permutation(self.learnt or [], counted))

    def _warn(self, place: str, cause: str) -> None:
        remedy = f"label every table with the {self.what} names, or pass plain arrays"
        warnings.warn(f"{place} is matched by position, since {cause}; {remedy}", stacklevel=2)


def has_frames(value: Any, depth: int) -> bool:
    """Whether a table with that many axes is a frame or a series, or holds one."""
    if not isinstance(value, list | tuple):
        return is_frame(value)
    if depth > 2:
        return any(has_frames(part, depth - 1) for part in value)
    return depth == 2 and any(hasattr(kind, "to_numpy") for kind in {*map(type, value)})


def _taken(frame: Any, order: list[int] | None, axis: int) -> Any:
    if order is None:
        return frame
    if hasattr(frame, "iloc"):
        return frame.take(order, axis=axis)
    return frame[:, order] if axis else frame[order]


def in_order(place: str, value: Any, axes: Sequence[Axis | None]) -> Any:
    """`value` has a level of nesting for each of the axes. One that is `None` goes by position."""
    if not axes or not has_frames(value, len(axes)):
        return value
    rows, columns = (*axes, None)[:2]
    if is_frame(value) and len(value.shape) == 2 and rows and columns:
        return _frame_in_order(place, value, rows, columns)
    if is_frame(value) and len(value.shape) == 2 and columns:
        return _taken(value, columns.order(place, value, 1), 1)
    if is_frame(value):
        value = _taken(value, rows.order(place, value, 0) if rows else None, 0)
        if not columns:
            return value
        value = frame_entries(value)
    return [in_order(f"{place}[{at}]", part, axes[1:]) for at, part in enumerate(value)]


def _frame_in_order(place: str, frame: Any, rows: Axis, columns: Axis) -> Any:
    down, across = labels_of(frame, 0), labels_of(frame, 1)
    is_square = frame.shape[0] == frame.shape[1]
    if is_square and rows is columns and None in (down, across):
        # The rows of a table of changeovers are in the order of its columns.
        order = rows.order(place, frame, int(down is None))
        return _taken(_taken(frame, order, 0), order, 1)
    is_straight = rows.knows(down) or columns.knows(across)
    if is_square and not is_straight and (rows.knows(across) or columns.knows(down)):
        frame = frame.T if hasattr(frame, "iloc") else _turned(frame, rows.order(place, frame, 1))
    frame = _taken(frame, rows.order(place, frame, 0), 0)
    return _taken(frame, columns.order(place, frame, 1), 1)


def _turned(frame: Any, order: list[int] | None) -> Any:
    return _taken(frame, order, 1).transpose()
