"""A job starts after those that it waits for have ended."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._model.exact import millionths
from flowspan._verify.scene import Scene, length


def breaches(scene: Scene) -> Iterator[str]:
    for first, then, lag in scene.shop.after:
        if first in scene.routes and then in scene.routes:
            last = max(scene.routes[first], key=lambda op: op.end)
            op = min(scene.routes[then], key=lambda op: op.start)
            if op.start < last.end + millionths(lag):
                yield (
                    f"{scene.who(op)} starts at {scene.at(op.start)}, but comes "
                    f"{f'{length(millionths(lag))} ' * (lag > 0)}after {scene.job(last)}, which "
                    f"ends at {scene.at(last.end)}"
                )
