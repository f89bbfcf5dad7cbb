"""An instance as plain Python numbers, for the checker, the measures and the reference decoders.

Nothing here calls the engine. Times and weights are exact counts of millionths.
"""

from __future__ import annotations

import itertools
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
        self._pins = instance._pins
        self.resources = {name: millionths(count) for name, count in instance.resources.items()}
        self._needs: dict[tuple[int | None, ...], list[tuple[str, int]]] = {}
        for row in instance.needs:
            rows = self._needs.setdefault(tuple(map(row.get, ("stage", "job", "machine"))), [])
            rows.append((row["resource"], millionths(row.get("amount", 1))))
        self.has_needs = bool(self._needs)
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
        options = [
            [{k: time for k, time in enumerate(row) if time is not None} for row in table]
            for table in map(in_millionths, self._times)
        ]
        for (job, stage), pin in self._pins.items():
            options[stage][job] = {pin["machine"]: options[stage][job][pin["machine"]]}
        return options

    def needs(self, stage: int, job: int, machine: int) -> dict[str, int]:
        """What an operation holds: the sum of the rows that match it."""
        total: dict[str, int] = {}
        for key in itertools.product((stage, None), (job, None), (machine, None)):
            for name, amount in self._needs.get(key, ()):
                total[name] = total.get(name, 0) + amount
        return {name: amount for name, amount in total.items() if amount}

    def time(self, stage: int, job: int, machine: int) -> int | None:
        """The processing time, or `None` if the machine is barred."""
        time = self._times[stage].item(job, machine)
        return None if time == np.inf else millionths(time)

    def setup(self, stage: int, machine: int, previous: int | None, job: int) -> int:
        """The changeover before `job` on a machine that last ran `previous`."""
        family = None if previous is None else self.family(stage, previous)
        return self.changeover(stage, machine, family, job) or 0

    def family(self, stage: int, job: int) -> int:
        family: int = self._families[stage].of_job.item(job)
        return family

    def changeover(self, stage: int, machine: int, family: int | None, job: int) -> int | None:
        """The same on a machine that is in a family, from any stage. `None` if it is forbidden."""
        table = (self._initial_setup if family is None else self._setup)[stage]
        if table is None or not self.has_setups[stage]:
            return 0
        families = [*([] if family is None else [family]), self.family(stage, job)]
        time = (
            table.item(*families) if table.ndim == len(families) else table.item(machine, *families)
        )
        return None if time == np.inf else millionths(time)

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
