"""A new plan when things have changed: what has started stays, and the rest is solved again."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple, cast

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.engine import core
from flowspan._model.errors import InputError, NoScheduleError
from flowspan._model.exact import MILLION, from_millionths
from flowspan._model.instance import Instance
from flowspan._model.leniency import lenient
from flowspan._model.objective import Goal, Objective
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule, from_engine, in_ticks
from flowspan._model.timetable import claiming_rows
from flowspan._solve.entry import new_request, run
from flowspan._solve.replan.amend import real_work, with_real_steps
from flowspan._solve.replan.lost import stranded_with
from flowspan._solve.replan.news import read_news
from flowspan._solve.replan.past import as_it_went
from flowspan._solve.replan.report import Affected, Replan, differences, start_now, summary
from flowspan._solve.replan.situation import Situation, remaining_jobs, situation_of
from flowspan._solve.replan.steadiness import Steadiness, read_steadiness
from flowspan._solve.request import Request, Standing, raise_with
from flowspan._verify.check import misses

PROBE_ITERATIONS = 300
"""For finding out whether what is left after a job has been dropped can be planned."""


@lenient()
def replan(
    plan: Schedule,
    now: float | datetime,
    *,
    new_jobs: Instance | None = None,
    cancelled: Iterable[str | int] = (),
    down: Iterable[tuple[Any, Any, Any]] = (),
    ended: Mapping[Any, Any] | None = None,
    max_moves: int | None = None,
    freeze: float | timedelta | None = None,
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

    At most `max_moves` waiting operations change their machine or their order on it, and none that
    was to start within `freeze` of `now`. Where the news forces more, a warning says so.
    """
    objective = of_type("plan", plan, Schedule).made_for if objective is None else objective
    limits = new_request(plan.instance, "makespan", time_limit, max_iterations, None, seed, threads)
    known = plan.instance
    news = read_news(known, now, cancelled, down, ended)
    steadiness = read_steadiness(known, news.now, max_moves, freeze)
    went, restarted = as_it_went(plan, news)
    changes, affected = real_work(went, known, news)
    affected += restarted
    excused: set[int] = set()
    is_probe = False
    while True:
        try:
            situation = situation_of(known, changes, went, news, new_jobs)
            shop = _without_waits(situation, excused)
            goal = Goal(shop, objective, needs_due=objective != plan.made_for)
            solver = _Solver(plan, situation, news.now, affected, steadiness)
            request = dataclasses.replace(limits, instance=shop, goal=goal)
            if not is_probe:
                return cast(Replan, run(solver.run, request, None, progress))
            solver.probe(request)
            is_probe = False
        except (InputError, NoScheduleError) as error:
            # The news has left an old job no place. Its pin and its waits go first, and then
            # the rest of it.
            jobs, is_probe = remaining_jobs(went, news)[0], True
            index, stage = vars(error).get("operation", (-1, 0))
            if not 0 <= index < len(jobs) or (job := int(jobs[index])) in news.cancelled:
                raise
            if (pin := known._pins.get((job, stage))) is not None:
                known = known.replace(pinned=[own for own in known.pinned if own != pin])
                affected.append(Affected(known.job_names[job], known.stage_names[stage], "pinned"))
                continue
            if job in excused or "max_wait" not in known._fields or isinstance(error, InputError):
                dropped = stranded_with(went, news, job, stage, len(excused))
                news.cancelled.update(dropped)
                if new_jobs is None and not len(remaining_jobs(went, news)[0]):
                    raise
                names = (known.job_names[other] for other in dropped)
                affected += [Affected(name, known.stage_names[stage], "dropped") for name in names]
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
    steadiness: Steadiness

    def probe(self, request: Request) -> None:
        """Raises what `run` would, but gives up soon."""
        brief = dataclasses.replace(request, time_limit=None, max_iterations=PROBE_ITERATIONS)
        shop, past = self._prepare(brief)
        settings: tuple[int, int, None, list[bool]] = (brief.seed, 1, None, [])
        try:
            core.replan(
                shop._engine, brief.goal.engine, past, settings, brief.allowance(), (None, None)
            )
        except core.OperationError as error:
            raise shop._no_schedule(error) from None

    def _prepare(self, request: Request) -> tuple[Instance, Any]:
        """The shop in ticks that can count the past, and that past."""
        went, stated = self.situation.went, request.goal.stated
        moments = np.append(went._columns[1:4], from_millionths(self.now)).astype(float)
        shop = request.instance._counting(moments)
        request.goal, scale = Goal(shop, stated, needs_due=False), shop._engine.time_scale
        table = [
            in_ticks(column, scale if 0 < at < 4 else 1) for at, column in enumerate(went._columns)
        ]
        return shop, (claiming_rows(went), table, self.now * scale // MILLION)

    def run(self, request: Request) -> Result:
        (shop, past), went = self._prepare(request), self.situation.went
        stated, scale = request.goal.stated, shop._engine.time_scale
        if request.time_limit is not None:
            # Reporting takes about as long as preparing did. The search keeps a share.
            spent = request.elapsed()
            request.time_limit = max(request.time_limit - spent, spent + request.time_limit / 4)

        def hear(_: object, standing: Standing) -> bool:
            return request.announce(self.old, standing)

        frozen = self.steadiness.frozen(self.old, self.situation)
        report, (departures, (moves, thawed), unmoved) = core.replan(
            shop._engine,
            request.goal.engine,
            past,
            (request.seed, request.threads, self.steadiness.max_moves, frozen),
            request.allowance(),
            (hear if request.on_improvement else None, request.on_pulse),
        )
        timed = from_engine(went.instance, request.heed(report).columns, stated, scale)
        left = [(job, stage, moment / scale) for job, stage, moment in departures]
        plan, affected = with_real_steps(timed, left)
        names = plan.instance.job_names, plan.instance.stage_names
        missed = [
            Affected(names[0][op.job], names[1][op.stage], rule) for op, rule, _ in misses(plan)
        ]
        affected = self.affected + affected + missed
        if affected:
            warnings.warn(summary(affected), stacklevel=6)
        if forced := self.steadiness.breach(len(moves), thawed):
            warnings.warn(forced, stacklevel=6)
        orders = start_now(plan, from_millionths(self.now))
        moved, displaced = differences(self.old, plan, self.situation.old_jobs, moves)
        result = Replan(
            **vars(request.finish(plan, report.last, report.history, None)),
            start_now=orders,
            moved=moved,
            affected=tuple(affected),
            moves=len(moves),
            displaced=displaced,
            unmoved_objective=None if unmoved is None else request.goal.value(unmoved[1]),
            unmoved_breaches=0 if unmoved is None else unmoved[0],
        )
        if report.error is not None:
            raise_with(report.error, result)
        return result
