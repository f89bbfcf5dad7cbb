"""What each part of the search contributes: the change when it alone is switched off.

Arguments name the families to run; by default, all.
"""

from __future__ import annotations

import statistics
import sys
from typing import Any

import flowspan as fs
from flowspan._solve.entry import new_request
from flowspan._solve.search import search

SIZES = [(30, (3, 3, 3)), (50, (4, 4)), (100, (5, 5, 4))]


def family(sizes: list[Any], draws: int = 2, **rules: Any) -> list[fs.Instance]:
    return [fs.generate(*size, seed=100 + seed, **rules) for size in sizes for seed in range(draws)]


PAPER = family([(n, (m, k)) for n in (6, 10, 30) for m in (2, 4) for k in (2, 4)], 3)
UNEQUAL = family(SIZES, kind="unrelated") + family(SIZES, kind="correlated")
DEEP = [
    shop
    for kind in ("unrelated", "correlated")
    for shop in family([(30, (3, 3, 3)), (50, (4, 3, 4, 4, 3))], 20, kind=kind)
]
IDENTICAL = [
    s.replace(release=None, ready=None)
    for s in family([(50, (3,) * 10), (100, (5,) * 5)], 4, kind="identical")
]
LINES = [s.replace(release=None) for s in family([(50, (1,) * 10)], 4, kind="unrelated")]
# The shops, the objective, the seconds for each, and the parts that act on them.
FAMILIES = {
    "paper": (PAPER, "makespan", 0.1, ["packing", "tree", "follow", "slots", "rents"]),
    "unequal machines": (UNEQUAL, "makespan", 0.3, ["paths", "follow"]),
    "three to five stages": (DEEP, "makespan", 0.3, ["reroute"]),
    "10,000 correlated jobs": (
        family([(10_000, (10, 10))], kind="correlated"),
        "makespan",
        0.5,
        ["prices"],
    ),
    "identical machines": (IDENTICAL, "makespan", 0.3, ["halves", "paths"]),
    "setups": (
        family(SIZES, kind="correlated", setups=True),
        "makespan",
        0.3,
        ["paths", "sequences"],
    ),
    "eight jobs with crews": (
        family([(8, (3, 2))], 8, kind="correlated", crews=1),
        "makespan",
        0.5,
        ["shortlist"],
    ),
    "1,000 jobs with due dates": (
        family([(1_000, (5, 5, 4))], kind="correlated", due_dates=True),
        "total_tardiness",
        2,
        ["hints", "slots", "exchange", "orders"],
    ),
    "2,000 jobs with crews and due dates": (
        family([(2_000, (10, 10, 10))], kind="correlated", families=40, crews=2, due_dates=True),
        "total_tardiness",
        1,
        ["exchange", "orders"],
    ),
    "crews": (
        family(SIZES, kind="correlated", crews=1),
        "makespan",
        0.3,
        ["exchange", "lists", "relaxing", "earnings"],
    ),
    "due dates": (
        family(SIZES, kind="correlated", due_dates=True),
        "total_tardiness",
        0.3,
        ["exchange", "lists", "orders", "slots"],
    ),
    "breaks": (
        family(SIZES, kind="correlated", breaks=True),
        "makespan",
        0.3,
        ["relaxing", "earnings"],
    ),
    "ovens": (
        family(SIZES, kind="correlated", families=4, ovens=True, max_waits=True, shifts=True),
        "total_flow_time",
        0.3,
        ["exchange", "earnings"],
    ),
    "lines": (LINES, "total_flow_time", 0.3, ["line", "exchange"]),
    "lines without waiting": (
        [s.replace(max_wait=[0] * 10) for s in LINES],
        "makespan",
        0.3,
        ["tour"],
    ),
}


def main() -> None:
    print("| shops | part switched off | objective | gap | proved |\n|" + " --- |" * 5)
    for name, (shops, objective, seconds, parts) in FAMILIES.items():
        if sys.argv[1:] and name not in sys.argv[1:]:
            continue
        whole: list[float] = []
        for without in [(), *((part,) for part in parts)]:
            requests = (new_request(shop, objective, seconds, threads=2) for shop in shops)
            results = [search(request, without) for request in requests]
            whole = whole or [result.objective for result in results]
            change = statistics.mean(
                r.objective / base - 1 for r, base in zip(results, whole) if base
            )
            proved = sum(result.status == "optimal" for result in results)
            cells = [
                f"{without[0]} | {change:+.2%}" if without else "none | ",
                f"{statistics.mean(result.gap for result in results):.1%}",
                f"{proved} of {len(shops)}",
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
