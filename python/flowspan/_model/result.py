"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from flowspan._model.schedule import Schedule


class Improvement(NamedTuple):
    """Where a run stood when it found a better schedule."""

    time: float
    objective: float
    lower_bound: float
    iterations: int


Improvement.__module__ = "flowspan"


@dataclass(frozen=True)
class Result:
    """The best schedule found, and how good it is known to be."""

    __module__ = "flowspan"
    schedule: Schedule = field(repr=False)
    objective: float
    lower_bound: float
    """No schedule has a lower objective."""
    status: Literal["optimal", "feasible"]
    """It is "optimal" only when the objective is proved to equal the bound."""
    runtime: float
    """Seconds, for the whole call."""
    iterations: int
    history: tuple[Improvement, ...] = field(repr=False)

    @property
    def gap(self) -> float:
        """`(objective - lower_bound) / objective`, from 0 to 1; 0 when the objective is 0."""
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0
