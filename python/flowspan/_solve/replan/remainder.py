"""The work that has not started, as an instance of its own."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.exact import MILLION, from_millionths
from flowspan._model.instance import Instance, Underway
from flowspan._model.lookups import rules_of
from flowspan._model.measures import exact_measure
from flowspan._model.objective import DUE_MEASURES, Objective, goal_of, has_due_dates, weights_of
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule, claiming_lists
from flowspan._solve.replan.past import Situation, fields_for
from flowspan._solve.request import Request
from flowspan._verify.retime import schedule_of

_PEAKS = ("makespan", "max_tardiness")


class Remainder:
    """Each machine opens in its current family. One whose setup has begun waits for that job."""

    def __init__(self, situation: Situation, kept: Schedule, objective: Objective) -> None:
        self._shop, self._kept, self._objective = situation.instance, kept, objective
        now, shop = situation.now, situation.instance
        operations = [op for stage in kept._operations for line in stage for op in line]
        self._started = [op for op in operations if op.start < now]
        self._set_up = {
            (op.job, op.stage): op for op in operations if op.setup_start < now <= op.start
        }
        self._jobs = sorted({op.job for op in operations if op.start >= now})
        self._index = {job: index for index, job in enumerate(self._jobs)}

        times = [table.copy() for table in shop.times]
        release = np.maximum(shop.release, from_millionths(now))
        ready = [np.maximum(stage, from_millionths(now)) for stage in shop.ready]
        last_job = {}
        for op in self._started:
            times[op.stage][op.job] = np.inf
            release[op.job] = ready[op.stage][op.machine] = from_millionths(max(op.end, now))
            last_job[op.stage, op.machine] = op.job
        initial = [self._opening_setups(stage, last_job) for stage in range(shop.stages)]
        reserved: list[list[tuple[int, int]]] = [[] for _ in times]
        busy_crews: list[list[float]] = [[] for _ in times]
        for op in self._set_up.values():
            times[op.stage][op.job, np.arange(shop.machines[op.stage]) != op.machine] = np.inf
            ready[op.stage][op.machine] = from_millionths(max(op.setup_end, now))
            initial[op.stage][op.machine] = 0
            reserved[op.stage].append((self._index[op.job], op.machine))
            if op.setup_end > now:
                busy_crews[op.stage].append(from_millionths(op.setup_end))
        fields = fields_for(shop, self._jobs, {"times": times, "ready": ready})
        fields["release"] = release[self._jobs]
        if any(rules_of(shop).has_setups):
            fields["initial_setup"] = initial
        self._rest = Instance(**fields)
        self._rest._build_engine(
            [Underway(np.array(crews, float), pairs) for crews, pairs in zip(busy_crews, reserved)]
        )
        self._weights = weights_of(objective)
        self._open_weights = {
            name: float(weight)
            for name, weight in self._weights.items()
            if name not in DUE_MEASURES or has_due_dates(self._rest)
        }

    def _opening_setups(self, stage: int, last_job: dict[tuple[int, int], int]) -> Floats:
        """By machine and family, the setup before the machine's next job."""
        shop = self._shop
        table = np.zeros((shop.machines[stage], shop._families * any(rules_of(shop).has_setups)))
        initial, between = shop.initial_setup[stage], shop.setup[stage]
        if not table.size:
            return table
        if initial is not None:
            table[:] = initial
        for machine in range(len(table)):
            if (job := last_job.get((stage, machine))) is not None:
                own = between if between is None or between.ndim == 2 else between[machine]
                table[machine] = 0 if own is None else own[shop.family[job]]
        return table

    def request(self, limits: Request) -> Request:
        """A search that starts from the old plan, and stops where the past sets the value."""
        started = {(op.job, op.stage) for op in self._started}
        initial = []
        for stage, rows in enumerate(claiming_lists(self._kept)):
            waiting = [row for row in rows.tolist() if (row[0], stage) not in started]
            pairs = [(self._index[job], machine) for job, machine in waiting]
            initial.append(np.array(pairs, np.int64).reshape(-1, 2))
        goal = goal_of(self._rest, self._open_weights or "makespan")
        floor = self._floor()
        target = goal.cost_at_most(float(floor)) if floor and self._open_weights else None
        if limits.time_limit is not None:
            # Joining the parts takes about as long as parting them did. The search keeps a share.
            spent = limits.elapsed()
            limits.time_limit = max(limits.time_limit - spent, spent + limits.time_limit / 4)
        return dataclasses.replace(
            limits, instance=self._rest, goal=goal, initial=initial, target=target
        )

    def _floor(self) -> Fraction:
        """Under makespan or greatest tardiness alone, the value that started work has fixed."""
        (name, weight), *others = self._weights.items()
        if others or name not in _PEAKS:
            return Fraction(0)
        origin = rules_of(self._shop).due if name == "max_tardiness" else [0] * self._shop.jobs
        peaks = [op.end - since for op in self._started if (since := origin[op.job]) is not None]
        return weight * Fraction(max([0, *peaks]), MILLION)

    def joined(self, rest: Schedule) -> Schedule:
        """The whole schedule: what has started, and then `rest`."""
        operations = list(self._started)
        for op in (op for stage in rest._operations for line in stage for op in line):
            job = self._jobs[op.job]
            begun = self._set_up.get((job, op.stage), op).setup_start
            operations.append(op._replace(job=job, setup_start=begun))
        return schedule_of(self._shop, operations, self._objective)

    def whole_bound(self, solved: Result, whole: Schedule) -> Fraction:
        """Sums differ from the remainder's by a constant, and peaks can only be higher."""
        bound = Fraction(0)
        if self._open_weights:
            goal = goal_of(self._rest, self._open_weights)
            bound = goal.cost_at_most(solved.lower_bound) * goal.unit
        for name, weight in self._weights.items():
            if name not in _PEAKS:
                bound += weight * (
                    exact_measure(whole, name) - exact_measure(solved.schedule, name)
                )
        return max(bound, self._floor())
