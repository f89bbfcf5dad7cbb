"""convert and template."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from flowspan._cli.options import InstanceFile, option, reads_tables
from flowspan._cli.planning import DELIMITED, protect_inputs, read_plan
from flowspan._errors import InputError
from flowspan._files import CHART_SUFFIXES, checked_suffix, read_any, write
from flowspan._files.disk import naming, replace_file
from flowspan._files.options import Options
from flowspan._schedule import Schedule

Output = Annotated[Path | None, option("The same as giving OUT.", "--output", "-o")]


def _one_target(positional: Path | None, flagged: Path | None) -> Path | None:
    if positional is not None and flagged is not None:
        raise InputError("the output is named twice; give either OUT or -o")
    return positional or flagged


@reads_tables
def convert(
    file: Annotated[Path, typer.Argument(help="An instance or a schedule.", show_default=False)],
    out: Annotated[Path | None, typer.Argument(help="Its suffix names the format.")] = None,
    output: Output = None,
    instance: InstanceFile = None,
    *,
    reading: Options,
) -> None:
    """Write a file in another format, or say what that format cannot hold."""
    target = _one_target(out, output)
    if target is None:
        raise InputError("no output is named; add one, such as shop.xlsx")
    protect_inputs([target], [file, instance], reading)
    item = read_any(file, reading) if instance is None else read_plan(file, instance, reading)
    write(item, target)
    if isinstance(item, Schedule) and target.suffix.lower() in (*DELIMITED, *CHART_SUFFIXES):
        print(f"wrote {target}, which holds the schedule but not its instance or objective")
    else:
        print(f"wrote {target}")


def template(
    out: Annotated[Path | None, typer.Argument(help="By default, shop.xlsx.")] = None,
    output: Output = None,
    force: Annotated[bool, option("Replace the file if it exists.", "--force")] = False,
) -> None:
    """Write a filled-in workbook to start from."""
    from flowspan._files.template import template_bytes

    target = _one_target(out, output) or Path("shop.xlsx")
    checked_suffix(target, [".xlsx"])
    with naming(target):
        if target.exists() and not force:
            raise InputError("the file exists, and may hold your work; use another name or --force")
        replace_file(target, template_bytes())
    print(f"wrote {target}")
