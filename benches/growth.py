"""Time, gap and memory as shops grow. Each size runs in a fresh process. For Linux."""

from __future__ import annotations

import multiprocessing
import resource
import time
from typing import Any

import flowspan as fs

EVERY_RULE = {"machines": (5, 5, 5), "families": 40, "crews": 1, "due_dates": True, "breaks": True}
MIXED = {"total_tardiness": 1, "total_setup": 1}
CASES = [
    *(
        ({"jobs": jobs, "machines": (10, 10)}, "makespan", 5)
        for jobs in (100, 1_000, 10_000, 100_000)
    ),
    ({"jobs": 2_000, **EVERY_RULE}, "makespan", 1),
    ({"jobs": 2_000, **EVERY_RULE}, MIXED, 1),
]


def row(settings: dict[str, Any], objective: Any, limit: float) -> str:
    shop = fs.generate(kind="correlated", barred=0.2, seed=1, **settings)
    overruns = []
    for seconds in (0, 0.01, 0.05, 0.2, 0.5, limit):
        started = time.perf_counter()
        result = fs.solve(shop, objective=objective, time_limit=seconds, threads=2)
        overruns.append(time.perf_counter() - started - 1.1 * seconds)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert fs.check(result.schedule) == []
    name = (
        f"{shop.jobs:,}"
        + ", every rule" * ("crews" in settings)
        + ", tardiness" * (objective == MIXED)
    )
    cells = [f"{1e3 * result.history[0].time:.1f}", f"{result.runtime:.2f}", f"{result.gap:.2%}"]
    return f"| {name} | {' | '.join(cells)} | {megabytes:.0f} | {1e3 * max(overruns):.0f} |"


def main() -> None:
    print("| jobs | first schedule, ms | seconds | gap | peak MB | most past limit + 10%, ms |")
    print("|" + " --- |" * 6)
    for case in CASES:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(row, case), flush=True)


if __name__ == "__main__":
    main()
