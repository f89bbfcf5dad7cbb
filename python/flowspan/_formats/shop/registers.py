"""Names as they appear, and facts that must agree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain, compress
from operator import is_not, or_
from typing import Any

from flowspan._formats.tables.table import Row, Table, first_positions
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.names import folded


class Register:
    """Names in order of appearance. Other letter case or spacing is the same name."""

    def __init__(self, what: str, limit: int) -> None:
        self.what, self._limit = what, limit
        self.names: list[str] = []
        self._index: dict[str, int] = {}

    def get(self, name: str) -> int | None:
        index = self._index.get(name)
        return self._index.get(folded(name)) if index is None else index

    def add(self, place: str, name: str) -> int:
        index = self.get(name)
        if index is None:
            if len(self.names) == self._limit:
                raise InputError(f"{place}: more than {self._limit:,} {self.what}s; use fewer")
            index = self._index[name] = self._index[folded(name)] = len(self.names)
            self.names.append(name)
        return index

    def add_column(self, table: Table, rows: Sequence[Row], names: Sequence[str]) -> dict[str, int]:
        """The number of each name that is not blank."""
        firsts = first_positions(names).items()
        return {name: self.add(table.sheet.place(rows[at][0]), name) for name, at in firsts if name}

    def find(self, place: str, name: str) -> int:
        index = self.get(name)
        if index is None:
            remedy = suggestion(name, self.names)
            raise InputError(f"{place}: there is no {self.what} {shown(name)}; {remedy}")
        return index


class Facts(dict[Any, tuple[Any, str]]):
    """Values with the place that gave each. A repeat must agree."""

    def note(self, key: Any, value: Any, place: str, what: str) -> None:
        first, first_place = self.setdefault(key, (value, place))
        if first != value:
            now, then = (
                "blank" if v is None else f"{v:.10g}" if isinstance(v, float) else shown(v)
                for v in (value, first)
            )
            raise InputError(
                f"{place} gives {what} as {now}, but {first_place} gives {then}; keep one"
            )

    def note_column(
        self,
        table: Table,
        rows: Sequence[Row],
        keys: Sequence[Any],
        values: Sequence[Any],
        what: Callable[[Any], str],
    ) -> None:
        """A value for each row's key, which may stand on any of its rows and be blank elsewhere."""
        # A job's rows mostly follow each other, and repeat the very same value.
        changes = map(or_, map(is_not, keys[1:], keys), map(is_not, values[1:], values))
        for at in compress(range(len(keys)), chain([True], changes)):
            key, value = keys[at], values[at]
            if value is not None and value != self.value(key):
                self.note(
                    key, value, table.sheet.place(rows[at][0]), what(key) if key in self else ""
                )

    def value(self, key: Any, default: Any = None) -> Any:
        return self[key][0] if key in self else default
