"""solve, check and replan."""

from __future__ import annotations

import dataclasses
import json
import math
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import flowspan as fs
from flowspan._cli import values
from flowspan._cli.files import DELIMITED, protect_inputs, read_plan, read_valid_plan
from flowspan._cli.understood import read_and_show
from flowspan._formats.disk import ensure_writable
from flowspan._formats.reading import instance_in
from flowspan._formats.words import means_forever
from flowspan._formats.writing import CHART_SUFFIXES, SCHEDULE_SUFFIXES, checked_suffix
from flowspan._model.errors import InputError
from flowspan._show import report
from flowspan._show.printable import printable
from flowspan._solve.method import Method


def _targets(arguments: Namespace) -> list[Path]:
    """The files to write, checked before the search so that no result is lost to a bad name."""
    paths = [path for path in (*arguments.output, arguments.gantt) if path is not None]
    for path in paths:
        checked_suffix(path, CHART_SUFFIXES if path is arguments.gantt else SCHEDULE_SUFFIXES)
        ensure_writable(path)
    return paths


def _limits(arguments: Namespace) -> dict[str, Any]:
    names = ("time_limit", "max_iterations", "seed", "threads")
    return {"progress": sys.stderr.isatty(), **{name: getattr(arguments, name) for name in names}}


def _warn_of_overrun(schedule: fs.Schedule) -> None:
    if "breaks" in schedule.instance._fields:
        from flowspan._show.overrun import overrun

        if message := overrun(schedule):
            warnings.warn(message, stacklevel=1)


def _deliver(
    work: Callable[[], fs.Result], targets: list[Path], as_text: Callable[[Any], str]
) -> None:
    """Saves and prints the result, even after Ctrl-C or when one file cannot be written."""
    interrupt, failures = None, []
    try:
        result = work()
    except KeyboardInterrupt as caught:
        if getattr(caught, "result", None) is None:
            raise
        result, interrupt = vars(caught)["result"], caught
    for path in targets:
        try:
            fs.write(result.schedule, path)
        except InputError as error:
            failures.append(str(error))
    print(as_text(result), flush=True)
    _warn_of_overrun(result.schedule)
    if failures:
        raise InputError("; ".join(failures))
    if interrupt is not None:
        raise interrupt


def _method(arguments: Namespace) -> Method:
    for flag, owner in (("decoder", "ga"), ("formulation", "milp")):
        if getattr(arguments, flag) is not None and arguments.method != owner:
            raise InputError(f"--{flag} applies only to --method {owner}; add that, or omit it")
    if arguments.method == "ga":
        return fs.GA(arguments.decoder or "assign_first")
    return fs.MILP(arguments.formulation or "tight") if arguments.method == "milp" else fs.Search()


def solve(arguments: Namespace) -> None:
    targets, method = _targets(arguments), _method(arguments)
    found = read_and_show(arguments, arguments.file, values.reading(arguments))
    protect_inputs(targets, [arguments.file] if isinstance(found, fs.Instance) else [], arguments)
    default = found.made_for if isinstance(found, fs.Schedule) else "makespan"
    options = {"objective": values.objective(arguments.objective, default), **_limits(arguments)}
    as_text = report.result_json if arguments.json else report.result_text
    _deliver(lambda: fs.solve(instance_in(found), method, **options), targets, as_text)


def check(arguments: Namespace) -> None:
    schedule = read_plan(arguments)
    breaches = fs.check(schedule)
    if arguments.json:
        print(json.dumps({"breaches": breaches, "measures": schedule.measures}))
    elif breaches:
        print("\n".join(map(printable, breaches)))
    else:
        print("The schedule is valid.\n" + report.table(report.measure_rows(schedule)))
    if breaches:
        sys.exit(1)


def why(arguments: Namespace) -> None:
    from flowspan._show import reasons

    schedule = read_valid_plan(arguments)
    show = reasons.as_json if arguments.json else reasons.text
    print(show(schedule, arguments.names))


