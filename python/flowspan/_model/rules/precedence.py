"""Jobs that start only after others have ended."""

from __future__ import annotations

from functools import cached_property

from flowspan._model.arguments import real_number
from flowspan._model.arrays import Ints
from flowspan._model.exact import plain
from flowspan._model.names import Directory
from flowspan._model.rules.labels import HasLabels
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.rules.tie_rows import flat, numbers_of, placed_rows, row_of
from flowspan._model.sizes import Fields

Arc = tuple[int, int, float]


class HasPrecedence(HasLabels):
    @property
    def after(self) -> tuple[Arc, ...]:
        """Rows of the first job, the job that follows, and the lag."""
        arcs: tuple[Arc, ...] = self._fields.get("after", ())
        return arcs

    @cached_property
    def _predecessors(self) -> dict[int, list[tuple[int, float]]]:
        """For each job that waits for others, those with their lags."""
        found: dict[int, list[tuple[int, float]]] = {}
        for first, then, lag in self.after:
            found.setdefault(then, []).append((first, lag))
        return found


def _read(shop: HasPrecedence, given: Fields) -> Fields:
    jobs, arcs = Directory("job", shop.job_names), []
    for place, row in placed_rows("after", given["after"]):
        arc = row_of(place, row, ("first", "then", "lag"), 2)
        lag = plain(real_number(f"{place}: the lag", arc.get("lag", 0), 0, 2**53))
        arcs.append((jobs.find(place, arc["first"]), jobs.find(place, arc["then"]), lag))
    return {"after": tuple(arcs)} if arcs else {}


def _of_jobs(shop: HasPrecedence, jobs: Ints) -> Fields:
    """Nothing waits for a job that is gone."""
    numbers = numbers_of(jobs)
    kept = (arc for arc in shop.after if arc[0] in numbers and arc[1] in numbers)
    return {"after": [(numbers[first], numbers[then], lag) for first, then, lag in kept]}


def _with_jobs(shop: HasPrecedence, fields: Fields, arrival: Arrival) -> Fields:
    old, arcs = len(fields["release"]), arrival.jobs.after
    added = [(old + first, old + then, lag * arrival.scale) for first, then, lag in arcs]
    return {"after": [*fields["after"], *added]}


RULE = Rule(
    ("after",),
    _read,
    for_engine=lambda shop: {"after": flat(shop.after)},
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
)
