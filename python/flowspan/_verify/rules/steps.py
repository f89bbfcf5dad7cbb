"""Transfers and longest waits. Blocking shows as an overlap on the machine."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._verify.scene import Breach, Scene, length


def breaches(scene: Scene) -> Iterator[Breach]:
    facts = scene.schedule._facts
    for before, op in scene.steps():
        wait, transfer = op.start - before.end, scene.rules.transfer(before.stage, op.job)
        longest = scene.rules.max_wait(before.stage, op.job)
        is_adrift = facts and before[:2] in facts.left and op.start > before.leave + transfer
        if wait >= transfer and (longest is None or wait <= longest) and not is_adrift:
            continue
        starts = f"{scene.who(op)} starts at {scene.at(op.start)}"
        later = f"{starts}, {length(wait)} after its end in {scene.stage(before)}, where its"
        if wait < 0:
            text = f"{starts}, before it leaves {scene.stage(before)} at {scene.at(before.end)}"
            yield Breach(op, "route", text)
        elif wait < transfer:
            yield Breach(op, "time", f"{later} transfer takes {length(transfer)}")
        if longest is not None and wait > longest:
            yield Breach(before, "max_wait", f"{later} max_wait is {length(longest)}")
        if is_adrift:
            text = f"{starts}, but left {scene.stage(before)} at {scene.at(before.leave)}"
            yield Breach(before, "blocking", f"{text}, and has no room to wait")
