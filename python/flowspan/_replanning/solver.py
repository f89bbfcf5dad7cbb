"""Has the engine plan what is left, and reports on the result."""

from __future__ import annotations

import dataclasses
import warnings
from typing import NamedTuple

import numpy as np

from flowspan._model.arrays import Ints
from flowspan._model.engine import core
from flowspan._model.facts import BEGUN, START_REPORTED
from flowspan._model.instance import Instance
from flowspan._model.objective import Goal
from flowspan._model.past import PastInTicks, moments_in, only, past_in_ticks, rows_among
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule, from_engine
from flowspan._replanning.breaches import affected_jobs, summary, with_facts
from flowspan._replanning.changes import with_changes
from flowspan._replanning.report import Affected, Replan, differences, start_now
from flowspan._replanning.situation import Situation
from flowspan._replanning.steadiness import Steadiness
from flowspan._solve.request import Request, Standing, raise_with

PROBE_ITERATIONS = 300
"""For finding out whether what is left after a job has been dropped can be planned."""


class Solver(NamedTuple):
    old: Schedule
    situation: Situation
    affected: list[Affected]
    steadiness: Steadiness
    has_news: bool

    def probe(self, request: Request) -> None:
        """Raises what `run` would, but gives up soon."""
        brief = dataclasses.replace(request, time_limit=None, max_iterations=PROBE_ITERATIONS)
        shop, stated = self._prepare(brief)
        free, goal = (stated, None, list[bool](), self.has_news), brief.goal.engine
        try:
            core.replan(shop._engine, goal, free, (brief.seed, 1), brief.allowance(), (None, None))
        except core.OperationError as error:
            raise shop._no_schedule(error) from None

    def _waiting_rows(self) -> Ints:
        """The old plan's order. Work that was reported elsewhere has lost its place in it."""
        went, facts, old_jobs, _ = self.situation
        is_listed = np.zeros(self.old.machine.shape, bool)
        is_listed[old_jobs] = ((went.machine >= 0) & (facts.flags & BEGUN == 0))[: len(old_jobs)]
        if self.old._facts is not None:
            is_listed &= self.old._facts.flags & START_REPORTED == 0
        rows = rows_among(self.old, is_listed)
        rows[:, 0] = np.searchsorted(old_jobs, rows[:, 0])
        return rows

    def _prepare(self, request: Request) -> tuple[Instance, PastInTicks]:
        """The shop in ticks that can count the past, and that past."""
        went, facts, *_ = self.situation
        shop = request.instance._counting(moments_in(went, facts))
        request.goal = Goal(shop, request.goal.stated, needs_due=False)
        return shop, past_in_ticks(went, facts, self._waiting_rows(), shop._engine.time_scale)

    def run(self, request: Request) -> Result:
        (shop, stated), (went, facts, old_jobs, is_retired) = self._prepare(request), self.situation
        frozen = self.steadiness.frozen(self.old, self.situation)
        if request.time_limit is not None:
            # Reporting takes about as long as preparing did. The search keeps a share.
            spent = request.elapsed()
            request.time_limit = max(request.time_limit - spent, spent + request.time_limit / 4)

        def hear(_: object, standing: Standing) -> bool:
            return request.announce(self.old, standing)

        report, (moves, thawed, unmoved) = core.replan(
            shop._engine,
            request.goal.engine,
            (stated, self.steadiness.max_moves, frozen, self.has_news),
            (request.seed, request.threads),
            request.allowance(),
            (hear if request.on_improvement else None, request.on_pulse),
        )
        columns, scale = request.heed(report).columns, shop._engine.time_scale
        timed = from_engine(went.instance, columns, request.goal.stated, scale)
        plan = with_changes(with_facts(timed, facts), self.old, old_jobs, moves)
        affected = [*self.affected, *affected_jobs(plan)]
        if fresh := summary(affected, self.old, plan):
            warnings.warn(fresh, stacklevel=6)
        if forced := self.steadiness.breach(len(moves), thawed):
            warnings.warn(forced, stacklevel=6)
        moved, displaced = differences(only(self.old, ~is_retired[:, None]), plan, old_jobs, moves)
        result = Replan(
            **vars(request.finish(plan, report.last, report.history, None)),
            start_now=start_now(plan, facts),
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
