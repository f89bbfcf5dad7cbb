"""The sheets of a file, a frame or a side table."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flowspan._formats import json_format
from flowspan._formats.disk import WORKBOOK_MARKS, naming, read_bytes
from flowspan._formats.doubts import doubt
from flowspan._formats.options import Options
from flowspan._formats.sheets.delimited import parse_delimited
from flowspan._formats.sheets.frames import frame_sheet
from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.sheets.text import decode_text
from flowspan._formats.tables.headers import Vocabulary, key_of, text_of
from flowspan._formats.words import meaning_of, meanings, outer_words
from flowspan._model.errors import InputError


def sheets_of(source: Any, vocabulary: Vocabulary) -> list[Sheet]:
    """`source` is a workbook's bytes, delimited text, or a frame."""
    if isinstance(source, bytes):
        from flowspan._formats.sheets.workbook_reader import read_workbook

        return read_workbook(source)
    if isinstance(source, str):
        return [parse_delimited(source, vocabulary.score)]
    return [frame_sheet(source, vocabulary.names_jobs)]


def _listing(stages: Any, options: Options) -> Sheet:
    """A table from `{stage: names or count}`. A list of the other keys states their order."""
    if isinstance(stages, Mapping) and stages and {*map(type, stages.values())} == {int}:
        return Sheet("", [["stage", "machine count"], *map(list, stages.items())], file="machines")
    if not isinstance(stages, Mapping) or not all(
        isinstance(v, list | tuple) for v in stages.values()
    ):
        raise InputError("machines: give a table, or a count or a list of names for each stage")
    stages = {text_of(stage): list(map(text_of, names)) for stage, names in stages.items()}
    for key, names in stages.items():
        if len(names) > 1 and sorted(names) == sorted(stages.keys() - {key}):
            options.stages = options.stages or stages.pop(key)
            stages.pop(key, None)
            break
    rows = [[stage, name] for stage, names in stages.items() for name in names]
    return Sheet("", [["stage", "machine"], *rows], file="machines", is_generated=True)


def _by_job(values: Any, path: Path) -> Sheet:
    """A table from `{job: value}`. The file's name, such as "week_due.json", heads the values."""
    if not isinstance(values, dict) or any(isinstance(v, list | dict) for v in values.values()):
        raise InputError("as JSON, a table of jobs is {job: value}; give that, or a CSV")
    known = {key: role for key, role in meanings("column").items() if role != "job"}
    header = next((role for role, _ in outer_words(path.stem, known)), path.stem)
    return Sheet("", [["job", header], *map(list, values.items())], first_row=0, file=str(path))


def side_sheet(kind: str, source: Any, options: Options, vocabulary: Vocabulary) -> Sheet:
    if kind == "machines" and isinstance(source, Mapping):
        return _listing(source, options)
    if not isinstance(source, str | os.PathLike):
        return dataclasses.replace(frame_sheet(source, vocabulary.names_jobs), file=kind)
    path = Path(source)
    with naming(source):
        data = read_bytes(path)
        content = data if data.startswith(WORKBOOK_MARKS) else decode_text(data, options, str(path))
        if path.suffix.lower() == ".json" and isinstance(content, str):
            if kind not in ("machines", "jobs"):
                raise InputError(f"a table of {kind} cannot be JSON; give a CSV or a workbook")
            found = json_format.load(content)
            return _by_job(found, path) if kind == "jobs" else _listing(found, options)
        sheets = sheets_of(content, vocabulary)
        named = [s for s in sheets if (meaning_of("sheet", s.name) or key_of(s.name)) == kind]
        if not sheets:
            raise InputError("the workbook has no sheets")
        if not named and sum(any(sheet.rows) for sheet in sheets) > 1:
            name = kind.replace("stage_rules", "stages").title()
            message = f"read only the first sheet; to choose another, name it {name}"
            doubt(f"{source}: {message}")
        return dataclasses.replace((named or sheets)[0], file=str(source))
