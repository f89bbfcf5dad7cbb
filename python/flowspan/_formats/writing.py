"""Saves instances and schedules."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from flowspan._formats import json_format
from flowspan._formats.disk import MAX_FILE_BYTES, naming, replace_file
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule

INSTANCE_SUFFIXES = (".json", ".xlsx", ".csv", ".tsv", ".txt")
CHART_SUFFIXES = (".png", ".svg", ".pdf")
SCHEDULE_SUFFIXES = (".json", ".xlsx", ".csv", ".tsv", ".html", *CHART_SUFFIXES)

FilePath = str | os.PathLike[str]


def checked_suffix(path: FilePath, known: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{path}: cannot write this as {shown(suffix)}; {suggestion(suffix, known)}"
        )
    return suffix


def write(item: Instance | Schedule, path: FilePath) -> None:
    """Saves an instance or a schedule, in the format that the suffix names.

    Instances: .json, .xlsx, .csv, .tsv, .txt. Schedules: .json, .xlsx, .csv, .tsv, a page as .html,
    or a Gantt chart as .png, .svg or .pdf. The file is replaced whole or not at all. An instance
    that the format cannot hold is refused, with what would be lost.
    """
    if not isinstance(item, Instance | Schedule):
        raise InputError(f"cannot write a {type(item).__name__}; pass an Instance or a Schedule")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {shown(path)}; give a file name")
    known = SCHEDULE_SUFFIXES if isinstance(item, Schedule) else INSTANCE_SUFFIXES
    suffix = checked_suffix(path, known)
    with naming(path):
        data = _to_bytes(item, suffix)
        if len(data) > MAX_FILE_BYTES:
            limit = MAX_FILE_BYTES // 10**6
            raise InputError(f"a file of over {limit} MB could not be read back; split the shop")
        replace_file(Path(path), data)


def _to_bytes(item: Instance | Schedule, suffix: str) -> bytes:
    if suffix == ".json":
        text = json_format.render(item)
        json_format.check_entries(text)
        return text.encode()
    if isinstance(item, Schedule) and suffix == ".html":
        from flowspan._show.page.document import page

        return page(item).encode()
    if isinstance(item, Schedule) and suffix in CHART_SUFFIXES:
        from flowspan._show.gantt import gantt_bytes

        return gantt_bytes(item, suffix)
    from flowspan._formats.export.tables import table_bytes

    return table_bytes(item, suffix)
