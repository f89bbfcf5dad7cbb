"""Where each job's time goes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from flowspan._model.calendar import Calendar, Hours
from flowspan._model.exact import MILLION, from_millionths, millionths
from flowspan._model.facts import REPORTED
from flowspan._model.lookups import rules_of
from flowspan._model.shortages import Shortages
from flowspan._model.timetable import Operation, Timetable, loads_of

Cause = Literal[
    "work",
    "setup",
    "transfer",
    "off shift",
    "break",
    "machine",
    "crew",
    "load",
    "idle",
    "resource",
    "job",
    "pin",
]


class Reason(NamedTuple):
    """A part of a job's time from its release to its end."""

    stage: str
    cause: Cause
    machine: str | None
    """The one that it works on, or waits for. `None` for a transfer. Where the cause is a
    "resource" or a "job", it is the name of that."""
    time: float


Reason.__module__ = "flowspan"


class _Turn(NamedTuple):
    operation: Operation
    load: list[Operation]
    free: int
    """When the machine was done with the load before."""


Part = tuple[int, Cause, int | str | None, int]
"""Stage, cause, machine or name, and time."""


class Reasons:
    """Times are in millionths, so that the parts add up exactly."""

    def __init__(self, schedule: Timetable) -> None:
        self._shop, self._rules = schedule.instance, rules_of(schedule.instance)
        self._explained: dict[int, tuple[Reason, ...]] = {}
        self._facts = schedule._facts
        self._shortages = Shortages(schedule)
        self._turns: list[list[_Turn]] = [[] for _ in range(self._shop.jobs)]
        for ((stage, machine), *_), line in zip(self._shop._real_machines, schedule._lines):
            free = self._rules.ready[stage][machine]
            for load in loads_of(line):
                free = max(free, load[0].retired_until)
                for op in load:
                    self._turns[op.job].append(_Turn(op, load, free))
                free = max(op.leave for op in load)
        for turns in self._turns:
            turns.sort(key=lambda turn: turn.operation.stage)

    def of(self, job: int) -> tuple[Reason, ...]:
        if job not in self._explained:
            self._explained[job] = self._explain(job)
        return self._explained[job]

    def _explain(self, job: int) -> tuple[Reason, ...]:
        totals: dict[tuple[int, Cause, str | None], int] = {}
        left = self._turns[job][-1].operation.end - self._rules.release[job]
        for stage, cause, machine, time in self._parts(job):
            # In a schedule that breaks the rules, time that two parts share counts for the first.
            time = max(min(time, left), 0)
            left -= time
            key = (
                stage,
                cause,
                self._shop.machine_names[stage][machine] if isinstance(machine, int) else machine,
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
            return self._set_out(job)[0]
        return earlier[-1].end + self._rules.transfer(earlier[-1].stage, job)

    def _set_out(self, job: int) -> tuple[int, str]:
        """When the job may begin, and the name of the job that it waits for until then, if any."""
        ends = (
            (self._turns[first][-1].operation.end + millionths(lag), self._shop.job_names[first])
            for first, lag in self._shop._predecessors.get(job, ())
            if self._turns[first]
        )
        time, name = self._facts.awaited.get(job, (0, "")) if self._facts else (0, "")
        return max([(self._rules.release[job], ""), (millionths(time), name), *ends])

    def _next_turn(self, op: Operation) -> _Turn | None:
        return next((turn for turn in self._turns[op.job] if turn.operation.stage > op.stage), None)

    def _calendar(self, op: Operation) -> Calendar:
        return self._rules.calendars[op.stage][op.machine]

    def _parts(self, job: int) -> Iterator[Part]:
        set_out, awaited = self._set_out(job)
        yield (
            self._turns[job][0].operation.stage,
            "job",
            awaited,
            set_out - self._rules.release[job],
        )
        for turn in self._turns[job]:
            op, load, free = turn
            calendar, arrival = self._calendar(op), self._arrival(job, op.stage)
            if op.start < arrival:
                op = op._replace(start=arrival, end=max(op.end, arrival))
                turn = turn._replace(operation=op)
            hours, begin = calendar.staffed, max(arrival, free)
            filled = max(self._arrival(mate.job, op.stage) for mate in load)
            running = calendar.running.worked(op.start, op.end)
            work = min(running, self._rules.time(op.stage, job, op.machine) or 0)
            if self._facts and self._facts.flags.item(job, op.stage) & REPORTED:
                work = running
            closed = op.end - arrival - _worked(hours, arrival, op.start) - running
            off_shift = op.start - arrival - _worked(calendar.on_shift, arrival, op.start)
            if not self._shop.unattended[op.stage]:
                off_shift += op.end - op.start - calendar.on_shift.worked(op.start, op.end)
            yield op.stage, "machine", op.machine, _worked(hours, arrival, min(free, op.start))
            yield op.stage, "load", op.machine, _spare(hours, op, begin, filled) + running - work
            yield from self._holdups(turn, max(begin, filled))
            setup = _worked(hours, max(begin, op.setup_start), op.setup_end)
            yield op.stage, "setup", op.machine, setup
            yield op.stage, "work", op.machine, work
            yield op.stage, "off shift", op.machine, off_shift
            yield op.stage, "break", op.machine, closed - off_shift
            if self._next_turn(op):
                yield op.stage, "transfer", None, self._rules.transfer(op.stage, job)

    def _holdups(self, turn: _Turn, able: int) -> Iterator[Part]:
        """Why a job waits, though from `able` on it has a machine at work and a whole load."""
        op, calendar = turn.operation, self._calendar(turn.operation)
        left = _spare(calendar.staffed, op, able, op.start)
        if not left:
            return
        if self._is_pinned(turn):
            yield op.stage, "pin", op.machine, left
            return
        holder, slack = self._held_by_wait(turn)
        if holder and left > slack:
            cause = self._cause_of_start(holder) if holder.operation.job == op.job else None
            if cause and cause[1] == "idle" and self._would_end_too_soon(op, holder):
                cause = cause[0], "machine", cause[2]
            yield *(cause or (op.stage, "load", op.machine)), left - slack
            left = slack
        unfit = min(left, self._unfit(turn, able))
        crew = min(left - unfit, self._shortages.of_crews(op, able))
        yield op.stage, _closure(calendar, op.start), op.machine, unfit
        yield op.stage, "crew", op.machine, crew
        left -= unfit + crew
        for name, time in self._shortages.of_resources(turn.load, able):
            yield op.stage, "resource", name, min(left, time)
            left -= min(left, time)
        # Until jobs were last retired, their work has left no trace on the machine.
        retired_at = millionths(self._facts.retired_at or 0) if self._facts else 0
        taken = min(left, _spare(calendar.staffed, op, able, min(op.start, retired_at)))
        yield op.stage, "machine", op.machine, taken
        yield op.stage, "idle", op.machine, left - taken

    def _would_end_too_soon(self, op: Operation, following: _Turn) -> bool:
        """Whether with any earlier start it would end before a pause, and so wait too long for the
        next machine."""
        calendar, later = self._calendar(op), following.operation
        if _pauses(calendar, op):
            return following.free > op.start
        ready = _set_up_by(self._calendar(later), later, following.free)
        least_end = ready - (self._rules.max_wait(op.stage, op.job) or 0)
        sooner = max(least_end - (op.end - op.start) * self._shop.unattended[op.stage], 0)
        is_at_opening = op.start > 0 and not calendar.staffed.worked(op.start - 1, op.start)
        return is_at_opening and not _worked(calendar.staffed, sooner, op.start)

    def _is_pinned(self, turn: _Turn) -> bool:
        """Whether its load starts when a pin says."""
        starts = (self._shop._pins.get(op[:2], {}).get("start") for op in turn.load)
        return any(own is not None and millionths(own) == turn.operation.start for own in starts)

    def _held_by_wait(self, turn: _Turn) -> tuple[_Turn | None, int]:
        """The next turn whose longest wait binds this one most, and the slack that it leaves."""
        op, hours = turn.operation, self._calendar(turn.operation).running
        found: list[tuple[_Turn, int]] = []
        for mate in sorted(turn.load, key=lambda mate: mate.job != op.job):
            wait, following = self._rules.max_wait(op.stage, mate.job), self._next_turn(mate)
            if following and wait is not None:
                soonest_end = max(following.operation.start - wait, 0)
                slack = _worked(hours, soonest_end, op.end)
                # To end after a night, work must go on for one step in the morning.
                is_least = slack < op.end - soonest_end and slack * self._steps <= MILLION
                found.append((following, 0 if is_least else slack))
        return min(found, key=lambda pair: pair[1], default=(None, 0))

    @property
    def _steps(self) -> int:
        """In one unit of time."""
        return self._shop._engine.time_scale

    def _cause_of_start(self, turn: _Turn) -> tuple[int, Cause, int | str]:
        """What keeps a turn from starting sooner, apart from its own job's arrival."""
        op, load, free = turn
        calendar = self._calendar(op)
        cause: Cause = "idle"
        others = (self._arrival(mate.job, op.stage) for mate in load if mate.job != op.job)
        holder, slack = self._held_by_wait(turn)
        if _set_up_by(calendar, op, free) >= op.start:
            cause = "machine"
        elif self._is_pinned(turn):
            cause = "pin"
        elif not calendar.staffed.worked(op.start - 1, op.start):
            cause = _closure(calendar, op.start)
        elif max(others, default=-1) >= op.start or (
            holder and holder.operation.job != op.job and not slack
        ):
            cause = "load"
        elif holder and not slack:
            return self._cause_of_start(holder)
        elif op.setup_end == op.start and self._shortages.of_crews(op, op.setup_start - 1):
            cause = "crew"
        elif short := self._shortages.of_resources(load, op.setup_start - 1):
            return op.stage, "resource", short[0][0]
        return op.stage, cause, op.machine

    def _unfit(self, turn: _Turn, able: int) -> int:
        """Working time in which unbroken work could not have begun."""
        op, calendar = turn.operation, self._calendar(turn.operation)
        if not calendar.is_unbroken:
            return 0
        hours, length = calendar.staffed, op.end - op.start
        earliest = max(able, _set_up_by(calendar, op, turn.free))
        soonest = (calendar.process(earliest, length) or (earliest, 0))[0]
        first = _spare(hours, op, able, soonest) if soonest > earliest else 0
        follows_a_pause = soonest < op.start and not calendar.running.worked(op.start - 1, op.start)
        return first + length * follows_a_pause


def _set_up_by(calendar: Calendar, op: Operation, free: int) -> int:
    return calendar.staffed.run(free, op.setup)[1] if op.setup else free


def _pauses(calendar: Calendar, op: Operation) -> bool:
    return calendar.running.worked(op.start, op.end) < op.end - op.start


def _closure(calendar: Calendar, until: int) -> Cause:
    """Why a machine does not work just before that moment."""
    return "break" if calendar.on_shift.worked(until - 1, until) else "off shift"


def _worked(hours: Hours, begin: int, end: int) -> int:
    return hours.worked(begin, end) if begin < end else 0


def _spare(hours: Hours, op: Operation, begin: int, end: int) -> int:
    """The working time in a span before the start, less that of the setup."""
    end = min(end, op.start)
    in_setup = _worked(hours, max(begin, op.setup_start), min(end, op.setup_end))
    return _worked(hours, begin, end) - in_setup
