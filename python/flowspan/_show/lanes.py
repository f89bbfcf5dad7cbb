"""Where a chart's machines and operations lie from top to bottom."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation, loads_of
from flowspan._show.machine_rows import MachineRow, machine_rows
from flowspan._show.resource_use import ResourceUse, drawn_resources

BAR_HEIGHT, STAGE_GAP = 0.72, 0.6
LANE_HEIGHT, TALLEST_ROW = 0.36, 4.0


class Lane(NamedTuple):
    """An ordinary machine's row is 1 high."""

    middle: float
    height: float


class Lanes:
    """An oven's row grows with its fullest load, whose jobs lie one above another."""

    def __init__(self, schedule: Schedule) -> None:
        self.machines: list[tuple[MachineRow, Lane]] = []
        """Each machine's room for bars."""
        self.resources: list[tuple[ResourceUse, Lane]] = []
        self.sections: list[tuple[str, float, float]] = []
        """The heading, top and bottom of each stage, and then of the resources."""
        self.operations: list[tuple[Operation, Lane]] = []
        self._bottom = -0.5 - STAGE_GAP
        for _, group in itertools.groupby(machine_rows(schedule), lambda row: row.stages):
            top = self._bottom = self._bottom + STAGE_GAP
            for machine in group:
                self._add_machine(machine)
            self.sections.append((machine.heading, top, self._bottom))
        heading, uses = drawn_resources(schedule)
        if uses:
            top = self._bottom = self._bottom + STAGE_GAP
            self.resources = [(use, self._next_row(BAR_HEIGHT)) for use in uses]
            self.sections.append((heading, top, self._bottom))
        self.height = self._bottom + 0.5

    def _next_row(self, height: float) -> Lane:
        row = Lane(self._bottom + (height + 1 - BAR_HEIGHT) / 2, height)
        self._bottom += height + 1 - BAR_HEIGHT
        return row

    def _add_machine(self, machine: MachineRow) -> None:
        loads = loads_of(machine.line)
        fullest = max(map(len, loads), default=1)
        row = self._next_row(min(max(BAR_HEIGHT, LANE_HEIGHT * fullest), TALLEST_ROW))
        self.machines.append((machine, row))
        for load in loads:
            each = row.height / len(load)
            first = row.middle - (row.height - each) / 2
            self.operations += [(op, Lane(first + at * each, each)) for at, op in enumerate(load)]
