"""Has the clock run out at each of its readings in turn, and holds the results to brute force."""

import functools
import random
import warnings
from unittest import mock

import flowspan as fs
from flowspan._solve import entry
from support import brute_force_real, brute_force_ties
from support.differential import assert_true
from support.replans import operations
from support.shops import random_objective, real_fields, tied_fields

LIMIT = 0.02
READINGS = 60
"""About so many fit into the limit, if nothing stalls."""


def results_of(run, stalls=(2, 0.45)):
    """`run(time_limit=...)` with a stall, in limits, at every reading. A stall of less than the
    limit cuts only one step short, and leaves the rest to build on it."""

    def once(stall_at, stall):
        stopwatch = fs._core.Stopwatch.stalling(LIMIT / READINGS, stall_at, stall * LIMIT)
        with mock.patch.object(entry, "new_stopwatch", lambda: stopwatch):
            try:
                return run(time_limit=LIMIT, threads=1), stopwatch.readings()
            except fs.NoScheduleError as error:
                return error, stopwatch.readings()

    whole, readings = once(0, 0)
    yield whole
    for stall_at in range(readings):
        yield from (once(stall_at, stall)[0] for stall in stalls)


def _judge(results, objective, optimum):
    """Returns the number of runs. `optimum(known)` is the least value up to `known`."""
    results = list(results)
    found = [result for result in results if not isinstance(result, Exception)]
    best = optimum(min((result.objective for result in found), default=None))
    assert best is None or not any(getattr(result, "is_proved", False) for result in results)
    for result in {(r.schedule, r.lower_bound, r.status): r for r in found}.values():
        assert_true(result, objective, best)
    assert all(step.lower_bound <= best for result in found for step in result.history)
    return len(results)


def _replans(fields, objective, plan, draw, steadiness, judge):
    shop, now = plan.instance, draw.randint(1, max(int(plan.makespan), 1))
    stage, begin = draw.randrange(shop.stages), now + draw.randint(0, 3)
    machine, span = draw.randrange(shop.machines[stage]), [begin, begin + draw.randint(1, 9)]
    breaks = [[own.tolist() for own in stage] for stage in shop.breaks]
    for own in shop._places_of(stage, machine):
        breaks[own[0]][own[1]].append(span)
    run = functools.partial(fs.replan, plan, now, down=[((stage, machine), *span)], **steadiness)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results = list(results_of(run))
    results = [result for result in results if not isinstance(result, Exception)]
    for result in results:
        assert result.lower_bound <= result.objective
    # Where a rule has to give way, the optimum is not defined.
    results = [result for result in results if not result.affected]
    # Nor does the brute force know of a job that is on its way from a blocking machine.
    results = [result for result in results if not result.schedule._facts.left]
    if not results:
        return 0
    before = operations(plan)

    def has_run(job, stage, start):
        return start < now or plan.end[shop.job_names.index(job), stage] == start == now

    def past_of(result):
        return frozenset(
            (
                (shop.job_names.index(job), at),
                (machine, begun, start if has_run(job, at, start) else None),
            )
            for (job, at), (machine, begun, start) in operations(result.schedule).items()
            if begun < now and before[job, at][1] < now
        )

    runs, fields = 0, {**fields, "breaks": breaks}
    pasts = list(map(past_of, results))
    for past in set(pasts):
        optimum = functools.partial(judge.optimum, fields, objective, past=(now, past))
        runs += _judge((r for r, own in zip(results, pasts) if own == past), objective, optimum)
    return runs


def compare_ties(seed):
    return compare(seed, tied_fields(seed), brute_force_ties)


def compare(seed, fields=None, judge=brute_force_real):
    """Every method on one shop. Returns the number of runs that were judged."""
    fields, objective = fields or real_fields(seed), random_objective(seed)
    try:
        shop = fs.Instance(**fields)
    except fs.InputError:
        return 0
    optimum, draw = (
        functools.partial(judge.optimum, fields, objective),
        random.Random(seed),
    )
    solve = functools.partial(fs.solve, shop, objective=objective, seed=seed)
    runs = _judge(results_of(solve), objective, optimum)
    if judge is brute_force_real:
        ga = fs.GA("both", population=6, generations=3)
        runs += _judge(results_of(functools.partial(solve, ga), stalls=[2]), objective, optimum)
    try:
        plan = solve(max_iterations=seed % 2 * 20, threads=1).schedule
    except fs.NoScheduleError:
        return runs
    steady = draw.choice(({"max_moves": draw.randint(0, 2)}, {"freeze": draw.randint(1, 9)}))
    return runs + sum(_replans(fields, objective, plan, draw, own, judge) for own in ({}, steady))
