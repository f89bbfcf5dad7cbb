"""The instance with the news worked in, and the old plan's times and facts under it."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from flowspan._model.arrays import Bools, Ints, frozen
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.facts import BEGUN, WAITS_TOO_LONG, Facts
from flowspan._model.instance import Instance, fields_of_jobs
from flowspan._model.rules.tie_rows import numbers_of
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.sizes import Fields
from flowspan._replanning.arrivals import add_jobs, is_repeat
from flowspan._replanning.retire import after_retiring, finished_jobs


class Situation(NamedTuple):
    went: Schedule
    """New jobs have no machines yet."""
    facts: Facts
    old_jobs: Ints
    """The old plan's number for each job that is not new."""
    is_retired: Bools
    """By the old plan's numbers."""


def facts_of(went: Schedule) -> Facts:
    assert went._facts is not None
    return went._facts


class Comings(NamedTuple):
    """The jobs that come and go."""

    cancelled: set[int]
    new_jobs: Instance | None
    retires: bool

    def remaining(self, went: Schedule) -> tuple[Ints, Bools, Bools]:
        """The jobs that are left, the operations that are cancelled, and the jobs that retire."""
        facts, is_planned = facts_of(went), went.machine >= 0
        is_dropped, jobs = np.zeros(went.machine.shape, bool), sorted(self.cancelled)
        is_dropped[jobs] = is_planned[jobs] & (facts.flags[jobs] & BEGUN == 0)
        is_left = is_planned & ~is_dropped
        is_retired = finished_jobs(went, facts, is_left) & self.retires
        if self.new_jobs is None and is_retired.any() and not is_left[~is_retired].any():
            is_retired[np.where(is_retired, went.end.max(axis=1), -1).argmax()] = False
            warnings.warn(
                "all jobs are finished; the last one stays until there is another", stacklevel=2
            )
        return np.flatnonzero(is_left.any(axis=1) & ~is_retired), is_dropped, is_retired


def situation_of(known: Instance, changes: Fields, went: Schedule, comings: Comings) -> Situation:
    """`changes` are to the fields of `known`."""
    facts, new_jobs = facts_of(went), comings.new_jobs
    jobs, is_dropped, is_retired = comings.remaining(went)
    if not len(jobs) and new_jobs is None:
        raise InputError("cancelled: no job would be left; keep one, or add new jobs")
    if new_jobs is not None and is_repeat(known, jobs, new_jobs, facts.now):
        warnings.warn("new_jobs: the plan has these jobs already, just as they are", stacklevel=2)
        new_jobs = None
    if is_dropped.any() or is_retired.any() or new_jobs is not None:
        fields = _fields_left(known, jobs, is_dropped) | changes
        if new_jobs is not None:
            fields = add_jobs(fields, known, new_jobs, facts.now)
        if np.isinf(fields["due"]).all():
            fields["due"] = None
        shop = Instance(**fields)
    else:
        shop = known.replace(**changes) if changes else known
    if is_retired.any():
        facts = after_retiring(went, facts, is_retired)
    columns = [
        np.where(is_dropped, -1, went.machine),
        *went._columns[1:],
        facts.flags * ~is_dropped,
    ]
    blank = np.zeros((shop.jobs - len(jobs), shop.stages), np.int64)
    *columns, flags = (np.vstack([own[jobs], blank - (at == 0)]) for at, own in enumerate(columns))
    if shop._has_conflict:
        try:
            shop._engine.require_places((flags & BEGUN > 0).ravel().tolist())
        except core.OperationError as error:
            raise shop._refusal(error) from None
    numbers = numbers_of(jobs)
    facts = dataclasses.replace(
        facts,
        flags=frozen(flags & ~WAITS_TOO_LONG),
        left={
            (numbers[job], stage): moment
            for (job, stage), moment in facts.left.items()
            if job in numbers and (columns[0][numbers[job], stage + 1 :] >= 0).any()
        },
        awaited={numbers[job]: own for job, own in facts.awaited.items() if job in numbers},
        gone=_gone(known, numbers) or facts.gone,
    )
    return Situation(assemble(shop, columns, went.made_for, facts), facts, jobs, is_retired)


def _fields_left(known: Instance, jobs: Ints, is_dropped: Bools) -> Fields:
    fields = fields_of_jobs(known, jobs)
    fields["times"] = [
        np.where(is_dropped[jobs][:, [stage]], np.inf, table)
        for stage, table in enumerate(fields["times"])
    ]
    # A cancelled job that never reaches its last stage is no longer due.
    is_cut_short = is_dropped[jobs].any(axis=1)
    fields["due"][is_cut_short] = fields["deadline"][is_cut_short] = np.inf
    lots = zip(np.ravel(is_cut_short), fields["lot_of"])
    fields["lot_of"] = [None if is_cut else own for is_cut, own in lots]
    pins = fields["pinned"]
    fields["pinned"] = [pin for pin in pins if not is_dropped[jobs[pin["job"]], pin["stage"]]]
    return fields


def _gone(known: Instance, staying: Collection[int]) -> tuple[str, ...]:
    """The names of the jobs that leave, and of their orders."""
    jobs = [job for job in range(known.jobs) if job not in staying]
    names = (name for job in jobs for name in (known.job_names[job], known.lot_of[job]))
    return tuple(dict.fromkeys(filter(None, names)))
