"""A schedule from its operations as a file lists them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths
from flowspan._model.facts import BEGUN, Facts
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.names import Directories
from flowspan._model.objective import Objective
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.timetable import loads_of


class Placement(NamedTuple):
    place: str
    """Where in the file it stands."""
    job: Any
    stage: Any
    """`None` if the machine's name is to tell."""
    machine: Any
    setup_start: float | None
    """`None` means as soon as the machine is free."""
    start: float
    end: float

    def found_in(self, names: Directories) -> tuple[int, tuple[int, int]]:
        """The job, and the stage and machine."""
        key = self.machine if self.stage is None else (self.stage, self.machine)
        return names.jobs.find(self.place, self.job), names.machine(self.place, key)


def schedule_from(
    shop: Instance, placements: Iterable[Placement], objective: Objective, facts: Facts | None
) -> Schedule:
    """Any times are taken, so that `check` can say what is wrong with them."""
    names, shape = Directories(shop), (shop.jobs, shop.stages)
    machine, rank = np.full(shape, -1), np.zeros(shape, np.int64)
    times, is_unstated = np.zeros((3, *shape)), np.zeros(shape, bool)
    seen: dict[tuple[int, int], str] = {}
    for index, row in enumerate(placements):
        job, (stage, its_machine) = row.found_in(names)
        if seen.setdefault((job, stage), row.place) != row.place:
            raise InputError(
                f"{row.place} gives job {shop.job_names[job]} a second operation in stage "
                f"{shop.stage_names[stage]}, after {seen[job, stage]}; keep one"
            )
        is_unstated[job, stage] = row.setup_start is None
        begun = row.start if row.setup_start is None else row.setup_start
        machine[job, stage], rank[job, stage] = its_machine, index
        times[:, job, stage] = begun, row.start, row.end
    for stage in range(shop.stages):
        passes = times[2, :, stage - 1] if stage else shop.release
        times[:, :, stage] = np.where(machine[:, stage] < 0, passes, times[:, :, stage])

    def build() -> Schedule:
        checked = Schedule(shop, machine, times[1], times[2], times[0])
        return assemble(
            shop, [machine, checked.setup_start, checked.start, checked.end, rank], objective, facts
        )

    schedule, rules = build(), rules_of(shop)
    if not (is_unstated.any() and any(rules.has_setups)):
        return schedule
    for ((first, own), *_), line in zip(shop._real_machines, schedule._lines):
        free, staffed = rules.ready[first][own], rules.calendars[first][own].staffed
        for load in loads_of(line):
            free = max(free, load[0].retired_until)
            for op in load:
                if op.setup and is_unstated[op.job, op.stage]:
                    begun = staffed.run(free, op.setup)[0]
                    has_begun = facts is not None and facts.flags[op.job, op.stage] & BEGUN
                    times[0, op.job, op.stage] = from_millionths(op.start if has_begun else begun)
            free = max(op.leave for op in load)
    return build()
