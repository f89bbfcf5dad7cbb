"""What a run needs to know of the `MILP` that began it."""

from __future__ import annotations

from typing import Any, NamedTuple


class Settings(NamedTuple):
    formulation: str
    solver: Any
    warm_start: bool
