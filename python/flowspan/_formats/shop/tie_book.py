"""Resources, needs, precedence and pins while their tables are being read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from flowspan._formats.shop.registers import Facts, Register
from flowspan._model.rules.resources import MAX_RESOURCES


class Need(NamedTuple):
    """`None` matches all."""

    resource: str
    job: int | None
    stage: int | None
    machine: int | None
    amount: float


@dataclass
class TieBook:
    resources: Register = field(default_factory=lambda: Register("resource", MAX_RESOURCES))
    counts: Facts = field(default_factory=Facts)
    needs: list[Need] = field(default_factory=list)
    after: dict[tuple[str, int], tuple[float, str]] = field(default_factory=dict)
    """The lag and the place, by the first job's or order's name and the job that follows."""
    lot_of: Facts = field(default_factory=Facts)
    pins: list[tuple[int, int, int, float | None]] = field(default_factory=list)

    def is_resource(self, name: str) -> bool:
        return self.resources.get(name) is not None
