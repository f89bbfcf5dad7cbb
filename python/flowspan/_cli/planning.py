"""solve, check and replan."""

from __future__ import annotations

import dataclasses
import json
import sys
import warnings
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

import flowspan as fs
from flowspan._arguments import one_of
from flowspan._cli import options as shared
from flowspan._cli import report
from flowspan._cli.options import option, parse_objective, reads_tables
from flowspan._errors import InputError, shown
from flowspan._files import (
    CHART_SUFFIXES,
    SCHEDULE_SUFFIXES,
    checked_suffix,
    read_any,
    require_schedule,
)
from flowspan._files.disk import ensure_writable
from flowspan._files.options import SIDE_TABLES, Options
from flowspan._method import Method
from flowspan._printable import printable

R = TypeVar("R", bound=fs.Result)
DELIMITED = (".csv", ".tsv")
PlanFile = Annotated[Path, typer.Argument(help="A saved schedule.", show_default=False)]


def _targets(outputs: list[Path] | None, gantt: Path | None) -> list[Path]:
    """The files to write, checked before the search so that no result is lost to a bad name."""
    paths = [*(outputs or ()), *[gantt] * (gantt is not None)]
    for path in filter(None, paths):
        checked_suffix(path, CHART_SUFFIXES if path is gantt else SCHEDULE_SUFFIXES)
        ensure_writable(path)
    return list(filter(None, paths))


def protect_inputs(targets: list[Path], inputs: list[Path | None], reading: Options) -> None:
    for source in filter(None, [*inputs, *(getattr(reading, kind) for kind in SIDE_TABLES)]):
        for path in targets:
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(f"{path} is the input, and would be lost; save under another name")


def _deliver(work: Callable[[], R], describe: Callable[[R], str], targets: list[Path]) -> None:
    """Saves and prints the result, even after Ctrl-C or when one file cannot be written."""
    is_interrupted, failures = False, []
    try:
        result = work()
    except KeyboardInterrupt as interrupt:
        result, is_interrupted = getattr(interrupt, "result", None), True  # type: ignore[assignment]
        print("interrupted" + ("; this is the best so far" if result else ""), file=sys.stderr)
    if result is not None:
        for path in targets:
            try:
                fs.write(result.schedule, path)
            except InputError as error:
                failures.append(str(error))
        print(describe(result), flush=True)
    if failures:
        raise InputError("; ".join(failures))
    if is_interrupted:
        raise typer.Exit(130)


def _instance(path: Path, reading: Options) -> fs.Instance:
    found = read_any(path, reading)
    return found.instance if isinstance(found, fs.Schedule) else found


def read_plan(path: Path, instance: Path | None, reading: Options) -> fs.Schedule:
    if instance is None:
        return require_schedule(path, read_any(path, reading))
    return require_schedule(path, read_any(path, _spelling(reading), _instance(instance, reading)))


def _spelling(reading: Options) -> Options:
    """The options that say how cells are written, which hold for every file."""
    return Options(day_first=reading.day_first, decimal=reading.decimal, encoding=reading.encoding)


def _method(name: str, decoder: str | None, formulation: str | None) -> Method:
    one_of("--method", name, ("search", "ga", "milp"))
    for flag, value, owner in (("decoder", decoder, "ga"), ("formulation", formulation, "milp")):
        if value is not None and name != owner:
            raise InputError(
                f"--{flag} applies only to --method {owner}; add that, or leave it out"
            )
    if name == "ga":
        return fs.GA(decoder or "assign_first")
    return fs.MILP(formulation or "tight") if name == "milp" else fs.Search()


