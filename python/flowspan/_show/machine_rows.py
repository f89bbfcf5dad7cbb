"""The machines as charts and tables list them: each once, however many stages it works in."""

from __future__ import annotations

from typing import NamedTuple

from flowspan._model.exact import from_millionths, millionths
from flowspan._model.measures import MachineUse
from flowspan._model.rules.same_machine import Place
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation


class MachineRow(NamedTuple):
    stages: tuple[int, ...]
    heading: str
    """The names of its stages."""
    name: str
    places: tuple[Place, ...]
    line: list[Operation]


def machine_rows(schedule: Schedule) -> list[MachineRow]:
    """Machines that work in the same stages are together."""
    shop, rows = schedule.instance, []
    for places, line in zip(shop._real_machines, schedule._lines):
        stages = tuple(dict.fromkeys(stage for stage, _ in places))
        heading = " + ".join(shop.stage_names[stage] for stage in stages)
        names = dict.fromkeys(shop.machine_names[stage][machine] for stage, machine in places)
        rows.append(MachineRow(stages, heading, " = ".join(names), places, line))
    return sorted(rows, key=lambda row: row.stages)


def whole_uses(schedule: Schedule) -> list[tuple[MachineRow, MachineUse]]:
    """Each machine's use, summed over its stages."""
    uses = {(use.stage, use.machine): use for use in schedule.machine_use}

    def summed(own: list[MachineUse]) -> MachineUse:
        if len(own) == 1:
            return own[0]
        return own[0]._replace(
            jobs=sum(use.jobs for use in own),
            processing=from_millionths(sum(millionths(use.processing) for use in own)),
            setup=from_millionths(sum(millionths(use.setup) for use in own)),
            utilisation=min(sum(use.utilisation for use in own), 1.0),
        )

    return [(row, summed([uses[place] for place in row.places])) for row in machine_rows(schedule)]
