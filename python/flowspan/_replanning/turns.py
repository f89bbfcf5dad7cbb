"""The work that may have begun, as each machine's turns in order. Times are in millionths."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from flowspan._model.errors import InputError
from flowspan._model.exact import in_millionths, millionths
from flowspan._model.facts import BEGUN, END_REPORTED, START_REPORTED, Cell
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import in_running_order
from flowspan._replanning.reports import Report, named

NOT_BEGUN = cast(int, math.inf)
"""The start and end of work that has not begun."""


@dataclass(eq=False, slots=True)
class Work:
    """One operation."""

    cell: Cell
    machine: int
    setup_start: int
    start: int
    end: int
    flags: int
    load: int
    """Those that the plan has in one load share this number."""
    report: Report | None = None
    is_news: bool = False
    """Whether the report says anything that the plan did not know."""
    is_changed: bool = False
    """Whether the news has moved its start or its machine."""
    is_sure: bool = False
    """Whether it has begun, whatever would have held it up."""
    latest_end: int = NOT_BEGUN
    """The job's next start that is reported, less the transfer."""
    turn: Turn = field(init=False)

    @property
    def is_denied(self) -> bool:
        return self.report is not None and not self.report.has_begun


@dataclass(eq=False, slots=True)
class Turn:
    """A load on its machine. Unless it `is_reported`, it ran to plan as far as it could."""

    stage: int
    machine: int
    members: list[Work]
    setup_start: int
    start: int
    end: int
    is_reported: bool
    before: Turn | None = None
    after: Turn | None = None

    @property
    def place(self) -> tuple[int, int]:
        return self.stage, self.machine


def work_of(plan: Schedule, now: int, reports: dict[Cell, Report]) -> dict[Cell, Work]:
    """In the plan's order on each machine, with the reported times."""
    flags = plan._facts.flags if plan._facts else np.zeros_like(plan.machine)
    is_wanted = (plan.setup_start < now / 1e6 + 1e-7) | (flags & BEGUN > 0)
    for (job, stage), report in reports.items():
        is_wanted[job, : stage + 1] |= report.has_begun
    jobs, stages, _ = in_running_order(plan)
    cells = tuple(own[is_wanted[jobs, stages]] for own in (jobs, stages))
    is_oven = [plan.instance._is_oven(stage).tolist() for stage in range(plan.instance.stages)]
    found: dict[Cell, Work] = {}
    last, load = None, 0
    for job, stage, machine, known, begun, start, end in zip(
        *(own.tolist() for own in (*cells, plan.machine[cells], flags[cells])),
        *(in_millionths(own[cells]) for own in (plan.setup_start, plan.start, plan.end)),
    ):
        load += not is_oven[stage][machine] or last != (stage, machine, start)
        last = stage, machine, start
        # An earlier now undoes what was only expected.
        known *= bool(known & START_REPORTED or start < now)
        work = found[job, stage] = Work((job, stage), machine, begun, start, end, known, load)
        work.is_sure = bool(known & (START_REPORTED | END_REPORTED))
    for cell, report in reports.items():
        if cell in found:
            _take_report(found[cell], report, now)
    for job in {job for (job, _), work in found.items() if work.is_news}:
        route = [found.get((job, stage)) for stage in range(plan.instance.stages)]
        _infer_earlier_work(plan, list(filter(None, route)))
    return found


def _is_known(work: Work, report: Report, now: int) -> bool:
    if not report.has_begun:
        return not work.flags & BEGUN and work.setup_start >= now
    is_start_known = work.flags & START_REPORTED and work.start == report.start
    is_end_known = work.flags & END_REPORTED and work.end == report.end
    return bool(
        report.machine in (None, work.machine)
        and (report.start is None or is_start_known)
        and (report.end is None or is_end_known)
        and not (report.is_open and work.end <= now)
    )


