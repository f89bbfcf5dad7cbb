"""Draws new shops like those of benches/sets, as a folder for compare.py."""

from __future__ import annotations

import argparse
import csv
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowspan as fs

CORRELATED = {"kind": "correlated", "barred": 0.2}
PLAIN = [
    (30, (4, 4)),
    (50, (4, 4)),
    (200, (8, 8)),
    (30, (3, 3, 3)),
    (50, (4, 3, 4, 4, 3)),
    (100, (5,) * 4),
]
SMALL, MIDDLE, LARGE = (20, (3, 3)), (50, (4, 3)), (100, (5, 5, 4))


def draws() -> Iterator[tuple[str, tuple[int, tuple[int, ...]], dict[str, Any]]]:
    for jobs, first, second, _ in itertools.product((10, 20, 30), (2, 3, 4), (2, 3, 4), range(5)):
        yield "paper-large", (jobs, (first, second)), {}
    for size, rules in itertools.product(PLAIN, ({"kind": "unrelated"}, CORRELATED)):
        yield "plain", size, rules
    for size, rules in (
        (SMALL, {"setups": True}),
        (MIDDLE, {"families": 8}),
        (LARGE, {"families": 12}),
    ):
        yield "setups", size, CORRELATED | rules
    for size, rules in (((8, (3, 2)), {}), (SMALL, {}), (MIDDLE, {"families": 8})):
        yield "crews", size, CORRELATED | rules | {"crews": 1}
    for size in (SMALL, MIDDLE, LARGE):
        yield "due-dates", size, CORRELATED | {"due_dates": True}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1_000, help="of the first shop")
    options = parser.parse_args()
    rows = [["file", "objective", "best", "lower_bound"]]
    for seed, (name, size, rules) in enumerate(draws(), options.seed):
        file = f"{name}/n{size[0]}-{seed}.json"
        (options.folder / name).mkdir(parents=True, exist_ok=True)
        fs.write(fs.generate(*size, seed=seed, **rules), options.folder / file)
        rows.append([file, "total_tardiness" if "due_dates" in rules else "makespan", "", ""])
    with (options.folder / "best.csv").open("w", newline="") as table:
        csv.writer(table).writerows(rows)


if __name__ == "__main__":
    main()
