"""What has started, given the plan and the news."""

from __future__ import annotations

import math

import numpy as np

from flowspan._model.arrays import Ints
from flowspan._model.clock import moment_text
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.exact import MILLION, from_millionths, millionths
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule, from_engine, in_ticks
from flowspan._model.sizes import Fields
from flowspan._model.timetable import claiming_rows
from flowspan._solve.replan.lost import take_back_lost_work, with_endless_breaks_until
from flowspan._solve.replan.news import News
from flowspan._solve.replan.report import Affected
from flowspan._verify.check import faults


def as_it_went(plan: Schedule, news: News) -> tuple[Schedule, list[Affected]]:
    """Work is taken to have run as planned, unless a late end or a breakdown pushed it back.

    The result's instance has the breakdowns, and lacks the rules that they may have broken. Work
    that a machine is gone too soon to end counts as not begun, and is listed.
    """
    told = [
        news.now,
        *news.ended.values(),
        *(time for *_, begin, end in news.down for time in (begin, end or 0)),
    ]
    moments = np.concatenate(
        [
            np.array(list(map(from_millionths, told)), float),
            *(abs(t).ravel() for t in (plan.setup_start, plan.start, plan.end)),
        ]
    )
    known, rows = plan.instance._counting(moments), claiming_rows(plan)
    scale, shop = known._engine.time_scale, _surprised(plan.instance, news)
    setup_start, start, end = (in_ticks(t, scale) for t in (plan.setup_start, plan.start, plan.end))
    try:
        timed = core.timetable_from(known._engine, rows, setup_start, start)[1:4]
    except InputError:
        timed = [end - 1] * 3
    # The checker is slow, and is not needed if the engine gives the plan the same times.
    is_planned = plan.machine.ravel() >= 0
    if any(
        (ours != given)[is_planned].any() for ours, given in zip(timed, (setup_start, start, end))
    ):
        for breach in faults(plan):
            raise InputError(
                f"plan is not valid: {breach}; mend it, and give any added job as a new job"
            )
    tick, real_ends = MILLION // scale, []
    for (job, stage), real_end in news.ended.items():
        real_ends.append((job, stage, real_end // tick))
        at = job * shop.stages + stage
        # Work that has ended by the time it was due to start must have started early too.
        if real_end <= news.now and min(real_end, news.now - 1) < int(start[at]) * tick:
            load = load_of(plan, job, stage) * shop.stages + stage
            lead = end[at] - real_end // tick
            setup_start[load], start[load] = setup_start[load] - lead, start[load] - lead
    with_pauses = with_endless_breaks_until(shop, math.floor(moments.max()) + 1)
    engine = (
        known._engine if with_pauses is plan.instance else with_pauses._counting(moments)._engine
    )
    try:
        columns = core.as_it_went(known._engine, engine, rows, (setup_start, start), real_ends)
    except core.OperationError as error:
        raise shop._no_schedule(error) from None
    lost = [] if with_pauses is shop else take_back_lost_work(shop, columns, scale, news)
    went = from_engine(shop, columns, scale=scale)
    _require_possible_ends(went, news)
    return went, lost


def load_of(plan: Schedule, job: int, stage: int) -> Ints:
    """The jobs that share this one's operation, itself included."""
    machine = plan.machine[job, stage]
    if machine < 0 or not plan.instance._is_oven(stage)[machine]:
        return np.array([job])
    return np.flatnonzero(
        (plan.machine[:, stage] == machine) & (plan.start[:, stage] == plan.start[job, stage])
    )


def _surprised(shop: Instance, news: News) -> Instance:
    changes: Fields = dict.fromkeys(
        shop._fields.keys() & {"max_wait", "unbroken", "deadline", "pinned"}
    )
    if news.down:
        breaks = changes["breaks"] = [list(stage) for stage in shop.breaks]
        for stage, machine, begin, end in news.down:
            span = [from_millionths(begin), math.inf if end is None else from_millionths(end)]
            breaks[stage][machine] = np.vstack([breaks[stage][machine], span])
    return shop.replace(**changes) if changes else shop


def _require_possible_ends(went: Schedule, news: News) -> None:
    shop = went.instance
    for (job, stage), end in sorted(news.ended.items(), key=lambda item: item[1]):
        what = f"ended: job {shop.job_names[job]} in stage {shop.stage_names[stage]}"
        if went.machine[job, stage] < 0:
            raise InputError(f"{what} does not exist, since the job skips that stage")
        start = went.start.item(job, stage)
        when = moment_text(shop, start)
        if millionths(start) >= news.now:
            raise InputError(f"{what} has not started; it starts at {when} at the earliest")
        if end < millionths(start):
            raise InputError(f"{what} would end before its start at {when}; give a later time")
