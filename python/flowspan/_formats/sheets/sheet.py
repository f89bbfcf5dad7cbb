"""Rows of cells, whatever they were saved as."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flowspan._model.errors import InputError

MAX_CELLS = 12_000_000
HEADER_SEARCH_ROWS = 50

Rows = list[list[Any]]


@dataclass
class Sheet:
    name: str
    """Empty where the file has only the one table."""
    rows: Rows
    first_row: int = 1
    """The number that the user sees beside `rows[0]`."""
    delimiter: str = ""
    file: str = ""
    """Set for side files, whose errors must name them."""
    is_hidden: bool = False

    def place(self, index: int | None = None) -> str:
        parts = [self.file, self.name and f"sheet {self.name!r}"]
        parts.append("" if index is None else f"row {index + self.first_row}")
        return ", ".join(filter(None, parts)) or "the table"


def too_many_cells() -> InputError:
    return InputError(
        f"the table spans more than {MAX_CELLS:,} cells; delete stray cells far from the data, "
        "or use the JSON format"
    )
