import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import flowspan as fs
from flowspan._formats.options import SIDE_TABLES
from support import flowspan_here


@pytest.fixture
def read(tmp_path):
    """Reads the text of a CSV. Side tables may be text too."""

    def read(text, saved_as="utf-8", **options):
        (tmp_path / "shop.csv").write_bytes(text.encode(saved_as))
        for name in options.keys() & SIDE_TABLES:
            if isinstance(options[name], str):
                (tmp_path / f"{name}.csv").write_text(options[name], "utf-8")
                options[name] = tmp_path / f"{name}.csv"
        return fs.read(tmp_path / "shop.csv", **options)

    return read


@pytest.fixture
def solve_case(monkeypatch):
    """Solves a file of `cases`, where a bare flag such as --setups stands for its side file.

    Gives the finished command, and its warnings and errors.
    """
    monkeypatch.chdir(Path(__file__).with_name("cases"))

    def solve_case(command):
        words = shlex.split(command)
        for flag in [word for word in words if word[2:] in SIDE_TABLES]:
            words.insert(words.index(flag) + 1, words[0].replace(".csv", f".{flag[2:]}.csv"))
        done = flowspan_here("solve", *words, "--json", "--threads", 1)
        return done, re.findall("^(?:warning|error): .*", done.stderr, re.MULTILINE)

    return solve_case


@pytest.fixture
def book(tmp_path):
    """Saves sheets, each the text of a CSV, after `change` has seen the workbook."""

    def book(change=None, **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for name, text in sheets.items():
            sheet = made.create_sheet(name)
            for line in text.splitlines():
                sheet.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
        if change:
            change(made)
        made.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return book
