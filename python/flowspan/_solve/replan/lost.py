"""Machines that are gone for good, and the work that they leave undone."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._model.exact import MILLION
from flowspan._model.instance import Instance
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
    for stage, lists in enumerate(shop.breaks):
        gone_from = np.array([own[np.isinf(own[:, 1]), 0].min(initial=np.inf) for own in lists])
        is_cut_off = end[:, stage] > np.round(scale * gone_from)[machine[:, stage]]
        has_begun = (machine[:, stage] >= 0) & (setup_start[:, stage] < now)
        for job in np.flatnonzero(is_cut_off & has_begun).tolist():
            if (stage, machine[job, stage], end[job, stage]) in reported:
                continue
            if start[job, stage] < now and job not in news.cancelled:
                lost.append(Affected(shop.job_names[job], shop.stage_names[stage], "restarted"))
            setup_start[job, stage] = start[job, stage] = end[job, stage]
    return lost
