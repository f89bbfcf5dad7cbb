"""The people who make the setups."""

from __future__ import annotations

from typing import Any

from flowspan._model.arguments import whole_number
from flowspan._model.rules.rule import Rule
from flowspan._model.sizes import (
    Fields,
    Stated,
)


class HasCrews(Stated):
    @property
    def crews(self) -> tuple[int | None, ...]:
        return self._each_stage("crews")


def _read(shop: HasCrews, given: Fields) -> Fields:
    def count(place: str, _: int, crews: Any) -> int | None:
        return None if crews is None else whole_number(place, crews, 1)

    return {"crews": shop._read_stages("crews", given["crews"], count)}


RULE = Rule(("crews",), _read, fixed=("crews",))
