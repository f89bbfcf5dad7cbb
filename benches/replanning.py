"""Replanning with 30 waiting jobs: 50 ms against 5 s, and against first come, first served."""

from __future__ import annotations

import statistics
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


def main() -> None:
    print("| shops | 50 ms above 5 s | 50 ms below first come, first served |\n|" + " --- |" * 3)
    for name, rules in KINDS.items():
        found = [values(rules, seed) for seed in range(5)]
        behind = statistics.mean(quick / slow - 1 for _, quick, slow in found)
        gain = statistics.mean(1 - quick / dispatched for dispatched, quick, _ in found)
        print(f"| {name} | {behind:.2%} | {gain:.1%} |", flush=True)


if __name__ == "__main__":
    main()
