"""Runs flowspan and its peers on a folder with a best.csv, and checks every schedule.

Peers run one at a time, each in its own process. Their limit does not count building the model.
"""

from __future__ import annotations

import argparse
import csv
import itertools
import statistics
import sys
from collections import defaultdict
from pathlib import Path

import runs
from runs import Run


def summary(results: list[Run]) -> str:
    groups = defaultdict(list)
    for run in results:
        if run.status != "unsupported":
            groups[run.file.split("/")[0], run.solver, run.limit].append(run)
    lines = [
        "| set | solver | limit | runs | no schedule | mean | above best | worst | total | at best "
        "| gap | proved | median s |",
        "|" + " --- |" * 13,
    ]
    for (name, solver, limit), group in sorted(groups.items()):
        found = [run for run in group if run.value is not None]
        gaps = [run.value / run.best - 1 for run in found if run.best]
        cells = [
            len(group),
            len(group) - len(found),
            f"{statistics.mean(run.value for run in found):.2f}" if found else "",
            f"{statistics.mean(gaps):+.2%}" if gaps else "",
            f"{max(gaps):+.2%}" if gaps else "",
            f"{sum(r.value for r in found) / sum(r.best for r in found) - 1:+.2%}" if gaps else "",
            f"{sum(gap <= 0 for gap in gaps) / len(group):.1%}" if gaps else "",
            f"{statistics.mean(run.gap for run in found):.1%}" if solver == "flowspan" else "",
            f"{sum(run.status == 'optimal' for run in group) / len(group):.1%}",
            f"{statistics.median(run.seconds for run in group):.4f}",
        ]
        lines.append(f"| {name} | {solver} | {limit:g} | {' | '.join(map(str, cells))} |")
    return "\n".join(lines + losses(results))


def losses(results: list[Run]) -> list[str]:
    """Where a peer's mean, at any limit, beats flowspan's mean at a second or more."""
    values = defaultdict(list)
    for run in results:
        if run.value is not None:
            values[run.file, run.solver, run.limit].append(run.value)
    means = {key: statistics.mean(found) for key, found in values.items()}
    return [
        f"{file}: {peer} at {its_limit:g} s has {theirs:g}, flowspan at {limit:g} s has {ours:g}"
        for (file, solver, limit), ours in means.items()
        if solver == "flowspan" and limit >= 1
        for (other, peer, its_limit), theirs in means.items()
        if other == file and peer != solver and theirs < ours
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="benches/sets, or one from public_sets.py")
    parser.add_argument("sets", nargs="*", help="how the files' names begin; by default all")
    parser.add_argument("--solvers", nargs="+", choices=runs.SOLVERS, default=["flowspan"])
    parser.add_argument("--limits", nargs="+", type=float, default=[1.0], help="seconds")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--peer-python", default=sys.executable, help="one with OR-Tools")
    parser.add_argument("--log", type=Path, help="a CSV of runs; those in it are not repeated")
    options = parser.parse_args()
    cases = runs.cases(options.folder, options.sets)
    results = runs.load(options.log) if options.log and options.log.exists() else []
    done = {run[:4] for run in results}
    plan = itertools.product(cases, options.solvers, options.limits, range(options.seeds))
    for case, solver, limit, seed in plan:
        if (case.name, solver, limit, seed) not in done:
            results.append(
                runs.run(case, solver, limit, seed, options.threads, options.peer_python)
            )
            if options.log:
                with options.log.open("a", newline="") as file:
                    csv.writer(file).writerow(results[-1])
    names = {case.name for case in cases}
    print(summary([run for run in results if run.file in names]))


if __name__ == "__main__":
    main()
