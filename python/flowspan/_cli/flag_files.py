"""`@FILE` on the command line, which stands for the flags in that file."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path

from flowspan._formats.disk import naming, read_bytes
from flowspan._formats.options import Options
from flowspan._formats.sheets.text import decode_text
from flowspan._model.errors import InputError


def expanded(words: list[str], commands: Mapping[str, ArgumentParser]) -> list[str]:
    """A flag's value, or a file's own name, may begin with @ too."""
    result: list[str] = []
    actions = commands[words[0]]._actions if words and words[0] in commands else []
    with_value = {flag for action in actions if action.nargs != 0 for flag in action.option_strings}
    for before, word in zip(["", *words], words):
        is_value = before in with_value
        is_job = words[0] == "why" and not Path(word[1:]).is_file()
        if word[:1] == "@" and word[1:] and not (is_value or is_job or Path(word).exists()):
            result += _flags_in(Path(word[1:]))
        else:
            result.append(word)
    return result


def _flags_in(path: Path) -> list[str]:
    """Quoted as in a shell, but a backslash is no escape, since Windows has it in paths."""
    words: list[str] = []
    with naming(path):
        for number, line in enumerate(decode_text(read_bytes(path), Options()).splitlines(), 1):
            lexer = shlex.shlex(line.replace("'\\''", "'\"'\"'"), posix=True)
            lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
            try:
                words += [] if line.lstrip()[:1] == "#" else list(lexer)
            except ValueError:
                raise InputError(f"line {number} has a quote that is never closed") from None
    return words
