"""Rows of cells, whatever they were saved as."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flowspan._model.errors import InputError

MAX_CELLS = 12_000_000
HEADER_SEARCH_ROWS = 50

BROKEN_FORMULA = "#FORMULA ERROR"

Rows = list[list[Any]]
Cell = tuple[int, int]
"""Row and column, from 0."""


@dataclass
class Marks:
    """What a workbook says of a sheet, beside its values."""

    broken: list[Cell] = field(default_factory=list)
    """Errors, and formulas with no result."""
    doubtful: dict[Cell, str] = field(default_factory=dict)
    """Why a formula's result may not be its real one."""
    units: dict[Cell, str] = field(default_factory=dict)
    """Of numbers that their format shows with one."""
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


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
    is_generated: bool = False
    """A program wrote it, and no spreadsheet has saved it since."""
    has_mark: bool = False
    """It is text that began with UTF-8's byte-order mark."""
    is_turned: bool = False
    """Its rows are the columns that the user sees."""
    marks: Marks = field(default_factory=Marks)

    def place(self, index: int | None = None) -> str:
        if index is None or index + self.first_row < 0:
            return self._whereabouts.removesuffix(", ") or "the table"
        return (
            f"{self._whereabouts}{'column' if self.is_turned else 'row'} {index + self.first_row}"
        )

    @cached_property
    def _whereabouts(self) -> str:
        parts = [self.file, self.name and f"sheet {self.name!r}"]
        return "".join(f"{part}, " for part in parts if part)


def too_many_cells() -> InputError:
    return InputError(
        f"the table spans more than {MAX_CELLS:,} cells; delete stray cells far from the data, "
        "or use the JSON format"
    )
