"""What has moved since the plan before, and whose lateness has changed."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from functools import cache, partial

import numpy as np

from flowspan._model.arrays import Ints
from flowspan._model.exact import as_text, from_millionths, millionths, plain
from flowspan._model.facts import Cell, Changes, LatenessChange, Shift
from flowspan._model.schedule import Schedule, assemble
from flowspan._replanning.situation import facts_of
from flowspan._show.orders import Order, orders_by_job, orders_of
from flowspan._show.reasons import longest_waits_text, phrase

MOST_EXPLAINED, CAUSES_LISTED = 1_000, 3
Part = tuple[str, str]
"""A stage and a cause."""


def with_changes(new: Schedule, old: Schedule, old_jobs: Ints, moves: list[Cell]) -> Schedule:
    """A replan that changes nothing keeps the marks of the one before it."""
    facts, earlier = facts_of(new), old._facts
    if earlier and earlier.now == facts.now and new.instance is old.instance and new == old:
        changes = earlier.changes
    else:
        if earlier:  # Or each plan would keep all those before it alive.
            earlier = dataclasses.replace(earlier, changes=Changes)
            old = assemble(old.instance, old._columns, old.made_for, earlier)
        changes = cache(partial(_changes, old, new, old_jobs, moves))
    facts = dataclasses.replace(facts, changes=changes)
    return assemble(new.instance, new._columns, new.made_for, facts)


def _changes(old: Schedule, new: Schedule, old_jobs: Ints, moves: list[Cell]) -> Changes:
    was, displaced, shifts = old_jobs.tolist(), set(moves), {}
    for job, stage in np.argwhere(new.machine >= 0).tolist():
        if job >= len(was):
            shifts[job, stage] = Shift(None, None, False)
            continue
        machine, start = old.machine.item(was[job], stage), old.start.item(was[job], stage)
        is_move = (job, stage) in displaced or machine != new.machine.item(job, stage)
        if is_move or start != new.start.item(job, stage):
            shifts[job, stage] = Shift(machine, plain(start), is_move)
    return Changes(shifts, _lateness(old, new, was))


def _lateness(old: Schedule, new: Schedule, was: list[int]) -> tuple[LatenessChange, ...]:
    """The largest changes first."""
    earlier, changed = orders_by_job(old), []
    for order in orders_of(new):
        before = earlier[was[order.last]] if order.last < len(was) else None
        if by := order.late_by - (before.late_by if before else 0):
            changed.append((by, order, before))
    changed.sort(key=lambda own: -abs(own[0]))
    return tuple(
        LatenessChange(
            order.name,
            before and plain(before.late_by),
            plain(order.late_by),
            _why((old, before), (new, order), by) if rank < MOST_EXPLAINED else "",
        )
        for rank, (by, order, before) in enumerate(changed)
    )


def _parts(plan: Schedule, job: int) -> tuple[Counter[Part], dict[Part, str]]:
    """Whichever the machine, so that a change of machine counts by what it adds."""
    parts, phrases = Counter[Part](), dict[Part, str]()
    for reason in sorted(plan._reasons.of(job), key=lambda reason: reason.time):
        parts[reason.stage, reason.cause] += millionths(reason.time)
        phrases[reason.stage, reason.cause] = phrase(reason)
    return parts, phrases


def _why(old: tuple[Schedule, Order | None], new: tuple[Schedule, Order], by: float) -> str:
    """The parts of its time that have grown most, or for an order that gains, shrunk most."""
    plan, order = new
    if old[1] is None:
        return longest_waits_text(plan._reasons.of(order.last))
    if math.isnan(order.lateness):
        return "it is cancelled"
    (before, was), (after, now) = _parts(old[0], old[1].last), _parts(plan, order.last)
    gains, phrases = (after - before, now) if by > 0 else (before - after, was)
    return "; ".join(
        f"{phrases[part]} ({'+' if by > 0 else '-'}{as_text(from_millionths(time))})"
        for part, time in gains.most_common(CAUSES_LISTED)
    )
