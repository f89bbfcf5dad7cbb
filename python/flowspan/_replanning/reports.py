"""All that the news says of each operation, checked against itself and against the plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from flowspan._formats.actuals import Actual
from flowspan._model.clock import moment_text
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.facts import START_REPORTED, Cell
from flowspan._model.schedule import Schedule

_LOADING_SHARE = 0.1
"""Of a job's time in an oven, how far apart the starts of one load may be."""


class Report(NamedTuple):
    """With neither a start nor an end, the work has not begun."""

    place: str
    machine: int | None = None
    start: int | None = None
    end: int | None = None
    is_open: bool = False
    """Whether the floor has it under way, with no end."""
    must_fit: bool = False
    """Whether just an end was told, which is refused if the work cannot have begun by then."""

    @property
    def has_begun(self) -> bool:
        return self.start is not None or self.end is not None


def named(plan: Schedule, cell: Cell) -> str:
    return f"job {plan.instance.job_names[cell[0]]} in stage {plan.instance.stage_names[cell[1]]}"


def merged_reports(
    plan: Schedule,
    now: int,
    table: list[Actual],
    starts: list[Actual],
    ends: Mapping[Cell, tuple[str, int]],
) -> dict[Cell, Report]:
    """What is told by keyword corrects the table."""
    _require_no_later_facts(plan, now)
    reports: dict[Cell, Report] = {}
    for row in sorted(table, key=lambda row: -1 if row.start is None else row.start):
        if _is_about_work(plan, now, row):
            reports[row.cell] = _with_row(plan, reports.get(row.cell), row)
    for row in starts:
        if _is_about_work(plan, now, row):
            known = reports.get(row.cell, Report("")) if row.start is not None else Report("")
            reports[row.cell] = known._replace(
                place=row.place, machine=row.machine, start=row.start
            )
    for cell, (place, end) in ends.items():
        if plan.machine[cell] < 0:
            raise InputError(
                f"ended: {named(plan, cell)} does not exist, since the job skips that stage"
            )
        told = reports.get(cell)
        if told and not told.has_begun:
            raise InputError(f"{place} gives an end, and {told.place} says that it never began")
        report = told or Report(place, must_fit=True)
        reports[cell] = report._replace(end=end, is_open=False)
    for cell, (place, _, start, last, *_) in reports.items():
        if start is not None and last is not None and last < start:
            raise InputError(
                f"{place}: {named(plan, cell)} ends at {_at(plan, last)}, before its start at "
                f"{_at(plan, start)}; mend one of them"
            )
    return _with_whole_loads(plan, reports) if plan.instance._has_ovens else reports


def _with_whole_loads(plan: Schedule, reports: dict[Cell, Report]) -> dict[Cell, Report]:
    """An oven's jobs are scanned one by one, and their load begins with the last of them."""
    shop, loads = plan.instance, dict[tuple[int, int], list[list[Cell]]]()
    starts = {cell: own.start for cell, own in reports.items() if own.start is not None}
    for job, stage in sorted(starts, key=starts.__getitem__):
        told, start = reports[job, stage].machine, starts[job, stage]
        machine = plan.machine.item(job, stage) if told is None else told
        time = shop.times[stage].item(job, machine)
        if not shop._is_oven(stage)[machine] or math.isinf(time):
            continue
        own = loads.setdefault((stage, machine), [])
        is_near = own and start - starts[own[-1][0]] <= millionths(time) * _LOADING_SHARE
        ends = (reports[cell].end for cell in own[-1]) if is_near else ()
        if is_near and all(end is None or end > start for end in ends):
            own[-1].append((job, stage))
        else:
            own.append([(job, stage)])
    return reports | {
        cell: reports[cell]._replace(start=starts[load[-1]])
        for own in loads.values()
        for load in own
        for cell in load
    }


def _at(plan: Schedule, time: int) -> str:
    return moment_text(plan.instance, from_millionths(time))


def _is_about_work(plan: Schedule, now: int, row: Actual) -> bool:
    for what, time in (("starts", row.start), ("ends", row.end)):
        if time is not None and time > now:
            raise InputError(
                f"{row.place}: {named(plan, row.cell)} {what} at {_at(plan, time)}, which is after "
                f"now, {_at(plan, now)}; report only what has happened, or give a later now"
            )
    if plan.machine[row.cell] < 0 and (row.start, row.end) != (None, None):
        raise InputError(
            f"{row.place}: {named(plan, row.cell)} is not in the plan, since the job skips that "
            "stage or was cancelled; name another, or leave it out"
        )
    return bool(plan.machine[row.cell] >= 0)


def _with_row(plan: Schedule, known: Report | None, row: Actual) -> Report:
    """Rows come by their starts. Work that was begun again has an earlier row with no end."""
    new = Report(row.place, row.machine, row.start, row.end)
    if known and known.has_begun and not new.has_begun:
        return known
    if known and known.has_begun and not (known.is_open and known.start != row.start):
        pairs = list(zip(known[1:4], new[1:4]))
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            raise InputError(
                f"{row.place} and {known.place} differ about {named(plan, row.cell)}; "
                "keep one row, with its first start and its last end"
            )
        machine, start, end = (other if one is None else one for one, other in pairs)
        new = Report(row.place, machine, start, end)
    return new._replace(is_open=new.start is not None and new.end is None)


def _require_no_later_facts(plan: Schedule, now: int) -> None:
    if (facts := plan._facts) is not None:
        starts = plan.start[facts.flags & START_REPORTED > 0]
        last = millionths(starts.max(initial=facts.retired_at or 0).item())
        if last > now:
            raise InputError(
                f"now is {_at(plan, now)}, but the plan knows what happened until "
                f"{_at(plan, last)}; give that time or a later one"
            )
