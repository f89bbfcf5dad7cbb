"""Transfers and longest waits. Blocking shows as an overlap on the machine."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._verify.scene import Scene, length


def breaches(scene: Scene) -> Iterator[str]:
    for before, op in scene.steps():
        wait, transfer = op.start - before.end, scene.rules.transfer(before.stage, op.job)
        longest = scene.rules.max_wait(before.stage, op.job)
        if wait >= transfer and (longest is None or wait <= longest):
            continue
        starts = f"{scene.who(op)} starts at {scene.at(op.start)}"
        if wait < 0:
            yield f"{starts}, before it leaves {scene.stage(before)} at {scene.at(before.end)}"
            continue
        rule = (
            f"transfer takes {length(transfer)}"
            if wait < transfer
            else f"max_wait is {length(longest or 0)}"
        )
        yield f"{starts}, {length(wait)} after its end in {scene.stage(before)}, where its {rule}"
