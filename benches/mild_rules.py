"""What a mild rule costs the search.

Each shop is solved for its makespan. Then a rule is added, and a direct solve of the new shop is
compared with the old plan merely retimed. Arguments name the rules to run; by default, all.
"""

from __future__ import annotations

import statistics
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

import flowspan as fs

SECONDS = 1.0
SHOPS = [
    fs.generate(jobs, machines, kind=kind, seed=200 + jobs)
    for jobs, machines in ((50, (4, 3, 4)), (100, (5, 5, 5, 5)))
    for kind in ("unrelated", "correlated", "identical")
]

Variant = tuple[dict[str, Any], Any]
"""The changes to the shop, and the objective."""


def one_break(plan: fs.Schedule, draw: np.random.Generator) -> Variant:
    starts = [plan.makespan // 2 + draw.integers(-20, 20, n) for n in plan.instance.machines]
    return {"breaks": [[[[at, at + 10]] for at in stage] for stage in starts]}, "makespan"


def early_due_times(plan: fs.Schedule, draw: np.random.Generator) -> Variant:
    return {"due": draw.integers(0, 6, plan.instance.jobs)}, "max_tardiness"


def easy_due_times(plan: fs.Schedule, draw: np.random.Generator) -> Variant:
    slack = draw.integers(plan.makespan // 4, plan.makespan, plan.instance.jobs)
    return {"due": plan.end[:, -1] + slack}, {"total_tardiness": 10, "makespan": 1}


def short_transfers(plan: fs.Schedule, draw: np.random.Generator) -> Variant:
    return {"transfer": draw.integers(0, 4, plan.start.T.shape)}, "makespan"


def long_shifts(plan: fs.Schedule, _: np.random.Generator) -> Variant:
    return {"shifts": [[[[0, 195, 200]]] * count for count in plan.instance.machines]}, "makespan"


def loose_waits(plan: fs.Schedule, _: np.random.Generator) -> Variant:
    return {"max_wait": [*(plan.start[:, 1:] - plan.end[:, :-1]).max(axis=0), None]}, "makespan"


RULES: dict[str, Callable[[fs.Schedule, np.random.Generator], Variant]] = {
    rule.__name__: rule
    for rule in (
        one_break,
        early_due_times,
        easy_due_times,
        short_transfers,
        long_shifts,
        loose_waits,
    )
}


def loss(plan: fs.Schedule, name: str) -> float:
    changes, objective = RULES[name](plan, np.random.default_rng(1))
    shop = plan.instance.replace(**changes)
    direct = fs.solve(shop, objective=objective, time_limit=SECONDS, threads=2, seed=1)
    assert fs.check(direct.schedule) == []
    return direct.objective / fs.Schedule.from_sequences(shop, plan.sequences).value(objective) - 1


def main() -> None:
    plans = [fs.solve(shop, time_limit=SECONDS, threads=2).schedule for shop in SHOPS]
    print("| rule | mean | worst |\n|" + " --- |" * 3)
    for name in sys.argv[1:] or RULES:
        losses = [loss(plan, name) for plan in plans]
        cells = f"{statistics.mean(losses):+.2%} | {max(losses):+.2%}"
        print(f"| {name.replace('_', ' ')} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
