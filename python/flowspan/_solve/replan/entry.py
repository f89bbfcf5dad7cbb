"""A new plan when things have changed: what has started stays, and the rest is solved again."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple, cast

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.engine import core
from flowspan._model.errors import InputError, NoScheduleError
from flowspan._model.exact import MILLION, from_millionths
from flowspan._model.instance import Instance
from flowspan._model.objective import Goal, Objective
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule, from_engine, in_ticks
from flowspan._model.timetable import claiming_lists
from flowspan._solve.entry import new_request, run
from flowspan._solve.replan.amend import real_work, with_real_steps
from flowspan._solve.replan.news import read_news
from flowspan._solve.replan.past import as_it_went
from flowspan._solve.replan.report import Affected, Replan, moved, start_now, summary
from flowspan._solve.replan.situation import Situation, remaining_jobs, situation_of
from flowspan._solve.request import Request, Standing, raise_with


def replan(
    plan: Schedule,
    now: float | datetime,
    *,
    new_jobs: Instance | None = None,
    cancelled: Iterable[str | int] = (),
    down: Iterable[tuple[Any, Any, Any]] = (),
    ended: Mapping[Any, Any] | None = None,
    objective: Objective | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Replan:
    """Keeps what `plan` starts before `now`, and plans the rest from `now` on.

    `new_jobs` is an instance on the same machines. `down` lists `(machine, from, to)`, where `to`
    is `None` or infinite for a machine that is gone for good. `ended` maps `(job, stage)` to the
    real or expected end of started work. Jobs, stages and machines go by name or index. The
    objective is by default the one that the plan was made for. Bound and status speak of the
    schedules that keep what has started. Where the news makes a rule impossible to keep, the
    result's `affected` says for which jobs, and its instance is amended.
    """
    objective = of_type("plan", plan, Schedule).made_for if objective is None else objective
    limits = new_request(plan.instance, "makespan", time_limit, max_iterations, None, seed, threads)
    known = plan.instance
    news = read_news(known, now, cancelled, down, ended)
    went, restarted = as_it_went(plan, news)
    changes, affected = real_work(went, known, news)
    affected += restarted
    excused: set[int] = set()
    while True:
        try:
            situation = situation_of(known, changes, went, news, new_jobs)
            shop = _without_waits(situation, excused)
            goal = Goal(shop, objective, needs_due=objective != plan.made_for)
            solver = _Solver(plan, situation, news.now, affected)
            request = dataclasses.replace(limits, instance=shop, goal=goal)
            return cast(Replan, run(solver.run, request, None, progress))
        except (InputError, NoScheduleError) as error:
            # The news has left an old job no place. Its waits go first, and then the rest of it.
            jobs, (index, stage) = (
                remaining_jobs(went, news)[0],
                vars(error).get("operation", (-1, 0)),
            )
            if not 0 <= index < len(jobs) or (job := int(jobs[index])) in news.cancelled:
                raise
            if job in excused or "max_wait" not in known._fields or isinstance(error, InputError):
                news.cancelled.add(job)
                if new_jobs is None and not len(remaining_jobs(went, news)[0]):
                    raise
                affected.append(Affected(known.job_names[job], known.stage_names[stage], "dropped"))
            excused.add(job)


def _without_waits(situation: Situation, old_jobs: set[int]) -> Instance:
    shop = situation.went.instance
    if not old_jobs or "max_wait" not in shop._fields:
        return shop
    waits = np.array([shop._by_job("max_wait", stage) for stage in range(shop.stages)])
    waits[:, np.flatnonzero(np.isin(situation.old_jobs, list(old_jobs)))] = np.inf
    return shop.replace(max_wait=waits)


class _Solver(NamedTuple):
    old: Schedule
    situation: Situation
    now: int
    affected: list[Affected]

    def run(self, request: Request) -> Result:
        went, stated = self.situation.went, request.goal.stated
        moments = np.append(went._columns[1:4], from_millionths(self.now)).astype(float)
        shop = request.instance._counting(moments)
        request.goal, scale = Goal(shop, stated, needs_due=False), shop._engine.time_scale
        table = [
            in_ticks(column, scale if 0 < at < 4 else 1) for at, column in enumerate(went._columns)
        ]
        past = (claiming_lists(went), table, self.now * scale // MILLION)
        if request.time_limit is not None:
            # Reporting takes about as long as preparing did. The search keeps a share.
            spent = request.elapsed()
            request.time_limit = max(request.time_limit - spent, spent + request.time_limit / 4)

        def hear(_: object, standing: Standing) -> bool:
            return request.announce(self.old, standing)

        (columns, last, history, error), departures = core.replan(
            shop._engine,
            request.goal.engine,
            past,
            (request.seed, request.threads),
            request.allowance(),
            (hear if request.on_improvement else None, request.on_pulse),
        )
        left = [(job, stage, moment / scale) for job, stage, moment in departures]
        plan, affected = with_real_steps(from_engine(went.instance, columns, stated, scale), left)
        affected = self.affected + affected
        if affected:
            warnings.warn(summary(affected), stacklevel=5)
        news = (
            start_now(plan, from_millionths(self.now)),
            moved(self.old, plan, self.situation.old_jobs),
        )
        result = Replan(
            **vars(request.finish(plan, last, history, None)),
            start_now=news[0],
            moved=news[1],
            affected=tuple(affected),
        )
        if error is not None:
            raise_with(error, result)
        return result
