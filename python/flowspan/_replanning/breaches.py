"""The rules that the facts have broken, or that the news leaves no way to keep."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from flowspan._model.arrays import frozen
from flowspan._model.exact import plain
from flowspan._model.facts import BEGUN, REPORTED, SET_UP, WAITS_TOO_LONG, Facts
from flowspan._model.names import Directory
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.timetable import next_starts
from flowspan._replanning.report import FATES, Affected
from flowspan._replanning.situation import facts_of
from flowspan._verify.check import all_breaches

_ROUNDING = 5e-7


def with_facts(timed: Schedule, facts: Facts) -> Schedule:
    """They lose each setup that is given up. They gain each wait that is too long or has no room,
    and each job that must have left its machine to make its next start."""
    shop, flags, left = timed.instance, facts.flags.copy(), dict(facts.left)
    flags[timed.setup_start >= facts.now] &= ~SET_UP
    left_at = np.full(flags.shape, np.nan)
    for cell, moment in left.items():
        left_at[cell] = moment
    for stage in range(shop.stages):
        if shop.max_wait[stage] is None and not shop.blocking[stage]:
            continue
        onward, transfer = next_starts(timed, stage), shop._by_job("transfer", stage)
        latest = timed.end[:, stage] + shop._by_job("max_wait", stage)
        is_late = onward > np.fmin(latest, left_at[:, stage] + transfer) + _ROUNDING
        flags[is_late, stage] |= WAITS_TOO_LONG
        is_on_its_way = (onward >= facts.now) & (timed.leave[:, stage] < facts.now)
        is_on_its_way &= (flags[:, stage + 1 :] & BEGUN == 0).all(axis=1) & shop.blocking[stage]
        for job in np.flatnonzero(is_on_its_way).tolist():
            left.setdefault((job, stage), plain(timed.leave.item(job, stage)))
    facts = dataclasses.replace(facts, flags=frozen(flags), left=dict(sorted(left.items())))
    return assemble(shop, timed._columns, timed.made_for, facts)


def affected_jobs(plan: Schedule) -> list[Affected]:
    """That work took another time than planned breaks no rule."""
    shop, flags = plan.instance, facts_of(plan).flags
    # The checker is slow, and work that ran to plan has little to break.
    if not ((flags & (REPORTED | WAITS_TOO_LONG)).any() or any(shop.unbroken) or shop._can_miss):
        return []
    found: list[Any] = [
        (shop.job_names[op.job], shop.stage_names[op.stage], rule)
        for op, rule, *_ in all_breaches(plan)
        if rule in FATES
    ]
    return [Affected(*row) for row in dict.fromkeys(found)]


def summary(affected: list[Affected], old: Schedule, new: Schedule) -> str:
    """For a warning. Work that was over in the plan before has had its own."""
    if old._facts is not None and affected:
        is_over = (old._facts.flags & BEGUN > 0) & (old.end <= old._facts.now) | (old.machine < 0)
        jobs = (Directory("job", own.instance.job_names) for own in (old, new))
        before, after = jobs

        def is_stale(name: str) -> bool:
            was, job = before.get(name), after.get(name)
            if was is None or job is None or not is_over[was].all():
                return False
            return all((a[was] == b[job]).all() for a, b in zip(old._columns[:4], new._columns))

        affected = [row for row in affected if not is_stale(row.job)]
    listed = [f"job {job} {FATES[rule]} stage {stage}" for job, stage, rule in affected[:10]]
    listed += [f"and {len(affected) - 10} more"] * (len(affected) > 10)
    return f"the news breaks some rules: {'; '.join(listed)}" if listed else ""
