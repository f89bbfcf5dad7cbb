"""Judges a schedule against its instance. It shares no logic with the engine."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from flowspan._model.arguments import of_type
from flowspan._model.exact import as_text, from_millionths
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import Operation


def check(schedule: Schedule) -> list[str]:
    """Every rule that the schedule breaks, in words. Empty when it is valid."""
    checker = _Checker(of_type("schedule", schedule, Schedule))
    breaches = [*checker.missing_operations(), *checker.job_flow()]
    for stage, lines in enumerate(schedule._operations):
        for line in lines:
            for previous, operation in zip([None, *line], line):
                breaches += checker.processing(operation)
                breaches += checker.changeover(previous, operation)
            breaches += checker.overlaps(line)
        breaches += checker.crews(stage, lines)
    return breaches


def _length(time: int) -> str:
    return as_text(from_millionths(time))


class _Checker:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.shop = schedule, schedule.instance
        self.rules = rules_of(self.shop)

    def at(self, time: int) -> str:
        if self.shop.plan_start is None:
            return _length(time)
        from flowspan._model.clock import moment_text

        return moment_text(self.shop, from_millionths(time))

    def who(self, op: Operation) -> str:
        machine = self.shop.machine_names[op.stage][op.machine]
        stage = self.shop.stage_names[op.stage]
        return f"job {self.shop.job_names[op.job]} on machine {machine} (stage {stage})"

    def missing_operations(self) -> Iterator[str]:
        for stage, times in enumerate(self.shop.times):
            is_missing = np.isfinite(times).any(axis=1) & (self.schedule.machine[:, stage] < 0)
            for job in np.flatnonzero(is_missing).tolist():
                job_name, stage_name = self.shop.job_names[job], self.shop.stage_names[stage]
                yield f"job {job_name} needs stage {stage_name}, but has no machine there"

    def job_flow(self) -> Iterator[str]:
        latest: dict[int, Operation] = {}
        for op in (op for lines in self.schedule._operations for line in lines for op in line):
            release, before = self.rules.release[op.job], latest.get(op.job)
            if op.start < release:
                yield (
                    f"{self.who(op)} starts at {self.at(op.start)}, "
                    f"before its release at {self.at(release)}"
                )
            if before is not None and op.start < before.end:
                yield (
                    f"{self.who(op)} starts at {self.at(op.start)}, before it leaves "
                    f"stage {self.shop.stage_names[before.stage]} at {self.at(before.end)}"
                )
            latest[op.job] = op

    def processing(self, op: Operation) -> Iterator[str]:
        time = self.rules.time(op.stage, op.job, op.machine)
        if time is None:
            yield f"{self.who(op)} is barred from that machine"
            return
        start, end = self.rules.calendars[op.stage][op.machine].run(op.start, time)
        if start != op.start:
            yield (
                f"{self.who(op)} starts at {self.at(op.start)}, "
                f"in a break that lasts until {self.at(start)}"
            )
        if end != op.end:
            breaks = " and pauses for breaks" if end != op.start + time else ""
            yield (
                f"{self.who(op)} ends at {self.at(op.end)}, but it takes {_length(time)}{breaks}, "
                f"so from {self.at(op.start)} it would end at {self.at(end)}"
            )

    def changeover(self, previous: Operation | None, op: Operation) -> Iterator[str]:
        ready = self.rules.ready[op.stage][op.machine]
        begins = "begins its setup" if op.setup else "starts"
        if op.setup_start < ready:
            yield (
                f"{self.who(op)} {begins} at {self.at(op.setup_start)}, "
                f"before the machine is ready at {self.at(ready)}"
            )
        if not op.setup:
            return
        begun = self.rules.calendars[op.stage][op.machine].run(op.setup_start, op.setup)[0]
        if begun != op.setup_start:
            yield (
                f"{self.who(op)} {begins} at {self.at(op.setup_start)}, "
                f"in a break that lasts until {self.at(begun)}"
            )
        if op.setup_end > op.start:
            after = f" after job {self.shop.job_names[previous.job]}" if previous else ""
            yield (
                f"{self.who(op)} starts at {self.at(op.start)}, but its setup of "
                f"{_length(op.setup)}{after}, begun at {self.at(op.setup_start)}, "
                f"lasts until {self.at(op.setup_end)}"
            )

    def overlaps(self, line: list[Operation]) -> Iterator[str]:
        holder: Operation | None = None
        for op in line:
            begins = min(op.setup_start, op.start)
            if holder is not None and begins < holder.end:
                what = "starts" if begins == op.start else "begins its setup"
                yield (
                    f"{self.who(op)} {what} at {self.at(begins)}, and overlaps job "
                    f"{self.shop.job_names[holder.job]}, which runs until {self.at(holder.end)}"
                )
            if holder is None or op.end > holder.end:
                holder = op

    def crews(self, stage: int, lines: list[list[Operation]]) -> Iterator[str]:
        crews = self.shop.crews[stage]
        if crews is None:
            return
        under_way: list[int] = []
        setups = (op for line in lines for op in line if op.setup)
        for op in sorted(setups, key=lambda op: op.setup_start):
            while under_way and under_way[0] <= op.setup_start:
                heapq.heappop(under_way)
            heapq.heappush(under_way, op.setup_end)
            if len(under_way) > crews:
                yield (
                    f"{self.who(op)} begins its setup at {self.at(op.setup_start)}, which makes "
                    f"{len(under_way)} setups at once; the stage has crews for {crews}"
                )
