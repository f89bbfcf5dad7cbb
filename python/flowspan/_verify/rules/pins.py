"""Pins, deadlines and forbidden changeovers: rules that a plan may miss and still run."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flowspan._model.exact import millionths
from flowspan._verify.scene import Breach, Scene


def misses(scene: Scene) -> Iterator[Breach]:
    shop = scene.shop
    for job, deadline in enumerate([] if shop.deadline is None else shop.deadline.tolist()):
        if deadline < math.inf and job in scene.routes:
            op = max(reversed(scene.routes[job]), key=lambda op: op.end)
            if op.end > millionths(deadline):
                when = f"{scene.at(op.end)}, after its deadline at {scene.at(millionths(deadline))}"
                yield Breach(op, "deadline", f"{scene.job(op)} ends at {when}")
    for op in scene.operations if shop._pins else ():
        start = shop._pins.get((op.job, op.stage), {}).get("start")
        if start is not None and op.start != millionths(start):
            when = f"{scene.at(op.start)}, but is pinned to start at {scene.at(millionths(start))}"
            yield Breach(op, "pinned", f"{scene.who(op)} starts at {when}")
    for line in scene.lines if shop._forbids_changeovers else ():
        for before, (op, *_) in zip([None, *line], line):
            if op.is_forbidden:
                how = f"directly follows {scene.job(before[-1])}" if before else "comes first"
                yield Breach(
                    op, "changeover", f"{scene.who(op)} {how}, a changeover that is forbidden"
                )


def breaches(scene: Scene) -> Iterator[Breach]:
    """Those that no plan may have."""
    for op in scene.operations if scene.shop._pins else ():
        machine = scene.shop._pins.get((op.job, op.stage), {}).get("machine", op.machine)
        if machine != op.machine:
            name = scene.shop.machine_names[op.stage][machine]
            yield Breach(op, "pinned", f"{scene.who(op)} is pinned to machine {name}")
