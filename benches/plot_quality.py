"""Quality against time from a log of compare.py: `python benches/plot_quality.py LOG PICTURE`."""

from __future__ import annotations

import statistics
import sys
from pathlib import Path

from matplotlib.figure import Figure

import runs

NAMES = {
    "flowspan": "flowspan",
    "ga": "the paper's GA",
    "cpsat": "CP-SAT",
    "pyjobshop": "PyJobShop",
    "milp": "our MILP",
}


def main(log: str, picture: str) -> None:
    results = runs.load(Path(log))
    limits = sorted({run.limit for run in results})
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.add_subplot()
    print(
        "| solver | "
        + " | ".join(f"{limit:g} s" for limit in limits)
        + " |\n|"
        + " --- |" * (len(limits) + 1)
    )
    for solver, name in NAMES.items():
        points, cells = [], []
        for limit in limits:
            group = [run for run in results if (run.solver, run.limit) == (solver, limit)]
            gaps = [100 * (run.value / run.best - 1) for run in group if run.value and run.best]
            is_whole = len(gaps) == len(group)
            points += [(limit, statistics.mean(gaps))] if gaps and is_whole else []
            found = "" if is_whole else f" ({len(gaps)} of {len(group)})"
            cells.append(f"{statistics.mean(gaps):+.1f}%{found}" if gaps else "no schedule")
        print(f"| {name} | {' | '.join(cells)} |")
        if points:
            ax.plot(*zip(*points), "o-", label=name)
    ax.axhline(0, color="#999999", linewidth=0.8)
    ax.set(xscale="log", xlabel="time limit, seconds", ylabel="mean % above best known")
    ax.set_title("A point is drawn where every run gave a schedule", fontsize=10)
    ax.legend(frameon=False)
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
