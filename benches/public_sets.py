"""Turns your own copy of a public set into a folder for compare.py.

The files are plain text in the layout of Naderi, Ruiz and Roshanaei (2023): the number of jobs, the
number of stages or machines, and then whatever the set has. Best known values come from a CSV with
the columns `problem`, `instance` and `bks`, such as data/bks.csv in PyJobShop's Experiments.
"""

from __future__ import annotations

import argparse
import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np

import flowspan as fs

Take = Callable[..., np.ndarray]
"""Gives the file's next numbers, in the shape asked for."""


def line(take: Take, jobs: int, stages: int) -> fs.Instance:
    return fs.Instance(take(jobs, stages).T[:, :, None])


def hybrid(take: Take, jobs: int, stages: int) -> fs.Instance:
    counts, times = take(stages), take(jobs, stages)
    return fs.Instance([np.repeat(times[:, [at]], n, axis=1) for at, n in enumerate(counts)])


def parallel(take: Take, jobs: int, machines: int) -> fs.Instance:
    return fs.Instance([take(jobs, machines)])


def no_wait(take: Take, jobs: int, stages: int) -> fs.Instance:
    return line(take, jobs, stages).replace(max_wait=[0] * stages)


def with_setups(take: Take, jobs: int, stages: int) -> fs.Instance:
    return line(take, jobs, stages).replace(setup=take(stages, jobs, jobs))


def with_due_dates(take: Take, jobs: int, stages: int) -> fs.Instance:
    due = take(jobs)
    return line(take, jobs, stages).replace(due=due)


SETS = {
    "naderi-hfs": (hybrid, "makespan"),
    "naderi-parallel": (parallel, "makespan"),
    "taillard": (line, "makespan"),
    "taillard-flow-time": (line, "total_flow_time"),
    "taillard-no-wait": (no_wait, "makespan"),
    "ruiz-setups": (with_setups, "makespan"),
    "vallada-tardiness": (with_due_dates, "total_tardiness"),
}


def read(path: Path, name: str) -> fs.Instance:
    numbers = iter(map(int, path.read_text().split()))

    def take(*shape: int) -> np.ndarray:
        return np.fromiter(numbers, int, int(np.prod(shape))).reshape(shape)

    shop = SETS[name][0](take, *take(2))
    if next(numbers, None) is not None:
        raise SystemExit(f"{path} has more numbers than a file of {name} should")
    return shop


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("folder", type=Path, help="is made, or added to")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--best", nargs=2, metavar=("CSV", "PROBLEM"), help="as in bks.csv NPFSP")
    options, best = parser.parse_args(), {}
    if options.best:
        with open(options.best[0], newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["problem"] == options.best[1]]
        best = {row["instance"]: row["bks"] for row in rows}
    (options.folder / options.set).mkdir(parents=True, exist_ok=True)
    with (options.folder / "best.csv").open("a", newline="") as file:
        table = csv.writer(file)
        if not file.tell():
            table.writerow(["file", "objective", "best", "lower_bound"])
        for path in options.files:
            name = f"{options.set}/{path.stem}.json"
            fs.write(read(path, options.set), options.folder / name)
            table.writerow([name, SETS[options.set][1], best.get(path.name, ""), ""])


if __name__ == "__main__":
    main()
