"""Machines that are gone for good, and the work that they leave undone."""

from __future__ import annotations

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.facts import BEGUN
from flowspan._model.schedule import Schedule
from flowspan._replanning.situation import facts_of


def stranded_with(
    went: Schedule, gone_from: Floats, cancelled: set[int], operation: tuple[int, int], dropped: int
) -> list[int]:
    """A job that has found no place, or those that must go in its stead, longest first, since the
    machines that they share will be gone. The more have been `dropped`, the more go at once."""
    (job, stage), facts = operation, facts_of(went)
    times, left = went.instance.times[stage], (gone_from - facts.now).clip(0)
    is_own = np.isfinite(times[job])
    if np.isinf(left[is_own]).any():
        return [job]
    is_bound = (facts.flags[:, stage] & BEGUN == 0) & np.isinf(times[:, ~is_own]).all(axis=1)
    is_bound[list(cancelled)] = False
    jobs = np.flatnonzero(is_bound & (went.machine[:, stage] >= 0))
    jobs = jobs[np.argsort(-times[jobs].min(axis=1), kind="stable")]
    needed, room = times[jobs].min(axis=1)[::-1].cumsum(), left[is_own].sum()
    if room == 0:
        too_many = len(jobs)
    elif went.instance.capacity[stage] is not None:
        too_many = 0  # Jobs that share loads need less than the sum of their times.
    else:
        too_many = int((needed > room).sum())
    found: list[int] = jobs[:too_many].tolist() or sorted({job, *jobs[: dropped // 8].tolist()})
    return found
