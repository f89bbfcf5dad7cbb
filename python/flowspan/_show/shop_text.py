"""An instance in a few lines, or in full."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowspan._model.clock import date_text
from flowspan._model.exact import as_text
from flowspan._model.instance import Instance

MOST_IN_BRIEF, MOST_STAGES_IN_BRIEF = 6, 8


def listing(names: Sequence[str], most: int | None) -> str:
    if most is None or len(names) <= most:
        return ", ".join(names)
    return ", ".join([*names[: most - 2], "...", names[-1]])


def shop_rows(shop: Instance, in_full: bool) -> list[list[str]]:
    """Labels and values."""
    most = None if in_full else MOST_IN_BRIEF
    rows = [["jobs", f"{shop.jobs:,}: {listing(shop.job_names, most)}"]]
    if products := list(dict.fromkeys(row.product for row in shop._routings)):
        rows.append(["products", f"{len(products):,}: {listing(products, most)}"])
    stages = list(zip(shop.stage_names, shop.machine_names))
    if in_full or len(stages) <= MOST_STAGES_IN_BRIEF:
        for at, (name, machines) in enumerate(stages):
            count = f"{len(machines)} machine{'s' * (len(machines) > 1)}"
            more = f"; {_times(shop, at)}" if in_full else ""
            rows.append([f"stage {at + 1}", f"{name}, on {count}: {listing(machines, most)}{more}"])
    else:
        counted = [f"{name} ({len(machines)})" for name, machines in stages]
        rows.append(["stages (machines)", f"{len(stages)}: {listing(counted, 30)}"])
    start = f", from {date_text(shop.plan_start)}" if shop.plan_start else ""
    rows.append(["unit", (shop.time_unit or "none stated") + start])
    rules = _rules(shop) | _ties(shop)
    if in_full:
        return rows + ([[name, where] for name, where in rules.items()] or [["rules", "none"]])
    return [*rows, ["rules", ", ".join(rules) or "none"]]


def _times(shop: Instance, stage: int) -> str:
    table = shop.times[stage]
    is_open = np.isfinite(table)
    if not is_open.any():
        return "no job visits it"
    visits = int(is_open.any(axis=1).sum())
    least, most = (as_text(end(table[is_open])) for end in (np.min, np.max))
    return f"{visits:,} of the jobs, with times from {least} to {most}"


def _rules(shop: Instance) -> dict[str, str]:
    """Each rule that the shop has, and the jobs or stages that have it."""
    stages = range(shop.stages)
    of_jobs = {
        "releases": shop.release > 0,
        "due dates": np.isfinite([] if shop.due is None else shop.due),
        "weights": shop.weight != 1,
        "sizes": (shop.size != 1) & shop._has_ovens,
    }
    of_stages: dict[str, Sequence[object]] = {
        "barred machines": [(np.isinf(t).any(1) & np.isfinite(t).any(1)).any() for t in shop.times],
        "skipped stages": [np.isinf(table).all(axis=1).any() for table in shop.times],
        "ready times": [ready.any() for ready in shop.ready],
        "families": [own.is_given for own in shop._families],
        "setups": list(map(shop._has_tables, stages)),
        "crews": shop.crews,
        "breaks": [any(map(len, own)) for own in shop.breaks],
        "shifts": [any(map(len, own)) for own in shop.shifts],
        "ovens": [shop._is_oven(stage).any() for stage in stages],
        "transfers": [shop._by_job("transfer", stage).any() for stage in stages],
        "longest waits": [np.isfinite(shop._by_job("max_wait", stage)).any() for stage in stages],
        "blocking": shop.blocking,
        "unattended": shop.unattended,
        "unbroken": shop.unbroken,
    }
    rules = {name: f"for {has.sum():,} of the jobs" for name, has in of_jobs.items() if has.any()}
    for name, flags in of_stages.items():
        if names := [stage for stage, flag in zip(shop.stage_names, flags) if flag]:
            rules[name] = f"in {', '.join(names)}"
    return rules


def _ties(shop: Instance) -> dict[str, str]:
    """Each tie that the shop has, and whom it binds."""
    shared = [
        " = ".join(dict.fromkeys(shop.machine_names[stage][machine] for stage, machine in group))
        + f" in {' and '.join(dict.fromkeys(shop.stage_names[stage] for stage, _ in group))}"
        for group in shop.same_machine
    ]
    lots = [name for name in shop.lot_of if name is not None]
    orders, waiting = len(set(lots)), len(shop._predecessors)
    deadlines = 0 if shop.deadline is None else int(np.isfinite(shop.deadline).sum())
    pins, starts = len(shop._pins), sum("start" in pin for pin in shop._pins.values())
    ties = {
        "resources": ", ".join(f"{name} ({as_text(n)})" for name, n in shop.resources.items()),
        "shared machines": "; ".join(shared),
        "jobs after others": f"for {waiting:,} of the jobs" * bool(waiting),
        "lots": f"{len(lots):,}, of {orders:,} order{'s' * (orders > 1)}" * bool(lots),
        "hard deadlines": f"for {deadlines:,} of the jobs" * bool(deadlines),
        "forbidden changeovers": "in the setups" * shop._forbids_changeovers,
        "pins": f"for {pins:,} of the operations, {starts:,} with a start" * bool(pins),
    }
    return {name: whom for name, whom in ties.items() if whom}
