"""Finished jobs leave the plan. What they still bear on stays as facts."""

from __future__ import annotations

import bisect
import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowspan._model.exact import from_millionths, millionths, plain
from flowspan._model.facts import BEGUN, Facts, Trace
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import traces_by_machine


def finished_jobs(went: Schedule, facts: Facts, is_left: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By job. `is_left` is by job and stage, and is false for what is skipped or cancelled."""
    is_done = (facts.flags & BEGUN > 0) & (went.end <= facts.now)
    return np.asarray((is_done | ~is_left).all(axis=1) & is_left.any(axis=1))


def after_retiring(went: Schedule, facts: Facts, is_retired: NDArray[np.bool_]) -> Facts:
    """The jobs keep their old numbers."""
    shop, awaited = went.instance, dict(facts.awaited)
    has_begun = facts.flags & BEGUN > 0
    ends = np.where(has_begun, went.end, 0).max(axis=1)
    for first, then, lag in shop.after:
        if is_retired[first]:
            time = from_millionths(millionths(ends.item(first)) + millionths(lag))
            awaited[then] = max(awaited.get(then, (0, "")), (time, shop.job_names[first]))
    traces: list[Trace] = []
    for places, line in zip(shop._real_machines, traces_by_machine(went)):
        listed = next((place for place in places if shop._has_tables(place[0])), None)
        if listed is None:
            continue
        starts, retired = [np.inf], list[tuple[Any, ...]]()
        for stage, machine in places:
            is_here = has_begun[:, stage] & (went.machine[:, stage] == machine)
            starts += went.start[is_here & ~is_retired, stage].tolist()
            columns = (went.end[:, stage], went._rank[:, stage], shop._families[stage].of_job)
            retired += zip(*(column[is_here & is_retired].tolist() for column in columns))
        line += [Trace(*listed, plain(end), family) for end, _, family in sorted(retired)]
        line.sort(key=lambda trace: trace.end)
        # Only the last one before each operation, and the last of all, decide a changeover.
        lasts = {bisect.bisect(line, start, key=lambda trace: trace.end) for start in starts}
        traces += [line[count - 1] for count in sorted(lasts) if count]
    traces.sort(key=lambda trace: trace.end)
    return dataclasses.replace(facts, retired_at=facts.now, traces=tuple(traces), awaited=awaited)
