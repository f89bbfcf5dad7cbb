"""The columns that columns.toml declares."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple

BY_PIECE = ("time_a_piece", "pieces_an_hour")
TIMINGS = (*BY_PIECE, "fixed_time")
"""The meanings that make up the time of an order's step."""


class Column(NamedTuple):
    about: str
    type: str
    tables: list[str]
    words: dict[str, str]
    everywhere: bool = False
    conditional: bool = False

    @property
    def is_timed(self) -> bool:
        return self.type in ("duration", "moment")

    @property
    def is_of_job(self) -> bool:
        """Whether all rows of one job must agree on it."""
        return "jobs" in self.tables


@cache
def declared() -> dict[str, Column]:
    """By meaning."""
    import tomllib

    found = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {meaning: Column(**fields) for meaning, fields in found.items()}


def columns_of(kind: str) -> dict[str, Column]:
    """Those that may stand in one kind of table."""
    return {meaning: column for meaning, column in declared().items() if kind in column.tables}


def claimed_by_header(kind: str) -> dict[str, Column]:
    """Those whose words count in this kind of table, and need no reader to decide."""
    own = columns_of(kind).items()
    return {meaning: c for meaning, c in own if not (c.everywhere or c.conditional)}


def spoken(meaning: str) -> str:
    """As the user writes it."""
    return meaning.replace("_", " ")


def column_flag(header: str, meaning: str) -> str:
    """As it can be pasted into a shell."""
    quoted = f"{header}={spoken(meaning)}".replace("'", "'\\''")
    return f"--column '{quoted}'"
