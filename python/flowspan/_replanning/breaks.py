"""Machines that go down and come back. This is news about the shop itself."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.calendar import FOR_GOOD, Calendar
from flowspan._model.clock import moment_text
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import from_millionths, in_millionths
from flowspan._model.instance import Instance
from flowspan._model.rules.same_machine import Place
from flowspan._model.sizes import Fields


class Down(NamedTuple):
    machine: Place
    begin: int
    end: int | None
    """`None` if it is gone for good."""


class Up(NamedTuple):
    place: str
    machine: Place
    time: int


class Breaks:
    """A shop's breaks, with the news worked in. Times are in millionths."""

    def __init__(
        self, shop: Instance, now: int, last_replan: int, downs: list[Down], ups: list[Up]
    ) -> None:
        self._shop, self._now, self._last_replan = shop, now, last_replan
        self._spans: dict[Place, list[list[int]]] = {}
        for down in downs:
            self._add(down)
        for up in ups:
            self._end(up)
        self.changes: dict[Place, list[tuple[int, int]]] = {}
        """By machine, spans that hold all the time in which it now works or stands still anew."""
        for first, spans in self._spans.items():
            stated = self._stated(first)
            changes = [
                (min(old[1], new[1]), max(old[1], new[1]))
                for old, new in zip(
                    [*stated, *([own[0]] * 2 for own in spans[len(stated) :])], spans
                )
                if old != new
            ]
            self.changes |= dict.fromkeys(shop._places_of(*first) if changes else (), changes)

    def _stated(self, place: Place) -> list[list[int]]:
        spans = in_millionths(self._shop.breaks[place[0]][place[1]])
        return [[begin, FOR_GOOD if end is None else end] for begin, end in spans]

    def _of(self, place: Place) -> list[list[int]]:
        first = self._shop._places_of(*place)[0]
        if first not in self._spans:
            self._spans[first] = self._stated(first)
        return self._spans[first]

    def _name(self, place: Place) -> str:
        return shown(self._shop.machine_names[place[0]][place[1]])

    def _add(self, down: Down) -> None:
        """A break that begins at the same time is the same break."""
        spans, end = self._of(down.machine), FOR_GOOD if down.end is None else down.end
        known = max((span for span in spans if span[0] == down.begin), default=None)
        if known is None:
            spans.append([down.begin, end])
        elif known[1] > end:
            warnings.warn(
                f"machine {self._name(down.machine)} has a longer break from then, which stays; "
                "to end it sooner, say when the machine is up",
                stacklevel=2,
            )
        else:
            known[1] = end

    def _end(self, up: Up) -> None:
        spans = self._of(up.machine)
        around = [span for span in spans if span[0] <= up.time <= span[1]]
        # A break that only begins then is another, unless there is no other.
        around = [span for span in around if span[0] < up.time] or around
        current = [span for span in spans if span[0] <= self._now <= span[1] < up.time]
        # The break that the machine was in at the last replan may have run on.
        overrun = [span for span in spans if self._last_replan < span[1] < min(up.time, self._now)]
        current = current or [span for span in overrun if span[0] <= self._last_replan]
        if not (around or current):
            when = moment_text(self._shop, from_millionths(up.time))
            raise InputError(
                f"{up.place}: machine {self._name(up.machine)} is in no break at {when}; "
                "to make a break that is over longer, report the machine down again"
            )
        for span in around or [max(current, key=lambda span: span[1])]:
            span[1] = up.time

    def _table(self, place: Place) -> Floats:
        rows = [
            [from_millionths(begin), math.inf if end == FOR_GOOD else from_millionths(end)]
            for begin, end in self._of(place)
        ]
        return np.array(rows, float).reshape(-1, 2)

    def gone_from(self, stage: int) -> Floats:
        """By machine, when it goes for good; infinite if it stays."""
        tables = (self._table((stage, machine)) for machine in range(self._shop.machines[stage]))
        return np.array([own[np.isinf(own[:, 1]), 0].min(initial=np.inf) for own in tables])

    def calendar(self, place: Place) -> Calendar:
        shop, (stage, machine) = self._shop, place
        shifts = in_millionths(shop.shifts[stage][machine])
        return Calendar(self._of(place), shifts, shop.unattended[stage], shop.unbroken[stage])

    def fields(self) -> Fields:
        """Empty if nothing has changed."""
        if not self.changes:
            return {}
        breaks = [list(stage) for stage in self._shop.breaks]
        for stage, machine in self.changes:
            breaks[stage][machine] = self._table((stage, machine))
        return {"breaks": breaks}
