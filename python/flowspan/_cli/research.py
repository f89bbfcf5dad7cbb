"""generate and experiment."""

from __future__ import annotations

import re
import sys
from argparse import Namespace

import flowspan as fs
from flowspan._formats import json_format
from flowspan._model.arguments import real_number, whole_number
from flowspan._model.errors import InputError, shown


def generate(arguments: Namespace) -> None:
    machines = " ".join(arguments.machines)
    if not re.fullmatch(r"\s*[0-9]{1,9}([,x+ ]+[0-9]{1,9})*\s*", machines):
        raise InputError(f"--machines is {shown(machines)}; give a count for each stage, as 4,4")
    names = ["seed", "kind", "barred", "families", "setups", "crews", "due_dates", "breaks"]
    names += ["transfers", "max_waits", "blocking", "ovens", "shifts", "unattended", "unbroken"]
    names += ["operators", "moulds", "shared_machine", "assemblies", "lots", "forbidden"]
    names += ["deadlines", "pins"]
    counts = [int(count) for count in re.findall("[0-9]+", machines)]
    shop = fs.generate(arguments.jobs, counts, **{name: getattr(arguments, name) for name in names})
    if arguments.output is None:
        sys.stdout.write(json_format.render(shop))
    else:
        fs.write(shop, arguments.output)


def experiment(arguments: Namespace) -> None:
    from rich.console import Console
    from rich.progress import Progress

    from flowspan._solve.experiment import Experiment

    instances, limit = (1, 0.2) if arguments.quick else (5, 30.0)
    if arguments.milp_limit is not None:
        limit = real_number("--milp-limit", arguments.milp_limit)
    seed = whole_number("--seed", arguments.seed, 0, 10**9)
    plan = Experiment(instances, limit, arguments.formulation, seed)
    bar = Progress(console=Console(stderr=True), disable=not sys.stderr.isatty(), transient=True)
    task = bar.add_task("solving", total=plan.steps)
    print(f"Cells hold mean / min / max. MILP: {arguments.formulation}, {limit:g} s.")
    for title, table in (("Table 2", plan.table_2), ("Table 3", plan.table_3)):
        with bar:
            header, *rows = table(lambda: bar.advance(task))
        lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
        print(f"\n{title}\n\n" + "\n".join(lines), flush=True)
