"""Benchmark instances, and one checked run of one solver on one of them."""

from __future__ import annotations

import csv
import fnmatch
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import flowspan as fs

PEERS = Path(__file__).parent / "peers"
SOLVERS = ("flowspan", "pyjobshop", "cpsat", "milp", "ga")
CANNOT_STATE = 3
NOT_FOR_PEERS = {"transfer", "max_wait", "blocking", "capacity", "shifts", "unbroken"}


class Case(NamedTuple):
    name: str
    path: Path
    objective: str
    best: float | None
    bound: float | None

    @property
    def goal(self) -> str | dict[str, float]:
        """The objective, where text such as `a=5,b=1` is a weighted sum."""
        terms = [term.split("=") for term in self.objective.split(",")]
        return {name: float(weight) for name, weight in terms} if len(terms[0]) > 1 else terms[0][0]

    @property
    def set(self) -> str:
        return self.name.split("/")[0]


class Run(NamedTuple):
    file: str
    solver: str
    limit: float
    seed: int
    status: str
    """optimal, feasible, none (no schedule in time) or unsupported."""
    value: float | None
    best: float | None
    seconds: float
    gap: float | None = None


def cases(folder: Path, patterns: Sequence[str]) -> list[Case]:
    """The rows of best.csv whose file starts with one of the patterns; all if there is none."""
    with (folder / "best.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return [
        Case(
            row["file"],
            folder / row["file"],
            row["objective"],
            *(
                None if row[key] in ("", "none") else float(row[key])
                for key in ("best", "lower_bound")
            ),
        )
        for row in rows
        if any(fnmatch.fnmatch(row["file"], f"{pattern}*") for pattern in patterns or [""])
    ]


def checked_value(case: Case, schedule: fs.Schedule) -> float:
    if breaches := fs.check(schedule):
        raise SystemExit(f"{case.name}: invalid schedule: {breaches[0]}")
    value = schedule.value(case.goal)
    if case.bound is not None and value < case.bound:
        print(f"{case.name}: a valid schedule of {value} beats the listed bound", file=sys.stderr)
    return value


def run(case: Case, solver: str, limit: float, seed: int, threads: int, peer_python: str) -> Run:
    shop, started = fs.read(case.path), time.perf_counter()
    if solver == "flowspan":
        result = fs.solve(shop, objective=case.goal, time_limit=limit, seed=seed, threads=threads)
        value = checked_value(case, result.schedule)
        if value != result.objective or result.lower_bound > value:
            raise SystemExit(f"{case.name}: {result} disagrees with {value}")
        if case.best is not None and result.lower_bound > case.best:
            bound = result.lower_bound
            print(f"{case.name}: a bound of {bound} passes the listed best", file=sys.stderr)
        found = (result.status, value, case.best, result.runtime, result.gap)
        return Run(case.name, solver, limit, seed, *found)
    if "=" in case.objective or json.loads(case.path.read_text()).keys() & NOT_FOR_PEERS:
        return Run(case.name, solver, limit, seed, "unsupported", None, case.best, 0)
    command = [peer_python, PEERS / f"with_{solver}.py"]
    if solver in ("milp", "ga"):
        command = [sys.executable, PEERS / "with_flowspan.py", solver]
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "plan.json"
        arguments = map(str, [*command, case.path, case.objective, limit, threads, seed, out])
        done = subprocess.run(list(arguments), capture_output=True, text=True, check=False)
        if done.returncode not in (0, CANNOT_STATE):
            raise SystemExit(f"{solver} failed on {case.name}:\n{done.stderr}")
        status, value = "unsupported" if done.returncode else "none", None
        if out.exists():
            value = checked_value(case, fs.read_schedule(out, shop))
            status = "optimal" if float(done.stdout) >= value else "feasible"
    return Run(
        case.name, solver, limit, seed, status, value, case.best, time.perf_counter() - started
    )


def load(path: Path) -> list[Run]:
    with path.open(newline="") as file:
        return [
            Run(
                name,
                solver,
                float(limit),
                int(seed),
                status,
                *(float(n) if n else None for n in rest),
            )
            for name, solver, limit, seed, status, *rest in csv.reader(file)
        ]
