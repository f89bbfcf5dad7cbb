"""Files that must be refused quickly, and within a 2 GB memory cap."""

import os
import zipfile

import openpyxl
import pandas as pd
import pytest

import flowspan as fs
from support import flowspan


def repacked(path, part, change):
    with zipfile.ZipFile(path) as source:
        members = {name: source.read(name) for name in source.namelist()}
    members[part] = change(members[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name, content in members.items():
            target.writestr(name, content)


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path)


def zip_bomb(path):
    fs.write(fs.generate(2), path)
    repacked(path, "xl/sharedStrings.xml", lambda xml: xml + b" " * 160_000_000)


def repeated_cells(path):
    pd.DataFrame({"job": [1]}).to_excel(path, index=False, engine="odf")
    repeat = b'<table:table-row table:number-rows-repeated="999999999">'
    repacked(path, "content.xml", lambda xml: xml.replace(b"<table:table-row>", repeat))


def text(make):
    return lambda path: path.write_text(make())


CASES = {
    "deep.json": (text(lambda: '{"times":' + "[" * 1_000_000), "nested too deeply"),
    "many.json": (text(lambda: '{"times":[[[' + "1," * 53_000_000 + "1]]]}"), "too many entries"),
    "jobs.json": (text(lambda: '{"times":[[' + "[1]," * 100_000 + "[1]]]}"), "100,001 jobs"),
    "digits.json": (text(lambda: '{"times":[[[' + "9" * 100_000 + "]]]}"), "digits"),
    "overflow.json": (text(lambda: '{"times":[[[1e999, 1]]]}'), "too large"),
    "twice.json": (text(lambda: '{"times":[[[1]]],"times":[[[2]]]}'), "appears twice"),
    "future.json": (text(lambda: '{"version":2,"times":[[[1]]]}'), "upgrade"),
    "counts.txt": (text(lambda: "100000\n1\n999999999\n"), "limit is 1,000"),
    "cells.csv": (text(lambda: "job,s/m\n" + "," * 13_000_000), "12,000,000 cells"),
    "far.xlsx": (far_cell, "12,000,000 cells"),
    "bomb.xlsx": (zip_bomb, "unpacks to more than"),
    "repeats.ods": (repeated_cells, "12,000,000 cells"),
    "broken.xlsx": (text(lambda: "PK\x03\x04 and no more"), "cannot be opened"),
    "empty.csv": (text(str), "empty"),
}


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
@pytest.mark.parametrize("name", CASES)
def test_refused(tmp_path, name):
    make, cause = CASES[name]
    make(tmp_path / name)
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = flowspan("solve", tmp_path / name, preexec_fn=cap_memory, env=one_thread)
    (tmp_path / name).unlink()
    assert done.returncode == 2 and name in done.stderr and cause in done.stderr