def _take_report(work: Work, report: Report, now: int) -> None:
    work.report, work.is_news = report, not _is_known(work, report, now)
    if not work.is_news:
        return
    if not report.has_begun:
        work.flags, work.is_sure, work.is_changed = 0, False, True
        return
    machine = work.machine if report.machine is None else report.machine
    start = work.start if report.start is None else report.start
    is_assumed = report.start is None and not work.flags & START_REPORTED
    if (
        is_assumed
        and report.end is not None
        and report.end <= now
        and min(report.end, now - 1) < start
    ):
        # Work that has ended by the time it was due to start must have started early too.
        start = max(start - (work.end - report.end), 0)
    if (machine, start) != (work.machine, work.start):
        work.setup_start = max(work.setup_start + start - work.start, 0)
        work.flags &= ~END_REPORTED if work.end < start else ~0
        work.is_changed = True
    if report.start is not None or machine != work.machine:
        work.flags |= START_REPORTED
    work.machine, work.start = machine, start if report.must_fit else min(start, now)
    if report.end is not None:
        work.flags, work.end = work.flags | END_REPORTED, report.end
    elif report.is_open and work.end <= now:
        work.flags &= ~END_REPORTED
    work.is_sure |= not report.must_fit


def _infer_earlier_work(plan: Schedule, route: list[Work]) -> None:
    """What a job has done before a reported start must have been over by then."""
    later: Work | None = None
    for work in reversed(route):
        if later is not None:
            if work.report and work.is_denied:
                raise InputError(
                    f"{work.report.place}: {named(plan, work.cell)} never began, but it has "
                    f"begun in stage {plan.instance.stage_names[later.cell[1]]}; mend one of them"
                )
            work.is_sure = True
            work.is_changed |= not work.flags & BEGUN
            if later.flags & START_REPORTED or later.is_changed:
                transfer = rules_of(plan.instance).transfer(work.cell[1], work.cell[0])
                work.latest_end = max(later.start - transfer, 0)
                is_far = 2 * work.latest_end < work.start + work.end and not work.flags & BEGUN
                if not work.flags & START_REPORTED and (is_far or work.start > work.latest_end):
                    early = work.start - max(work.latest_end - (work.end - work.start), 0)
                    work.setup_start = max(work.setup_start - early, 0)
                    work.start, work.is_changed = work.start - early, True
        later = work if work.is_sure else later


def turns_of(plan: Schedule, works: list[Work], now: int) -> list[Turn]:
    """Linked along each machine, and listed in the order in which they claim anything."""
    shop, turns = plan.instance, dict[object, Turn]()
    leaders = {work.load: work for work in works if work.flags & START_REPORTED and work.is_changed}
    for work in works:
        stage, leader = work.cell[1], leaders.get(work.load)
        is_reported = bool(work.flags & START_REPORTED)
        # The rest of a load is taken to have gone with the job that is reported.
        is_mate = leader and shop._is_oven(stage)[leader.machine] and work.start < now
        if leader and is_mate and not is_reported and not work.is_denied:
            work.machine, work.start, work.is_changed = leader.machine, leader.start, True
            work.setup_start = leader.setup_start
        is_in_oven = shop._has_ovens and shop._is_oven(stage)[work.machine]
        key = (stage, work.machine, work.start) if is_in_oven else work.cell
        if key not in turns:
            times = work.setup_start, work.start, work.end
            turns[key] = Turn(stage, work.machine, [], *times, is_reported)
        turn = work.turn = turns[key]
        turn.members.append(work)
        turn.is_reported |= is_reported
    lines: dict[tuple[int, int], list[tuple[int, int, Turn]]] = {}
    reached: dict[tuple[int, int], int] = {}
    for turn in turns.values():
        turn.end = max(work.end for work in turn.members)
        machine = shop._places_of(*turn.place)[0]
        rank, was_here = _rank(plan, turn, reached.get(machine, 0))
        if was_here:
            reached[machine] = max(rank, reached.get(machine, 0))
        lines.setdefault(machine, []).append((rank, len(lines.get(machine, ())), turn))
    for line in lines.values():
        line.sort(key=lambda entry: entry[:2])
        for (*_, turn), (*_, following) in itertools.pairwise(line):
            turn.after, following.before = following, turn
    return sorted(turns.values(), key=lambda turn: (turn.setup_start, turn.start, -turn.stage))


def _rank(plan: Schedule, turn: Turn, reached: int) -> tuple[int, bool]:
    """Its key in its machine's order, and whether the plan had it on that machine.

    Work that is not reported keeps the plan's order, and stays before a reported start only if it
    would have been half done by then.
    """
    work = turn.members[0]
    was_here = bool(plan.machine[work.cell] == turn.machine)
    if turn.is_reported or (work.is_sure and not work.is_changed):
        return turn.start, was_here
    planned_end = millionths(plan.end.item(work.cell))
    return max(reached, (turn.start + min(planned_end, max(turn.end, turn.start))) // 2), True
