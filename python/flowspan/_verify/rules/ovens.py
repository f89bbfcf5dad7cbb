"""A load fits its oven, holds one family, and has one setup."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._verify.scene import Breach, Scene, length


def breaches(scene: Scene) -> Iterator[Breach]:
    for first, *others in scene.loads if scene.shop._has_ovens else ():
        capacity = scene.rules.capacity(first.stage, first.machine)
        size = sum(scene.rules.size(op.job) for op in (first, *others))
        if capacity is not None and size > capacity:
            text = (
                f"{scene.who(first)} starts at {scene.at(first.start)} in a load of size "
                f"{length(size)}, and the capacity is {length(capacity)}"
            )
            yield Breach(scene.to_blame([first, *others]), "load", text)
        for op in others:
            shares = f"{scene.who(op)} shares a load with {scene.job(first)}"
            if not scene.rules.may_share(op.stage, op.job, first.job):
                text = f"{shares}, which is of another family"
                yield Breach(scene.to_blame([op, first]), "load", text)
            elif op.setup_start != first.setup_start:
                text = (
                    f"{shares}, but begins its setup at {scene.at(op.setup_start)}, "
                    f"not at {scene.at(first.setup_start)}"
                )
                yield Breach(scene.to_blame([op, first]), "setup", text)
