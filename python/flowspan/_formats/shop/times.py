"""Lays the times that a table gives out by stage, job and machine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowspan._formats.order_times import rounded_down
from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.statuses import finished_jobs
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._model.arrays import Floats, Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.sizes import check_size


class Given(NamedTuple):
    """Cells of one column that hold for the same machines."""

    spots: list[Spot]
    column: int
    positions: Ints
    """Among the rows."""
    times: Floats
    """Infinite where blank."""


def as_times(values: list[float | None]) -> Floats:
    times = np.array(values, float)
    return np.where(np.isnan(times), np.inf, times)


def fill_times(
    draft: Draft, table: Table, rows: Sequence[Row], job_of_row: list[int], given: list[Given]
) -> None:
    counts, jobs = [len(stage.names) for stage in draft.machines], len(draft.jobs.names)
    # The second count is for rows that repeat, each of which may stand for a whole stage.
    listed = sum(len(part.spots) * len(part.times) for part in given)
    check_size(jobs, counts, max(listed - jobs * sum(counts), 0))
    firsts, spots = (
        np.cumsum([0, *counts]),
        [(s, k) for s, n in enumerate(counts) for k in range(n)],
    )
    parts = [(firsts[stage] + k, part) for part in given for stage, k in part.spots]
    lengths = [len(part.times) for _, part in parts]
    spot = np.repeat([number for number, _ in parts], lengths)
    column = np.repeat([part.column for _, part in parts], lengths)
    position = np.concatenate([part.positions for _, part in parts])
    time = np.concatenate([part.times for _, part in parts])
    job = np.array(job_of_row)[position]

    def place(entry: int) -> str:
        return table.sheet.place(rows[position[entry]][0])

    def what(entry: int) -> str:
        stage, machine = spots[spot[entry]]
        is_long = table.kind == "long"
        name = draft.machines[stage].names[machine] if is_long else table.headers[column[entry]]
        return f"the time of job {shown(draft.jobs.names[job[entry]])} on {shown(name)}"

    order = np.lexsort([position, spot, job])
    is_repeat = (np.diff(job[order]) == 0) & (np.diff(spot[order]) == 0)
    earlier, later = order[:-1][is_repeat], order[1:][is_repeat]
    if (differs := time[earlier] != time[later]).any():
        facts, first = Facts(), position[later[differs]].argmin()
        for entry in (earlier[differs][first], later[differs][first]):
            facts.note(0, None if time[entry] == np.inf else time[entry], place(entry), what(entry))
    if (is_work := time[later] < np.inf).any():
        earlier, later = earlier[is_work], later[is_work]
        first = position[later].argmin()
        draft.doubt(
            f"{place(later[first])}{and_more(len(set(position[later])))} repeats "
            f"{what(later[first])} from {place(earlier[first])}, and counts once; "
            "if it is a second job, give it a name of its own"
        )
    whole = np.full((jobs, len(spots)), np.inf)
    whole[job, spot] = rounded_down(time) if draft.rounds_down else time
    # Until it is taken out, a finished job must be able to run somewhere.
    is_finished = np.isin(job, finished_jobs(draft))
    whole[job[is_finished], spot[is_finished]] = 0
    for idle in np.unique(job[np.isinf(whole).all(axis=1)[job]])[:1]:
        raise InputError(
            f"{table.sheet.place(rows[job_of_row.index(idle)][0])}: job "
            f"{shown(draft.jobs.names[idle])} has no time on any machine; give one, or remove it"
        )
    draft.times = np.split(whole, firsts[1:-1], axis=1)
    has_real = np.column_stack([((own > 0) & (own < np.inf)).any(axis=1) for own in draft.times])
    zeros = np.flatnonzero(time == 0)
    zeros = zeros[has_real[job[zeros], np.repeat(range(len(counts)), counts)[spot[zeros]]]]
    if zeros.size:
        entry = zeros[position[zeros].argmin()]
        draft.doubt(
            f"{table.place(rows[position[entry]][0], int(column[entry]))}{and_more(zeros.size)} "
            "is 0 beside real times, so that machine does the job in no time; "
            "if it cannot do the job, leave the cell blank"
        )
