"""A machine's working hours in plain Python, found by walking through them.

Nothing here calls the engine. Times are exact counts of millionths.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

FOR_GOOD = 2**59 * 10**6
"""Where a break that never ends is taken to end. No schedule can state so late a time."""


class Hours:
    """The shifts less the breaks. With no shifts, all time less the breaks."""

    def __init__(self, breaks: Iterable[list[Any]], shifts: Sequence[list[Any]] = ()) -> None:
        self.breaks = _joined([begin, FOR_GOOD if end is None else end] for begin, end in breaks)
        self._single = _joined(shift[:2] for shift in shifts if shift[2] is None)
        self._repeats = [shift for shift in shifts if shift[2] is not None]
        self.is_always = not (self.breaks or self._repeats)
        self.period = math.lcm(*(every for _, _, every in self._repeats))
        edges = (
            edge
            for spans in (self.breaks, self._single, self._repeats)
            for span in spans
            for edge in span[:2]
        )
        self._changes = sorted(edges)

    def _shift(self, moment: int) -> tuple[int, Any]:
        """The first moment in a shift from `moment` on, and the end of that shift."""
        if not self._repeats:
            return moment, math.inf
        shifts: list[tuple[int, Any]] = [
            (max(begin, moment), end) for begin, end in _next_of(self._single, moment)
        ]
        for begin, end, every in self._repeats:
            later = max(0, (moment - end) // every + 1) * every
            shifts.append(
                (max(begin + later, moment), end + later if end - begin < every else math.inf)
            )
        return min(shifts, key=lambda shift: (shift[0], -shift[1]))

    def stretch(self, moment: int) -> tuple[int, Any]:
        """The first working moment from `moment` on, and a later one until which work goes on."""
        while True:
            begin, end = self._shift(moment)
            for stop, resume in _next_of(self.breaks, begin):
                end, moment = min(end, stop), resume
            if begin < end:
                return begin, end

    def stretches(self, moment: int, until: int) -> Iterator[tuple[int, int]]:
        begin, end = self.stretch(moment)
        while begin < until:
            yield begin, min(end, until)
            begin, end = self.stretch(min(end, until))

    def _next_change(self, moment: int) -> Any:
        at = bisect.bisect_right(self._changes, moment)
        return self._changes[at] if at < len(self._changes) else math.inf

    def _walk(self, moment: int, until: Any, work: Any) -> tuple[int, int]:
        """Goes on to `until`, or until `work` is done. Gives the moment, and the work done."""
        done = 0
        for step in range(1, 2**63):
            begin, end = self.stretch(moment)
            if begin >= until:
                return until, done
            moment = min(end, until, begin + work - done)
            done += moment - begin
            if done == work or moment == until:
                break
            calm = min(self._next_change(moment), until) - moment
            if step % 16 == 0 and self._repeats and calm > 2 * self.period:
                each = sum(b - a for a, b in self.stretches(moment, moment + self.period))
                # Where one of the two is infinite, the other decides.
                periods = min(
                    calm // self.period if calm < math.inf else calm,
                    (work - done - 1) // each if work < math.inf and each else math.inf,
                )
                moment, done = moment + periods * self.period, done + periods * each
        return moment, done

    def run(self, earliest: int, work: int) -> tuple[int, int]:
        """The start and end of work that may begin at `earliest`, and pauses outside the hours."""
        if self.is_always:
            return earliest, earliest + work
        start = self.stretch(earliest)[0]
        return start, self._walk(start, math.inf, work)[0]

    def worked(self, start: int, end: int) -> int:
        """The working time between two moments. Below 0 if they are the wrong way round."""
        return (
            end - start if self.is_always or end <= start else self._walk(start, end, math.inf)[1]
        )

    def fit(self, earliest: int, work: int) -> int | None:
        """The first start from which work can run straight through, if there is one."""
        calm_from = moment = earliest
        while True:
            start = self.stretch(moment)[0]
            if self.worked(start, start + work) == work:
                return start
            moment, change = self.stretch(start)[1], self._next_change(calm_from)
            if start >= change:
                calm_from = start
            elif start > calm_from + self.period:
                # A whole period had no room, so there is none until just before the hours change.
                if change == math.inf:
                    return None
                moment = max(moment, change - work)


def _joined(spans: Iterable[list[int]]) -> list[list[int]]:
    joined: list[list[int]] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and begin <= joined[-1][1]:
            joined[-1][1] = max(end, joined[-1][1])
        else:
            joined.append([begin, end])
    return joined


def _next_of(spans: list[list[int]], moment: int) -> list[list[int]]:
    """The first span that ends after `moment`, or none."""
    at = bisect.bisect_right(spans, moment, key=lambda span: span[1])
    return spans[at : at + 1]


class Calendar:
    def __init__(
        self,
        breaks: list[list[int]],
        shifts: list[list[Any]],
        is_unattended: bool,
        is_unbroken: bool,
    ) -> None:
        self.staffed = Hours(breaks, shifts)
        """When anything may start, and setups go on."""
        self.on_shift = Hours((), shifts)
        self.running = Hours(breaks) if is_unattended else self.staffed
        """When processing goes on."""
        self.is_unbroken = is_unbroken

    def process(self, earliest: int, work: int) -> tuple[int, int] | None:
        """The first start from `earliest` on, and its end; `None` if unbroken work has none."""
        while True:
            start = self.staffed.stretch(earliest)[0]
            fitting = self.running.fit(start, work) if self.is_unbroken else start
            if fitting is None or fitting == start:
                return None if fitting is None else self.running.run(start, work)
            earliest = fitting
