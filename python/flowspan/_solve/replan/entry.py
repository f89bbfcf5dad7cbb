"""A new plan when things have changed: what has started stays, and the rest is solved again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any

from flowspan._model.arguments import of_type
from flowspan._model.errors import InputError
from flowspan._model.exact import plain
from flowspan._model.instance import Instance
from flowspan._model.objective import Objective, goal_of, weights_of
from flowspan._model.result import Improvement, Result
from flowspan._model.schedule import Schedule, exact_value
from flowspan._solve.entry import new_request, run
from flowspan._solve.replan.news import read_news
from flowspan._solve.replan.past import Situation
from flowspan._solve.replan.remainder import Remainder
from flowspan._solve.replan.report import Replan, moved, start_now
from flowspan._solve.request import raise_with
from flowspan._solve.search import search
from flowspan._verify.check import check

__all__ = ["Replan", "replan"]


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

    `new_jobs` is an instance on the same machines. `down` lists `(machine, from, to)`. `ended`
    maps `(job, stage)` to the real or expected end of started work. Jobs, stages and machines go
    by name or index. The objective is by default the one that the plan was made for. Bound and
    status speak of the schedules that keep what has started.
    """
    objective = of_type("plan", plan, Schedule).made_for if objective is None else objective
    limits = new_request(plan.instance, "makespan", time_limit, max_iterations, None, seed, threads)
    if breaches := check(plan):
        raise InputError(
            f"plan is not valid: {breaches[0]}; mend it, and give any added job as a new job"
        )
    situation = Situation(plan, read_news(plan.instance, now, cancelled, down, ended), new_jobs)
    if objective != plan.made_for:
        goal_of(situation.instance, objective)
    stated = (
        objective
        if isinstance(objective, str)
        else {name: float(weight) for name, weight in weights_of(objective).items()}
    )
    kept = situation.carried_forward(stated)

    def conclude(best: Schedule, bound: Fraction, solved: Result | None, shift: float) -> Replan:
        value = exact_value(best, stated)
        history = [
            Improvement(
                step.time, max(step.objective + shift, plain(value)), plain(bound), step.iterations
            )
            for step in (solved.history if solved else ())
        ]
        return Replan(
            best,
            plain(value),
            plain(bound),
            "optimal" if value == bound else "feasible",
            limits.elapsed(),
            solved.iterations if solved else 0,
            tuple(history),
            start_now(best, situation.now),
            moved(plan, best),
        )

    if situation.is_complete:
        return conclude(kept, exact_value(kept, stated), None, 0)
    remainder = Remainder(situation, kept, stated)

    def conclude_from(solved: Result) -> Replan:
        whole = remainder.joined(solved.schedule)
        gain = exact_value(kept, stated) - exact_value(whole, stated)
        best = whole if gain > 0 or (gain == 0 and new_jobs is not None) else kept
        bound = remainder.whole_bound(solved, whole)
        return conclude(best, bound, solved, whole.value(stated) - solved.objective)

    try:
        return conclude_from(run(search, remainder.request(limits), None, progress))
    except KeyboardInterrupt as interrupt:
        solved = getattr(interrupt, "result", None)
        raise_with(interrupt, solved and conclude_from(solved))
