"""generate and experiment."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Annotated

import flowspan as fs
from flowspan._arguments import real_number, whole_number
from flowspan._cli.options import Seed, option
from flowspan._errors import InputError, shown
from flowspan._files import json_format


def generate(
    jobs: Annotated[int, option("30 by default.")] = 30,
    machines: Annotated[str, option("Machines in each stage; 4,4 by default.")] = "4,4",
    seed: Seed = 0,
    kind: Annotated[
        str, option("paper (the default), unrelated, correlated or identical.")
    ] = "paper",
    barred: Annotated[float, option("The chance that a machine is closed to a job.")] = 0.0,
    families: Annotated[int | None, option("Group the jobs into families, with setups.")] = None,
    setups: Annotated[bool, option("Add setups.", "--setups")] = False,
    crews: Annotated[int | None, option("Setup crews in each stage.")] = None,
    due_dates: Annotated[bool, option("Add due dates and weights.", "--due-dates")] = False,
    breaks: Annotated[bool, option("Add regular breaks.", "--breaks")] = False,
    output: Annotated[Path | None, option("By default, JSON is printed.", "--output", "-o")] = None,
) -> None:
    """Make a random instance."""
    if not re.fullmatch(r"\s*[0-9]{1,9}([,x+ ]+[0-9]{1,9})*\s*", machines):
        raise InputError(f"--machines is {shown(machines)}; give a count for each stage, as 4,4")
    shop = fs.generate(
        jobs,
        [int(count) for count in re.findall("[0-9]+", machines)],
        seed=seed,
        kind=kind,
        barred=barred,
        families=families,
        setups=setups,
        crews=crews,
        due_dates=due_dates,
        breaks=breaks,
    )
    if output is None:
        print(json_format.render(shop), end="")
    else:
        fs.write(shop, output)


def experiment(
    milp_limit: Annotated[
        float | None, option("For each MILP; 30, or 0.2 if quick.", metavar="SECONDS")
    ] = None,
    quick: Annotated[bool, option("One instance a cell instead of five.", "--quick")] = False,
    formulation: Annotated[str, option("paper (the default), printed or tight.")] = "paper",
    seed: Seed = 0,
) -> None:
    """Rerun the paper's Tables 2 and 3, and print them as Markdown."""
    from rich.console import Console
    from rich.progress import Progress

    from flowspan._experiment import Experiment

    limit = real_number(
        "--milp-limit", (0.2 if quick else 30) if milp_limit is None else milp_limit
    )
    plan = Experiment(1 if quick else 5, limit, formulation, whole_number("--seed", seed, 0, 10**9))
    bar = Progress(console=Console(stderr=True), disable=not sys.stderr.isatty(), transient=True)
    task = bar.add_task("solving", total=plan.steps)
    print(f"Cells hold mean / min / max. MILP: {formulation}, {limit:g} s.")
    for title, table in (("Table 2", plan.table_2), ("Table 3", plan.table_3)):
        with bar:
            header, *rows = table(lambda: bar.advance(task))
        lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
        print(f"\n{title}\n\n" + "\n".join(lines), flush=True)
