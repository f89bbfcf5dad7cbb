"""Sequences as chains of direct successors: the paper's (9), (10) and (13) to (18)."""

from __future__ import annotations

from collections.abc import Callable

import pulp

from flowspan._solve.milp.model import Model


def add_arcs(
    model: Model, stage: int, big_m: Callable[[int, int], float], every_machine_works: bool = False
) -> None:
    """`big_m(earlier, later)` is at least the earlier job's leaving less the later one's start."""
    jobs, times = model.visitors[stage], model.times[stage]
    for machine in range(model.instance.machines[stage]):
        allowed = [job for job in jobs if machine in times[job]]
        for job in allowed:
            model.heartbeat()
            model.first[job, stage, machine] = model.binary("first", job, stage, machine)
            for other in allowed:
                if other != job:
                    at = (job, other, stage, machine)
                    model.follows[at] = model.binary("follows", *at)
        if allowed:
            openers = pulp.lpSum(model.first[job, stage, machine] for job in allowed)
            model.require(openers == 1 if every_machine_works else openers <= 1)  # (13), (14)
        for job in allowed:
            model.heartbeat()
            others, is_here = [o for o in allowed if o != job], model.assign[job, stage, machine]
            after = pulp.lpSum(model.follows[job, other, stage, machine] for other in others)
            before = pulp.lpSum(model.follows[other, job, stage, machine] for other in others)
            model.require(after <= is_here)  # (15), (16)
            model.require(model.first[job, stage, machine] + before == is_here)  # (17), (18)

    # Times cannot rule out a closed loop of zero-length operations, so those get ranks.
    instant = [job for job in jobs if 0 in times[job].values()]
    rank = {job: model.number(f"rank_{job}_{stage}", 0, len(instant)) for job in instant}
    for job in jobs:
        model.heartbeat()
        for other in jobs:
            shared = sorted(times[job].keys() & times[other].keys()) if other != job else []
            if not shared:
                continue
            arcs = {machine: model.follows[job, other, stage, machine] for machine in shared}
            setup = pulp.lpSum(model.setup(stage, k, job, other) * arc for k, arc in arcs.items())
            is_apart = 1 - pulp.lpSum(arcs.values())
            slack = big_m(job, other) * is_apart
            model.require(
                model.leave[job, stage] + setup <= model.start[other, stage] + slack
            )  # (9)
            model.setup_terms.append(setup)
            if job in rank and other in rank:
                model.require(rank[job] + 1 <= rank[other] + (len(instant) + 1) * is_apart)
