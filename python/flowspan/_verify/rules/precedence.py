"""A job starts after those that it waits for have ended."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._model.exact import millionths
from flowspan._verify.scene import Breach, Scene, length


def breaches(scene: Scene) -> Iterator[Breach]:
    for first, then, lag in scene.shop.after:
        if first in scene.routes and then in scene.routes:
            last = max(scene.routes[first], key=lambda op: op.end)
            op = min(scene.routes[then], key=lambda op: op.start)
            if op.start < last.end + millionths(lag):
                text = (
                    f"{scene.who(op)} starts at {scene.at(op.start)}, but comes "
                    f"{f'{length(millionths(lag))} ' * (lag > 0)}after {scene.job(last)}, which "
                    f"ends at {scene.at(last.end)}"
                )
                yield Breach(op, "after", text)
    facts = scene.schedule._facts
    for job, (time, name) in facts.awaited.items() if facts else ():
        for op in (op for op in scene.routes.get(job, ())[:1] if op.start < millionths(time)):
            text = (
                f"{scene.who(op)} starts at {scene.at(op.start)}, but comes after job {name}, "
                f"which holds it until {scene.at(millionths(time))}"
            )
            yield Breach(op, "after", text)
