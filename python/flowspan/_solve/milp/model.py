"""What all formulations share: assignments, times, precedence and the objective."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pulp

from flowspan._model.errors import InputError
from flowspan._model.exact import MILLION
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.objective import Goal

MAX_PAIRS = 2_000_000
"""Pairs of jobs times machines. Past this the model takes minutes and gigabytes to build."""
_BY_ORDER = {"total_tardiness", "tardy_jobs", "total_flow_time"}


def refuse_what_it_cannot_state(instance: Instance, goal: Goal, formulation: str) -> None:
    rules, remedy = rules_of(instance), "use fs.Search() (--method search)"
    stages = zip(instance.crews, instance.machines, rules.has_setups)
    is_stated = {
        "breaks": any(own.staffed.breaks for stage in rules.calendars for own in stage),
        "setup crews": any(
            crews and crews < count and has_setups for crews, count, has_setups in stages
        ),
        "capacity": instance._has_ovens,
        "shifts": any(len(own) for stage in instance.shifts for own in stage),
        "unattended": any(instance.unattended),
        "unbroken": any(instance.unbroken),
        "lot_of under this objective": any(instance.lot_of)
        and bool(goal.weights.keys() & _BY_ORDER),
        **dict.fromkeys(instance._ties, True),
    }
    if refused := [name for name in is_stated if is_stated[name]]:
        raise InputError(f"the MILP cannot state {' or '.join(refused)}; {remedy}")
    if formulation != "tight":
        if any(rules.has_setups):
            raise InputError(f"the {formulation!r} formulation has no setups; use 'tight'")
        for name in goal.weights.keys() - {"makespan"}:
            raise InputError(
                f"the {formulation!r} formulation has no objective {name}; use 'tight'"
            )
    if instance.jobs**2 * sum(instance.machines) > MAX_PAIRS:
        raise InputError(
            f"the MILP for {instance.jobs:,} jobs on {sum(instance.machines):,} machines "
            f"would have over {MAX_PAIRS:,} constraints; {remedy}"
        )


class Model:
    """A PuLP problem under construction. One model time is `unit` millionths."""

    def __init__(
        self, instance: Instance, horizon: int, unit: int, heartbeat: Callable[[], None]
    ) -> None:
        self.instance, self.rules, self.unit = instance, rules_of(instance), unit
        self.problem = pulp.LpProblem("flowspan", pulp.LpMinimize)
        self.in_use = threading.Lock()
        """Held by a solver's thread while it reads or writes `problem`."""
        self.horizon, self.heartbeat = horizon / unit, heartbeat
        self.times = [
            [{machine: time / unit for machine, time in row.items()} for row in stage]
            for stage in self.rules.options
        ]
        self.visitors = [[job for job, row in enumerate(stage) if row] for stage in self.times]
        self.ready = [[time / unit for time in stage] for stage in self.rules.ready]
        self.release = [time / unit for time in self.rules.release]
        times = (time for stage in self.times for row in stage for time in row.values() if time)
        self.widest_ratio = self.horizon / min(times, default=math.inf)
        """Of the largest to the smallest time, or coefficient of the objective."""
        self.one_cost = 1.0
        """The objective's rise for one of the engine's whole costs."""
        self.makespan = self.number("makespan", 0, self.horizon)
        self.assign: dict[tuple[int, int, int], Any] = {}
        self.start: dict[tuple[int, int], Any] = {}
        self.end: dict[tuple[int, int], Any] = {}
        self.leave: dict[tuple[int, int], Any] = {}
        """When the machine is free again: the end, unless the stage is blocking."""
        self.job_end: dict[int, Any] = {}
        self._last_stage: dict[int, int] = {}
        self.setup_terms: list[Any] = []
        self.first: dict[tuple[int, int, int], Any] = {}
        """By job, stage and machine: the job opens the machine. Only where stages have arcs."""
        self.follows: dict[tuple[int, int, int, int], Any] = {}
        """By earlier job, later job, stage and machine: the later comes directly after."""
        self.precedes: dict[tuple[int, int, int], Any] = {}
        """By earlier job, later job and stage: they share a machine, in this order."""

    def number(self, name: str, least: float, most: float | None) -> Any:
        return self.problem.add_variable(name, least, most)

    def binary(self, name: str, *indices: int) -> Any:
        return self.problem.add_variable("_".join(map(str, (name, *indices))), cat=pulp.LpBinary)

    def require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def add_operation(self, job: int, stage: int, earliest: float, latest: float) -> None:
        """The paper's (2), (4), (5), (7), (11) and (12)."""
        self.heartbeat()
        times = self.times[stage][job]
        for machine in times:
            self.assign[job, stage, machine] = self.binary("assign", job, stage, machine)
        start = self.number(f"start_{job}_{stage}", earliest, max(earliest, latest))
        end = self.number(f"end_{job}_{stage}", 0, None)
        self.require(pulp.lpSum(self.assign[job, stage, machine] for machine in times) == 1)
        self.require(start + self.on_its_machine(job, stage, times) == end)
        self._follow_on(job, start)
        self.start[job, stage], self.end[job, stage], self.job_end[job] = start, end, end
        self.leave[job, stage], self._last_stage[job] = end, stage
        if self.rules.blocking[stage] and self.goes_on(job, stage):
            leave = self.leave[job, stage] = self.number(f"leave_{job}_{stage}", 0, None)
            self.require(leave >= end)

    def _follow_on(self, job: int, start: Any) -> None:
        """Ties an operation's start to the job's release, or to its operation before."""
        stage = self._last_stage.get(job)
        if stage is None:
            self.require(start >= self.release[job])
            return
        arrival = self.leave[job, stage] + self.transfer(job, stage)
        self.require(start == arrival if self.rules.blocking[stage] else start >= arrival)
        if (
            wait := self.rules.max_wait(stage, job)
        ) is not None and wait / self.unit < self.horizon:
            self.require(start <= self.end[job, stage] + wait / self.unit)

    def goes_on(self, job: int, stage: int) -> bool:
        return any(later[job] for later in self.times[stage + 1 :])

    def transfer(self, job: int, stage: int) -> float:
        """0 where the job skips the stage, or goes no further."""
        is_step = bool(self.times[stage][job]) and self.goes_on(job, stage)
        return self.rules.transfer(stage, job) / self.unit * is_step

    def on_its_machine(self, job: int, stage: int, values: Any) -> Any:
        """`values[machine]`, for the machine that the operation gets."""
        machines = self.times[stage][job]
        return pulp.lpSum(
            values[machine] * self.assign[job, stage, machine] for machine in machines
        )

    def setup(self, stage: int, machine: int, previous: int | None, job: int) -> float:
        return self.rules.setup(stage, machine, previous, job) / self.unit

    def set_objective(self, goal: Goal) -> None:
        rules, jobs = self.rules, range(self.instance.jobs)
        for job in jobs:
            self.require(self.job_end[job] <= self.makespan)  # (8)
        weight = [weight / MILLION for weight in rules.weight]
        due = {job: due / self.unit for job, due in enumerate(rules.due) if due is not None}
        due = {job: time for job, time in due.items() if time < self.horizon}
        terms = {"makespan": [self.makespan], "total_setup": self.setup_terms}
        terms["total_flow_time"] = [weight[j] * (self.job_end[j] - self.release[j]) for j in jobs]
        if "max_tardiness" in goal.weights:
            worst = self.number("max_tardiness", 0, None)
            for job, time in due.items():
                self.require(worst >= self.job_end[job] - time)
            terms["max_tardiness"] = [worst]
        for job, time in due.items():
            if "total_tardiness" in goal.weights:
                tardiness = self.number(f"tardiness_{job}", 0, None)
                self.require(tardiness >= self.job_end[job] - time)
                terms.setdefault("total_tardiness", []).append(weight[job] * tardiness)
            if "tardy_jobs" in goal.weights:
                is_late = self.binary("late", job)
                self.require(self.job_end[job] <= time + (self.horizon - time) * is_late)
                terms.setdefault("tardy_jobs", []).append(
                    weight[job] * MILLION / self.unit * is_late
                )
        total = pulp.lpSum(
            float(share) * term
            for name, share in goal.weights.items()
            for term in terms.get(name, [])
        )
        # With its least coefficient at 1, no part of the objective drowns in the tolerances.
        sizes = [abs(float(size)) for _, size in total.items() if size] or [1.0]
        total = total * (1 / min(sizes))
        self.one_cost = float(goal.unit * MILLION / self.unit) / min(sizes)
        self.widest_ratio = max(self.widest_ratio, max(sizes) / min(sizes))
        # Solvers differ on whether their bound includes a constant, so it goes into a variable.
        constant = float(total.constant)
        self.problem.setObjective(total - constant + self.number("offset", constant, constant))

    def binaries_of(self, sequences: list[list[list[int]]]) -> list[tuple[Any, int]]:
        """The values that the binaries take under given machine sequences."""
        where = {
            (job, stage): (machine, place)
            for stage, lines in enumerate(sequences)
            for machine, line in enumerate(lines)
            for place, job in enumerate(line)
        }
        values = [(x, where[j, s][0] == k) for (j, s, k), x in self.assign.items()]
        values += [(x, where[j, s] == (k, 0)) for (j, s, k), x in self.first.items()]
        for (one, other, stage, machine), x in self.follows.items():
            its_machine, place = where[one, stage]
            values.append(
                (x, its_machine == machine and where[other, stage] == (machine, place + 1))
            )
        for (one, other, stage), x in self.precedes.items():
            earlier, later = where[one, stage], where[other, stage]
            values.append((x, earlier[0] == later[0] and earlier < later))
        return [(x, int(value)) for x, value in values]

    def rows_from(self, value: Callable[[Any], float]) -> Any:
        """The `(job, stage, machine, 0)` rows of a solution. Its times only tell the order."""
        successor = {(i, s): j for (i, j, s, _), x in self.follows.items() if value(x) > 0.5}
        place: dict[tuple[int, int], int] = {}
        for (opener, stage, _), x in self.first.items():
            job: int | None = opener if value(x) > 0.5 else None
            while job is not None and (job, stage) not in place:
                place[job, stage] = len(place)
                job = successor.get((job, stage))
        rows = []
        for stage, jobs in enumerate(self.visitors):
            for job in jobs:
                shares = {k: value(self.assign[job, stage, k]) for k in self.times[stage][job]}
                middle = value(self.start[job, stage]) + value(self.leave[job, stage])
                rank = place.get((job, stage), len(place))
                rows.append(
                    (stage, rank, middle, job, stage, max(shares, key=shares.__getitem__), 0)
                )
        return np.array([row[3:] for row in sorted(rows)], np.int64)
