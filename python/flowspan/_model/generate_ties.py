"""Random ties. All are drawn to fit one plain plan, so that the shop has a valid schedule."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowspan._model.arrays import Floats, Ints
from flowspan._model.draw import Draw
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.objective import goal_of
from flowspan._model.schedule import Schedule, from_engine
from flowspan._model.sizes import Fields

FORBIDDEN_SHARE, DEADLINE_SLACK = 0.3, 1.25


class Ties(NamedTuple):
    operators: int | None
    moulds: int | None
    shared_machine: bool
    assemblies: bool
    lots: int | None
    forbidden: bool
    deadlines: bool
    pins: bool


def tied_shop(times: list[Floats], fields: Fields, ties: Ties, draw: Draw) -> Instance:
    """`fields` are those of the shop without its ties, and are changed."""
    jobs = len(times[0])
    if ties.lots:
        _join_lots(fields, jobs, ties.lots)
    if ties.shared_machine:
        _share_a_machine(fields, len(times))
    if ties.operators or ties.moulds:
        fields |= _resources(fields, times, ties, draw)
    # The plain plan takes the jobs in this order, in which no changeover is forbidden.
    order = np.arange(jobs)
    if ties.forbidden:
        if fields["family"] is not None:
            order = np.argsort(fields["family"], kind="stable")
        _forbid_changeovers(fields, draw)
    if ties.assemblies:
        fields["after"] = _assemblies(order.tolist())
    shop = Instance(times, **fields)
    if not (ties.deadlines or ties.pins):
        return shop
    plan = _plain_plan(shop, order)
    if ties.deadlines:
        urgent, fields["deadline"] = draw.some(jobs, 5), np.full(jobs, math.inf)
        fields["deadline"][urgent] = np.ceil(DEADLINE_SLACK * plan.end[urgent, -1])
    if ties.pins:
        fields["pinned"] = _pins(plan, order, draw)
    return Instance(times, **fields)


def _join_lots(fields: Fields, jobs: int, lots: int) -> None:
    firsts = np.arange(jobs) // lots * lots
    fields["lot_of"] = [f"O{job // lots + 1}" for job in range(jobs)]
    for key in ("release", "due", "weight", "family"):
        if fields.get(key) is not None:
            fields[key] = fields[key][firsts]


def _stages_without_ovens(fields: Fields, stages: int) -> int:
    return stages - ("capacity" in fields)


def _share_a_machine(fields: Fields, stages: int) -> None:
    last = _stages_without_ovens(fields, stages) - 1
    if last < 1:
        raise InputError("shared_machine needs two stages without ovens; add a stage")
    fields["same_machine"] = [[[0, 0], [last, 0]]]
    for key in ("ready", "breaks"):
        if key in fields:
            fields[key][last][0] = fields[key][0][0]


def _resources(fields: Fields, times: list[Floats], ties: Ties, draw: Draw) -> Fields:
    counts: dict[str, int] = {}
    needs: list[Fields] = []
    if ties.operators:
        counts["Operator"] = ties.operators
        stages = range(_stages_without_ovens(fields, len(times)) or 1)
        needs += [{"resource": "Operator", "stage": stage} for stage in stages]
    if ties.moulds:
        counts |= {f"Mould {number + 1}": 1 for number in range(ties.moulds)}
        moulds = draw.whole(1, ties.moulds, len(times[0])).astype(int).tolist()
        needs += [
            {"resource": f"Mould {mould}", "job": job, "stage": 0}
            for job, mould in enumerate(moulds)
        ]
    return {"resources": counts, "needs": needs}


def _forbid_changeovers(fields: Fields, draw: Draw) -> None:
    """Only from a higher number to a lower, as from a dark colour to a light one."""
    tables = [table for table in fields["setup"] if table is not None]
    if not tables:
        raise InputError("forbidden needs a stage with setups; give families, or add a stage")
    side = len(tables[0])
    is_forbidden = np.tril(draw.unit((side, side)) < FORBIDDEN_SHARE, -1)
    is_forbidden[-1, 0] = side > 1
    for table in tables:
        table[is_forbidden] = math.inf


def _assemblies(order: list[int]) -> list[list[int]]:
    """Every third job waits for the two before it."""
    return [[part, order[at]] for at in range(2, len(order), 3) for part in order[at - 2 : at]]


def _pins(plan: Schedule, order: Ints, draw: Draw) -> list[list[float]]:
    """Only early jobs get a start, since a late one of the plain plan would set the makespan."""
    early = order[: -(-len(order) // 10)]
    timed = set(early[draw.some(len(early), 2)].tolist())
    return [
        [job, 0, plan.machine.item(job, 0), *[plan.start.item(job, 0)] * (job in timed)]
        for job in sorted(timed.union(draw.some(len(order), 10)))
    ]


def _plain_plan(shop: Instance, order: Ints) -> Schedule:
    """Job by job, each on the machines that would then have the least work."""
    work = [ready.astype(float) for ready in shop.ready]
    rows = []
    for job in order.tolist():
        for stage, table in enumerate(shop.times):
            machine = int((work[stage] + table[job]).argmin())
            work[stage][machine] += table[job, machine]
            rows.append((job, stage, machine, 0))
    goal = goal_of(shop, "makespan").engine
    return from_engine(shop, core.timetable(shop._engine, goal, np.array(rows, np.int64), False)[0])
