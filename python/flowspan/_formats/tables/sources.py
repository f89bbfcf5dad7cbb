"""The sheets of a file, a frame or a side table."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flowspan._formats import json_format
from flowspan._formats.disk import WORKBOOK_MARKS, naming, read_bytes
from flowspan._formats.options import Options
from flowspan._formats.sheets.delimited import parse_delimited
from flowspan._formats.sheets.frames import frame_sheet
from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.sheets.text import decode_text
from flowspan._formats.tables.headers import Vocabulary, key_of, text_of
from flowspan._formats.tables.kinds import KIND_OF_SHEET, RULE_OF_SHEET
from flowspan._model.errors import InputError


def sheets_of(source: Any, options: Options, vocabulary: Vocabulary) -> list[Sheet]:
    if not isinstance(source, bytes):
        return [frame_sheet(source)]
    if source.startswith(WORKBOOK_MARKS):
        from flowspan._formats.sheets.workbook_reader import read_workbook

        return read_workbook(source)
    return [parse_delimited(decode_text(source, options.encoding), vocabulary.score)]


def _listing(stages: Any, options: Options) -> Sheet:
    """A table from `{stage: [machine, ...]}`. A list of the other keys states their order."""
    if not isinstance(stages, Mapping) or not all(
        isinstance(v, list | tuple) for v in stages.values()
    ):
        raise InputError("machines: give a table, or a list of machine names for each stage")
    stages = {text_of(stage): list(map(text_of, names)) for stage, names in stages.items()}
    for key, names in stages.items():
        if len(names) > 1 and sorted(names) == sorted(stages.keys() - {key}):
            options.stages = options.stages or stages.pop(key)
            stages.pop(key, None)
            break
    rows = [[stage, name] for stage, names in stages.items() for name in names]
    return Sheet("", [["stage", "machine"], *rows], file="machines")


def side_sheet(kind: str, source: Any, options: Options, vocabulary: Vocabulary) -> Sheet:
    if kind == "machines" and isinstance(source, Mapping):
        return _listing(source, options)
    if not isinstance(source, str | os.PathLike):
        return dataclasses.replace(frame_sheet(source), file=kind)
    with naming(source):
        data = read_bytes(Path(source))
        if Path(source).suffix.lower() == ".json":
            if kind != "machines":
                raise InputError(f"a table of {kind} cannot be JSON; give a CSV or a workbook")
            return _listing(json_format.load(decode_text(data, options.encoding)), options)
        sheets = sheets_of(data, options, vocabulary)
        named = [
            sheet
            for sheet in sheets
            if (KIND_OF_SHEET | RULE_OF_SHEET).get(key_of(sheet.name), key_of(sheet.name)) == kind
        ]
        if not sheets:
            raise InputError("the workbook has no sheets")
        return dataclasses.replace((named or sheets)[0], file=str(source))
