"""Runs a command, and turns its errors into exit codes."""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any

from flowspan._cli import files, planning, research, risk
from flowspan._cli.flag_files import expanded
from flowspan._cli.parser import build_parser
from flowspan._formats.doubts import lines_of
from flowspan._model.errors import InputError, NoScheduleError
from flowspan._show.printable import printable

EXIT_BAD_INPUT, EXIT_NO_SCHEDULE, EXIT_INTERRUPTED, EXIT_CLOSED_PIPE = 2, 3, 130, 141

_COMMANDS = {
    "solve": planning.solve,
    "check": planning.check,
    "replan": planning.replan,
    "why": planning.why,
    "risk": risk.risk,
    "inspect": files.inspect,
    "convert": files.convert,
    "template": files.template,
    "generate": research.generate,
    "experiment": research.experiment,
}


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        parser, commands = build_parser()
        arguments = parser.parse_args(expanded(sys.argv[1:], commands))
        _COMMANDS[arguments.command](arguments)
        sys.stdout.flush()
    except (InputError, NoScheduleError) as error:
        print("error: " + "\n".join(map(printable, lines_of(error))), file=sys.stderr)
        if isinstance(error, NoScheduleError) and error.nearest is not None:
            from flowspan._show.obstacles import obstacles_text

            print(f"\n{obstacles_text(error.nearest)}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_NO_SCHEDULE)
    except BrokenPipeError:
        os._exit(EXIT_CLOSED_PIPE)
    except OSError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr, flush=True)
        os._exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        # Everything is saved, and a MILP solver's thread may take long to notice.
        print("interrupted", file=sys.stderr, flush=True)
        os._exit(EXIT_INTERRUPTED)
