"""An instance as tables."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowspan._formats.sheets.sheet import Rows
from flowspan._model.clock import is_exact_as_date, moment
from flowspan._model.exact import plain
from flowspan._model.instance import Instance


def _number(value: float) -> float | None:
    return None if value == math.inf else plain(value)


def _moment(shop: Instance, time: float) -> Any:
    """A date where that loses nothing."""
    return moment(shop, time) if time < 1e8 and is_exact_as_date(shop, time) else _number(time)


def _job_columns(shop: Instance) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    if "family" in shop._fields or shop.family_names != shop.job_names:
        columns["family"] = [shop.family_names[family] for family in shop.family.tolist()]
    for key in ("release", "due"):
        if key in shop._fields:
            columns[key] = [_moment(shop, time) for time in shop._fields[key].tolist()]
    if "weight" in shop._fields:
        columns["weight"] = list(map(_number, shop.weight.tolist()))
    return columns


def long_rows(shop: Instance) -> Rows:
    """The first job has a row for every machine, barred or not, which fixes their order."""
    facts, has_ready = _job_columns(shop), "ready" in shop._fields
    time = f"time ({shop.time_unit})" if shop.time_unit else "time"
    rows: Rows = [["job", "stage", "machine", time, *facts, *["ready"] * has_ready]]
    for job, name in enumerate(shop.job_names):
        own = [column[job] for column in facts.values()]
        for stage, table in enumerate(shop.times):
            for machine, length in enumerate(table[job].tolist()):
                if length < math.inf or job == 0:
                    where = [shop.stage_names[stage], shop.machine_names[stage][machine]]
                    ready = [_moment(shop, shop.ready[stage].item(machine)) if job == 0 else None]
                    rows.append([name, *where, _number(length), *own, *ready * has_ready])
    return rows


def _setup_rows(shop: Instance) -> Rows:
    rows: Rows = [["stage", "machine", "from", *shop.family_names]]
    for stage, name in enumerate(shop.stage_names):
        for table, sources in (
            (shop.initial_setup[stage], [None]),
            (shop.setup[stage], shop.family_names),
        ):
            if table is not None:
                is_shared = table.ndim == 1 + (sources != [None])
                machines = [None] if is_shared else shop.machine_names[stage]
                for machine, own in zip(
                    machines, table.reshape(len(machines), len(sources), -1).tolist()
                ):
                    rows += [
                        [name, machine, source, *map(_number, row)]
                        for source, row in zip(sources, own)
                    ]
    return rows


def workbook_sheets(shop: Instance) -> dict[str, Rows]:
    facts, machines = _job_columns(shop), []
    for stage, names in enumerate(shop.machine_names):
        machines += [
            (stage, machine, shop.stage_names[stage], name) for machine, name in enumerate(names)
        ]
    times = np.hstack(shop.times).tolist()
    jobs: Rows = [["job", *facts, *(f"{stage}/{name}" for *_, stage, name in machines)]]
    for job, name in enumerate(shop.job_names):
        jobs.append([name, *(column[job] for column in facts.values()), *map(_number, times[job])])
    sheets = {"Jobs": jobs, "Machines": [["stage", "machine", "ready"]]}
    breaks: Rows = []
    for stage, machine, *where in machines:
        ready = shop.ready[stage].item(machine)
        sheets["Machines"].append([*where, _moment(shop, ready) if ready else None])
        breaks += [
            [*where, *(_moment(shop, t) for t in span)]
            for span in shop.breaks[stage][machine].tolist()
        ]
    if any(table is not None for table in (*shop.setup, *shop.initial_setup)):
        sheets["Setups"] = _setup_rows(shop)
    if any(shop.crews):
        sheets["Crews"] = [["stage", "crews"], *map(list, zip(shop.stage_names, shop.crews))]
    if breaks:
        sheets["Breaks"] = [["stage", "machine", "from", "to"], *breaks]
    clock: Rows = [["plan start", shop.plan_start], ["time unit", shop.time_unit]]
    sheets["Settings"] = [["setting", "value"], *clock]
    return sheets
