"""A new plan when things have changed: what has begun stays, and the rest is solved again."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, cast

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.errors import InputError, NoScheduleError
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.facts import BEGUN, REPORTED, SET_UP
from flowspan._model.instance import Instance
from flowspan._model.leniency import lenient
from flowspan._model.objective import Goal, Objective
from flowspan._model.schedule import Schedule
from flowspan._replanning.breaks import Breaks
from flowspan._replanning.delays import pass_on_delays
from flowspan._replanning.lost import stranded_with
from flowspan._replanning.news import read_news
from flowspan._replanning.past import Past
from flowspan._replanning.report import Affected, Replan
from flowspan._replanning.situation import Comings, Situation, situation_of
from flowspan._replanning.solver import Solver
from flowspan._replanning.steadiness import Steadiness, read_steadiness
from flowspan._replanning.went import as_it_went, require_valid, warn_of_unreported
from flowspan._solve.entry import new_request, run


@lenient()
def replan(
    plan: Schedule,
    now: float | datetime,
    *,
    new_jobs: Instance | None = None,
    cancelled: Iterable[str | int] = (),
    down: Iterable[tuple[Any, Any, Any]] = (),
    up: Iterable[tuple[Any, Any]] = (),
    started: Mapping[Any, Any] | None = None,
    ended: Mapping[Any, Any] | None = None,
    actuals: Any = None,
    retire: bool = False,
    max_moves: int | None = None,
    freeze: float | timedelta | None = None,
    objective: Objective | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Replan:
    """Keeps what has begun by `now`, and plans the rest from `now` on.

    News of the shop: `new_jobs` is an instance on the same machines. `down` lists
    `(machine, from, to)`, where `to` is `None` or infinite for a machine that is gone for good.
    `up` lists `(machine, time)`, and ends the break that the machine is in.

    News of the work: `started` maps `(job, stage)` to `(machine, time)`, or to `None` if it never
    began. `ended` maps it to the real or expected end. `actuals` is a file, a frame or a list of
    dicts with job, stage, machine, start and end. Other work counts as having run to plan. All
    this is kept as facts, which are beyond the rules; `affected` says where they broke one.
    With `retire`, finished jobs leave the plan.

    Jobs, stages and machines go by name or index. The objective is by default the one that the plan
    was made for. Bound and status speak of the schedules that keep what has begun.

    At most `max_moves` waiting operations change their machine or their order on it, and none that
    was to start within `freeze` of `now`. Where the news forces more, a warning says so.
    """
    objective = of_type("plan", plan, Schedule).made_for if objective is None else objective
    limits = new_request(plan.instance, "makespan", time_limit, max_iterations, None, seed, threads)
    known = plan.instance
    told = {"cancelled": cancelled, "down": down, "up": up, "started": started, "ended": ended}
    news = read_news(plan, now, told | {"actuals": actuals})
    steadiness = read_steadiness(known, news.now, max_moves, freeze)
    require_valid(plan)
    last_replan = -1 if plan.now is None else millionths(plan.now)
    breaks = Breaks(known, news.now, last_replan, news.down, news.up)
    past = Past(plan, news, breaks)
    pass_on_delays(past)
    warn_of_unreported(past, news)
    is_new = breaks.changes or any(work.is_news for work in past.work.values())
    went = as_it_went(past) if is_new or plan.now != from_millionths(news.now) else plan
    comings = Comings(news.cancelled, new_jobs, of_type("retire", retire, bool))
    has_news = news.is_given or new_jobs is not None or retire
    affected = [
        Affected(known.job_names[job], known.stage_names[stage], "restarted")
        for job, stage in past.restarted
        if job not in news.cancelled
    ]
    excused: set[int] = set()
    is_probe = False
    while True:
        try:
            situation = situation_of(known, breaks.fields(), went, comings)
            shop = _without_waits(situation, excused)
            goal = Goal(shop, objective, needs_due=objective != plan.made_for)
            request = dataclasses.replace(limits, instance=shop, goal=goal)
            solver = Solver(plan, situation, affected, steadiness, has_news)
            if has_news and objective == plan.made_for and _knows_all(plan, situation):
                request.max_iterations = 0
                solver = solver._replace(steadiness=Steadiness(0, None), has_news=False)
            if not is_probe:
                return cast(Replan, run(solver.run, request, None, progress))
            solver.probe(request)
            is_probe = False
        except (InputError, NoScheduleError) as error:
            # The news has left an old job no place. Its pin and its waits go first, and then
            # the rest of it.
            jobs, is_probe = comings.remaining(went)[0], True
            index, stage = vars(error).get("operation", (-1, 0))
            if not 0 <= index < len(jobs) or (job := int(jobs[index])) in news.cancelled:
                raise
            if (pin := known._pins.get((job, stage))) is not None:
                known = known.replace(pinned=[own for own in known.pinned if own != pin])
                affected.append(Affected(known.job_names[job], known.stage_names[stage], "pinned"))
                continue
            if job in excused or "max_wait" not in known._fields or isinstance(error, InputError):
                gone_from = breaks.gone_from(stage)
                dropped = stranded_with(went, gone_from, news.cancelled, (job, stage), len(excused))
                news.cancelled.update(dropped)
                if new_jobs is None and not len(comings.remaining(went)[0]):
                    raise
                names = (known.job_names[other] for other in dropped)
                affected += [Affected(name, known.stage_names[stage], "dropped") for name in names]
            excused.add(job)


def _knows_all(plan: Schedule, situation: Situation) -> bool:
    """Whether the plan was made at this same moment, with all this news."""
    old, (went, new, *_) = plan._facts, situation
    if old is None or old.now != new.now or went.instance is not plan.instance:
        return False
    has_begun = new.flags & BEGUN > 0
    pairs = zip(plan._columns[:4], went._columns)
    return not ((old.flags ^ new.flags) & (BEGUN | REPORTED | SET_UP)).any() and all(
        (one == other)[has_begun].all() for one, other in pairs
    )


def _without_waits(situation: Situation, old_jobs: set[int]) -> Instance:
    shop = situation.went.instance
    if not old_jobs or "max_wait" not in shop._fields:
        return shop
    waits = np.array([shop._by_job("max_wait", stage) for stage in range(shop.stages)])
    waits[:, np.flatnonzero(np.isin(situation.old_jobs, list(old_jobs)))] = np.inf
    return shop.replace(max_wait=waits)
