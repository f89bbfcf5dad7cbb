"""Helpers that the tests share."""

import contextlib
import io
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

from flowspan._cli.main import main

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "saved"
FALSE_BOUND = "a lower bound of"
"""How the warning of a false bound begins."""
DECODERS = ("assign_first", "sequence_first")


def flowspan(*arguments, **options):
    """Runs the command line in a process of its own."""
    command = [sys.executable, "-m", "flowspan", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, **options)
    assert "Traceback" not in done.stderr and FALSE_BOUND not in done.stderr, done.stderr
    return done


def python(script, **options):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done


def flowspan_here(*arguments):
    """Runs the command line in this process, which is much quicker."""
    words, out, err, code = ["flowspan", *map(str, arguments)], io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", words),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        warnings.catch_warnings(action="always", category=UserWarning),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return subprocess.CompletedProcess(words, code, out.getvalue(), err.getvalue())
