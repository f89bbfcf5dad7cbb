"""Who does what, where and when."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from flowspan._model import measures as _measures
from flowspan._model.arguments import of_type
from flowspan._model.arrays import (
    Floats,
    Ints,
    entries,
    float_table,
    frozen,
    int_table,
    is_nested,
    require_all,
)
from flowspan._model.bottleneck import fullest_stage
from flowspan._model.engine import core
from flowspan._model.exact import MILLION, plain
from flowspan._model.fact_rows import fact_rows, facts_from
from flowspan._model.facts import Facts
from flowspan._model.instance import Instance
from flowspan._model.measures import MachineUse
from flowspan._model.names import Directories
from flowspan._model.objective import MEASURES, Objective, goal_of, weights_of
from flowspan._model.reasons import Reason, Reasons
from flowspan._model.rows import schedule_frame
from flowspan._model.simulation import Simulation, Simulator
from flowspan._model.timetable import Operation, Timetable, loads_of

_COLUMNS = ("machine", "setup_start", "start", "end", "_rank")


class Schedule(Timetable):
    """Machines and times, as read-only arrays `[job, stage]`.

    The constructor takes any times, valid or not, so that `check` can judge them. Times are
    integers where they are all whole. A skipped stage has machine -1 and takes no time.
    """

    __module__ = "flowspan"
    made_for: Objective
    """The objective that the schedule was solved for, which `replan` goes on minimising."""

    def __init__(
        self, instance: Instance, machine: Any, start: Any, end: Any, setup_start: Any = None
    ) -> None:
        of_type("instance", instance, Instance)
        axes = [(instance.jobs, "job"), (instance.stages, "stage")]
        machine = int_table("machine", machine, axes, -1, max(instance.machines) - 1)
        require_all("machine", machine, machine < instance.machines, "that stage has fewer")
        start, end = _times("start", start, axes), _times("end", end, axes)
        begun = start if setup_start is None else _times("setup_start", setup_start, axes)
        times = [begun, start, end]
        if instance._engine.time_scale == 1 and not any((table % 1).any() for table in times):
            times = [table.astype(np.int64) for table in times]
        self._fill(instance, [machine, *times, np.zeros_like(machine)], "makespan")

    def _fill(
        self,
        instance: Instance,
        columns: Sequence[Any],
        made_for: Objective,
        facts: Facts | None = None,
    ) -> None:
        self.__dict__.update(zip(_COLUMNS, map(frozen, columns)))
        self.__dict__.update(instance=instance, made_for=made_for, _facts=facts)

    @classmethod
    def from_sequences(cls, instance: Instance, sequences: Any) -> Schedule:
        """The earliest times for `sequences[stage][machine]`, each a list of jobs in order.

        On an oven, a list of jobs within that list is one load. What machines share goes to the one
        that needs it first, or in another order if that gives a better schedule. The result may
        miss a deadline or a pinned start, or have a forbidden changeover, as `check` then says.
        """
        goal, rows = goal_of(instance, "makespan"), []
        for stage, lines in enumerate(entries("sequences", sequences, instance.stages, "stage")):
            place = f"sequences[{stage}]"
            lines = enumerate(entries(place, lines, instance.machines[stage], "machine"))
            rows += [_rows(instance, f"{place}[{at}]", stage, at, line) for at, line in lines]
        try:
            columns, _ = core.timetable(instance._engine, goal.engine, np.concatenate(rows), True)
        except core.OperationError as error:
            raise instance._refusal(error, "sequences: ") from None
        return from_engine(instance, columns)

    @property
    def now(self) -> float | None:
        """The time of the replan that made it. What began before is beyond the rules."""
        return None if self._facts is None else self._facts.now

    @property
    def sequences(self) -> list[list[list[Any]]]:
        """By stage and machine, the jobs in running order. A load of several jobs is a list."""

        def spelt(load: list[Operation]) -> int | list[int]:
            return [op.job for op in load] if len(load) > 1 else load[0].job

        return [[list(map(spelt, loads_of(line))) for line in stage] for stage in self._operations]

    @cached_property
    def makespan(self) -> float:
        """The end of the last job."""
        return plain(_measures.job_ends(self).max().item())

    @property
    def total_tardiness(self) -> float:
        """The sum of weight times time past due."""
        return self.value("total_tardiness")

    @property
    def max_tardiness(self) -> float:
        """The longest time past due."""
        return self.value("max_tardiness")

    @property
    def tardy_jobs(self) -> float:
        """The total weight of the late jobs."""
        return self.value("tardy_jobs")

    @property
    def total_flow_time(self) -> float:
        """The sum of weight times end less release."""
        return self.value("total_flow_time")

    @property
    def total_setup(self) -> float:
        """The sum of all changeover times."""
        return self.value("total_setup")

    @property
    def measures(self) -> dict[str, float]:
        """Every measure, by the name of its objective."""
        return {name: self.value(name) for name in MEASURES}

    @cached_property
    def lateness(self) -> Floats:
        """Each job's end less its due time; NaN where it has none."""
        late = _measures.lateness(self)
        return frozen(np.array([math.nan if by is None else by / MILLION for by in late]))

    @cached_property
    def machine_use(self) -> tuple[MachineUse, ...]:
        """One entry for each machine, stage by stage."""
        return _measures.machine_use(self)

    @property
    def bottleneck(self) -> str:
        """The name of the stage that holds the schedule back."""
        return self.instance.stage_names[fullest_stage(self.instance, self.machine_use)[0]]

    def explain(self, job: str | int) -> tuple[Reason, ...]:
        """A job's time from its release to its end, stage by stage, in parts that add up to it."""
        return self._reasons.of(Directories(self.instance).jobs.find("job", job))

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self)

    def simulate(self, factors: Any, threads: int | None = None) -> Simulation:
        """The outcome in each scenario, where `factors[scenario][job][stage]` multiplies each time.

        Machines, sequences and loads stay, and so does work that had begun at the last replan. The
        rest starts as early as the rules allow, but where a longest wait follows it or a pin holds
        it, never before its planned start. C-contiguous float64 factors are read in place.
        """
        return self._simulator.run(factors, threads)

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self, self.total_setup)

    def value(self, objective: Objective) -> float:
        """The value of an objective, or of a weighted sum of them."""
        return plain(exact_value(self, objective))

    def to_frame(self, library: str = "pandas") -> Any:
        """A row for each operation, as a "pandas" or "polars" data frame."""
        return schedule_frame(self, library)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Schedule cannot be changed; build another from edited arrays")

    def __getstate__(self) -> tuple[Any, ...]:
        rows = [list(fact_rows(self.instance, self._facts))] if self._facts else []
        return self.instance, self._columns, self.made_for, *rows

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        shop, columns, made_for, *rows = state
        facts = facts_from(shop, (("facts", row) for row in rows[0])) if rows else None
        self._fill(shop, columns, made_for, facts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.instance == other.instance and self._operations == other._operations

    def __hash__(self) -> int:
        return hash((self.instance, self.makespan))

    def __repr__(self) -> str:
        return f"Schedule({self.instance!r}, makespan={self.makespan})"


def _rows(instance: Instance, place: str, stage: int, machine: int, line: Any) -> Ints:
    """One machine's `(job, stage, machine, joins)` rows."""
    line = entries(place, line, None, "job on the machine")
    joins = [False] * len(line)
    if any(map(is_nested, line)):
        loads = [list(load) if is_nested(load) else [load] for load in line]
        line, joins = (
            [job for load in loads for job in load],
            [at > 0 for load in loads for at in range(len(load))],
        )
    jobs = int_table(place, line, [(len(line), "job")], 0, instance.jobs - 1)
    return np.column_stack([jobs, *(np.full_like(jobs, own) for own in (stage, machine, joins))])


def _times(name: str, value: Any, axes: list[tuple[int, str]]) -> Floats:
    table = float_table(name, value, axes)
    require_all(name, table, abs(table) <= 2**53, "give a finite time")
    return table


def assemble(
    instance: Instance, columns: Sequence[Any], made_for: Objective, facts: Facts | None = None
) -> Schedule:
    """A schedule from trusted arrays: machine, setup start, start, end and rank."""
    schedule = Schedule.__new__(Schedule)
    schedule._fill(instance, columns, made_for, facts)
    return schedule


def from_engine(
    instance: Instance,
    flat: Sequence[Ints],
    made_for: Objective = "makespan",
    scale: int | None = None,
) -> Schedule:
    """`scale` is the ticks in a time unit, if they are finer than the instance's own."""
    columns: list[Any] = [column.reshape(instance.jobs, -1) for column in flat]
    own = instance._engine.time_scale
    if (scale := scale or own) != 1:
        is_whole = own == 1 and not any((column % scale).any() for column in columns[1:4])
        columns[1:4] = [column // scale if is_whole else column / scale for column in columns[1:4]]
    return assemble(instance, columns, made_for)


def exact_value(schedule: Schedule, objective: Objective) -> Fraction:
    terms = weights_of(objective).items()
    return Fraction(sum(weight * _measures.exact_measure(schedule, name) for name, weight in terms))
