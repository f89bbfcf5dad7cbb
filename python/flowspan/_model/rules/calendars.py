"""When machines work: breaks and shifts, and operations that run unattended or unbroken."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from flowspan._model.arrays import (
    Floats,
    entries,
    float_table,
    frozen,
    is_nested,
)
from flowspan._model.errors import InputError
from flowspan._model.rules.rule import Rule
from flowspan._model.sizes import (
    MAX_ENTRIES,
    Fields,
    Stated,
)

MAX_SHIFTS = 10_000
"""On one machine."""

Lists = tuple[tuple[Floats, ...], ...]


class HasCalendars(Stated):
    @cached_property
    def breaks(self) -> Lists:
        return self._lists("breaks", 2)

    @cached_property
    def shifts(self) -> Lists:
        """Rows of from, to and every, which is infinite for a shift that comes once."""
        return self._lists("shifts", 3)

    @property
    def unattended(self) -> tuple[bool, ...]:
        return self._each_stage("unattended", False)

    @property
    def unbroken(self) -> tuple[bool, ...]:
        return self._each_stage("unbroken", False)

    def _gone_from(self, stage: int) -> Floats:
        """By machine, when it goes for good; infinite if it stays."""
        endless = (own[np.isinf(own[:, 1]), 0] for own in self.breaks[stage])
        return np.array([begins.min(initial=np.inf) for begins in endless])

    def _lists(self, key: str, width: int) -> Lists:
        empty = frozen(np.empty((0, width)))
        return tuple(self._fields.get(key, [(empty,) * count for count in self.machines]))


def _breaks(place: str, spans: Any, most: int) -> Floats:
    if len(entries(place, spans, None, "break")) > most // 2:
        raise InputError(f"{place} has {len(spans):,} breaks, which is too many; use fewer")
    return float_table(place, spans, [(len(spans), "break"), (2, "of from and to")])


def _shifts(place: str, shifts: Any, most: int) -> Floats:
    shifts, limit = entries(place, shifts, None, "shift"), min(MAX_SHIFTS, most // 3)
    if len(shifts) > limit:
        raise InputError(
            f"{place} has {len(shifts):,} shifts, and the limit is {limit:,}; let them repeat"
        )
    shifts = [[*shift, None] if is_nested(shift) and len(shift) == 2 else shift for shift in shifts]
    return float_table(place, shifts, [(len(shifts), "shift"), (3, "of from, to and every")])


def _read(shop: HasCalendars, given: Fields) -> Fields:
    def lists(read: Callable[[str, Any, int], Floats], place: str, stage: int, value: Any) -> Any:
        count = shop.machines[stage]
        machines = entries(place, [None] * count if value is None else value, count, "machine")
        most = MAX_ENTRIES // (count * shop.stages)
        return tuple(
            frozen(read(f"{place}[{machine}]", [] if own is None else own, most))
            for machine, own in enumerate(machines)
        )

    fields: Fields = {
        key: shop._read_flags(key, given[key]) for key in ("unattended", "unbroken") if key in given
    }
    for key, read in (("breaks", _breaks), ("shifts", _shifts)):
        if key in given:
            fields[key] = shop._read_stages(key, given[key], partial(lists, read))
    return fields


def _for_json(shop: HasCalendars) -> Fields:
    def rows(shifts: Floats) -> list[list[float]]:
        return [shift[: 2 + math.isfinite(shift[2])] for shift in shifts.tolist()]

    if "shifts" not in shop._fields:
        return {}
    return {
        "shifts": [
            [rows(own) for own in stage] if any(map(len, stage)) else None for stage in shop.shifts
        ]
    }


_KEYS = ("breaks", "shifts", "unattended", "unbroken")
RULE = Rule(_KEYS, _read, for_json=_for_json, fixed=_KEYS, long=("breaks", "shifts"))
