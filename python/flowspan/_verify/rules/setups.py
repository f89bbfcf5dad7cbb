"""A changeover is done before its load starts."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._verify.scene import Breach, Scene, length


def breaches(scene: Scene) -> Iterator[Breach]:
    for line in scene.lines:
        for before, (op, *_) in zip([None, *line], line):
            if op.setup and op.setup_end > op.start:
                after = f" after {scene.job(before[-1])}" if before else ""
                text = (
                    f"{scene.who(op)} starts at {scene.at(op.start)}, but its setup of "
                    f"{length(op.setup)}{after}, begun at {scene.at(op.setup_start)}, "
                    f"lasts until {scene.at(op.setup_end)}"
                )
                yield Breach(op, "setup", text)
