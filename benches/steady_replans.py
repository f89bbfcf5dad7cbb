"""Steady replans: what a number of moves, or a frozen zone, wins back after a machine stops."""

from __future__ import annotations

import argparse
import statistics
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import flowspan as fs
from flowspan._model.instance import fields_of_jobs

FACTORY = Path(__file__).parent / "sets" / "factory"
DUE = {"total_tardiness": 10, "makespan": 1}
MOVES = (0, 2, 5, 20, 50, 100)
Case = tuple[fs.Schedule, float, list[Any]]


def stops(shop: fs.Instance, objective: Any, share: float) -> Iterator[Case]:
    """One in each stage, for that share of the plan. They come later from stage to stage."""
    plan = fs.solve(shop, objective=objective, max_iterations=100_000, threads=2).schedule
    for stage in range(shop.stages):
        now = plan.makespan * (stage + 1) // 20
        yield plan, now, [((stage, 0), now, now + round(share * plan.makespan))]


def spring_factory_of(orders: int) -> fs.Instance:
    """The first of the 100 orders, over as much less time."""
    shop = fs.read(FACTORY / "n100-due.json")
    fields = fields_of_jobs(shop, np.arange(orders))
    dates = {key: np.round(fields[key] * orders / shop.jobs) for key in ("release", "due")}
    return fs.Instance(**fields | dates)


def kinds() -> Iterator[tuple[str, list[Case]]]:
    plain = (fs.generate(120, (5, 5), kind="correlated", seed=seed) for seed in range(2))
    yield "120 jobs on 5 + 5", [case for shop in plain for case in stops(shop, "makespan", 0.1)]
    shop = fs.generate(60, (3, 3, 3), kind="correlated", families=6, due_dates=True)
    yield "60 jobs, setups and due dates", list(stops(shop, DUE, 0.1))
    yield "factory, 100 orders", list(stops(fs.read(FACTORY / "n100-due.json"), DUE, 0.04))
    shop = spring_factory_of(60)
    yield "factory, 60 orders, long stops", list(stops(shop, DUE, 0.25))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, help="in place of half a second for each replan")
    iterations = parser.parse_args().iterations
    budget: dict[str, Any] = {"max_iterations": iterations} if iterations else {"time_limit": 0.5}
    warnings.simplefilter("ignore")
    print("Each cell: the mean moves, and the objective over that of a free replan.")
    print(f"| shops | no move | {' | '.join(map(str, MOVES))} | a twentieth frozen | free |")
    print("|" + " --- |" * (len(MOVES) + 4))
    for name, cases in kinds():
        rows = []
        for plan, now, down in cases:
            limits = [*({"max_moves": n} for n in MOVES), {"freeze": plan.makespan // 20}, {}]
            rows.append([fs.replan(plan, now, down=down, threads=2, **budget, **x) for x in limits])
        unmoved = (row[0].unmoved_objective / row[-1].objective for row in rows)
        cells = [f"{statistics.geometric_mean(unmoved):.3f}"]
        for column in zip(*rows):
            ratios = (new.objective / row[-1].objective for new, row in zip(column, rows))
            moves = statistics.mean(new.moves for new in column)
            cells.append(f"{moves:.0f}: {statistics.geometric_mean(ratios):.3f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
