"""Replanning: how good 50 ms is with 30 waiting jobs, and how well 10,000 keep to a limit."""

from __future__ import annotations

import statistics
import time
from typing import Any

import flowspan as fs

KINDS: dict[str, dict[str, Any]] = {
    "paper": {"kind": "paper"},
    "correlated": {"kind": "correlated"},
    "correlated, 6 families": {"kind": "correlated", "families": 6},
}


def values(rules: dict[str, Any], seed: int) -> tuple[float, float, float]:
    """The old plan is the dispatch itself: jobs by release, each to its soonest-ending machine."""
    shop = fs.generate(40, (4, 4), seed=seed, **rules)
    plan = fs.decode_order(shop, shop.release.argsort(kind="stable"))
    now = sorted(plan.start[:, 0].tolist())[10]
    quick, slow = (
        fs.replan(plan, now, time_limit=limit, threads=2).objective for limit in (0.05, 5)
    )
    return plan.makespan, quick, slow


def seconds_for_a_large_plan(rules: dict[str, Any], limit: float) -> float:
    shop = fs.generate(10_000, (10, 10), **rules)
    plan = fs.solve(shop, time_limit=0.2).schedule
    now = plan.makespan // 10
    rush = fs.Instance([table[:1] for table in shop.times], family=[0])
    news = {"down": [((1, 0), now, now + 50)], "cancelled": [shop.jobs - 1], "new_jobs": rush}
    started = time.perf_counter()
    fs.replan(plan, now, time_limit=limit, threads=2, **news)
    return time.perf_counter() - started


def main() -> None:
    for name, rules in KINDS.items():
        seconds = max(seconds_for_a_large_plan(rules, 0.2) for _ in range(3))
        print(f"{name}: 10,000 jobs with a limit of 0.2 s take at most {seconds:.3f} s")
    print("| shops | 50 ms above 5 s | 50 ms below first come, first served |\n|" + " --- |" * 3)
    for name, rules in KINDS.items():
        found = [values(rules, seed) for seed in range(5)]
        behind = statistics.mean(quick / slow - 1 for _, quick, slow in found)
        gain = statistics.mean(1 - quick / dispatched for dispatched, quick, _ in found)
        print(f"| {name} | {behind:.2%} | {gain:.1%} |", flush=True)


if __name__ == "__main__":
    main()
