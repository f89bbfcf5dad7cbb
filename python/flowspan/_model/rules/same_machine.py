"""One machine that works in several stages."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from flowspan._model.arrays import entries
from flowspan._model.errors import InputError, shown
from flowspan._model.names import Directories
from flowspan._model.rules.calendars import HasCalendars
from flowspan._model.rules.ovens import HasOvens
from flowspan._model.rules.rule import Rule
from flowspan._model.rules.setups import HasSetups
from flowspan._model.rules.tie_rows import flat, placed_rows
from flowspan._model.rules.work import HasWork
from flowspan._model.sizes import Fields

Place = tuple[int, int]
"""A stage and a machine."""


class HasSameMachines(HasWork, HasSetups, HasCalendars, HasOvens):
    @property
    def same_machine(self) -> tuple[tuple[Place, ...], ...]:
        groups: tuple[tuple[Place, ...], ...] = self._fields.get("same_machine", ())
        return groups

    @cached_property
    def _groups(self) -> dict[Place, tuple[Place, ...]]:
        return {place: group for group in self.same_machine for place in group}

    def _places_of(self, stage: int, machine: int) -> tuple[Place, ...]:
        """Everywhere that a machine works, in order."""
        return self._groups.get((stage, machine), ((stage, machine),))

    @cached_property
    def _real_machines(self) -> list[tuple[Place, ...]]:
        """Each machine once, in the order of first appearance."""
        places = [(stage, at) for stage, count in enumerate(self.machines) for at in range(count)]
        return [self._places_of(*place) for place in places if self._places_of(*place)[0] == place]


def _traits(shop: HasSameMachines, stage: int, machine: int) -> dict[str, Any]:
    capacity = shop.capacity[stage]
    return {
        "ready": shop.ready[stage][machine],
        "breaks": sorted(shop.breaks[stage][machine].tolist()),
        "shifts": sorted(shop.shifts[stage][machine].tolist()),
        "capacity": np.inf if capacity is None else capacity[machine],
    }


def _require_agreement(shop: HasSameMachines, group: tuple[Place, ...]) -> None:
    def named(place: Place) -> str:
        stage, machine = shop.stage_names[place[0]], shop.machine_names[place[0]][place[1]]
        return f"{shown(machine)} in stage {shown(stage)}"

    first, has_tables = _traits(shop, *group[0]), any(shop._has_tables(at) for at, _ in group)
    for place in group[1:]:
        both = f"same_machine: {named(group[0])} and {named(place)} are one machine"
        for key in (key for key, own in _traits(shop, *place).items() if own != first[key]):
            raise InputError(f"{both}, but differ in {key}; give both the same")
        ours, theirs = shop._families[group[0][0]], shop._families[place[0]]
        differ = any(one != other for one, other in zip(ours.names, theirs.names))
        if has_tables and (differ or ours.is_given != theirs.is_given):
            raise InputError(
                f"{both}, and a changeover goes from a family of the one stage to a family of the "
                "other; give both stages families, and number them alike"
            )


def _read(shop: HasSameMachines, given: Fields) -> Fields:
    names, groups = Directories(shop), dict[Place, set[Place]]()
    for place, members in placed_rows("same_machine", given["same_machine"]):
        group = set()
        for at, member in enumerate(entries(place, members, None, "[stage, machine]")):
            member = member.tolist() if isinstance(member, np.ndarray) else member
            found = names.machines_named(member) if isinstance(member, str) else []
            group.update(found or [names.machine(f"{place}[{at}]", member)])
        # Groups with a machine in common are one machine too.
        group = group.union(*(groups.get(member, ()) for member in group))
        groups |= dict.fromkeys(group, group)
    merged = sorted({tuple(sorted(group)) for group in groups.values() if len(group) > 1})
    for members in merged:
        _require_agreement(shop, members)
    return {"same_machine": tuple(merged)} if merged else {}


def _for_engine(shop: HasSameMachines) -> Fields:
    groups = enumerate(shop.same_machine)
    return {"same_machine": flat([(at, *place) for at, group in groups for place in group])}


RULE = Rule(("same_machine",), _read, for_engine=_for_engine)
