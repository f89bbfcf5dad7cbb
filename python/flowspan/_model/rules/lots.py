"""Jobs that are the lots of one order."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from flowspan._model.arrays import Ints, entries, frozen
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import as_text
from flowspan._model.frames import is_null
from flowspan._model.names import name_list
from flowspan._model.rules.labels import HasLabels
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.rules.tie_rows import flat
from flowspan._model.rules.work import HasWork
from flowspan._model.sizes import Fields


class HasLots(HasWork, HasLabels):
    @cached_property
    def lot_of(self) -> tuple[str | None, ...]:
        return tuple(self._fields.get("lot_of", [None] * self.jobs))

    @cached_property
    def _orders(self) -> list[tuple[str, list[int]]]:
        """Each order's name and lots. A job that is no lot is an order of its own."""
        orders: dict[str | int, list[int]] = {}
        for job, name in enumerate(self.lot_of):
            orders.setdefault(job if name is None else name, []).append(job)
        return [(self.lot_of[jobs[0]] or self.job_names[jobs[0]], jobs) for jobs in orders.values()]

    @cached_property
    def _first_lots(self) -> Ints:
        """By job, the first lot of its order."""
        return _first_lots(self.lot_of)


def _first_lots(names: tuple[str | None, ...]) -> Ints:
    firsts: dict[str, int] = {}
    lots = [job if name is None else firsts.setdefault(name, job) for job, name in enumerate(names)]
    return frozen(np.array(lots, np.int64))


def _read(shop: HasLots, given: Fields) -> Fields:
    def name(job: int, value: object) -> str | None:
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        return None if is_null(value) else name_list(f"lot_of[{job}]", [value], 1, "order")[0]

    names = tuple(map(name, range(shop.jobs), entries("lot_of", given["lot_of"], shop.jobs, "job")))
    firsts = _first_lots(names)
    for key in ("release", "due", "weight"):
        values = shop._fields.get(key, np.zeros(shop.jobs))
        for job in np.flatnonzero((values != values[firsts]) & ~np.isnan(values))[:1].tolist():
            lots = [firsts[job], job]
            one, other = (shown(shop.job_names[lot]) for lot in lots)
            stated = " and ".join("none" if own == np.inf else as_text(own) for own in values[lots])
            raise InputError(
                f"lot_of: the jobs {one} and {other} are lots of {shown(names[job])}, but differ "
                f"in {key} ({stated}); give the lots of an order the same"
            )
    return {"lot_of": names} if any(names) else {}


def _with_jobs(shop: HasLots, fields: Fields, arrival: Arrival) -> Fields:
    new = arrival.jobs
    named = new.job_names if "job_names" in new._fields else ()
    for name in set(fields["lot_of"]).intersection([*new.lot_of, *named]) - {None}:
        raise InputError(
            f"new_jobs: the plan already has an order {shown(name)}; give another name"
        )
    return {"lot_of": [*fields["lot_of"], *arrival.jobs.lot_of]}


RULE = Rule(
    ("lot_of",),
    _read,
    for_engine=lambda shop: {"lot_of": flat(shop._first_lots)},
    of_jobs=lambda shop, jobs: {"lot_of": [shop.lot_of[job] for job in jobs.tolist()]},
    with_jobs=_with_jobs,
)
