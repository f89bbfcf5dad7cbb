"""The order of the stages, and whether they make one line."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from flowspan._formats.shop.draft import Draft
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded


def stage_order(draft: Draft, stated: Sequence[str] | None) -> list[int]:
    if stated is not None:
        return _stated_order(draft, stated)
    if draft.line:
        return draft.line + [at for at in range(len(draft.machines)) if at not in draft.line]
    order = _evident_order(draft)
    _doubt_numbers(draft, order)
    return order


def _stated_order(draft: Draft, stated: Sequence[str]) -> list[int]:
    order = [draft.stages.find("stages", str(name)) for name in stated]
    if sorted(order) != list(range(len(draft.stages.names))):
        names = ", ".join(map(shown, draft.stages.names))
        raise InputError(f"stages must list each of {names} once")
    return order


def _evident_order(draft: Draft) -> list[int]:
    """The one order that fits every job's rows, or else the order of the table of machines."""
    names, listed = draft.stages.names, draft.listed_stages
    routes = {tuple(route): job for job, route in draft.routes.items()}
    before = {pair: job for route, job in routes.items() for pair in itertools.pairwise(route)}
    remedy = "state the order (--stages 'FIRST,SECOND,...')"
    who = "routings" if draft.orders.routings else "jobs"
    order: list[int] = []
    while len(order) < len(names):
        waiting = [stage for stage in range(len(names)) if stage not in order]
        free = [s for s in waiting if not any((other, s) in before for other in waiting)]
        is_settled_by_list = len(free) != 1 and len(listed) == len(names)
        if is_settled_by_list and not (
            free and any(listed.index(a) > listed.index(b) for a, b in before)
        ):
            return listed
        if not free:
            stuck = ", ".join(shown(names[stage]) for stage in waiting[:6])
            raise InputError(f"the {who} list the stages {stuck} in different orders; {remedy}")
        if len(free) > 1:
            one, other = (shown(names[stage]) for stage in free[:2])
            raise InputError(f"no job shows whether stage {one} comes before {other}; {remedy}")
        order += free
    if len(listed) == len(names) and listed != order:
        raise InputError(
            f"the {who} and the table of machines order the stages differently; {remedy}"
        )
    return order


def _doubt_numbers(draft: Draft, order: list[int]) -> None:
    """Steps such as 10 and 20, or Op10 and Op20, are mostly meant to run by number."""
    names = [draft.stages.names[stage] for stage in order]
    leading = [re.match(r"()([0-9]{1,9})(?![0-9])", name) for name in names]
    trailing = [re.fullmatch(r"(\D*)([0-9]{1,9})\D*", name) for name in names]
    for matches in (leading, trailing):
        found = [(folded(match[1]), int(match[2])) for match in matches if match]
        if len(found) == len(names) and len({stem for stem, _ in found}) == 1:
            for at in (at for at in range(len(names) - 1) if found[at] > found[at + 1]):
                draft.doubt(
                    f"{draft.first_places[order[at], 0]}: stage {shown(names[at])} runs before "
                    f"{shown(names[at + 1])}, as it is listed first; sort them, or state the order "
                    "(--stages 'FIRST,SECOND,...')"
                )
                return
