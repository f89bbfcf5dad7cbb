"""No more is held than there is, of crews or of any other resource."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from flowspan._model.holds import Hold, crew_holds, holds_by_resource
from flowspan._verify.scene import Breach, Scene, length


def _excesses(holds: list[Hold], count: int) -> Iterator[tuple[Hold, int, list[Hold]]]:
    """Each hold that makes too much, how much that is, and the others that are under way."""
    under_way: list[tuple[int, Hold]] = []
    held = 0
    for hold in holds:
        while under_way and under_way[0][0] <= hold.begin:
            held -= heapq.heappop(under_way)[1].amount
        held += hold.amount
        if held > count:
            yield hold, held, [other for _, other in under_way[:3]]
        heapq.heappush(under_way, (hold.end, hold))


def breaches(scene: Scene) -> Iterator[Breach]:
    for stage, crews in enumerate(scene.shop.crews):
        for hold, held, _ in _excesses(crew_holds(scene.schedule, stage), crews) if crews else ():
            text = (
                f"{scene.who(hold.operation)} begins its setup at {scene.at(hold.begin)}, which "
                f"makes {held} setups at once; the stage has crews for {crews}"
            )
            yield Breach(hold.operation, "setup", text, hold.begin)
    for name, holds in holds_by_resource(scene.schedule).items():
        for hold, held, others in _excesses(holds, count := scene.rules.resources[name]):
            holders = " and ".join(scene.job(other.operation) for other in others)
            text = (
                f"{scene.who(hold.operation)} takes the resource {name} at {scene.at(hold.begin)}"
                f"{f', beside {holders}' * bool(others)}, which makes {length(held)} in use at "
                f"once; its count is {length(count)}"
            )
            yield Breach(hold.operation, "resource", text, hold.begin)
    for op in scene.operations if scene.rules.has_needs else ():
        for name, amount in scene.rules.needs(op.stage, op.job, op.machine).items():
            if op.setup_start >= op.end and amount > scene.rules.resources[name]:
                text = f"is barred from it, since it needs more {name} than there is"
                yield Breach(op, "resource", f"{scene.who(op)} {text}")
