"""Where each job's time goes, and which stage holds a schedule back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from flowspan._model.calendar import Hours
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.lookups import rules_of
from flowspan._model.measures import MachineUse
from flowspan._model.timetable import Operation, Timetable, loads_of

Cause = Literal["work", "setup", "transfer", "off shift", "machine", "crew", "load", "idle"]


class Reason(NamedTuple):
    """A part of a job's time from its release to its end."""

    stage: str
    cause: Cause
    machine: str | None
    """The one that it works on, or waits for. `None` for a transfer."""
    time: float


Reason.__module__ = "flowspan"


class _Turn(NamedTuple):
    operation: Operation
    load: list[Operation]
    free: int
    """When the machine was done with the load before."""


class Reasons:
    """Times are in millionths, so that the parts add up exactly."""

    def __init__(self, schedule: Timetable) -> None:
        self._shop, self._rules = schedule.instance, rules_of(schedule.instance)
        self._explained: dict[int, tuple[Reason, ...]] = {}
        self._turns: list[list[_Turn]] = [[] for _ in range(self._shop.jobs)]
        for lines, readies in zip(schedule._operations, self._rules.ready):
            for line, free in zip(lines, readies):
                for load in loads_of(line):
                    for op in load:
                        self._turns[op.job].append(_Turn(op, load, free))
                    free = max(op.leave for op in load)

    def of(self, job: int) -> tuple[Reason, ...]:
        if job not in self._explained:
            self._explained[job] = self._explain(job)
        return self._explained[job]

    def _explain(self, job: int) -> tuple[Reason, ...]:
        totals: dict[tuple[int, Cause, str | None], int] = {}
        for stage, cause, machine, time in self._parts(job):
            key = (
                stage,
                cause,
                None if machine is None else self._shop.machine_names[stage][machine],
            )
            totals[key] = totals.get(key, 0) + time
        return tuple(
            Reason(self._shop.stage_names[stage], cause, machine, from_millionths(time))
            for (stage, cause, machine), time in sorted(totals.items(), key=lambda item: item[0][0])
            if time
        )

    def _arrival(self, job: int, stage: int) -> int:
        """The soonest that the job could start in a stage, as far as its earlier work goes."""
        earlier = [turn.operation for turn in self._turns[job] if turn.operation.stage < stage]
        if not earlier:
            return self._rules.release[job]
        return earlier[-1].end + self._rules.transfer(earlier[-1].stage, job)

    def _parts(self, job: int) -> Iterator[tuple[int, Cause, int | None, int]]:
        rules, turns = self._rules, self._turns[job]
        for at, (op, load, free) in enumerate(turns):
            calendar = rules.calendars[op.stage][op.machine]
            hours, arrival = calendar.staffed, self._arrival(job, op.stage)
            waited, queued = (
                _worked(hours, arrival, op.start),
                _worked(hours, arrival, min(free, op.start)),
            )
            begin = max(arrival, free)
            setup = _worked(hours, max(begin, op.setup_start), op.setup_end)
            filled = max(self._arrival(mate.job, op.stage) for mate in load)
            filling = _outside_setup(hours, op, begin, min(filled, op.start))
            running = calendar.running.worked(op.start, op.end)
            work = min(running, rules.time(op.stage, job, op.machine) or 0)
            following = turns[at + 1].operation if at + 1 < len(turns) else None
            yield op.stage, "machine", op.machine, queued
            yield op.stage, "load", op.machine, filling + running - work
            yield (
                *self._holdup(op, max(begin, filled), following),
                waited - queued - setup - filling,
            )
            yield op.stage, "setup", op.machine, setup
            yield op.stage, "work", op.machine, work
            yield op.stage, "off shift", op.machine, op.end - arrival - waited - running
            if following:
                yield op.stage, "transfer", None, rules.transfer(op.stage, job)

    def _holdup(
        self, op: Operation, able: int, following: Operation | None
    ) -> tuple[int, Cause, int]:
        """Why a job waits, though from `able` on it has a machine at work and a whole load."""
        rules, calendar = self._rules, self._rules.calendars[op.stage][op.machine]
        if calendar.is_unbroken:
            soonest = calendar.process(
                max(able, op.setup_end if op.setup else 0), op.end - op.start
            )
            if (
                soonest
                and soonest[0] == op.start > calendar.staffed.stretch(able)[0]
                and (not op.setup or op.start > calendar.staffed.stretch(op.setup_end)[0])
            ):
                return op.stage, "off shift", op.machine
        if (
            following
            and (wait := rules.max_wait(op.stage, op.job)) is not None
            and (following.start - op.end >= wait or not calendar.staffed.is_always)
        ):
            # It starts late, so as not to wait too long for the next machine.
            return following.stage, "machine", following.machine
        crews = self._shop.crews[op.stage]
        shares_crews = crews is not None and crews < self._shop.machines[op.stage]
        return op.stage, "crew" if op.setup and shares_crews else "idle", op.machine


def _worked(hours: Hours, begin: int, end: int) -> int:
    return hours.worked(begin, end) if begin < end else 0


def _outside_setup(hours: Hours, op: Operation, begin: int, end: int) -> int:
    in_setup = _worked(hours, max(begin, op.setup_start), min(end, op.setup_end))
    return _worked(hours, begin, end) - in_setup


def bottleneck(schedule: Timetable, uses: tuple[MachineUse, ...]) -> int:
    """The stage that is fullest with work and setups, within its machines' hours. A machine counts
    by its work, so that a spare one does not hide a full stage."""
    shop, fullness = schedule.instance, []
    for stage, crews in enumerate(shop.crews):
        own = [use for use in uses if use.stage == stage and use.utilisation]
        busy = [millionths(use.processing + use.setup) for use in own]
        hours = [millionths(use.processing) / use.utilisation for use in own]
        machines = sum(time * time / all for time, all in zip(busy, hours)) / max(sum(busy), 1)
        setups = sum(millionths(use.setup) for use in own)
        fullness.append(max(machines, setups / (crews * max(hours)) if crews and own else 0))
    return fullness.index(max(fullness))
