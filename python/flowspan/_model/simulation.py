"""How a schedule fares when its work takes other times than planned."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowspan._model.arguments import thread_count
from flowspan._model.arrays import Floats, Ints, float_table, shape_of, subscript
from flowspan._model.axes import in_order
from flowspan._model.by_name import Earlier, ShopAxes
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.facts import BEGUN, Facts
from flowspan._model.instance import Instance
from flowspan._model.past import moments_in, past_in_ticks, rows_among
from flowspan._model.timetable import Timetable, in_ticks

_NO_LIMIT = 2**60
_TICK_DIGITS = 12
"""Of the planned makespan. The engine counts 15, which leaves room for a thousandfold delay."""
_CELLS_AT_ONCE = 1 << 16


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The outcome of `Schedule.simulate`. Work that can never end has an infinite end."""

    __module__ = "flowspan"
    end: Floats
    """By scenario and job."""
    makespan: Floats
    """By scenario, like the other measures."""
    total_tardiness: Floats
    max_tardiness: Floats
    tardy_jobs: Floats
    total_flow_time: Floats
    total_setup: Floats
    breaches: Ints
    """By scenario, how many longest waits, pinned starts and deadlines are broken, and how many
    blocked jobs had to leave their machine to end a deadlock."""
    on_time: Floats
    """By job, the share of the scenarios in which it ends by its due time."""

    def __repr__(self) -> str:
        return f"Simulation(scenarios={len(self.end)}, jobs={len(self.on_time)})"


class Simulator:
    """One schedule, in ticks that are fine enough for times that factors have changed."""

    def __init__(self, plan: Timetable, total_setup: float) -> None:
        shop, facts = plan.instance, plan._facts or Facts(0, np.zeros_like(plan.machine))
        self._total_setup, self._shop = total_setup, _in_fine_ticks(shop, moments_in(plan, facts))
        scale = self._shop._engine.time_scale
        self._past = past_in_ticks(plan, facts, rows_among(plan, facts.flags & BEGUN == 0), scale)
        waits = np.column_stack([shop._by_job("max_wait", stage) for stage in range(shop.stages)])
        is_limited = waits < _NO_LIMIT / scale
        self._waits = in_ticks(np.where(is_limited, waits, 0), scale)
        self._waits[~is_limited.ravel()] = _NO_LIMIT

    def run(self, factors: Any, threads: int | None) -> Simulation:
        shop, factors = self._shop, self._table(factors)
        try:
            found = core.simulate(
                shop._engine, self._past, self._waits, factors.ravel(), thread_count(threads)
            )
        except core.OperationError as error:
            cause = "the schedule's sequences have no valid times; mend what `check` lists"
            raise shop._refusal(Exception(cause, *error.args[1:3])) from None
        if found is None:
            for at in map(tuple, np.argwhere(~(np.isfinite(factors) & (factors >= 0)))[:1]):
                raise InputError(
                    f"factors{subscript(at)} is {factors[at]:g}; give a finite number of 0 or more"
                )
            raise InputError("factors changed while they were being read; pass a copy")
        rows = found.reshape(len(factors), -1)
        end, (makespan, tardiness, most, tardy, flow, breaches) = (
            rows[:, : shop.jobs],
            rows[:, shop.jobs :].T,
        )
        setup = np.full(len(rows), float(self._total_setup))
        measures = (makespan, tardiness, most, tardy, flow, setup)
        return Simulation(end, *measures, breaches.astype(np.int64), self._on_time(end))

    def _table(self, factors: Any) -> Floats:
        """The caller's own array, if it can be read as it is."""
        shop, shape = self._shop, shape_of(factors)
        if len(shape) != 3 or not shape[0] or shape[1:] != (shop.jobs, shop.stages):
            raise InputError(
                f"factors has the shape {shape}; give [scenario][job][stage], with at least one "
                f"scenario, {shop.jobs} jobs and {shop.stages} stages"
            )
        if type(factors) is np.ndarray and factors.dtype.kind in "iuf":
            return np.require(factors, np.float64, ["C", "A"])
        axes = ShopAxes(shop._fields, shop.stages, Earlier(shop, shop._labels, keeps_times=False))
        factors = in_order("factors", factors, [None, axes.of("job"), axes.of("stage")])
        return float_table("factors", factors, list(zip(shape, ("scenario", "job", "stage"))))

    def _on_time(self, end: Floats) -> Floats:
        due = np.minimum(
            math.inf if self._shop.due is None else self._shop.due, np.finfo(float).max
        )
        step = _CELLS_AT_ONCE // end.shape[1] + 1
        counts = np.zeros(end.shape[1])
        for first in range(0, len(end), step):
            counts += (end[first : first + step] <= due).sum(axis=0, dtype=np.int32)
        return counts / len(end)


def _in_fine_ticks(shop: Instance, moments: Floats) -> Instance:
    finest = min(_TICK_DIGITS - len(str(int(moments.max()))), 6)
    for places in range(finest, 0, -1):
        with contextlib.suppress(InputError):  # The shop has times too large for these.
            return shop._counting(np.append(moments, 10.0**-places))
    return shop._counting(moments)
