"""The instance with the news worked in, and the old plan's times under it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowspan._model.arrays import Ints
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.sizes import Fields
from flowspan._solve.replan.arrivals import add_jobs, fields_of_jobs
from flowspan._solve.replan.news import News


class Situation(NamedTuple):
    went: Schedule
    """New jobs have no machines yet."""
    old_jobs: Ints
    """The old plan's number for each job that is not new."""


def remaining_jobs(went: Schedule, news: News) -> tuple[Ints, NDArray[np.bool_]]:
    """The jobs that are left, and by job and stage, the operations that are cancelled."""
    is_planned, is_dropped = went.machine >= 0, np.zeros(went.machine.shape, bool)
    jobs = sorted(news.cancelled)
    is_dropped[jobs] = is_planned[jobs] & (went.start[jobs] >= from_millionths(news.now))
    return np.flatnonzero((is_planned & ~is_dropped).any(axis=1)), is_dropped


def situation_of(
    known: Instance, changes: Fields, went: Schedule, news: News, new_jobs: Instance | None
) -> Situation:
    """`changes` are to the fields of `known`."""
    jobs, is_dropped = remaining_jobs(went, news)
    if not len(jobs) and new_jobs is None:
        raise InputError("cancelled: no job would be left; keep one, or add new jobs")
    fields = known._fields | changes
    if is_dropped.any() or new_jobs is not None:
        times = enumerate(fields["times"])
        fields = fields_of_jobs(known, jobs) | changes
        fields["times"] = [
            np.where(is_dropped[:, [stage]], np.inf, table)[jobs] for stage, table in times
        ]
        # A cancelled job that never reaches its last stage is no longer due.
        is_cut_short = is_dropped[jobs].any(axis=1)
        fields["due"][is_cut_short] = fields["deadline"][is_cut_short] = np.inf
        fields["lot_of"] = [
            None if is_cut else own for is_cut, own in zip(np.ravel(is_cut_short), fields["lot_of"])
        ]
        pins = fields["pinned"]
        fields["pinned"] = [pin for pin in pins if not is_dropped[jobs[pin["job"]], pin["stage"]]]
        if new_jobs is not None:
            fields = add_jobs(fields, known, new_jobs, from_millionths(news.now))
        if np.isinf(fields["due"]).all():
            fields["due"] = None
    shop = Instance(**fields) if changes or is_dropped.any() or new_jobs is not None else known
    columns = [np.where(is_dropped, -1, went.machine), *went._columns[1:]]
    blank = np.zeros((shop.jobs - len(jobs), shop.stages), np.int64)
    columns = [np.vstack([column[jobs], blank - (at == 0)]) for at, column in enumerate(columns)]
    return Situation(assemble(shop, columns, went.made_for), jobs)