def _new_jobs(arguments: Namespace, shop: fs.Instance) -> fs.Instance:
    """The flags that describe a shop go to `--instance`, if there is one. JSON needs none."""
    options, flags = values.spelling(arguments), values.reading(arguments)
    if arguments.new_jobs.suffix.lower() != ".json":
        options = options if arguments.instance else flags
        options = dataclasses.replace(options, columns=flags.columns, joins=shop)
    return instance_in(read_and_show(arguments, arguments.new_jobs, options))


def _actuals(arguments: Namespace, plan: fs.Schedule) -> Any:
    from flowspan._formats.actuals import read_actuals

    options = values.spelling(arguments)
    options.columns = values.reading(arguments).columns
    actuals = read_actuals(arguments.actuals, plan, options)
    columns = (pair for table in options.account.tables for pair in table.columns)
    taken = ", ".join(header + f" as {role}" * (header.lower() != role) for header, role in columns)
    rows = [["read", f"{arguments.actuals}: {len(actuals.rows):,} actuals"], ["columns", taken]]
    arguments.readings.append(report.table(rows))
    return actuals


def _news(arguments: Namespace, plan: fs.Schedule) -> dict[str, Any]:
    def at(flag: str, text: str) -> Any:
        return values.moment(flag, text, arguments)

    def until(text: str) -> Any:
        return math.inf if means_forever(text) else at("--down", text)

    periods = (values.split("--down", text, "MACHINE,FROM,TO") for text in arguments.down)
    ends = (values.split("--ended", text, "JOB,STAGE,TIME") for text in arguments.ended)
    ups = (values.split("--up", text, "MACHINE,TIME") for text in arguments.up)
    starts = (values.split("--started", t, "JOB,STAGE,MACHINE,TIME") for t in arguments.started)
    started = {(job, stage): (name, at("--started", time)) for job, stage, name, time in starts}
    denied = [tuple(values.split("--not-started", t, "JOB,STAGE")) for t in arguments.not_started]
    for both in started.keys() & denied:
        raise InputError(f"--started and --not-started both name {','.join(both)}; keep one")
    return {
        "new_jobs": arguments.new_jobs and _new_jobs(arguments, plan.instance),
        "up": [(name, at("--up", time)) for name, time in ups],
        "started": {**started, **dict.fromkeys(denied)},
        "actuals": arguments.actuals and _actuals(arguments, plan),
        "retire": arguments.retire,
        "cancelled": arguments.cancel,
        "down": [(name, at("--down", begin), until(end)) for name, begin, end in periods],
        "ended": {(job, stage): at("--ended", end) for job, stage, end in ends},
    }


def replan(arguments: Namespace) -> None:
    from flowspan._cli.replan_text import replan_text

    arguments.readings = []
    targets, old = _targets(arguments), read_plan(arguments)
    if arguments.routings and not (arguments.new_jobs or arguments.instance):
        raise InputError("--routings is for new orders; add --new-jobs, or edit the sheet Routings")
    protect_inputs(targets, [arguments.instance, arguments.new_jobs, arguments.actuals], arguments)
    now, news = values.moment("--now", arguments.now, arguments), _news(arguments, old)
    lacks_objective = arguments.objective is None and arguments.file.suffix.lower() in DELIMITED
    if lacks_objective and old.instance.due is not None:
        warnings.warn("a CSV holds no objective, so this minimises the makespan", stacklevel=1)
    if any(news.values()) and any(path.suffix.lower() in DELIMITED for path in targets):
        warnings.warn("a CSV does not hold the news; check and replan .xlsx or .json", stacklevel=1)
    options = {
        "objective": values.objective(arguments.objective, old.made_for),
        "max_moves": arguments.max_moves,
        "freeze": values.duration("--freeze", arguments.freeze),
        **_limits(arguments),
    }
    in_words = partial(replan_text, readings=arguments.readings)
    as_text = report.result_json if arguments.json else in_words
    _deliver(lambda: fs.replan(old, now, **news, **options), targets, as_text)
