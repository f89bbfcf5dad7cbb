"""The command line."""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any

import typer

from flowspan._cli import files, planning, research
from flowspan._core import __version__
from flowspan._errors import InputError, NoScheduleError
from flowspan._printable import printable

EXIT_BAD_INPUT, EXIT_NO_SCHEDULE, EXIT_INTERRUPTED = 2, 3, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    planning.solve,
    planning.check,
    planning.replan,
    files.convert,
    files.template,
    research.generate,
    research.experiment,
):
    app.command()(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"flowspan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Schedules flow lines whose stages have unequal parallel machines."""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            app(prog_name="flowspan")
        except (InputError, NoScheduleError) as error:
            print(f"error: {printable(str(error))}", file=sys.stderr)
            sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_NO_SCHEDULE)
        except SystemExit as leaving:
            if leaving.code == EXIT_INTERRUPTED:
                # Everything is saved, and a MILP solver's thread may take long to notice.
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(EXIT_INTERRUPTED)
            raise
