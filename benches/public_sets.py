"""Turns your own copy of a public set into a folder for compare.py.

Most files are plain text in the layout of Naderi, Ruiz and Roshanaei (2023): the number of jobs,
the number of stages or machines, and then whatever the set has. The others keep their authors':
parallel-setups that of Vallada and Ruiz, setups-tardiness Cicirello's, and own-routes and operators
the usual ones of job shops, with or without a choice of machines. Best known values come from a CSV
with the columns `problem`, `instance` and `bks`, such as data/bks.csv in PyJobShop's Experiments.
"""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from collections.abc import Callable
from itertools import takewhile, zip_longest
from pathlib import Path

import numpy as np

import flowspan as fs

Take = Callable[..., np.ndarray]
"""Gives the file's next numbers, in the shape asked for."""

Route = list[dict[int, int]]
"""A job's operations, each with its time on every machine that it may use."""


def line(take: Take, jobs: int, stages: int) -> fs.Instance:
    return fs.Instance(take(jobs, stages).T[:, :, None])


def hybrid(take: Take, jobs: int, stages: int) -> fs.Instance:
    counts, times = take(stages), take(jobs, stages)
    return fs.Instance([np.repeat(times[:, [at]], n, axis=1) for at, n in enumerate(counts)])


def parallel(take: Take, jobs: int, machines: int) -> fs.Instance:
    return fs.Instance([take(jobs, machines)])


def no_wait(take: Take, jobs: int, stages: int) -> fs.Instance:
    return line(take, jobs, stages).replace(max_wait=[0] * stages)


def blocking(take: Take, jobs: int, stages: int) -> fs.Instance:
    return line(take, jobs, stages).replace(blocking=[True] * (stages - 1) + [False])


def with_setups(take: Take, jobs: int, stages: int) -> fs.Instance:
    return line(take, jobs, stages).replace(setup=take(stages, jobs, jobs))


def with_due_dates(take: Take, jobs: int, stages: int) -> fs.Instance:
    due = take(jobs)
    return line(take, jobs, stages).replace(due=due)


def in_layout(build: Callable[[Take, int, int], fs.Instance]) -> Callable[[str], fs.Instance]:
    """A reader of files that are all numbers, of which the first two give the size."""

    def read(text: str) -> fs.Instance:
        numbers = iter(map(int, text.split()))

        def take(*shape: int) -> np.ndarray:
            return np.fromiter(numbers, int, int(np.prod(shape))).reshape(shape)

        shop = build(take, *take(2))
        if next(numbers, None) is not None:
            raise ValueError("it has too many numbers")
        return shop

    return read


def parallel_setups(text: str) -> fs.Instance:
    """A row of machines and times for each job, `SSD`, and each machine's table under its name."""
    head, tables = (part.split() for part in text.split("SSD"))
    jobs, machines = map(int, head[:2])
    pairs = np.array(head[-2 * jobs * machines :], int).reshape(jobs, machines, 2)
    setup = np.array([word for word in tables if not word.startswith("M")], int)
    return fs.Instance([pairs[:, :, 1]], setup=[setup.reshape(machines, jobs, jobs)])


def setups_tardiness(text: str) -> fs.Instance:
    """Lists under headings. A setup is a row of from, to and time, where -1 is the start."""

    def under(heading: str) -> np.ndarray:
        words = text.partition(heading)[2].split()
        return np.array(list(takewhile(lambda word: not word[0].isalpha(), words)), int)

    times, rows = under("Process Times:"), under("Setup Times:").reshape(-1, 3)
    setup = np.zeros((len(times) + 1, len(times)), int)
    setup[rows[:, 0], rows[:, 1]] = rows[:, 2]
    return fs.Instance(
        [times[:, None]],
        due=under("Duedates:"),
        weight=under("Weights:"),
        setup=[setup[:-1]],
        initial_setup=[setup[-1]],
    )


def flexible_route(row: list[int]) -> Route:
    """A count of operations, and for each a count of pairs of a machine and a time."""
    route, at = [], 1
    while at < len(row):
        pairs = row[at + 1 : at + 1 + 2 * row[at]]
        route.append(dict(zip(pairs[::2], pairs[1::2], strict=True)))
        at += 1 + 2 * row[at]
    if (len(route), at) != (row[0], len(row)):
        raise ValueError("a job's row does not match its counts")
    return route


def routes_in(text: str) -> list[Route]:
    """In a plain job shop, a row names every machine once, each with a time."""
    head, *lines = (own.split() for own in text.splitlines() if own.strip()[:1] not in ("", "#"))
    rows, machines = [list(map(int, words)) for words in lines], int(head[1])
    if len(rows) != int(head[0]):
        raise ValueError(f"it has {len(rows)} rows for {head[0]} jobs")
    if all(len(row) == 2 * len(set(row[::2])) == 2 * machines for row in rows):
        return [[{row[at]: row[at + 1]} for at in range(0, len(row), 2)] for row in rows]
    return [flexible_route(row) for row in rows]


def job_shop(text: str) -> fs.Instance:
    """Stage k has every job's k-th operation, and shares its machines with other stages."""
    times, places = [], defaultdict(list)
    for stage, operations in enumerate(zip_longest(*routes_in(text), fillvalue={})):
        machines = sorted(set().union(*operations))
        times.append([[options.get(machine) for machine in machines] for options in operations])
        for at, machine in enumerate(machines):
            places[machine].append([stage, at])
    return fs.Instance(times, same_machine=[own for own in places.values() if len(own) > 1])


SETS = {
    "naderi-hfs": (in_layout(hybrid), "makespan"),
    "naderi-parallel": (in_layout(parallel), "makespan"),
    "taillard": (in_layout(line), "makespan"),
    "taillard-flow-time": (in_layout(line), "total_flow_time"),
    "taillard-no-wait": (in_layout(no_wait), "makespan"),
    "taillard-blocking": (in_layout(blocking), "makespan"),
    "ruiz-setups": (in_layout(with_setups), "makespan"),
    "vallada-tardiness": (in_layout(with_due_dates), "total_tardiness"),
    "parallel-setups": (parallel_setups, "makespan"),
    "setups-tardiness": (setups_tardiness, "total_tardiness"),
    "own-routes": (job_shop, "makespan"),
    "operators": (job_shop, "makespan"),
}


def read(path: Path, name: str, operators: int | None = None) -> fs.Instance:
    try:
        shop = SETS[name][0](path.read_text())
    except (ValueError, IndexError) as error:
        raise SystemExit(f"{path} is not a file of {name}: {error}") from error
    if operators is None:
        return shop
    return shop.replace(resources={"Operator": operators}, needs=[{"resource": "Operator"}])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("folder", type=Path, help="is made, or added to")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--best", nargs=2, metavar=("CSV", "PROBLEM"), help="as in bks.csv NPFSP")
    parser.add_argument("--operators", type=int, help="how many there are, in the set operators")
    options, best = parser.parse_args(), {}
    if (options.set == "operators") != (options.operators is not None):
        parser.error("the set operators needs --operators, and no other set takes it")
    suffix = "" if options.operators is None else f"-{options.operators}"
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
            name = f"{options.set}/{path.stem}{suffix}.json"
            fs.write(read(path, options.set, options.operators), options.folder / name)
            table.writerow([name, SETS[options.set][1], best.get(path.name, ""), ""])


if __name__ == "__main__":
    main()
