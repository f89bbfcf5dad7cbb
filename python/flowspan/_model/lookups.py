"""An instance as plain Python numbers, for the checker, the measures and the reference decoders.

Nothing here calls the engine. Times and weights are exact counts of millionths.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from flowspan._model.calendar import Calendar
from flowspan._model.exact import in_millionths, millionths
from flowspan._model.instance import Instance


class Rules:
    """Lookups on one instance."""

    def __init__(self, instance: Instance) -> None:
        # Not the instance itself: it holds this object, and a cycle would delay freeing both.
        self._times = instance.times
        self._setup, self._initial_setup = instance.setup, instance.initial_setup
        self._families = instance._families
        self._steps = {"transfer": instance.transfer, "max_wait": instance.max_wait}
        self._size, self._capacity = instance.size, instance.capacity
        self.blocking = instance.blocking
        self._keeps_apart = [
            own.is_given or instance._has_tables(at) for at, own in enumerate(self._families)
        ]
        self.release: list[int] = in_millionths(instance.release)
        self.weight: list[int] = in_millionths(instance.weight)
        due = np.full(instance.jobs, np.inf) if instance.due is None else instance.due
        self.due: list[int | None] = in_millionths(due)
        self.ready: list[list[int]] = [in_millionths(ready) for ready in instance.ready]
        self.calendars = [
            [
                Calendar(in_millionths(breaks), in_millionths(shifts), *flags)
                for breaks, shifts in zip(*lists)
            ]
            for lists, flags in zip(
                zip(instance.breaks, instance.shifts), zip(instance.unattended, instance.unbroken)
            )
        ]
        self.has_setups = [
            any(table is not None and table.any() for table in tables)
            for tables in zip(instance.setup, instance.initial_setup)
        ]

    @cached_property
    def options(self) -> list[list[dict[int, int]]]:
        """By stage and job: the time on each allowed machine."""
        return [
            [{k: time for k, time in enumerate(row) if time is not None} for row in table]
            for table in map(in_millionths, self._times)
        ]

    def time(self, stage: int, job: int, machine: int) -> int | None:
        """The processing time, or `None` if the machine is barred."""
        time = self._times[stage].item(job, machine)
        return None if time == np.inf else millionths(time)

    def setup(self, stage: int, machine: int, previous: int | None, job: int) -> int:
        """The changeover before `job` on a machine that last ran `previous`."""
        if not self.has_setups[stage]:
            return 0
        families = [
            self._families[stage].of_job.item(one) for one in (previous, job) if one is not None
        ]
        table = (self._initial_setup if previous is None else self._setup)[stage]
        if table is None:
            return 0
        is_shared = table.ndim == len(families)
        return millionths(table.item(*families) if is_shared else table.item(machine, *families))

    def _step(self, key: str, stage: int, job: int) -> int | None:
        entry = self._steps[key][stage]
        value = entry.item(job) if isinstance(entry, np.ndarray) else entry
        return None if value is None or value == np.inf else millionths(value)

    def transfer(self, stage: int, job: int) -> int:
        """As stated, whether or not the job goes on."""
        return self._step("transfer", stage, job) or 0

    def max_wait(self, stage: int, job: int) -> int | None:
        return self._step("max_wait", stage, job)

    def size(self, job: int) -> int:
        return millionths(self._size.item(job))

    def capacity(self, stage: int, machine: int) -> int | None:
        """`None` unless the machine is an oven."""
        row = self._capacity[stage]
        return None if row is None or row[machine] == np.inf else millionths(row.item(machine))

    def may_share(self, stage: int, job: int, other: int) -> bool:
        """Whether their families let two jobs into one load."""
        family = self._families[stage].of_job
        return not self._keeps_apart[stage] or bool(family[job] == family[other])


def rules_of(instance: Instance) -> Rules:
    rules: Rules | None = instance.__dict__.get("_rules")
    if rules is None:
        rules = instance.__dict__["_rules"] = Rules(instance)
    return rules
