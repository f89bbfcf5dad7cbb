"""The old plan as it has turned out, with its facts."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from flowspan._model.arrays import frozen
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths
from flowspan._model.facts import BEGUN, REPORTED, SET_UP, START_REPORTED, Cell, Facts
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.timetable import claiming_rows, in_ticks
from flowspan._replanning.news import News
from flowspan._replanning.past import Past
from flowspan._replanning.reports import named
from flowspan._verify.check import faults


def require_valid(plan: Schedule) -> None:
    """The checker is slow, and is not needed if the engine gives the plan the same times."""
    facts, given = plan._facts, (plan.setup_start, plan.start, plan.end)
    if facts is None or not (facts.traces or facts.awaited or facts.left):
        engine = plan.instance._counting(abs(np.ravel(given)).astype(float))._engine
        ticks = [in_ticks(times, engine.time_scale) for times in given]
        try:
            timed = core.timetable_from(engine, claiming_rows(plan), *ticks[:2])[1:4]
            if (np.array(timed) == ticks)[:, plan.machine.ravel() >= 0].all():
                return
        except InputError:
            pass
    for breach in faults(plan):
        raise InputError(
            f"plan is not valid: {breach}; mend it, and give any added job as a new job"
        )


def as_it_went(past: Past) -> Schedule:
    """Work that has not begun has its planned times, or now. It need not be able to keep them."""
    plan, now = past.plan, from_millionths(past.now)
    machine, rank = plan.machine.copy(), plan._rank.copy()
    flags = np.zeros_like(machine)
    times = np.maximum(np.array([plan.setup_start, plan.start, plan.end], float), now)
    rows: list[tuple[Any, ...]] = []
    for turn in past.turns:
        if past.has_begun(turn):
            for work in turn.members:
                moments = map(from_millionths, (turn.setup_start, turn.start, work.end))
                # Only a report tells work that starts just now from work that waits.
                known = work.flags & REPORTED | START_REPORTED * (turn.start == past.now)
                rows.append((*work.cell, turn.machine, BEGUN | known, *moments))
        elif past.is_set_up(turn):
            for work in turn.members:
                flags[work.cell], times[0][work.cell] = SET_UP, from_millionths(turn.setup_start)
    if rows:
        jobs, stages, *columns = map(np.array, zip(*rows))
        machine[jobs, stages], flags[jobs, stages] = columns[:2]
        times[:, jobs, stages] = columns[2:]
    old = plan._facts or Facts(0, flags)
    facts = Facts(
        now, frozen(flags), _departures(past), old.retired_at, old.traces, old.awaited, old.gone
    )
    columns = list(times if (times % 1).any() else times.astype(np.int64))
    return assemble(plan.instance, [machine, *columns, rank], plan.made_for, facts)


def _departures(past: Past) -> dict[Cell, float]:
    """Of the jobs that have left a blocking machine, those whose next starts do not say when."""
    rules, left = rules_of(past.plan.instance), {}
    known = past.plan._facts.left if past.plan._facts else {}
    for turn in (
        turn for turn in past.turns if rules.blocking[turn.stage] and past.has_begun(turn)
    ):
        later = turn.after
        while later and not (past.has_begun(later) or past.is_set_up(later)):
            later = later.after
        for work in turn.members:
            job, moment = work.cell[0], past.departure(work)
            if (onward := past.next_stage(work.cell)) is None:
                continue
            if later is not None:
                moment = max(min(moment, later.setup_start), work.end)
            following = past.work.get((job, onward))
            if following and past.has_begun(following.turn):
                has_left = moment < following.turn.start - rules.transfer(turn.stage, job)
            else:
                is_shown = later is not None or work.cell in known
                has_left = moment < past.now or (moment == past.now and is_shown)
            if has_left:
                left[work.cell] = from_millionths(moment)
    return left


def warn_of_unreported(past: Past, news: News) -> None:
    """A table of actuals that lacks an operation may mean that it never began."""
    old = past.plan._facts
    missing = [
        cell
        for cell, work in past.work.items()
        if news.has_actuals and not work.is_sure and past.has_begun(work.turn)
        if old is None or not old.flags[cell] & BEGUN
    ]
    if missing:
        more = f" (and {len(missing) - 1:,} more)" * (len(missing) > 1)
        warnings.warn(
            f"the actuals have no row for {named(past.plan, missing[0])}{more}, which counts as "
            "having run to plan; for work that never began, add a row with no start",
            stacklevel=4,
        )
