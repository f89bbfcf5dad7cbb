"""Options that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from flowspan._errors import InputError, shown
from flowspan._files.options import Options
from flowspan._objective import Objective


def option(description: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=description, metavar=metavar, show_default=False)


ObjectiveText = Annotated[
    str | None,
    option(
        "makespan (the default), total_tardiness, max_tardiness, tardy_jobs, total_flow_time, "
        "total_setup, or a weighted sum such as makespan=1,total_setup=0.5.",
        "--objective",
    ),
]
TimeLimit = Annotated[float | None, option("Seconds to search for.", metavar="SECONDS")]
MaxIterations = Annotated[int | None, option("A budget that makes the run repeatable.")]
Seed = Annotated[int, option("Decides every random draw; 0 by default.")]
Threads = Annotated[int | None, option("By default, all cores.")]
Outputs = Annotated[
    list[Path] | None,
    option("Save the schedule: .xlsx, .csv, .tsv or .json. Repeatable.", "--output", "-o"),
]
Gantt = Annotated[Path | None, option("Save a Gantt chart: .png, .svg or .pdf.")]
AsJson = Annotated[bool, option("Print one JSON object.", "--json")]
InstanceFile = Annotated[Path | None, option("The instance, for a schedule saved without it.")]

_READING = {
    "column": (
        list[str],
        option("What a header means, as ch_id=job. Repeatable.", metavar="HEADER=MEANING"),
    ),
    "stages": (str, option("The stages in order, with commas between.")),
    "machines": (Path, option("A table of stage, machine and ready time.")),
    "jobs": (Path, option("A table of release, due, weight and family by job.")),
    "setups": (Path, option("A table of changeover times.")),
    "crews": (Path, option("A table of setup crews by stage.")),
    "breaks": (Path, option("A table of breaks.")),
    "sheet": (str, option("The sheet that holds the times.")),
    "plan_start": (str, option("The date and time of time 0.", metavar="DATE")),
    "time_unit": (str, option("seconds, minutes, hours or days.")),
    "day_first": (bool, option("How to read 01/02/2027.", "--day-first/--month-first")),
    "decimal": (str, option("The decimal mark: . or ,")),
    "encoding": (str, option("The text encoding, such as cp949.")),
}


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options for reading files, and hands them to the command as `reading`."""

    @functools.wraps(command)
    def with_reading(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _READING}
        pairs = [
            split_at_equals("--column", text, "HEADER=MEANING")
            for text in given.pop("column") or ()
        ]
        given["stages"] = given["stages"] and given["stages"].split(",")
        command(**arguments, reading=Options(columns=dict(pairs) or None, **given))

    own = inspect.signature(command, eval_str=True).parameters
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, info],
        )
        for name, (kind, info) in _READING.items()
    ]
    parameters = [*(parameter for name, parameter in own.items() if name != "reading"), *added]
    with_reading.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_reading.__annotations__ = {
        parameter.name: parameter.annotation for parameter in parameters
    }
    return with_reading


def split_at_equals(flag: str, text: str, form: str) -> tuple[str, str]:
    left, _, right = text.rpartition("=")
    if not (left and right):
        raise InputError(f"{flag} is {shown(text)}; write it as {form}")
    return left.strip(), right.strip()


def parse_objective(text: str) -> Objective:
    if "=" not in text:
        return text
    weights: dict[str, float] = {}
    for term in text.split(","):
        name, weight = split_at_equals("--objective", term, "makespan=1,total_setup=0.5")
        try:
            weights[name] = weights.get(name, 0.0) + float(weight)
        except ValueError:
            raise InputError(f"--objective: the weight {shown(weight)} is not a number") from None
    return weights
