"""What the reader took a source for, kept so that it can be shown."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class TableAccount(NamedTuple):
    kind: str
    place: str
    """Of its header."""
    columns: list[tuple[str, str]]
    """Each header, and what it was taken for."""


@dataclass
class Account:
    layout: str = ""
    """Empty for JSON, which leaves nothing to guess."""
    tables: list[TableAccount] = field(default_factory=list)
    code_pages: list[str] = field(default_factory=list)
    """Those that were guessed."""
    notes: list[str] = field(default_factory=list)
