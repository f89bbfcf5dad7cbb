"""A model's families and changeovers, as the tables of an instance."""

from __future__ import annotations

import warnings

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.builder.parts import Job, Machine, Outline, Place, Stage, stage_of
from flowspan._model.errors import shown, suggestion
from flowspan._model.sizes import Fields, check_size

_NO_FAMILY = "(none)"
Setup = tuple[Place, str | None, str, float]


def _setups_by_stage(outline: Outline) -> dict[Stage, list[Setup]]:
    """Later ones override: the stage's, then a machine's from its other stages, then its own."""
    twins: dict[Machine, list[Machine]] = {}
    for machine, original in outline.originals.items():
        twins.setdefault(original, []).append(machine)
    ranked: list[tuple[int, Setup]] = []
    for (where, before, after), time in outline.setups.items():
        if isinstance(where, Stage):
            ranked.append((0, (where, before, after, time)))
        else:
            same = twins[outline.originals[where]]
            ranked += [(1 + (own is where), (own, before, after, time)) for own in same]
    found: dict[Stage, list[Setup]] = {}
    for _, setup in sorted(ranked, key=lambda pair: pair[0]):
        found.setdefault(stage_of(setup[0]), []).append(setup)
    return found


def _names_in(setups: list[Setup]) -> list[str]:
    return [name for _, *pair, _ in setups for name in pair if isinstance(name, str)]


def _sharing(outline: Outline, stage: Stage) -> set[Stage]:
    """The stages that have any of its machines, itself included."""
    own = {outline.originals[machine] for machine in outline.machines[stage]}
    return {machine.stage for machine, original in outline.originals.items() if original in own}


def _families(outline: Outline, stage: Stage, setups: dict[Stage, list[Setup]]) -> list[str]:
    """A job without a family is one by itself only where a changeover names it.

    Elsewhere that would keep it out of other jobs' loads.
    """
    named = {name for own in _sharing(outline, stage) for name in _names_in(setups.get(own, []))}
    return [
        outline.rules.get((job, stage), {}).get("family")
        or outline.rules[job].get("family", job.name if job.name in named else _NO_FAMILY)
        for job in outline.all(Job)
    ]


def _table(outline: Outline, stage: Stage, setups: list[Setup], numbers: dict[str, int]) -> Floats:
    """[machine][from][to], where the last `from` stands for the machine's first job."""
    machines = {machine: at for at, machine in enumerate(outline.machines[stage])}
    check_size(1, [1], len(machines) * len(numbers) ** 2)
    table = np.zeros((len(machines), len(numbers) + 1, len(numbers)))
    for where, before, after, time in setups:
        rows = machines[where] if isinstance(where, Machine) else slice(None)
        table[rows, -1 if before is None else numbers[before], numbers[after]] = time
    return table


def family_fields(outline: Outline) -> Fields:
    """All stages number the families alike, as those that share a machine must."""
    stages, setups = outline.all(Stage), _setups_by_stage(outline)
    families = [_families(outline, stage, setups) for stage in stages]
    used = list(dict.fromkeys(name for own in families for name in own))
    in_setups = [name for own in setups.values() for name in _names_in(own)]
    names = list(dict.fromkeys([*used, *in_setups]))
    if names == [_NO_FAMILY]:
        return {}
    for stage, own in setups.items():
        sharing = _sharing(outline, stage)
        there = {name for other, row in zip(stages, families) if other in sharing for name in row}
        for spare in [name for name in _names_in(own) if name not in there][:1]:
            warnings.warn(
                f"a setup names {shown(spare)}, which is no job's family in stage "
                f"{shown(stage.name)}, so it never applies; {suggestion(spare, sorted(there))}",
                stacklevel=4,
            )
    fields: Fields = {"family": families[0], "family_names": names}
    if any(own != families[0] for own in families):
        fields = {"family": families, "family_names": [names] * len(stages)}
    numbers = {name: at for at, name in enumerate(names)}
    tables = {stage: _table(outline, stage, own, numbers) for stage, own in setups.items()}
    for key, rows in (("setup", slice(-1)), ("initial_setup", -1)):
        if any(table[:, rows].any() for table in tables.values()):
            fields[key] = [tables[own][:, rows] if own in tables else None for own in stages]
    return fields
