"""Which machines of several stages are one, and what those then have in common."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.registers import Register
from flowspan._formats.tables.table import and_more
from flowspan._model.errors import shown
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_ENTRIES


def find_shared_machines(draft: Draft) -> None:
    """Once all machines are known."""
    groups: dict[object, list[Spot]] = {}
    apart: dict[str, list[Spot]] = {}
    for stage, machines in enumerate(draft.machines if draft.joins is None else ()):
        original = draft.original_of(stage)
        for machine, name in enumerate(machines.names):
            key: object = draft.machine_labels.get((original, machine), (original, machine))
            if not draft.machine_labels and draft.is_one_machine(name):
                key = folded(name)
            elif not draft.machine_labels and stage == original:
                apart.setdefault(folded(name), []).append((stage, machine))
            groups.setdefault(key, []).append((stage, machine))
    draft.same_machine = [group for group in groups.values() if len(group) > 1]
    by_name = [group for key, group in groups.items() if isinstance(key, str) and group[1:]]
    for group in [] if draft.machine_labels else by_name[:1]:
        if len({draft.original_of(stage) for stage, _ in group}) > 1:
            draft.notes.append(
                f"{_described(draft, group, len(by_name))}, and is one machine; if not, say so "
                "(--separate-machines)"
            )
    twice = [spots for spots in apart.values() if len(spots) > 1]
    for spots in twice[: draft.same_machines is None]:
        draft.doubt(
            f"{draft.first_places[spots[1]]}: {_described(draft, spots, len(twice))}, and counts "
            "as two that can work at once; say which is meant (--same-machines or "
            "--separate-machines), or name them apart"
        )


def _described(draft: Draft, spots: list[Spot], count: int) -> str:
    one, other = (shown(draft.stages.names[stage]) for stage, _ in spots[:2])
    name = draft.machines[spots[1][0]].names[spots[1][1]]
    return f"the machine {shown(name)}{and_more(count)} is in stages {one} and {other}"


def spread_machine_facts(draft: Draft) -> None:
    """What is said of a machine in one stage holds in all."""
    for group in draft.same_machine:
        name = shown(draft.machines[group[0][0]].names[group[0][1]])
        for facts, what in ((draft.ready, "ready time"), (draft.capacity, "capacity")):
            for value, place in [facts[spot] for spot in group if spot in facts]:
                for spot in group:
                    facts.note(spot, value, place, f"the {what} of {name}")
        lists = [draft.breaks.get(spot, []) for spot in group]
        if any(own != lists[0] for own in lists):
            breaks = sorted({(begin, end) for own in lists for begin, end in own})
            draft.breaks |= {spot: list(map(list, breaks)) for spot in group}
        for shifts in [draft.shifts[spot] for spot in group if draft.shifts.get(spot)][:1]:
            draft.shifts |= {spot: shifts for spot in group if not draft.shifts.get(spot)}


def spread_stage_facts(draft: Draft) -> None:
    """A stage's rules hold in its copies, and stages that share a machine share their families."""
    for copy, original in draft.originals.items():
        for facts in (draft.crews, *draft.of_stage.values()):
            if original in facts:
                facts.setdefault(copy, facts[original])
        if original in draft.crews:
            draft.doubt(
                f"{draft.crews[original][1]}: stage {shown(draft.stages.names[copy])} gets as many "
                "crews again; to have one limit for both, state a resource and its needs"
            )
    for stages in draft.linked_stages():
        if draft.stage_families and stages & draft.setups.keys():
            _number_alike(draft, sorted(stages))


def _number_alike(draft: Draft, stages: list[int]) -> None:
    """A changeover may go from a family of the one stage to a family of the other."""
    common = Register("family", MAX_ENTRIES)
    own: dict[int, Families] = {stage: draft.stage_families[stage] for stage in stages}
    numbers = {}
    for stage, families in own.items():
        if families:
            families.numbers(draft.jobs)
        numbers[stage] = np.array([common.add("", name) for name in families.register.names], int)
    side = len(common.names)
    for stage, families in own.items():
        families.register = common
        for key, table in draft.setups.get(stage, {}).items():
            at, depth = numbers[stage][: table.shape[-1]], 1 + (key == "setup")
            wider = np.zeros((*table.shape[:-depth], *[side] * depth))
            cells: tuple[Any, ...] = (..., *np.ix_(*[at] * depth))
            wider[cells] = table
            draft.setups[stage][key] = wider
