"""An instance as plain Python numbers, for the checker, the measures and the reference decoders.

Nothing here calls the engine. Times and weights are exact counts of millionths.
"""

from __future__ import annotations

import bisect
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from flowspan._model.exact import in_millionths, millionths
from flowspan._model.instance import Instance


class Calendar:
    """One machine's breaks, each `[from, to)`, with those that touch or overlap joined."""

    def __init__(self, spans: Iterable[list[int]]) -> None:
        self.breaks: list[list[int]] = []
        for begin, end in sorted(span for span in spans if span[0] < span[1]):
            if self.breaks and begin <= self.breaks[-1][1]:
                self.breaks[-1][1] = max(end, self.breaks[-1][1])
            else:
                self.breaks.append([begin, end])

    def _ahead_of(self, moment: int) -> Iterable[list[int]]:
        first = bisect.bisect_right(self.breaks, moment, key=lambda span: span[1])
        return (self.breaks[index] for index in range(first, len(self.breaks)))

    def run(self, earliest: int, work: int) -> tuple[int, int]:
        """The start and end of work that may begin at `earliest`, and pauses for breaks."""
        start, end = earliest, earliest + work
        if self.breaks:
            for begin, resume in self._ahead_of(earliest):
                if begin <= start:
                    start, end = resume, resume + work
                elif begin < end:
                    end += resume - begin
                else:
                    break
        return start, end

    def worked(self, start: int, end: int) -> int:
        """The working time between two moments."""
        total = end - start
        for begin, resume in self._ahead_of(start):
            if begin >= end:
                break
            total -= min(resume, end) - max(begin, start)
        return total


class Rules:
    """Lookups on one instance."""

    def __init__(self, instance: Instance) -> None:
        # Not the instance itself: it holds this object, and a cycle would delay freeing both.
        self._times = instance.times
        self._setup, self._initial_setup = instance.setup, instance.initial_setup
        self.family: list[int] = instance.family.tolist()
        self.release: list[int] = in_millionths(instance.release)
        self.weight: list[int] = in_millionths(instance.weight)
        due = np.full(instance.jobs, np.inf) if instance.due is None else instance.due
        self.due: list[int | None] = in_millionths(due)
        self.ready: list[list[int]] = [in_millionths(ready) for ready in instance.ready]
        self.calendars = [
            [Calendar(in_millionths(spans)) for spans in stage] for stage in instance.breaks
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
        families = [self.family[one] for one in (previous, job) if one is not None]
        table = (self._initial_setup if previous is None else self._setup)[stage]
        if table is None:
            return 0
        is_shared = table.ndim == len(families)
        return millionths(table.item(*families) if is_shared else table.item(machine, *families))


def rules_of(instance: Instance) -> Rules:
    rules: Rules | None = instance.__dict__.get("_rules")
    if rules is None:
        rules = instance.__dict__["_rules"] = Rules(instance)
    return rules
