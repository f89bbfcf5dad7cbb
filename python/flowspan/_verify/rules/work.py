"""Every operation is there, on a machine that may take it, after its release, and alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flowspan._model.timetable import Operation
from flowspan._verify.scene import Breach, Scene


def breaches(scene: Scene) -> Iterator[Breach]:
    for op in scene.operations:
        release, ready = scene.rules.release[op.job], scene.rules.ready[op.stage][op.machine]
        if op.start < release:
            when = f"{scene.at(op.start)}, before its release at {scene.at(release)}"
            yield Breach(op, "release", f"{scene.who(op)} starts at {when}")
        if scene.rules.time(op.stage, op.job, op.machine) is None:
            yield Breach(op, "barred", f"{scene.who(op)} is barred from that machine")
        if op.setup_start < ready:
            text = (
                f"{scene.who(op)} {'begins its setup' if op.setup else 'starts'} at "
                f"{scene.at(op.setup_start)}, before the machine is ready at {scene.at(ready)}"
            )
            yield Breach(op, "hours", text, op.setup_start)
    for line in scene.lines:
        yield from _overlaps(scene, line)


def impossibilities(scene: Scene) -> Iterator[str]:
    """What not even a fact can be."""
    for op in scene.operations if scene.schedule._facts else ():
        if scene.has_begun(op) and op.end < op.start:
            yield f"{scene.who(op)} ends at {scene.at(op.end)}, before it starts"
    for stage, times in enumerate(scene.shop.times):
        is_missing = np.isfinite(times).any(axis=1) & (scene.schedule.machine[:, stage] < 0)
        for job in np.flatnonzero(is_missing).tolist():
            job_name, stage_name = scene.shop.job_names[job], scene.shop.stage_names[stage]
            yield f"job {job_name} needs stage {stage_name}, but has no machine there"


def _overlaps(scene: Scene, line: list[list[Operation]]) -> Iterator[Breach]:
    holder: Operation | None = None
    for load in line:
        op = load[0]
        begins = min(op.setup_start, op.start)
        if holder is not None and begins < holder.leave:
            what = "starts" if begins == op.start else "begins its setup"
            stays = "runs" if holder.leave == holder.end else "is blocking the machine"
            text = (
                f"{scene.who(op)} {what} at {scene.at(begins)}, and overlaps "
                f"{scene.job(holder)}, which {stays} until {scene.at(holder.leave)}"
            )
            is_of_setup = scene.has_begun(holder) and op.start >= holder.leave
            yield Breach(
                scene.to_blame([op, holder]), "setup" if is_of_setup else "overlap", text, begins
            )
        for op in load:
            if holder is None or op.leave > holder.leave:
                holder = op
