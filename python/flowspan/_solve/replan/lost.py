"""Machines that are gone for good, and the work that they leave undone."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._model.exact import MILLION, from_millionths
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._solve.replan.news import News
from flowspan._solve.replan.report import Affected


def with_endless_breaks_until(shop: Instance, moment: int) -> Instance:
    """The old plan then has times, even on a machine that is gone."""
    if all(np.isfinite(own).all() for stage in shop._fields.get("breaks", ()) for own in stage):
        return shop
    return shop.replace(
        breaks=[
            [np.where(np.isinf(own), np.maximum(moment, own[:, :1] + 1), own) for own in stage]
            for stage in shop.breaks
        ]
    )


def take_back_lost_work(shop: Instance, columns: Any, scale: int, news: News) -> list[Affected]:
    """Puts into the future what has begun and cannot end. Returns the work that is wasted."""
    machine, setup_start, start, end = (column.reshape(shop.jobs, -1) for column in columns[:4])
    lost, now = [], news.now * scale // MILLION
    reported = {(stage, machine[job, stage], end[job, stage]) for job, stage in news.ended}
    for stage in range(shop.stages):
        gone_from = shop._gone_from(stage)
        is_cut_off = end[:, stage] > np.round(scale * gone_from)[machine[:, stage]]
        has_begun = (machine[:, stage] >= 0) & (setup_start[:, stage] < now)
        for job in np.flatnonzero(is_cut_off & has_begun).tolist():
            if (stage, machine[job, stage], end[job, stage]) in reported:
                continue
            if start[job, stage] < now and job not in news.cancelled:
                lost.append(Affected(shop.job_names[job], shop.stage_names[stage], "restarted"))
            setup_start[job, stage] = start[job, stage] = end[job, stage]
    return lost


def stranded_with(went: Schedule, news: News, job: int, stage: int, dropped: int) -> list[int]:
    """A job that has found no place, or those that must go in its stead, longest first, since the
    machines that they share will be gone. The more have been `dropped`, the more go at once."""
    shop, now = went.instance, from_millionths(news.now)
    times, left = shop.times[stage], (shop._gone_from(stage) - now).clip(0)
    is_own = np.isfinite(times[job])
    if np.isinf(left[is_own]).any():
        return [job]
    is_bound = (went.start[:, stage] >= now) & np.isinf(times[:, ~is_own]).all(axis=1)
    is_bound[list(news.cancelled)] = False
    jobs = np.flatnonzero(is_bound & (went.machine[:, stage] >= 0))
    jobs = jobs[np.argsort(-times[jobs].min(axis=1), kind="stable")]
    needed, room = times[jobs].min(axis=1)[::-1].cumsum(), left[is_own].sum()
    if room == 0:
        too_many = len(jobs)
    elif shop.capacity[stage] is not None:
        too_many = 0  # Jobs that share loads need less than the sum of their times.
    else:
        too_many = int((needed > room).sum())
    found: list[int] = jobs[:too_many].tolist() or sorted({job, *jobs[: dropped // 8].tolist()})
    return found
