"""How long operations waited for crews and other resources. Times are in millionths."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Callable
from functools import cache

from flowspan._model.holds import crew_holds, holds_by_resource, use_over_time
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation, Timetable

Spans = list[tuple[int, int]]


class Shortages:
    def __init__(self, schedule: Timetable) -> None:
        self._crews, self._rules = schedule.instance.crews, rules_of(schedule.instance)
        holds = holds_by_resource(schedule)
        setups = {at: crew_holds(schedule, at) for at, crews in enumerate(self._crews) if crews}

        def fuller_than(key: str | int, room: int) -> Spans:
            use = use_over_time(holds[key] if isinstance(key, str) else setups[key])
            return [(begin, end) for begin, end, held in use if held > room]

        self._fuller_than: Callable[[str | int, int], Spans] = cache(fuller_than)

    def of_crews(self, op: Operation, able: int) -> int:
        """Working time from `able` on in which the setup would have found no crew."""
        crews = self._crews[op.stage]
        if crews is None or not op.setup:
            return 0
        return self._lost(op, able, self._fuller_than(op.stage, crews - 1), op.setup)

    def of_resources(self, load: list[Operation], able: int) -> list[tuple[str, int]]:
        """The same for each resource that a load needs and was short of, the worst first."""
        op, needs = load[0], Counter[str]()
        for mate in load if self._rules.has_needs else ():
            needs.update(self._rules.needs(mate.stage, mate.job, mate.machine))
        spans = (
            (name, self._fuller_than(name, self._rules.resources[name] - amount))
            for name, amount in needs.items()
        )
        lost = [(name, self._lost(op, able, own, op.end - op.setup_start)) for name, own in spans]
        return sorted((own for own in lost if own[1]), key=lambda own: -own[1])

    def _lost(self, op: Operation, able: int, spans: Spans, length: int) -> int:
        """Working time before the setup in which a claim of that length would have met a span."""
        hours, total = self._rules.calendars[op.stage][op.machine].staffed, 0
        at, until = bisect.bisect_left(spans, (op.setup_start, 0)), op.setup_start
        while at > 0 and until > able:
            at -= 1
            begin = max(spans[at][0] - length, able)
            total, until = total + max(hours.worked(begin, min(spans[at][1], until)), 0), begin
        return total
