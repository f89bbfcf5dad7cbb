"""inspect, convert and template, and what every command does with its files."""

from __future__ import annotations

import dataclasses
from argparse import Namespace
from pathlib import Path

from flowspan._cli import values
from flowspan._cli.understood import read_and_show
from flowspan._formats.disk import naming, replace_file
from flowspan._formats.options import SIDE_TABLES
from flowspan._formats.reading import instance_in, require_schedule
from flowspan._formats.writing import CHART_SUFFIXES, checked_suffix, write
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._verify.check import check

DELIMITED = (".csv", ".tsv")


def protect_inputs(targets: list[Path], inputs: list[Path | None], arguments: Namespace) -> None:
    for source in filter(None, [*inputs, *(getattr(arguments, kind) for kind in SIDE_TABLES)]):
        for path in targets:
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(f"{path} is the input, and would be lost; save under another name")


def read_plan(arguments: Namespace) -> Schedule:
    """The options for reading tables go to `--instance`, since a saved plan needs none."""
    shop = None
    if arguments.instance is not None:
        hints = dataclasses.replace(values.reading(arguments), are_hints=True)
        shop = instance_in(read_and_show(arguments, arguments.instance, hints))
    return require_schedule(
        arguments.file, read_and_show(arguments, arguments.file, values.spelling(arguments), shop)
    )


def read_valid_plan(arguments: Namespace) -> Schedule:
    plan = read_plan(arguments)
    for breach in check(plan):
        raise InputError(f"the schedule is not valid: {breach}; mend it first")
    return plan


def _read_either(arguments: Namespace) -> Instance | Schedule:
    if arguments.instance:
        return read_plan(arguments)
    return read_and_show(arguments, arguments.file, values.reading(arguments))


def inspect(arguments: Namespace) -> None:
    _read_either(arguments)


def convert(arguments: Namespace) -> None:
    target = arguments.out or arguments.output
    if target is None:
        raise InputError("no output is named; add one, such as shop.xlsx")
    protect_inputs([target], [arguments.file, arguments.instance], arguments)
    item = _read_either(arguments)
    write(item, target)
    is_bare = isinstance(item, Schedule) and target.suffix.lower() in (*DELIMITED, *CHART_SUFFIXES)
    print(
        f"wrote {target}" + ", which holds the schedule but not its instance or objective" * is_bare
    )


def template(arguments: Namespace) -> None:
    from flowspan._formats.export.template import template_bytes

    target = arguments.out or arguments.output or Path("shop.xlsx")
    checked_suffix(target, [".xlsx"])
    with naming(target):
        if target.exists() and not arguments.force:
            raise InputError("the file exists, and may hold your work; use another name or --force")
        replace_file(target, template_bytes())
    print(f"wrote {target}")
