"""Chooses the GA's defaults: each setting gets 50,000 chromosomes on the paper's large cells."""

from __future__ import annotations

import itertools
import statistics

import flowspan as fs

CELLS = itertools.product((10, 20, 30), (2, 3, 4), (2, 3, 4))
SHOPS = [fs.generate(jobs, machines, seed=seed) for seed, (jobs, *machines) in enumerate(CELLS)]
DEFAULTS = {"population": 100, "crossover_rate": 1.0, "mutation_rate": None}
CHOICES = {
    "population": (20, 50, 100, 200, 500),
    "crossover_rate": (0.4, 0.6, 0.8, 1.0),
    "mutation_rate": (0.002, 0.005, 0.01, None, 0.05),
}


def main() -> None:
    best = [fs.solve(shop, max_iterations=5_000, threads=1).objective for shop in SHOPS]
    print("| setting | ASSIGN_FIRST | SEQUENCE_FIRST |\n|" + " --- |" * 3)
    for name, value in ((name, value) for name, values in CHOICES.items() for value in values):
        settings, cells = {**DEFAULTS, name: value}, []
        for decoder in ("assign_first", "sequence_first"):
            ga = fs.GA(decoder, generations=50_000 // settings["population"], **settings)
            found = fs.solve_many(SHOPS * 2, ga, seed=range(2 * len(SHOPS)))
            cells.append(
                f"{statistics.mean(r.objective / b - 1 for r, b in zip(found, best * 2)):+.1%}"
            )
        print(f"| {name} {value} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
