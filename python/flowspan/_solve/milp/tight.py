"""The strongest model: time windows, pairwise orders, and a load inequality for each machine."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import pulp

from flowspan._solve.milp.arcs import add_arcs
from flowspan._solve.milp.model import Model


def add_tight_model(model: Model) -> None:
    heads = list(model.release)
    # From an operation's start to the job's next one.
    least = [
        [
            min(row.values(), default=0.0) + model.transfer(job, stage)
            for job, row in enumerate(rows)
        ]
        for stage, rows in enumerate(model.times)
    ]
    for stage, jobs in enumerate(model.visitors):
        tails = {
            job: model.transfer(job, stage) + sum(later[job] for later in least[stage + 1 :])
            for job in jobs
        }
        starts = {
            job: {k: max(heads[job], model.ready[stage][k]) for k in model.times[stage][job]}
            for job in jobs
        }
        _add_stage(model, stage, starts, tails)
        for job in jobs:
            heads[job] = min(starts[job][k] + time for k, time in model.times[stage][job].items())
            heads[job] += model.transfer(job, stage)


def _add_stage(
    model: Model, stage: int, starts: dict[int, dict[int, float]], tails: dict[int, float]
) -> None:
    """`starts[job][machine]` is the earliest start there, and `tails[job]` the least work after."""
    earliest = {job: min(options.values()) for job, options in starts.items()}
    for job in starts:
        model.add_operation(job, stage, earliest[job], model.horizon - tails[job])
        model.require(model.start[job, stage] >= model.on_its_machine(job, stage, starts[job]))
        model.require(model.end[job, stage] + tails[job] <= model.makespan)

    def big_m(earlier: int, later: int) -> float:
        return max(0.0, model.horizon - tails[earlier] - earliest[later])

    if model.rules.has_setups[stage]:
        add_arcs(model, stage, big_m)
        _add_initial_setups(model, stage)
    else:
        _add_pairwise_orders(model, stage, big_m)
    for machine in range(model.instance.machines[stage]):
        allowed = {job: options[machine] for job, options in starts.items() if machine in options}
        if allowed:
            _add_load_inequality(model, stage, machine, allowed, tails)


def _add_initial_setups(model: Model, stage: int) -> None:
    for job in model.visitors[stage]:
        opens = {k: model.first[job, stage, k] for k in model.times[stage][job]}
        setup = pulp.lpSum(model.setup(stage, k, None, job) * first for k, first in opens.items())
        ready = model.on_its_machine(job, stage, model.ready[stage])
        model.require(model.start[job, stage] >= ready + setup)
        model.setup_terms.append(setup)


def _add_pairwise_orders(model: Model, stage: int, big_m: Callable[[int, int], float]) -> None:
    times = model.times[stage]
    for one, other in itertools.combinations(model.visitors[stage], 2):
        model.heartbeat()
        shared = sorted(times[one].keys() & times[other].keys())
        if not shared:
            continue
        for earlier, later in ((one, other), (other, one)):
            order = model.binary("precedes", earlier, later, stage)
            model.precedes[earlier, later, stage] = order
            slack = big_m(earlier, later) * (1 - order)
            model.require(model.leave[earlier, stage] <= model.start[later, stage] + slack)
        is_ordered = model.precedes[one, other, stage] + model.precedes[other, one, stage]
        model.require(is_ordered <= 1)
        for machine in shared:
            both = model.assign[one, stage, machine] + model.assign[other, stage, machine]
            model.require(is_ordered >= both - 1)


def _add_load_inequality(
    model: Model, stage: int, machine: int, starts: dict[int, float], tails: dict[int, float]
) -> None:
    """The first job's start, the load and the last job's tail fit within the makespan."""
    model.heartbeat()
    is_used = model.number(f"used_{stage}_{machine}", 0, 1)
    firsts, lasts, terms = [], [], []
    for job, start in starts.items():
        is_here = model.assign[job, stage, machine]
        first = model.first.get((job, stage, machine))
        if first is None:
            first = model.number(f"opens_{job}_{stage}_{machine}", 0, 1)
        last = model.number(f"closes_{job}_{stage}_{machine}", 0, 1)
        for constraint in (first <= is_here, last <= is_here, is_here <= is_used):
            model.require(constraint)
        firsts.append(first)
        lasts.append(last)
        lead = max(start, model.ready[stage][machine] + model.setup(stage, machine, None, job))
        terms += [lead * first, model.times[stage][job][machine] * is_here, tails[job] * last]
        if model.rules.has_setups[stage]:
            terms += [
                model.setup(stage, machine, before, job)
                * model.follows[before, job, stage, machine]
                for before in starts
                if before != job
            ]
    model.require(pulp.lpSum(firsts) == is_used)
    model.require(pulp.lpSum(lasts) == is_used)
    model.require(pulp.lpSum(terms) <= model.makespan)
