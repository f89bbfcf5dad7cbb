"""Where a chart's machines and operations lie from top to bottom."""

from __future__ import annotations

from typing import NamedTuple

from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation, loads_of

BAR_HEIGHT, STAGE_GAP = 0.72, 0.6
LANE_HEIGHT, TALLEST_ROW = 0.36, 4.0


class Lane(NamedTuple):
    """An ordinary machine's row is 1 high."""

    middle: float
    height: float


class Lanes:
    """An oven's row grows with its fullest load, whose jobs lie one above another."""

    def __init__(self, schedule: Schedule) -> None:
        self.machines: list[list[Lane]] = []
        """By stage and machine, the room for bars."""
        self.stages: list[tuple[float, float]] = []
        """Each stage's top and bottom."""
        self.operations: list[tuple[Operation, Lane]] = []
        top = -0.5
        for lines in schedule._operations:
            self.machines.append([])
            bottom = top
            for loads in map(loads_of, lines):
                fullest = max(map(len, loads), default=1)
                height = min(max(BAR_HEIGHT, LANE_HEIGHT * fullest), TALLEST_ROW)
                row = Lane(bottom + (height + 1 - BAR_HEIGHT) / 2, height)
                self.machines[-1].append(row)
                bottom += height + 1 - BAR_HEIGHT
                for load in loads:
                    each = height / len(load)
                    first = row.middle - (height - each) / 2
                    self.operations += [
                        (op, Lane(first + at * each, each)) for at, op in enumerate(load)
                    ]
            self.stages.append((top, bottom))
            top = bottom + STAGE_GAP
        self.height = self.stages[-1][1] + 0.5
