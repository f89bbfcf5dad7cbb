"""Random instances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from flowspan._model.arguments import flag, one_of, real_number, whole_number
from flowspan._model.arrays import Floats, entries
from flowspan._model.draw import Draw
from flowspan._model.errors import InputError
from flowspan._model.generate_ties import Ties, tied_shop
from flowspan._model.instance import Instance
from flowspan._model.sizes import MAX_ENTRIES, MAX_JOBS, MAX_MACHINES, check_size

KINDS = ("paper", "unrelated", "correlated", "identical")


def generate(
    jobs: int = 30,
    machines: Sequence[int] = (4, 4),
    *,
    seed: int | None = 0,
    kind: str = "paper",
    barred: float = 0.0,
    families: int | None = None,
    setups: bool = False,
    crews: int | None = None,
    due_dates: bool = False,
    breaks: bool = False,
    transfers: bool = False,
    max_waits: bool = False,
    blocking: bool = False,
    ovens: bool = False,
    shifts: bool = False,
    unattended: bool = False,
    unbroken: bool = False,
    operators: int | None = None,
    moulds: int | None = None,
    shared_machine: bool = False,
    assemblies: bool = False,
    lots: int | None = None,
    forbidden: bool = False,
    deadlines: bool = False,
    pins: bool = False,
) -> Instance:
    """A random instance; by default, one from the paper's generator.

    `machines` counts the machines of each stage, and `barred` is the chance that one is closed to
    a job. `families`, `crews` and `forbidden` imply `setups`, and `unattended` and `unbroken` imply
    `shifts`. `operators` and `moulds` count those resources, and `lots` the lots of each order.
    Whatever its ties, the shop has a valid schedule. docs/python.md gives the distributions.
    """
    jobs = whole_number("jobs", jobs, 1, MAX_JOBS)
    stages = enumerate(entries("machines", machines, None, "stage"))
    counts = [whole_number(f"machines[{s}]", count, 1, MAX_MACHINES) for s, count in stages]
    ties = Ties(
        _count("operators", operators),
        _count("moulds", moulds),
        flag("shared_machine", shared_machine),
        flag("assemblies", assemblies),
        _count("lots", lots),
        flag("forbidden", forbidden),
        flag("deadlines", deadlines),
        flag("pins", pins),
    )
    setups = setups or families is not None or crews is not None or ties.forbidden
    side = jobs if families is None else whole_number("families", families, 1, MAX_JOBS)
    check_size(jobs, counts, len(counts) * side * (side + 1) * bool(setups))
    draw = _Draw(None if seed is None else whole_number("seed", seed, 0, 2**64 - 1))
    one_of("kind", kind, KINDS)
    times = [draw.times(kind, jobs, count) for count in counts]
    if real_number("barred", barred, 0, 1) > 0:
        for table in times:
            is_barred = draw.unit(table.shape) < barred
            is_barred[np.arange(jobs), draw.whole(0, table.shape[1] - 1, jobs).astype(int)] = False
            table[is_barred] = np.inf
    fastest = [table.min(axis=1) for table in times]
    load = max(time.sum() / count for time, count in zip(fastest, counts))
    pace = 10 if kind == "paper" else 50
    release = draw.whole(0, 10 if kind == "paper" else int(load / 2), jobs)
    release[: jobs // 2] = 0
    fields: dict[str, Any] = {"release": release, "ready": draw.ready(counts, pace)}
    if setups:
        tables = [draw.whole(pace // 10, pace * 4 // 5, (side + 1, side)) for _ in counts]
        fields["setup"] = [table[1:] * (1 - np.eye(side)) for table in tables]
        fields["initial_setup"] = [table[0] for table in tables]
        fields["family"] = None if families is None else draw.whole(0, side - 1, jobs)
        fields["crews"] = None if crews is None else [crews] * len(counts)
    if due_dates:
        fields["due"] = release + sum(fastest) + draw.whole(0, int(load * 3 / 4), jobs)
        fields["weight"] = draw.whole(1, 5, jobs)
    if breaks:
        fields["breaks"] = draw.breaks(counts, pace, 3 * load + 20 * pace)
    # A seed keeps its shop only while further rules draw after the earlier ones.
    fields |= draw.steps(
        len(counts), pace, flag("transfers", transfers), flag("max_waits", max_waits)
    )
    is_last = [stage == len(counts) - 1 for stage in range(len(counts))]
    if flag("blocking", blocking):
        fields["blocking"] = [not last for last in is_last]
    if flag("ovens", ovens):
        fields["capacity"] = [*[None] * (len(counts) - 1), draw.whole(6, 10, counts[-1])]
        fields["size"] = draw.whole(1, 4, jobs)
        if setups and families is None:
            # With setups between single jobs, no two could share a load.
            fields["setup"][-1] = fields["initial_setup"][-1] = None
    if flag("unattended", unattended):
        fields["unattended"] = is_last
    if flag("unbroken", unbroken):
        fields["unbroken"] = [True] * len(counts)
    if flag("shifts", shifts) or unattended or unbroken:
        fields["shifts"] = _shifts(times, pace)
    return tied_shop(times, fields, ties, draw)


def _count(name: str, value: int | None) -> int | None:
    return None if value is None else whole_number(name, value, 1, MAX_JOBS)


def _shifts(times: list[Floats], pace: int) -> list[list[Any]]:
    """Two thirds of each day. Any job can pass through in one shift, so every rule can be kept."""
    route = sum(table[np.isfinite(table)].max() + pace for table in times)
    third = max(8 * pace, int(route))
    return [[[[0, 2 * third, 3 * third]]] * table.shape[1] for table in times]


class _Draw(Draw):
    """The parts of a shop."""

    def times(self, kind: str, jobs: int, machines: int) -> Floats:
        if kind == "correlated":
            size, speed = self.whole(10, 60, (jobs, 1)), 0.5 + self.unit(machines)
            return np.rint(size * speed * (0.85 + 0.3 * self.unit((jobs, machines))))
        if kind == "identical":
            return np.repeat(self.whole(1, 99, (jobs, 1)), machines, axis=1)
        return self.whole(*((5, 10) if kind == "paper" else (1, 99)), (jobs, machines))

    def ready(self, counts: list[int], pace: int) -> list[Floats]:
        stages = [self.whole(0, pace, count) for count in counts]
        stages[0][0] = 0
        for before, stage in zip(stages, stages[1:]):  # noqa: RUF007
            stage[: len(before)] += before[: len(stage)]
        return stages

    def steps(self, stages: int, pace: int, transfers: bool, max_waits: bool) -> dict[str, Any]:
        fields, least = {}, np.zeros(stages - 1)
        if transfers:
            least = self.whole(pace // 10, pace // 2, stages - 1)
            fields["transfer"] = [*least.tolist(), None]
        if max_waits:
            most = least + self.whole(pace, 3 * pace, stages - 1)
            fields["max_wait"] = [*most.tolist(), None]
        return fields

    def breaks(self, counts: list[int], pace: int, until: float) -> list[list[Floats]]:
        period = 10 * pace
        if 2 * (until / period + 1) * sum(counts) > MAX_ENTRIES:
            raise InputError("breaks would be too many at this size; use fewer jobs")
        starts = np.arange(0, until, period)[:, None] + [0, pace]
        return [[starts + first for first in self.whole(pace, period, n)] for n in counts]
