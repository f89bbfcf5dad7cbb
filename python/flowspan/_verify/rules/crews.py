"""No more setups are under way than there are crews."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from flowspan._verify.scene import Scene


def breaches(scene: Scene) -> Iterator[str]:
    for stage, crews in enumerate(scene.shop.crews):
        if crews is None:
            continue
        under_way: list[int] = []
        setups = (op for op, *_ in scene.loads if op.stage == stage and op.setup)
        for op in sorted(setups, key=lambda op: op.setup_start):
            while under_way and under_way[0] <= op.setup_start:
                heapq.heappop(under_way)
            heapq.heappush(under_way, op.setup_end)
            if len(under_way) > crews:
                yield (
                    f"{scene.who(op)} begins its setup at {scene.at(op.setup_start)}, which makes "
                    f"{len(under_way)} setups at once; the stage has crews for {crews}"
                )
