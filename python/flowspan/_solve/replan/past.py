"""What has started, given the plan and the news, and the instance that this leaves."""

from __future__ import annotations

import numpy as np

from flowspan._model.clock import moment_text
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths
from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.objective import Objective
from flowspan._model.schedule import Schedule, claiming_lists
from flowspan._model.sizes import Fields
from flowspan._model.timetable import Operation
from flowspan._solve.replan.arrivals import add_jobs
from flowspan._solve.replan.news import News
from flowspan._verify.retime import Wish, retime, schedule_of


class Situation:
    """Operations are numbered as in `instance`, which has the news worked in.

    Work is taken to have run as planned, unless a late end or a breakdown pushed it back.
    """

    def __init__(self, plan: Schedule, news: News, new_jobs: Instance | None) -> None:
        self.now = news.now
        shop = _with_breaks(plan.instance, news)
        operations = _as_it_went(plan, shop, news)
        unwanted = {
            (op.job, op.stage)
            for op in operations
            if op.job in news.cancelled and op.start >= self.now
        }
        operations = [op for op in operations if (op.job, op.stage) not in unwanted]
        jobs = sorted({op.job for op in operations})
        if not jobs and new_jobs is None:
            raise InputError("cancelled: no job would be left; keep one, or add new jobs")
        self.instance = shop
        if news.ended or unwanted or new_jobs is not None:
            fields = fields_for(shop, jobs, _real_times(shop, operations, news, unwanted))
            fields["due"][[(job, stage) in unwanted for job, stage in _last_stops(plan, jobs)]] = (
                np.inf
            )
            if new_jobs is not None:
                add_jobs(fields, shop, new_jobs, from_millionths(self.now))
            if np.isinf(fields["due"]).all():
                fields["due"] = None
            self.instance = Instance(**fields)
        renumbered = {job: index for index, job in enumerate(jobs)}
        self.planned = [op._replace(job=renumbered[op.job]) for op in operations]
        """The old plan's operations, stage by stage in claiming order."""
        self._first_new_job = len(jobs)
        self.is_complete = new_jobs is None and all(op.start < self.now for op in operations)

    def carried_forward(self, made_for: Objective) -> Schedule:
        """The old plan, delayed only where it must be, with new jobs behind it."""
        shop, now = self.instance, self.now
        wishes: list[list[Wish]] = [[] for _ in range(shop.stages)]
        loads = [np.zeros(count) for count in shop.machines]
        for op in self.planned:
            setup_from = op.setup_start if op.setup or op.start < now else now
            wishes[op.stage].append(Wish(op.job, op.machine, setup_from, op.start))
            loads[op.stage][op.machine] = from_millionths(op.end)
        for stage, times in enumerate(shop.times):
            for job in range(self._first_new_job, shop.jobs):
                machine = int(np.argmin(loads[stage] + times[job]))
                if times[job, machine] < np.inf:
                    loads[stage][machine] += times[job, machine]
                    wishes[stage].append(Wish(job, machine, now, now))
        return schedule_of(shop, retime(shop, wishes), made_for)


def _last_stops(plan: Schedule, jobs: list[int]) -> list[tuple[int, int]]:
    """A cancelled job that never reaches its last stage is no longer due."""
    return [(job, int(np.flatnonzero(plan.machine[job] >= 0)[-1])) for job in jobs]


def _with_breaks(shop: Instance, news: News) -> Instance:
    if not news.down:
        return shop
    breaks = [[spans.tolist() for spans in stage] for stage in shop.breaks]
    for stage, machine, begin, end in news.down:
        breaks[stage][machine].append([from_millionths(begin), from_millionths(end)])
    return shop.replace(breaks=breaks)


def _as_it_went(plan: Schedule, shop: Instance, news: News) -> list[Operation]:
    planned = {
        (op.job, op.stage): op for stage in plan._operations for line in stage for op in line
    }

    def wish(op: Operation) -> Wish:
        # Work that has ended by the time it was due to start must have started early too.
        end = news.ended.get((op.job, op.stage), op.end)
        ran_ahead = end <= news.now and min(end, news.now - 1) < op.start
        lead = op.end - end if ran_ahead else 0
        return Wish(op.job, op.machine, op.setup_start - lead, op.start - lead)

    lists = enumerate(claiming_lists(plan))
    wishes = [[wish(planned[job, stage]) for job, _ in rows.tolist()] for stage, rows in lists]
    operations = retime(shop, wishes, news.ended)
    starts = {(op.job, op.stage): op.start for op in operations}
    for (job, stage), end in sorted(news.ended.items(), key=lambda item: item[1]):
        what = f"ended: job {shop.job_names[job]} in stage {shop.stage_names[stage]}"
        if (job, stage) not in starts:
            raise InputError(f"{what} does not exist, since the job skips that stage")
        start = moment_text(shop, from_millionths(starts[job, stage]))
        if starts[job, stage] >= news.now:
            raise InputError(f"{what} has not started; it starts at {start} at the earliest")
        if end < starts[job, stage]:
            raise InputError(f"{what} would end before its start at {start}; give a later time")
    return operations


def _real_times(
    shop: Instance, operations: list[Operation], news: News, unwanted: set[tuple[int, int]]
) -> Fields:
    """Times as they turned out. A machine that ended a job in a break worked through that part."""
    times = [table.copy() for table in shop.times]
    changes: Fields = {"times": times}
    for job, stage in unwanted:
        times[stage][job] = np.inf
    for op in operations:
        if (op.job, op.stage) in news.ended:
            calendar = rules_of(shop).calendars[op.stage][op.machine]
            work = calendar.worked(op.start, op.end)
            for begin, resume in calendar.breaks:
                if begin < op.end <= resume:
                    work += op.end - begin
                    breaks = changes.setdefault("breaks", [list(stage) for stage in shop.breaks])
                    spans = np.array(breaks[op.stage][op.machine])
                    is_cut = (spans >= from_millionths(begin)) & (spans < from_millionths(op.end))
                    breaks[op.stage][op.machine] = np.where(is_cut, from_millionths(op.end), spans)
            times[op.stage][op.job, op.machine] = from_millionths(work)
    return changes


def fields_for(shop: Instance, jobs: list[int], changes: Fields) -> Fields:
    """The fields of an instance with just these jobs, under their old names and families."""
    fields = {**shop._fields, **changes}
    due = np.full(shop.jobs, np.inf) if shop.due is None else shop.due
    fields.update(
        times=[table[jobs] for table in fields["times"]],
        release=shop.release[jobs],
        due=due[jobs],
        weight=shop.weight[jobs],
        job_names=[shop.job_names[job] for job in jobs],
    )
    if fields.keys() & {"family", "family_names", "setup", "initial_setup"}:
        fields.update(family=shop.family[jobs], family_names=shop.family_names)
    return fields
