"""How much a replan may change."""

from __future__ import annotations

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from flowspan._model.arguments import real_number, whole_number
from flowspan._model.clock import in_units
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._replanning.situation import Situation


class Steadiness(NamedTuple):
    max_moves: int | None
    frozen_until: float | None

    def frozen(self, old: Schedule, situation: Situation) -> list[bool]:
        """By job and stage of the new shop. The old plan's own starts count, not delayed ones."""
        if self.frozen_until is None:
            return []
        frozen: list[bool] = np.ravel(old.start[situation.old_jobs] < self.frozen_until).tolist()
        return frozen

    def breach(self, moves: int, thawed: int) -> str:
        """What the news has forced; empty if the limits are kept."""
        parts = [f"{thawed} of the frozen operations had to give way"] * (thawed > 0)
        if self.max_moves is not None and moves > self.max_moves:
            parts.append(f"the fewest moves found are {moves}, and max_moves is {self.max_moves}")
        return f"the news forces changes: {', and '.join(parts)}" * bool(parts)


def read_steadiness(shop: Instance, now: int, max_moves: Any, freeze: Any) -> Steadiness:
    """`now` is in millionths."""
    if isinstance(freeze, np.timedelta64) and not np.isnat(freeze):
        freeze = freeze.astype("timedelta64[us]").item()
    if isinstance(freeze, timedelta):
        if shop.time_unit is None:
            raise InputError("freeze is a timedelta, but the plan has no time unit; give a number")
        freeze = in_units(freeze, shop.time_unit)
    length = 0 if freeze is None else millionths(real_number("freeze", freeze, 0, 2**53))
    return Steadiness(
        None if max_moves is None else whole_number("max_moves", max_moves, 0, 2**53),
        from_millionths(now + length) if length else None,
    )
