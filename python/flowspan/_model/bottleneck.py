"""Which stage holds a schedule back."""

from __future__ import annotations

from flowspan._model.exact import millionths
from flowspan._model.instance import Instance
from flowspan._model.measures import MachineUse


def fullest_stage(shop: Instance, uses: tuple[MachineUse, ...]) -> tuple[int, float]:
    """With the share of its machines' or crews' hours that work and setups take. A machine counts
    by its work, so that a spare one does not hide a full stage. One that works in several
    stages is as full in each as all its work makes it."""
    fullness = []
    taken = {(use.stage, use.machine): millionths(use.processing + use.setup) for use in uses}
    for stage, crews in enumerate(shop.crews):
        own = [use for use in uses if use.stage == stage and use.utilisation]
        busy = [millionths(use.processing + use.setup) for use in own]
        hours = [millionths(use.processing) / use.utilisation for use in own]
        whole = [sum(taken[at] for at in shop._places_of(stage, use.machine)) for use in own]
        weighted = sum(time * full / all for time, full, all in zip(busy, whole, hours))
        machines = weighted / max(sum(busy), 1)
        setups = sum(millionths(use.setup) for use in own)
        fullness.append(max(machines, setups / (crews * max(hours)) if crews and own else 0))
    return fullness.index(max(fullness)), max(fullness)
