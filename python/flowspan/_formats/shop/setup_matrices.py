"""Fills the setup matrices from pairs, of which some stand for any family or hold no time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.registers import Facts
from flowspan._formats.tables.table import Table, and_more
from flowspan._model.arrays import Floats
from flowspan._model.errors import shown
from flowspan._model.sizes import check_size

ANY = -1
"""In place of a family's number."""

Pairs = dict[tuple[int | None, int], tuple[float, str]]
"""Time and place, by the earlier family (`None` for no job) and the later."""


class Mark(NamedTuple):
    """A cell such as "x"."""

    row: int
    column: int
    text: str
    source: str
    target: str


def judge_marks(draft: Draft, table: Table, marks: list[Mark]) -> None:
    """It may mean that no changeover is needed, or that none is allowed."""
    for row, column, text, source, target in marks[:1]:
        draft.doubt(
            f"{table.place(row, column)}{and_more(len(marks))}: the setup from {shown(source)} to "
            f"{shown(target)} is {shown(text)}, and takes no time; if that is meant, give 0; to "
            "forbid it, give 'never'"
        )


def fill_tables(draft: Draft, facts: Facts, rows: dict[str, int | None], names: list[str]) -> None:
    """A machine's rows override its stage's, and a named pair overrides `ANY`."""
    side, scopes = len(names), dict[tuple[int, int | None], Facts]()
    shapes: dict[tuple[int, str], tuple[int, ...]] = {}
    for (stage, machine, source, to), (time, place) in facts.items():
        origin, own = rows[source], () if machine is None else (len(draft.machines[stage].names),)
        pairs = scopes.setdefault((stage, machine), Facts())
        pairs.note((origin, to), time, place, f"a setup from {source!r}")
        for key, depth in (("initial_setup", 1), ("setup", 2)):
            if origin == ANY or (origin is None) == (depth == 1):
                shapes[stage, key] = max(
                    shapes.get((stage, key), ()), (*own, *[side] * depth), key=len
                )
    counts = [len(stage.names) for stage in draft.machines]
    filled = sum(table.size for tables in draft.setups.values() for table in tables.values())
    wanted = sum(int(np.prod(shape)) for shape in shapes.values())
    check_size(len(draft.jobs.names), counts, filled + wanted)
    for (stage, key), sides in shapes.items():
        draft.setups.setdefault(stage, {})[key] = np.zeros(sides)
    for (stage, machine), pairs in sorted(
        scopes.items(), key=lambda scope: scope[0][1] is not None
    ):
        for key, table in draft.setups[stage].items():
            is_shared = table.ndim == 1 + (key == "setup")
            if machine is not None and is_shared:
                continue
            part = table if machine is None else table[machine]
            if key == "setup":
                _fill_changeovers(draft, part, pairs, names)
            else:
                _fill_first(part, pairs)


def _fill_first(table: Floats, pairs: Pairs) -> None:
    """By family, in the last axis."""
    for origin in (ANY, None):
        if (origin, ANY) in pairs:
            table[...] = pairs[origin, ANY][0]
        for (source, to), (time, _) in pairs.items():
            if source == origin and to != ANY:
                table[..., to] = time


def _fill_changeovers(draft: Draft, table: Floats, pairs: Pairs, names: list[str]) -> None:
    """By earlier and later family, in the last two axes."""
    everyone = np.arange(len(names))
    within = table[..., everyone, everyone]
    leaving = {a: own for (a, b), own in pairs.items() if b == ANY and a is not None and a != ANY}
    entering = {b: own for (a, b), own in pairs.items() if a == ANY and b != ANY}
    if (ANY, ANY) in pairs:
        table[...] = pairs[ANY, ANY][0]
    lines = [(time, False, at) for at, (time, _) in leaving.items()]
    for time, is_column, at in sorted(lines + [(own[0], True, at) for at, own in entering.items()]):
        (table.swapaxes(-1, -2) if is_column else table)[..., at, :] = time
    table[..., everyone, everyone] = within
    for (origin, target), (time, _) in pairs.items():
        if origin is not None and ANY not in (origin, target):
            table[..., origin, target] = time
    clashes = (
        (a, b)
        for a in leaving
        for b in entering
        if a != b and (a, b) not in pairs and leaving[a][0] != entering[b][0]
    )
    if clash := next(clashes, None):
        draft.doubt(
            f"{leaving[clash[0]][1]} and {entering[clash[1]][1]} both give the setup from "
            f"{shown(names[clash[0]])} to {shown(names[clash[1]])}, and the longer counts; "
            "give that pair a row of its own"
        )
