"""What the table of machines says of their efficiency, and of stages without a limit."""

from __future__ import annotations

import numpy as np

from flowspan._formats.order_times import rounded_down
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.notation import normal
from flowspan._formats.tables.table import Table
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_ENTRIES, MAX_MACHINES

_MOST_AS_FACTOR, _LEAST_AS_PERCENT = 5, 10


def note_efficiencies(draft: Draft, cells: Cells, table: Table, spots: list[list[Spot]]) -> None:
    """As 85%, 85 or 0.85. A spreadsheet holds 85% as 0.85, whatever the header says."""
    column, shares, bare = table.roles["efficiency"], {}, dict[int, float]()
    for at, (index, row) in enumerate(table.rows()):
        text = normal(row[column])
        cell = text.rstrip("% ") if text.endswith("%") else row[column]
        share = cells.value(table, index, [cell] * len(row), column, "number")
        if share == 0:
            raise InputError(f"{table.place(index, column)} is {shown(text)}; give more than 0")
        if share is not None:
            shares[at] = share / 100 if text.endswith("%") else share
            bare |= {} if text.endswith("%") else {at: share}
    if bare and max(bare.values()) > _MOST_AS_FACTOR:
        if bare[least := min(bare, key=bare.__getitem__)] < _LEAST_AS_PERCENT:
            raise InputError(
                f"{table.place(table.rows()[least][0], column)} may be a factor or a percentage; "
                "write each as in 85%"
            )
        shares |= {at: share / 100 for at, share in bare.items()}
    for at, share in shares.items():
        for stage, machine in spots[at]:
            what = f"the efficiency of {shown(draft.machines[stage].names[machine])}"
            place = table.sheet.place(table.rows()[at][0])
            draft.efficiency.note((stage, machine), share, place, what)


def apply_efficiencies(draft: Draft) -> None:
    """To the routings too, which a saved plan keeps for the orders that join it."""
    shares = {
        (copy, machine): share
        for (stage, machine), (share, _) in draft.efficiency.items()
        for copy in draft.with_copies(stage)
        if share != 1
    }
    for (stage, machine), share in shares.items() if draft.times else ():
        times = draft.times[stage]
        times[:, machine] = rounded_down(times[:, machine] / share)
    book = draft.orders
    named = {row[:3] for row in book.routings}
    routings = []
    for row in book.routings:
        if row.machine is None:
            slowed = [k for s, k in shares if s == row.stage and (*row[:2], k) not in named]
            routings += [row] * (len(slowed) < len(draft.machines[row.stage].names))
        for machine in slowed if row.machine is None else [row.machine]:
            share = shares.get((row.stage, machine), 1)
            rate = row.pieces_an_hour and row.pieces_an_hour * share
            routings.append(row.scaled(1 / share)._replace(machine=machine, pieces_an_hour=rate))
    book.routings = routings


def widen_unlimited_stages(draft: Draft) -> None:
    """Each gets a machine for every job that visits it, so that none has to queue."""
    for stage, name in enumerate(draft.stages.names):
        if folded(draft.stages.names[draft.original_of(stage)]) not in draft.unlimited:
            continue
        visits = draft.with_copies(draft.original_of(stage))
        visitors = int(np.any([draft.times[own][:, 0] < np.inf for own in visits], axis=0).sum())
        count = min(max(visitors, 1), MAX_MACHINES, MAX_ENTRIES // 10 // len(draft.jobs.names))
        place = draft.first_places[stage, 0]
        if count < visitors:
            draft.doubt(
                f"{place}: stage {shown(name)} gets {count:,} machines for its {visitors:,} jobs, "
                "so they may queue there; give it that count to confirm"
            )
        stem = draft.stages.names[draft.original_of(stage)]
        added = [draft.add_machine(place, name, f"{stem} {k + 1}") for k in range(1, count)]
        draft.times[stage] = np.repeat(draft.times[stage][:, :1], count, axis=1)
        for facts in (draft.ready, draft.capacity):
            facts.update(dict.fromkeys(added, facts[stage, 0]) if (stage, 0) in facts else {})
        draft.ties.needs = [
            need._replace(machine=None) if need.stage == stage else need
            for need in draft.ties.needs
        ]
        draft.orders.routings = [
            row._replace(machine=None) if row.stage == stage else row
            for row in draft.orders.routings
        ]
        draft.same_machine = [g for g in draft.same_machine if (stage, 0) not in g]
