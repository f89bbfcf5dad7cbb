"""An instance as tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flowspan._formats import name_sheet
from flowspan._formats.export.cells import (
    due_cell,
    moment_cell,
    number_cell,
    period_cells,
    plan_start_cell,
)
from flowspan._formats.export.order_tables import (
    own_families,
    own_sizes,
    rounding_of,
    routing_rows,
)
from flowspan._formats.export.rule_tables import (
    family_columns,
    size_header,
    stage_rows,
    step_columns,
)
from flowspan._formats.export.shift_rows import shift_rows
from flowspan._formats.export.tie_tables import machine_labels, tie_columns, tie_sheets
from flowspan._formats.sheets.sheet import Rows
from flowspan._model.instance import Instance
from flowspan._model.rows import order_columns


def _job_columns(shop: Instance, are_orders: bool = False) -> dict[str, list[Any]]:
    """Of orders, the families and sizes are those that the routings do not give."""
    columns = order_columns(shop) if are_orders else {}
    if "family" in shop._fields or shop.family_names != shop.job_names:
        own = own_families(shop) if are_orders else family_columns(shop)
        columns |= {header: cells for header, cells in own.items() if any(cells)}
    for key, cell in (("release", moment_cell), ("due", due_cell)):
        if key in shop._fields:
            columns[key] = [cell(shop, time) for time in shop._fields[key].tolist()]
    if "weight" in shop._fields:
        columns["weight"] = list(map(number_cell, shop.weight.tolist()))
    if "size" in shop._fields:
        sizes = own_sizes(shop) if are_orders else list(map(number_cell, shop.size.tolist()))
        if set(sizes) != {None}:
            columns[size_header(shop)] = sizes
    return columns | step_columns(shop) | tie_columns(shop)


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
                    ready = [
                        moment_cell(shop, shop.ready[stage].item(machine)) if job == 0 else None
                    ]
                    rows.append([name, *where, number_cell(length), *own, *ready * has_ready])
    return rows


def _setup_rows(shop: Instance) -> Rows:
    """A column for each family. Those of other stages stay blank."""
    stages = [stage for stage in range(shop.stages) if shop._has_tables(stage)]
    names = {
        stage: shop._families[stage].names if shop._is_by_stage else shop.family_names
        for stage in stages
    }
    targets = list(dict.fromkeys(name for own in names.values() for name in own))
    rows: Rows = [["stage", "machine", "from", *targets]]
    for stage, own in names.items():
        for table, depth in ((shop.initial_setup[stage], 1), (shop.setup[stage], 2)):
            if table is None:
                continue
            machines = [None] if table.ndim == depth else shop.machine_names[stage]
            blocks = table.reshape(len(machines), -1, table.shape[-1]).tolist()
            for machine, block in zip(machines, blocks):
                for source, row in zip([None] if depth == 1 else own, block):
                    times = {
                        to: "never" if time == math.inf else number_cell(time)
                        for to, time in zip(own, row)
                    }
                    rows.append(
                        [shop.stage_names[stage], machine, source, *map(times.get, targets)]
                    )
    return rows


def _wide_rows(shop: Instance, jobs: Sequence[int], facts: dict[str, list[Any]]) -> Rows:
    stages = zip(shop.stage_names, shop.machine_names)
    rows: Rows = [
        ["job", *facts, *(f"{stage}/{name}" for stage, names in stages for name in names)]
    ]
    for job, times in zip(jobs, np.hstack(shop.times)[list(jobs)].tolist()):
        own = (column[job] for column in facts.values())
        rows.append([shop.job_names[job], *own, *map(number_cell, times)])
    return rows


def _job_sheets(shop: Instance, with_own_times: list[int]) -> dict[str, Rows]:
    facts = _job_columns(shop, are_orders=bool(shop._routings))
    if not shop._routings:
        return {"Jobs": _wide_rows(shop, range(shop.jobs), facts)}
    orders: Rows = [["job", *facts], *map(list, zip(shop.job_names, *facts.values()))]
    sheets = {"Orders": orders, "Routings": routing_rows(shop)}
    if with_own_times:
        sheets["Own times"] = _wide_rows(shop, with_own_times, {})
    return sheets


def workbook_sheets(shop: Instance) -> dict[str, Rows]:
    machines = [
        (stage, machine, shop.stage_names[stage], name)
        for stage, names in enumerate(shop.machine_names)
        for machine, name in enumerate(names)
    ]
    rounds_down, with_own_times = rounding_of(shop)
    sheets = _job_sheets(shop, with_own_times)
    sheets["Machines"] = [["stage", "machine", "ready"]]
    breaks: Rows = []
    for stage, machine, *where in machines:
        ready = shop.ready[stage].item(machine)
        sheets["Machines"].append([*where, moment_cell(shop, ready) if ready else None])
        breaks += [
            [*where, *period_cells(shop, *span)] for span in shop.breaks[stage][machine].tolist()
        ]
    if shop._has_ovens:
        is_plain = "size" in shop._fields and not shop._routings
        sheets["Machines"][0].append("capacity" if is_plain else "oven capacity")
        for row, (stage, machine, *_) in zip(sheets["Machines"][1:], machines):
            capacity = shop.capacity[stage]
            row.append(None if capacity is None else number_cell(capacity.item(machine)))
    if shop.same_machine:
        for row, label in zip(sheets["Machines"], ["same machine", *machine_labels(shop)]):
            row.append(label)
    sheets |= tie_sheets(shop)
    for name, rows in (("Stages", stage_rows(shop)), ("Shifts", shift_rows(shop))):
        if rows:
            sheets[name] = rows
    if any(table is not None for table in (*shop.setup, *shop.initial_setup)):
        sheets["Setups"] = _setup_rows(shop)
    if any(shop.crews):
        sheets["Crews"] = [["stage", "crews"], *map(list, zip(shop.stage_names, shop.crews))]
    if breaks:
        sheets["Breaks"] = [["stage", "machine", "from", "to"], *breaks]
    if names := name_sheet.name_rows(shop):
        sheets[name_sheet.TITLE] = names
    clock: Rows = [["plan start", plan_start_cell(shop)], ["time unit", shop.time_unit]]
    sheets["Settings"] = [["setting", "value"], *clock]
    sheets["Settings"] += [["rounding", "down"]] * rounds_down
    return sheets
