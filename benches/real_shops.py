"""How soon real shops get a plan, and the optimum where it is known. For Linux."""

from __future__ import annotations

import resource
import time

import numpy as np

import flowspan as fs
import runs
from flowspan._model.instance import KEYS
from flowspan._model.objective import Objective

SETS = runs.PEERS.parent / "sets"


def tenfold(shop: fs.Instance) -> fs.Instance:
    """Ten times the orders, on ten times the machines and crews."""
    fields = {key: getattr(shop, key) for key in KEYS if key in shop._fields}
    fields["times"] = [np.tile(table, (10, 10)) for table in shop.times]
    for key in ("release", "due", "weight", "size", "family"):
        fields[key] = np.tile(fields[key], 10)
    fields["crews"] = [crews and 10 * crews for crews in shop.crews]
    fields["capacity"] = [row if row is None else np.tile(row, 10) for row in shop.capacity]
    fields["shifts"] = [stage * 10 for stage in shop.shifts]
    return fs.Instance(**fields)


def large_plant() -> fs.Instance:
    rules = {"families": 12, "setups": True, "due_dates": True, "shifts": True}
    ties = {"operators": 20, "moulds": 60, "shared_machine": True, "assemblies": True, "lots": 3}
    return fs.generate(3_000, (10, 10, 10), kind="correlated", seed=1, **rules, **ties)


def first_plan(name: str, shop: fs.Instance, goal: Objective, limit: float) -> None:
    started = time.perf_counter()
    result = fs.solve(shop, objective=goal, time_limit=limit, threads=2)
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert fs.check(result.schedule) == []
    cells = f"{1e3 * result.history[0].time:.1f} | {limit} | {seconds:.3f} | {megabytes:.0f}"
    print(f"| {name} | {cells} |", flush=True)


def reach_optima(name: str) -> None:
    times = []
    for case in runs.cases(SETS, [name]):
        for seed in range(3 * (case.best is not None)):
            limits = {"time_limit": 0.5, "target": case.best, "threads": 2, "seed": seed}
            result = fs.solve(fs.read(case.path), objective=case.goal, **limits)
            if runs.checked_value(case, result.schedule) == case.best:
                times.append(result.runtime)
            else:
                print(f"{case.name} is missed with seed {seed}")
    median, most = np.median(times), max(times)
    print(f"{name}: {len(times)} runs at the optimum; median {median:.4f} s, most {most:.3f} s\n")


def main() -> None:
    reach_optima("rules")
    reach_optima("ties")
    print("| shop | first plan, ms | limit, s | seconds | peak MB |\n|" + " --- |" * 5)
    factories = runs.cases(SETS, ["factory"])
    for case in factories + runs.cases(SETS, ["plants"]):
        first_plan(case.name, fs.read(case.path), case.goal, 0.09)
    for case in factories[-2:]:
        first_plan(f"{case.name} ten times", tenfold(fs.read(case.path)), case.goal, 1.9)
    first_plan("a plant of 3,000 jobs", large_plant(), "total_tardiness", 1.9)


if __name__ == "__main__":
    main()
