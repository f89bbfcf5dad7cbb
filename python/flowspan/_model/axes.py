"""Puts the rows and columns of labelled frames and series in the order of a list of names."""

from __future__ import annotations

import itertools
import re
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
    if index is None or (is_range and (index.start, index.step) == (0, 1)):
        return None
    if type(index).__name__ == "MultiIndex":  # As from a pivot, which adds a level for its values.
        levels = [own for own in zip(*index) if len(set(own)) > 1] or list(zip(*index))[-1:]
        index = levels[0] if len(levels) == 1 else index
    return texts(index)


def _loosely(label: str) -> str:
    """Without its case, stray spaces, leading zeros, or midnight after a date."""
    return re.sub(r"^0+(?=[0-9]+$)| 00:00:00$", "", folded(label))


def permutation(labels: Names | None, names: Names | None) -> list[int] | None:
    """Where each name stands among the labels, if those are just the names."""
    for spelt in (str, _loosely) if labels and names and len(labels) == len(names) else ():
        places = {spelt(label): at for at, label in enumerate(labels or ())}
        order = [places.get(spelt(name), -1) for name in names or ()]
        if sorted(order) == list(range(len(order))):
            return order
    return None


def _row_numbers(labels: Names | None) -> list[int]:
    """Filtering or sorting a frame leaves it such labels. Empty if they are anything else."""
    return list(map(int, labels)) if labels and all(map(str.isdecimal, labels)) else []


def _rises(numbers: list[int]) -> bool:
    return all(one < other for one, other in itertools.pairwise(numbers))


class Axis:
    """The jobs, say, in order. They may go by their names, and by one other set of labels."""

    def __init__(
        self, what: str, names: Names | None, labels: Names | None = None, is_open: bool = True
    ) -> None:
        self.what, self.names, self.labels = what, names, labels
        self.default_names: Names | None = None
        self.counts_from_zero = False
        """Whether entry k is called k, as a family without a name is."""
        self.has_default_index = False
        self._is_open = is_open
        """Whether a table with unknown labels may still be the one that sets the order."""

    def namings(self, count: int) -> list[Names]:
        counted = texts(range(count)) if self.counts_from_zero else None
        known = (self.names, self.labels, self.default_names, counted)
        return [names for names in known if names and len(names) == count]

    def knows(self, labels: Names | None) -> bool:
        return any(permutation(labels, names) for names in self.namings(len(labels or ())))

    def order(self, place: str, value: Any, axis: int) -> list[int] | None:
        """Where each entry stands among the frame's rows or columns. `None` leaves them so."""
        labels, order = labels_of(value, axis), None
        if labels is None:
            self.has_default_index |= _index(value, axis) is not None
        elif labels != self.labels:
            orders = (permutation(labels, names) for names in self.namings(len(labels)))
            if (order := next(filter(None, orders), None)) is None:
                self._meet(place, labels)
            self._is_open = False
        numbers = _row_numbers(self.labels) if self.has_default_index else []
        if not _rises(numbers) and sorted(numbers) == list(range(len(numbers))):
            self.has_default_index = False
            self.warn(place, "one table has a default index, and another has it sorted otherwise")
        return order

    def _meet(self, place: str, labels: Names) -> None:
        """Unknown labels go by position, and warn unless no other order can be meant."""
        known = self.namings(len(labels))
        names = max(known, key=lambda own: len({*own} & {*labels}), default=[])
        numbers, is_named = _row_numbers(labels), self.names in known
        may_lead = self._is_open and (numbers or not is_named)
        is_first = self.labels not in known and (may_lead or (numbers and _rises(numbers)))
        if not known or (is_first and (not is_named or {*labels}.isdisjoint(self.names or ()))):
            self.labels = labels
        elif odd := next(itertools.filterfalse({*names}.__contains__, labels), None):
            self.warn(place, f"its label {shown(odd)} is no {self.what}'s name")
        else:
            self.warn(place, "a label stands twice")

    def warn(self, place: str, cause: str) -> None:
        remedy = f"label every table with the {self.what} names, or pass plain arrays"
        warnings.warn(f"{place} is matched by position, since {cause}; {remedy}", stacklevel=2)


def has_frames(value: Any, depth: int) -> bool:
    """Whether a table with that many axes is a frame or a series, or holds one."""
    if not isinstance(value, list | tuple):
        return is_frame(value)
    if depth > 2:
        return any(has_frames(part, depth - 1) for part in value)
    return depth == 2 and any(hasattr(kind, "to_numpy") for kind in {*map(type, value)})


def taken(frame: Any, order: list[int] | None, axis: int) -> Any:
    if order is None:
        return frame
    if hasattr(frame, "iloc"):
        return frame.take(order, axis=axis)
    return frame[:, order] if axis else frame[order]


def straightened(frame: Any, rows: Axis, columns: Axis) -> Any:
    """A square frame is turned if the labels of both its axes show that it should be."""
    down, across = labels_of(frame, 0), labels_of(frame, 1)
    is_turned = rows.knows(across) and columns.knows(down) and frame.shape[0] == frame.shape[1]
    return frame.T if is_turned and not (rows.knows(down) or columns.knows(across)) else frame


def in_order(place: str, value: Any, axes: Sequence[Axis | None]) -> Any:
    """`value` has a level of nesting for each of the axes. One that is `None` goes by position."""
    if not axes or not has_frames(value, len(axes)):
        return value
    rows, columns = (*axes, None)[:2]
    if is_frame(value) and len(value.shape) == 2 and columns:
        return _frame_in_order(place, value, rows, columns)
    if is_frame(value):
        value = taken(value, rows.order(place, value, 0) if rows else None, 0)
        if not columns:
            return value
        value = frame_entries(value)
    return [in_order(f"{place}[{at}]", part, axes[1:]) for at, part in enumerate(value)]


def _frame_in_order(place: str, frame: Any, rows: Axis | None, columns: Axis) -> Any:
    down, across = labels_of(frame, 0), labels_of(frame, 1)
    if rows is columns and frame.shape[0] == frame.shape[1] and None in (down, across):
        # The rows of a table of changeovers are in the order of its columns.
        order = columns.order(place, frame, int(down is None))
        return taken(taken(frame, order, 0), order, 1)
    if rows:
        frame = straightened(frame, rows, columns)
        frame = taken(frame, rows.order(place, frame, 0), 0)
    return taken(frame, columns.order(place, frame, 1), 1)