@reads_tables
def solve(
    file: Annotated[Path, typer.Argument(help="The instance.", show_default=False)],
    method: Annotated[str, option("search (the default), ga or milp.")] = "search",
    decoder: Annotated[str | None, option("assign_first, sequence_first or both.")] = None,
    formulation: Annotated[str | None, option("tight, paper or printed.")] = None,
    objective: shared.ObjectiveText = None,
    time_limit: shared.TimeLimit = None,
    max_iterations: shared.MaxIterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    outputs: shared.Outputs = None,
    gantt: shared.Gantt = None,
    as_json: shared.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Find a schedule."""
    targets, chosen = _targets(outputs, gantt), _method(method, decoder, formulation)
    found = read_any(file, reading)
    is_plan = isinstance(found, fs.Schedule)
    protect_inputs(targets, [None if is_plan else file], reading)
    default = found.made_for if isinstance(found, fs.Schedule) else "makespan"
    _deliver(
        lambda: fs.solve(
            found.instance if isinstance(found, fs.Schedule) else found,
            chosen,
            objective=default if objective is None else parse_objective(objective),
            time_limit=time_limit,
            max_iterations=max_iterations,
            seed=seed,
            threads=threads,
            progress=sys.stderr.isatty(),
        ),
        report.result_json if as_json else report.result_text,
        targets,
    )


@reads_tables
def check(
    plan: PlanFile,
    instance: shared.InstanceFile = None,
    as_json: shared.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Say which rules a schedule breaks. Exits with 1 if it breaks any."""
    schedule = read_plan(plan, instance, reading)
    breaches = fs.check(schedule)
    if as_json:
        print(json.dumps({"breaches": breaches, "measures": schedule.measures}))
    elif breaches:
        print("\n".join(map(printable, breaches)))
    else:
        print("The schedule is valid.\n" + report.table(report.measure_rows(schedule)))
    raise typer.Exit(bool(breaches))


def _time(flag: str, text: str, reading: Options) -> float | datetime:
    from flowspan._files.cells import Cells

    if text.strip().lower() == "now":
        return datetime.now().replace(second=0, microsecond=0)
    try:
        return float(text)
    except ValueError:
        return Cells([], _spelling(reading)).moment(flag, text)


def _parts(flag: str, text: str, form: str) -> list[str]:
    """Split from the right, since a name may hold commas."""
    parts = [part.strip() for part in text.rsplit(",", form.count(","))]
    if len(parts) <= form.count(","):
        raise InputError(f"{flag} is {shown(text)}; write it as {form}")
    return parts


def _new_jobs(path: Path, shop: fs.Instance, reading: Options) -> fs.Instance:
    """A table of new jobs is read with the plan's clock and machines. JSON has its own."""
    if path.suffix.lower() == ".json":
        return _instance(path, _spelling(reading))
    own = dataclasses.replace(
        _spelling(reading),
        are_hints=True,
        columns=reading.columns,
        sheet=reading.sheet,
        jobs=reading.jobs,
        machines=dict(zip(shop.stage_names, shop.machine_names)),
        stages=shop.stage_names,
        plan_start=shop.plan_start,
        time_unit=shop.time_unit,
    )
    return _instance(path, own)


@reads_tables
def replan(
    plan: PlanFile,
    now: Annotated[str, option("A number, a date and time, or 'now'.", metavar="TIME")],
    new_jobs: Annotated[Path | None, option("A table of jobs to add.")] = None,
    cancel: Annotated[list[str] | None, option("Repeatable.", metavar="JOB")] = None,
    down: Annotated[list[str] | None, option("Repeatable.", metavar="MACHINE,FROM,TO")] = None,
    ended: Annotated[
        list[str] | None,
        option("The real end of started work. Repeatable.", metavar="JOB,STAGE,TIME"),
    ] = None,
    instance: shared.InstanceFile = None,
    objective: shared.ObjectiveText = None,
    time_limit: shared.TimeLimit = None,
    max_iterations: shared.MaxIterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    outputs: shared.Outputs = None,
    gantt: shared.Gantt = None,
    as_json: shared.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Keep what has started, and plan the rest again, for the plan's own objective."""
    targets = _targets(outputs, gantt)
    old = read_plan(
        plan,
        instance,
        dataclasses.replace(reading, are_hints=True) if instance else _spelling(reading),
    )
    protect_inputs(targets, [instance, new_jobs], reading)
    if objective is None and plan.suffix.lower() in DELIMITED and old.instance.due is not None:
        warnings.warn("a CSV holds no objective, so this minimises the makespan", stacklevel=1)
    if (new_jobs or cancel or down or ended) and any(
        p.suffix.lower() in DELIMITED for p in targets
    ):
        warnings.warn("a CSV does not hold the news; check and replan .xlsx or .json", stacklevel=1)
    periods = [_parts("--down", text, "MACHINE,FROM,TO") for text in down or ()]
    ends = [_parts("--ended", text, "JOB,STAGE,TIME") for text in ended or ()]

    for_new_jobs = dataclasses.replace(reading, sheet=None, jobs=None) if instance else reading

    def describe(result: fs.Replan) -> str:
        if not as_json:
            return f"{report.result_text(result)}\n\n{report.changes_text(result)}"
        changes: dict[str, Any] = {"start_now": result.start_now, "moved": result.moved}
        return report.result_json(
            result, **{key: [row._asdict() for row in rows] for key, rows in changes.items()}
        )

    _deliver(
        lambda: fs.replan(
            old,
            _time("--now", now, reading),
            new_jobs=None if new_jobs is None else _new_jobs(new_jobs, old.instance, for_new_jobs),
            cancelled=cancel or (),
            down=[
                (name, _time("--down", a, reading), _time("--down", b, reading))
                for name, a, b in periods
            ],
            ended={(job, stage): _time("--ended", end, reading) for job, stage, end in ends},
            objective=None if objective is None else parse_objective(objective),
            time_limit=time_limit,
            max_iterations=max_iterations,
            seed=seed,
            threads=threads,
            progress=sys.stderr.isatty(),
        ),
        describe,
        targets,
    )
